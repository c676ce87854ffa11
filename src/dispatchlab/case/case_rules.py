"""Every rule of a case, gathered in the order in which they can be checked."""

from collections.abc import Iterator
from typing import Literal, get_args

from dispatchlab.case import network_rules, system_rules
from dispatchlab.case.device_kind import AnyCase
from dispatchlab.case.device_rules import device_faults, device_profile_faults
from dispatchlab.case.devices import device_tables
from dispatchlab.case.faults import Fault
from dispatchlab.case.positions import position_faults
from dispatchlab.case.profiles import profile_faults
from dispatchlab.case.reserves import reserve_faults
from dispatchlab.case.scenarios import scenario_faults
from dispatchlab.case.series import series_in
from dispatchlab.case.unit_rules import objections, unit_faults, unit_number_faults

Problem = Literal["dispatch", "commitment"]
PROBLEMS = get_args(Problem)
NUMBER_SETTINGS = (
    "hours_per_period",
    "loss_b00",
    "base_mva",
    "shed_price",
    "emission_cap",
    "emission_price",
    "surplus_price",
)


def sources_by_table(case: AnyCase) -> system_rules.Sources:
    return {"units": case.units, **device_tables(case)}


def number_faults(case: AnyCase) -> Iterator[Fault]:
    periods = len(case.periods)
    for setting in NUMBER_SETTINGS:
        for _, cause in objections(setting, [getattr(case, setting)]):
            yield Fault("settings", None, setting, cause)
    yield from unit_number_faults(case.units)
    for series in series_in(case):
        if series.table != "scenarios":
            yield from system_rules.series_faults(series, periods)
    yield from network_rules.network_number_faults(case.ties, case.exchange_limits)
    yield from position_faults(case.positions)
    yield from system_rules.loss_matrix_faults(case.loss_b, list(case.units))


def varying_faults(case: AnyCase) -> Iterator[Fault]:
    periods = len(case.periods)
    for name, unit in case.units.items():
        yield from profile_faults(name, unit, periods, case.problem) if unit.profile else ()
    yield from device_profile_faults(case)
    for number, tie in enumerate(case.ties, start=1):
        yield from network_rules.tie_profile_faults(number, tie, periods) if tie.profile else ()


def _emission_faults(case: AnyCase) -> Iterator[Fault]:
    if case.weighs_emission and not case.has_emissions:
        setting = "emission_price" if case.emission_cap is None else "emission_cap"
        cause = "has no effect, as no unit has an emission: give the units a column e1"
        yield Fault("settings", None, setting, cause)


def consistency_faults(case: AnyCase) -> Iterator[Fault]:
    if case.problem not in PROBLEMS:
        yield Fault("settings", None, "problem", f"must be {' or '.join(PROBLEMS)}")
    if not case.units:
        yield Fault("units", None, "units", "a case needs at least one unit")
    if not case.periods:
        yield Fault("demand", None, "demand", "a case needs at least one period")
    sources = sources_by_table(case)
    for table, records in sources.items():
        yield from system_rules.name_faults(table, "unit", records)
    yield from system_rules.name_faults("demand", "area", case.demand)
    for name, unit in case.units.items():
        yield from unit_faults(name, unit, case.problem)
    yield from system_rules.shared_name_faults(sources)
    yield from device_faults(case)
    yield from reserve_faults(case)
    yield from _emission_faults(case)
    yield from network_rules.tie_faults(case.ties)
    yield from network_rules.interface_faults(case.interfaces)
    yield from network_rules.named_tie_faults(case.ties, case.interfaces, case.contingencies)
    yield from system_rules.unknown_area_faults(
        case.demand.keys(), sources, case.ties, {**case.exchange_limits, **case.positions}
    )
    if len(case.demand) > 1:
        yield from system_rules.multi_area_loss_faults(case.units, bool(case.loss_b), case.loss_b00)
    yield from scenario_faults(case) if case.scenarios else ()
