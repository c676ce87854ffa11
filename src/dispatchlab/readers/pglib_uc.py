"""Read the JSON format of the pglib-uc benchmark."""

from itertools import pairwise
from math import inf, isclose, isfinite, nan
from typing import Any

from dispatchlab.case import Case, Renewable, Segment, Startup, Unit
from dispatchlab.case.faults import InvalidCaseError
from dispatchlab.case.quantities import NOT_A_NUMBER, size_objection
from dispatchlab.case.unit import DEFAULT_AREA
from dispatchlab.errors import InputError
from dispatchlab.readers.curves import first_bulge
from dispatchlab.readers.tables.table import Report

_CASE_KEYS = ("time_periods", "demand", "thermal_generators")
_OPTIONAL_CASE_KEYS = ("reserves", "renewable_generators")
_RANGE_KEYS = ("power_output_minimum", "power_output_maximum")
_UNIT_NUMBERS = (
    *_RANGE_KEYS,
    *("ramp_up_limit", "ramp_down_limit", "ramp_startup_limit", "ramp_shutdown_limit"),
    *("time_up_minimum", "time_down_minimum", "power_output_t0", "time_up_t0", "time_down_t0"),
)
_UNIT_KEYS = (*_UNIT_NUMBERS, "unit_on_t0", "must_run", "startup", "piecewise_production")


def case_of_document(document: object, source: str, name: str, notes: list[str]) -> Case:
    if not (isinstance(document, dict) and any(key in document for key in _CASE_KEYS)):
        raise InputError(f"{source}: is not a pglib-uc case, which has {', '.join(_CASE_KEYS)}")
    reader = _Reader(source, Report(notes=notes))
    fields = reader.fields(document)
    try:
        case = Case(problem="commitment", name=name, notes=tuple(notes), **fields)
    except InvalidCaseError as error:
        already_told = bool(reader.report.faults)
        found = [f for f in error.found if not (already_told and f.cause == NOT_A_NUMBER)]
        reader.report.faults += [f"{source}, {fault}" for fault in found]
    reader.report.raise_faults()
    return case


