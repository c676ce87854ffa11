"""The case: everything that defines a problem, and nothing about how it is solved."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import datetime
from importlib import import_module
from math import inf
from types import GenericAlias
from typing import TYPE_CHECKING, Any, Self

from immutabledict import immutabledict

from dispatchlab.case.blank_series import without_blank_series
from dispatchlab.case.case_rules import (
    Problem,
    consistency_faults,
    number_faults,
    sources_by_table,
    varying_faults,
)
from dispatchlab.case.cautions import OPENINGS, cautions
from dispatchlab.case.combining import combined
from dispatchlab.case.conforming import conformed
from dispatchlab.case.devices import device_fields, is_lossy, kind_of_table, kinds_in
from dispatchlab.case.durations import exact_durations
from dispatchlab.case.faults import Fault, InvalidCaseError, invalid_case
from dispatchlab.case.given_series import as_series, by_area, index_faults
from dispatchlab.case.positions import Checked, carried_over
from dispatchlab.case.quantities import size_objection
from dispatchlab.case.round_off import without_round_off
from dispatchlab.case.scenarios import (
    InNormalForm,
    Scenario,
    as_scenario,
    fields_in,
    normal_form,
    require_kept,
)
from dispatchlab.case.series import PER_PERIOD, Series, cut_fields, series_in
from dispatchlab.case.system import ExchangeLimits, Interface, Product, Tie
from dispatchlab.case.timestamps import timestamp_faults
from dispatchlab.case.total_demand import Totals, shared_demand
from dispatchlab.case.unit import DEFAULT_AREA, Unit
from dispatchlab.case.unit_columns import changed
from dispatchlab.case.window import End, span
from dispatchlab.devices.renewables.record import Renewable
from dispatchlab.devices.storage.record import Store
from dispatchlab.errors import InputError, suggestion

if TYPE_CHECKING:
    from pandas import DataFrame


def _frames() -> Any:
    """The one place where the case reaches up to the readers, for its users' convenience."""
    return import_module("dispatchlab.readers.tables.in_python")


def _conformed_devices(table: str, records: Mapping[str, Any]) -> Any:
    if (kind := kind_of_table(table)).is_field:
        raise InputError(f"devices: the case has a field for {table}: give them as {table}=")
    return conformed(table, records, GenericAlias(Mapping, (str, kind.record)))


