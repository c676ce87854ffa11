"""A case as the settings and the rows of its tables."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass
from typing import Any

from dispatchlab.case import Case, Unit
from dispatchlab.case.case_rules import NUMBER_SETTINGS
from dispatchlab.case.device_kind import DeviceKind
from dispatchlab.case.devices import DEVICE_KINDS, KIND_OF_TABLE
from dispatchlab.case.features import (
    CARRIERS,
    DETERMINISTIC,
    EFFICIENCY,
    LABELS,
    SCENARIOS,
)
from dispatchlab.case.timestamps import shown
from dispatchlab.case.unit import DEFAULT_AREA
from dispatchlab.case.unit_columns import startup_columns
from dispatchlab.case.unit_rules import EMISSION_NUMBERS
from dispatchlab.readers.tables import networks, profiles, reserves, tie_profiles
from dispatchlab.readers.tables.areas import area_rows
from dispatchlab.readers.tables.catalogue import SCHEMAS
from dispatchlab.readers.tables.devices import table_of
from dispatchlab.readers.tables.scenarios import scenario_records
from dispatchlab.readers.tables.schema import ALWAYS_WRITTEN
from dispatchlab.readers.tables.settings import NEWEST_FORMAT

Record = Mapping[str, object]
Rows = list[list[object]]

_UNIT_DEFAULTS = {f.name: f.default for f in fields(Unit) if f.name in SCHEMAS["units"].columns}
_CASE_DEFAULTS = {field.name: field.default for field in fields(Case)}
# A table that is written as a template shows these even when they are empty.
_ALWAYS_SHOWN = {"units": ALWAYS_WRITTEN, "ties": ("limit",)}
_LEADING = {"requirements": ("product", "period", "scenario")}
# What the tables state. A field that is in no group here is refused by whatever writes them.
IN_TABLES = DETERMINISTIC | CARRIERS | SCENARIOS | EFFICIENCY | LABELS


def settings_of(case: Case) -> dict[str, object]:
    optional = {key: getattr(case, key) for key in ("title", "currency", *NUMBER_SETTINGS)}
    stated = {key: value for key, value in optional.items() if value != _CASE_DEFAULTS[key]}
    # Never format 1, in which an empty cost is 0: an export is often a template to fill in.
    return {"format": NEWEST_FORMAT, "problem": case.problem, **stated}


def tables_of(case: Case) -> dict[str, Rows]:
    """Each table that the case needs, header first. A default is an empty cell."""
    records = _records(case)
    if case.scenarios:
        records |= scenario_records({s: _records(case.scenario(s)) for s in case.scenarios})
        records["scenarios"] = [
            {"scenario": name, "probability": own.probability}
            for name, own in case.scenarios.items()
        ]
    tables = {table: _rows(table, rows) for table, rows in records.items() if rows}
    if case.loss_b:
        rows = zip(case.units, case.loss_b, strict=True)
        tables["loss_b"] = [["unit", *case.units], *([name, *row] for name, row in rows)]
    return tables


def _records(case: Case) -> dict[str, list[Record]]:
    periods = _periods(case)
    records: dict[str, list[Record]] = {
        "units": [row for name, unit in case.units.items() for row in _unit_rows(name, unit)],
        "demand": list(_demand_rows(case)),
        "ties": list(networks.tie_rows(case)),
        "areas": list(area_rows(case)),
        **{kind.table: list(_device_rows(kind, case)) for kind in DEVICE_KINDS},
        "zones": [],
        "curves": [],
        "startups": [],
        "profiles": list(profiles.rows(case, periods)),
        "tie_profiles": list(tie_profiles.rows(case, periods)),
        "reserves": list(reserves.product_rows(case)),
        "requirements": list(reserves.requirement_rows(case, periods)),
        "offers": list(reserves.offer_rows(case)),
        "contingencies": list(networks.contingency_rows(case)),
        "interfaces": list(networks.interface_rows(case)),
    }
    for name, unit in case.units.items():
        listed = () if startup_columns(unit) else [(s.hours_off, s.cost) for s in unit.startups]
        for table, pairs in (("zones", unit.zones), ("curves", unit.curve), ("startups", listed)):
            columns = SCHEMAS[table].required
            records[table] += [dict(zip(columns, (name, *pair), strict=True)) for pair in pairs]
    return records


def differences(case: Case, back: Case) -> Iterator[str]:
    """What a case has lost, once it is read back."""
    for key in (field.name for field in fields(Case) if field.compare):
        if key != "units" and not _agree(getattr(case, key), getattr(back, key)):
            yield f"the exact {key}"
    for name, unit in case.units.items():
        if name not in back.units:
            yield f"the exact name of unit {name!r}"
        elif unit != (other := back.units[name]):
            keys = [field.name for field in fields(Unit)] + ["count"]
            if changed := [k for k in keys if not _agree(getattr(unit, k), getattr(other, k))]:
                yield f"the exact {', '.join(changed)} of unit '{name}'"


def _agree(own: Any, back: Any) -> bool:
    """A subclass comes back as the record that it extends. A scope refuses what it adds to that."""
    if own == back:
        return True
    if is_dataclass(back):
        return all(_agree(getattr(own, f.name), getattr(back, f.name)) for f in fields(back))
    if isinstance(back, Mapping):
        return own.keys() == back.keys() and all(_agree(own[key], back[key]) for key in back)
    return isinstance(back, tuple) and len(own) == len(back) and all(map(_agree, own, back))


def _rows(table: str, records: Sequence[Record]) -> Rows:
    used = {key for record in records for key, value in record.items() if value is not None}
    order = SCHEMAS[table].columns
    leading = ("unit", "area") if table in KIND_OF_TABLE else _LEADING.get(table, ())
    order = tuple(dict.fromkeys((*leading, *order)))
    columns = [key for key in order if key in used or key in _ALWAYS_SHOWN.get(table, ())]
    return [list(columns), *([record.get(key) for key in columns] for record in records)]


def _periods(case: Case) -> Sequence[object]:
    return list(map(shown, case.timestamps)) or case.periods


def _device_rows(kind: DeviceKind, case: Case) -> Iterator[Record]:
    periods, table = _periods(case), table_of(kind)
    for name, device in kind.of(case).items():
        keys = {"unit": name, "area": None if device.area == DEFAULT_AREA else device.area}
        yield from ({**keys, **row} for row in table.rows(device, periods))


def _unit_rows(name: str, unit: Unit) -> Iterator[Record]:
    stated = {k: v for k, default in _UNIT_DEFAULTS.items() if (v := getattr(unit, k)) != default}
    for segment in unit.segments:
        costs = {key: getattr(segment, key) or None for key in ("c2", "c0")}
        # An empty c1 beside filled ones would be read back as one that was forgotten.
        costs["c1"] = None if unit.curve else segment.c1
        terms = {k: getattr(segment, k) or None for k in ("valve_e", "valve_f", *EMISSION_NUMBERS)}
        limits = {"fuel": segment.fuel, "p_min": segment.p_min, "p_max": segment.p_max}
        yield {"unit": name, **limits, **costs, **terms, **stated, **startup_columns(unit)}


def _demand_rows(case: Case) -> Iterator[Record]:
    """Reserve is summed over the areas, so the first area's rows carry all of it."""
    named, has_reserve = case.areas != [DEFAULT_AREA], any(case.reserve)
    shared = _periods(case), case.reserve, case.weights or [None] * len(case.periods)
    for position, (area, series) in enumerate(case.demand.items()):
        for demand, period, reserve, weight in zip(series, *shared, strict=True):
            yield {
                "period": period,
                "area": area if named else None,
                "demand": demand,
                "reserve": reserve if has_reserve and position == 0 else None,
                "weight": weight,
            }