class _Reader:
    """Checks the shape of the document as it goes. A number that is wrong becomes NaN."""

    def __init__(self, source: str, report: Report) -> None:
        self.source, self.report = source, report

    def fault(self, place: str, cause: str) -> None:
        self.report.faults.append(f"{self.source}, {place}: {cause}")

    def fields(self, document: dict[str, Any]) -> dict[str, Any]:
        if not self.has_keys(document, "top level", _CASE_KEYS, _OPTIONAL_CASE_KEYS):
            self.report.raise_faults()
        periods = self.number(document["time_periods"], "time_periods")
        thermal = self.records(document, "thermal_generators", _UNIT_KEYS)
        free = self.records(document, "renewable_generators", _RANGE_KEYS)
        if not (periods >= 1 and periods.is_integer()):
            self.fault("time_periods", "must be a whole number, at least 1")
        elif cause := size_objection(max(len(thermal) + len(free), 1), int(periods)):
            self.fault("time_periods", cause)
        self.report.raise_faults()
        demand = self.series(document["demand"], "demand")
        if len(demand) != periods:
            self.fault("demand", f"has {len(demand)} values, but time_periods is {periods:g}")
        reserve = self.series(document.get("reserves", [0] * len(demand)), "reserves")
        if len(reserve) != len(demand) and not any(reserve):
            self.fault("reserves", f"has {len(reserve)} values, but demand has {len(demand)}")
        units = {name: self.unit(name, record) for name, record in thermal.items()}
        renewables = {}
        for name, record in free.items():
            low, high = (self.series(record[key], f"'{name}', {key}") for key in _RANGE_KEYS)
            if min(low, default=0) < 0:
                cause = "pglib-uc's model has no negative output: add that load to the demand"
                self.fault(f"'{name}', power_output_minimum", cause)
            renewables[self.distinct(name, units, free)] = Renewable(low, high)
        return {
            "units": units,
            "demand": {DEFAULT_AREA: demand},
            "reserve": reserve,
            "renewables": renewables,
        }

    def distinct(self, name: str, units: dict[str, Unit], renewables: dict[str, Any]) -> str:
        """The format keeps the two kinds of name apart, and a schedule does not."""
        renamed = name
        while renamed in units or (renamed != name and renamed in renewables):
            renamed += " (renewable)"
        if renamed != name:
            self.report.notes.append(f"A thermal unit is also named '{name}': see '{renamed}'.")
        return renamed

    def has_keys(
        self, record: object, place: str, required: tuple[str, ...], optional: tuple[str, ...] = ()
    ) -> bool:
        if not isinstance(record, dict):
            self.fault(place, f"must be an object with {', '.join(required)}")
            return False
        known = (*required, *optional)
        for key in sorted(record.keys() - known):
            self.fault(place, self.report.unknown("key", key, known))
        if missing := [key for key in required if key not in record]:
            self.fault(place, f"{', '.join(missing)} is missing")
        return not missing

    def records(self, document: dict[str, Any], key: str, keys: tuple[str, ...]) -> dict[str, Any]:
        records = document.get(key, {})
        if not isinstance(records, dict):
            self.fault(key, "must be an object with an entry for each generator")
            return {}
        return {
            name: record
            for name, record in records.items()
            if self.has_keys(record, f"{key}, '{name}'", keys, ("name",))
        }

    def number(self, value: Any, place: str) -> float:
        if type(value) is float and isfinite(value):
            return value
        if type(value) is int and abs(value) < 1e300:
            return float(value)
        self.fault(place, f"{str(value)[:40]!r} is not a finite number")
        return nan

    def flag(self, value: object, place: str) -> bool:
        if value not in (0, 1):
            self.fault(place, f"{str(value)[:40]!r} must be 0 or 1")
        return value == 1

    def series(self, values: object, place: str) -> tuple[float, ...]:
        if not isinstance(values, list):
            self.fault(place, "must be a list, with a number for each period")
            return ()
        return tuple(self.number(value, place) for value in values)

    def pairs(self, items: object, place: str, key: str) -> list[tuple[float, float]]:
        if not isinstance(items, list):
            self.fault(place, f"must be a list of objects with {key} and cost")
            return []
        keys = {key, "cost"}
        return sorted(
            (self.number(item[key], place), self.number(item["cost"], place))
            for item in items
            if (type(item) is dict and item.keys() == keys)
            or self.has_keys(item, place, (key, "cost"))
        )

    def check_curve(self, curve: list[tuple[float, float]], p_min: float, place: str) -> None:
        """The format's model gives the stated costs only for a convex curve from the minimum."""
        if curve and curve[0][0] < p_min:
            cause = (
                f"pglib-uc's model takes its first point, at {curve[0][0]:g} MW, for the minimum"
            )
            self.fault(place, f"{cause}: begin the curve at {p_min:g} MW")
        is_ordered = all(left[0] < right[0] for left, right in pairwise(curve))
        if is_ordered and (point := first_bulge(curve)):
            self.fault(
                place,
                f"is not convex at {point[0]:g} MW, and pglib-uc's model would charge less than it "
                "states: remove the points above its convex envelope, or state the case in tables, "
                "with a curves.csv",
            )

    def check_startups(
        self, startups: list[tuple[float, float]], min_down: float, place: str
    ) -> None:
        """The format's model prices a start by its hours off only if the categories are so."""
        costs = [cost for _, cost in startups]
        if not startups:
            cure = f'for free starts, write [{{"lag": {min_down:g}, "cost": 0}}]'
            self.fault(place, f"is empty, so pglib-uc's model never starts the unit: {cure}")
        elif any(colder < hotter for hotter, colder in pairwise(costs)):
            cause = "a colder start is cheaper, and pglib-uc's model may charge it for a hot one"
            self.fault(place, f"{cause}: let the costs rise with the lag")
        elif startups[0][0] > min_down and costs[0] < costs[-1]:
            self.fault(
                place,
                f"the unit may start after {min_down:g} h, before its first lag, and pglib-uc's "
                "model prices that as hot or as cold by the hour of the horizon: set the first lag "
                f"to {min_down:g}, or time_down_minimum to {startups[0][0]:g}",
            )

    def unit(self, name: str, record: dict[str, Any]) -> Unit:
        place = f"unit '{name}', "
        p_min, p_max, up, down, start, stop, min_up, min_down, output, hours_on, hours_off = (
            self.number(record[key], place + key) for key in _UNIT_NUMBERS
        )
        on = self.flag(record["unit_on_t0"], place + "unit_on_t0")
        if (hours_on if on else hours_off) <= 0:
            key, state = ("time_up_t0", "on") if on else ("time_down_t0", "off")
            self.fault(place + key, f"must be positive for a unit that is {state} at the start")
            hours_on = hours_off = nan
        curve = self.pairs(record["piecewise_production"], place + "piecewise_production", "mw")
        if record["piecewise_production"] == []:
            self.fault(place + "piecewise_production", "needs at least one point")
        # The public files' curves miss the limits by rounding errors.
        for end, limit in ((0, p_min), (-1, p_max)):
            if curve and isclose(curve[end][0], limit, rel_tol=1e-9, abs_tol=1e-9):
                curve[end] = (limit, curve[end][1])
        startups = self.pairs(record["startup"], place + "startup", "lag")
        must_run = self.flag(record["must_run"], place + "must_run")
        self.check_curve(curve, p_min, place + "piecewise_production")
        if not (on and must_run) and (startups or record["startup"] == []):
            self.check_startups(startups, max(min_down, 1), place + "startup")
        # The format's ramps apply to output above the minimum, at a start and a stop too.
        return Unit(
            (Segment(p_min, p_max),),
            curve=tuple(curve),
            ramp_up=up,
            ramp_down=down,
            initial_output=output if on or output else None,
            min_up=min_up,
            min_down=min_down,
            startups=tuple(Startup(*pair) for pair in startups),
            startup_limit=min(start, p_min + up),
            shutdown_limit=stop,
            shutdown_output_limit=p_min + down if p_min + down < min(stop, p_max) else inf,
            initial_hours=hours_on if on else -hours_off,
            must_run=must_run,
        )