@dataclass(frozen=True, kw_only=True, repr=False)
class Case:
    """An immutable, valid problem. Change one with `dataclasses.replace`.

    `demand` has every area, each with a value a period. `reserve` is system-wide, with a value a
    period. `loss_b` is empty, or has a row and a column for each unit, in the order of `units`.
    With a `shed_price`, demand may go unserved at that price per MWh. `timestamps` is empty, or has
    the start of each period. `notes` are what the reader of a file has to tell the user.

    `weights` is empty, or says how many times each period counts in costs per hour, in energy and
    in emission. A start or a stop counts once, and ramps and devices go by `hours_per_period`.

    `reserves` are the products beside that one. A contingency lists, by name, the ties that fail
    together. `emission_cap` is over the whole horizon. With a `surplus_price`, any area may dump
    power at that price per MWh. `devices` has, by table, the devices of every kind that has no
    field here. `positions` has the x and y on a map of some areas, or of all.

    Where the `scenarios` differ, each holds its own series, and the case's becomes their mean.
    """

    units: Mapping[str, Unit]
    demand: Mapping[str, tuple[float, ...]] = field(metadata=PER_PERIOD)
    reserve: tuple[float, ...] = field(default=(), metadata={**PER_PERIOD, "zero_is_none": True})
    problem: Problem = "dispatch"
    hours_per_period: float = 1.0
    timestamps: tuple[datetime, ...] = field(default=(), metadata=PER_PERIOD)
    weights: tuple[float, ...] = field(default=(), metadata=PER_PERIOD)
    renewables: Mapping[str, Renewable] = field(default_factory=dict)
    ties: tuple[Tie, ...] = ()
    exchange_limits: Mapping[str, ExchangeLimits] = field(default_factory=dict)
    loss_b: tuple[tuple[float, ...], ...] = ()
    loss_b00: float = 0.0
    base_mva: float = 100.0
    shed_price: float | None = None
    storage: Mapping[str, Store] = field(default_factory=dict)
    reserves: Mapping[str, Product] = field(default_factory=dict)
    interfaces: Mapping[str, Interface] = field(default_factory=dict)
    contingencies: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    emission_cap: float | None = None
    emission_price: float = 0.0
    surplus_price: float | None = None
    scenarios: Mapping[str, Scenario] = field(default_factory=dict)
    name: str = field(default="case", compare=False)
    title: str = ""
    currency: str = ""
    notes: tuple[str, ...] = field(default=(), compare=False)
    devices: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    positions: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        holds_means = isinstance(self.scenarios, InNormalForm)
        labelled = self._conform()
        rows = max(sum(map(len, sources_by_table(self).values())), len(self.demand), len(self.ties))
        if cause := size_objection(rows, len(self.periods)):
            raise InputError(cause)
        faults = list(number_faults(self))
        if not faults:
            self._take_exact_durations()
            self._set(**without_round_off(self))
            faults += timestamp_faults(self.timestamps, self.hours_per_period)
            faults += varying_faults(self)
            faults += index_faults(labelled, self.timestamps, self.hours_per_period)
        try:
            faults += consistency_faults(self)
        except OverflowError:
            # A whole number that no float can hold is among the faults already.
            if not faults:
                raise
        if faults:
            raise invalid_case(faults)
        kept = (note for note in self.notes if not note.startswith(OPENINGS))
        self._set(notes=(*kept, *cautions(self.ties, self.hours_per_period)))
        if self.scenarios:
            given = as_scenario(self, 1.0)
            self._take_scenarios()
            if holds_means:
                require_kept(self, given)

    @classmethod
    def from_scenarios(
        cls, cases: Mapping[str, Self], probabilities: Mapping[str, float] | None = None
    ) -> Self:
        """One case from several that differ in their series. By default they are equally likely."""
        if not (isinstance(cases, Mapping) and all(isinstance(c, cls) for c in cases.values())):
            raise InputError("from_scenarios takes a dict with a Case for each scenario's name")
        if probabilities is None:
            probabilities = {name: 1 / len(cases) for name in cases}
        case: Self = combined(cases, conformed("probabilities", probabilities, Mapping[str, float]))
        return case

    @classmethod
    def from_frames(
        cls,
        units: "DataFrame",
        demand: "DataFrame | float | Sequence[float] | Mapping[str, Sequence[float]] | None" = None,
        *,
        ties: "DataFrame | None" = None,
        areas: "DataFrame | None" = None,
        loss_b: "DataFrame | None" = None,
        zones: "DataFrame | None" = None,
        curves: "DataFrame | None" = None,
        startups: "DataFrame | None" = None,
        renewables: "DataFrame | None" = None,
        storage: "DataFrame | None" = None,
        profiles: "DataFrame | None" = None,
        reserves: "DataFrame | None" = None,
        requirements: "DataFrame | None" = None,
        offers: "DataFrame | None" = None,
        contingencies: "DataFrame | None" = None,
        interfaces: "DataFrame | None" = None,
        tie_profiles: "DataFrame | None" = None,
        scenarios: "DataFrame | None" = None,
        name: str = "case",
        columns: Mapping[str, str] | None = None,
        ignore_unknown: bool = False,
        empty_cost: float | None = None,
        **settings: object,
    ) -> Self:
        """A case from the tables of a case folder, and the `settings` of its case.toml.

        A missing value is an empty cell. `demand` may also be a number, a number for each period,
        or such numbers by area, or be left to a column of `areas`. An index may hold the periods,
        as numbers or as timestamps. `columns` maps your headings to ours, and `ignore_unknown`
        passes over the others. `empty_cost` is the cost per MWh of a unit that has none. A wide
        table is a keyword such as `renewables_p_max` or `profiles_status`.
        """
        optional = {"ties": ties, "areas": areas, "loss_b": loss_b, "zones": zones}
        optional |= {"curves": curves, "startups": startups, "renewables": renewables}
        optional |= {"storage": storage, "profiles": profiles, "reserves": reserves}
        optional |= {"requirements": requirements, "offers": offers, "tie_profiles": tie_profiles}
        optional |= {"contingencies": contingencies, "interfaces": interfaces}
        optional |= {"scenarios": scenarios}
        frames: dict[str, object] = {
            key: frame for key, frame in optional.items() if frame is not None
        }
        frames |= {"units": units} | ({} if demand is None else {"demand": demand})
        settings |= {"columns": columns, "ignore_unknown": ignore_unknown, "empty_cost": empty_cost}
        case: Self = _frames().assemble_frames(cls, name, frames, settings)
        return case

    def to_frames(self) -> dict[str, Any]:
        """The tables and settings, such that `Case.from_frames(**case.to_frames())` is equal."""
        return dict(_frames().frames_of(self))

    def with_unit(self, name: str, /, **columns: Any) -> Self:
        """This case with other values in some columns of one unit. None is an empty cell.

        Of a unit with several fuels, `fuel` says which one's cost or range to change.
        """
        if name not in self.units:
            raise InputError(
                f"{self.name} has no unit {name!r}: {suggestion(str(name), self.units)}"
            )
        renamed = columns.get("unit", name)
        if not isinstance(renamed, str) or (renamed != name and renamed in self.units):
            raise InputError(f"unit '{name}': its new name must be text that no other unit has")
        if columns.get("area", "") is None and len(self.areas) == 1:
            columns["area"] = self.areas[0]
        new = (renamed, changed(name, self.units[name], columns, self.hours_per_period))
        return replace(self, units=dict(new if p[0] == name else p for p in self.units.items()))

    def scenario(self, name: str) -> Self:
        """The case in which this scenario is certain."""
        if name not in self.scenarios:
            cure = suggestion(str(name), self.scenarios) if self.scenarios else "it has none"
            raise InputError(f"{self.name} has no scenario {name!r}: {cure}")
        case: Self = vars(self)["_certain"][name]
        return case

    def window(self, first: End = None, last: End = None) -> Self:
        """This case from its `first` to its `last` period, both included, and numbered from 1.

        Each is a period's number, a time, or a date, which stands for its whole day.
        """
        kept = span(first, last, len(self.periods), self.timestamps, self.hours_per_period)
        notes = self.notes
        if kept[0] > 1 and any(
            unit.initial_output is not None or unit.initial_hours != inf
            for unit in self.units.values()
        ):
            notes += (
                f"The window starts at period {kept[0]} of {self.name}, and keeps the initial "
                "state (initial_hours and initial_output) that was stated for period 1.",
            )
        if len(kept) < len(self.periods) and (whole := self._limits_on_the_horizon()):
            notes += (
                f"The window keeps, in full, what {self.name} states for its whole horizon: "
                f"{', '.join(whole)}.",
            )
        return replace(self, notes=notes, **cut_fields(self, slice(kept[0] - 1, kept[-1])))

    def with_demand(self, mw: Totals) -> Self:
        """This case at another total demand, or at a total for each period.

        The areas share it as they share their own. A case of one period takes any number of
        totals, and then has as many periods.
        """
        demand, notes = shared_demand(self, mw), self.notes
        periods = len(demand[self.areas[0]])
        if periods > len(self.periods) and (whole := self._limits_on_the_horizon()):
            notes += (
                f"What {self.name} states for its one period now holds for all {periods} "
                f"together: {', '.join(whole)}.",
            )
        return replace(self, demand=demand, notes=notes)

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __repr__(self) -> str:
        scenarios = f", scenarios={len(self.scenarios)}" if self.scenarios else ""
        return (
            f"Case({self.name!r}, {self.problem}, units={len(self.units)}, "
            f"periods={len(self.periods)}, areas={len(self.areas)}{scenarios})"
        )

    def _repr_html_(self) -> str:
        return str(_frames().html_of(self))

    @property
    def areas(self) -> list[str]:
        return list(self.demand)

    @property
    def periods(self) -> range:
        """Periods are numbered from 1."""
        return range(1, len(next(iter(self.demand.values()), ())) + 1)

    @property
    def counted_hours(self) -> tuple[float, ...]:
        """The hours that each period stands for."""
        return tuple(self.hours_per_period * w for w in self.weights or [1] * len(self.periods))

    @property
    def has_losses(self) -> bool:
        return bool(self.loss_b or self.loss_b00 or any(u.loss_b0 for u in self.units.values()))

    @property
    def has_lossy_ties(self) -> bool:
        return any(map(is_lossy, self.ties))

    @property
    def has_emissions(self) -> bool:
        return any(
            unit.startup_emission or any(s.e2 or s.e1 or s.e0 or s.e_exp for s in unit.segments)
            for unit in self.units.values()
        )

    @property
    def weighs_emission(self) -> bool:
        """Whether emission has a cap or a price, and so bears on the optimum."""
        return self.emission_cap is not None or bool(self.emission_price)

    def _set(self, **values: object) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)

    def _limits_on_the_horizon(self) -> list[str]:
        stated = {
            "emission_cap": self.emission_cap is not None,
            "the units' energy_max": any(unit.energy_max < inf for unit in self.units.values()),
        }
        for kind in kinds_in(self):
            for key in kind.horizon_limits:
                values = (getattr(device, key) for device in kind.of(self).values())
                stated[key] = stated.get(key) or any(v != kind.defaults.get(key) for v in values)
        return [name for name, is_stated in stated.items() if is_stated]

    def _conform(self) -> list[Series]:
        """Give each field its declared type, and return the series that came with an index."""
        hints = {field.name: field.type for field in fields(self)}
        self._set(reserve=as_series(self.reserve), weights=as_series(self.weights))
        names = [name for name in hints if name not in ("demand", "positions")]
        typed = {name: conformed(name, getattr(self, name), hints[name]) for name in names}
        typed |= device_fields(
            {k: _conformed_devices(k, own) for k, own in typed["devices"].items()}
        )
        areas = dict.fromkeys(unit.area for unit in typed["units"].values())
        self._set(demand=by_area(self.demand, list(areas) or [DEFAULT_AREA]))
        typed["demand"] = conformed("demand", self.demand, hints["demand"])
        positions = carried_over(self.positions, typed["demand"])
        typed["positions"] = Checked(conformed("positions", positions, hints["positions"]))
        # Beside a position, a table cannot tell limits that are infinite from none.
        typed["exchange_limits"] = immutabledict(
            (area, limits)
            for area, limits in typed["exchange_limits"].items()
            if area not in typed["positions"] or limits != ExchangeLimits()
        )
        labelled = [series for series in series_in(self) if hasattr(series.values, "iloc")]
        self._set(**typed)
        if self.weights == (1,) * len(self.periods):
            self._set(weights=())
        if not any(self.reserve):
            # A reserve of nothing follows the horizon, so that the demand can be replaced alone.
            self._set(reserve=(0.0,) * len(self.periods))
        self._set(**without_blank_series(self))
        return labelled

    def _take_scenarios(self) -> None:
        """Each is checked as a case of its own. Equal problems then have equal fields."""
        certain = {}
        for name, scenario in self.scenarios.items():
            changes = {"name": f"{self.name} ({name})", **fields_in(self, scenario)}
            try:
                certain[name] = replace(self, scenarios={}, **changes)
            except InvalidCaseError as error:
                found = [f._replace(cause=f"in scenario '{name}', {f.cause}") for f in error.found]
                raise invalid_case(found) from None
            if len(certain[name].periods) != len(self.periods):
                cause = f"must have a value for each of the case's {len(self.periods)} period(s)"
                raise invalid_case([Fault("scenarios", name, "demand", cause)])
        common, scenarios = normal_form(
            {name: as_scenario(certain[name], s.probability) for name, s in self.scenarios.items()}
        )
        for key, value in fields_in(self, common).items():
            self._set(**{key: immutabledict(value) if isinstance(value, dict) else value})
        self._set(scenarios=InNormalForm(scenarios), _certain=certain, **without_blank_series(self))

    def _take_exact_durations(self) -> None:
        hours, units, notes = exact_durations(self.hours_per_period, self.units)
        notes = [*self.notes, *(note for note in notes if note not in self.notes)]
        self._set(units=immutabledict(units), notes=tuple(notes))
        if hours != self.hours_per_period:
            self._set(hours_per_period=hours)
