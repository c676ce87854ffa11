"""A total demand, or a series of totals, in the place of a case's own."""

from collections.abc import Mapping, Sequence
from math import fsum
from typing import Any

from dispatchlab.case.conforming import conformed
from dispatchlab.case.device_kind import AnyCase
from dispatchlab.case.faults import invalid_case
from dispatchlab.case.given_series import as_series, index_faults
from dispatchlab.case.quantities import size_objection
from dispatchlab.case.series import Series, series_in
from dispatchlab.case.unit_rules import objections
from dispatchlab.errors import InputError

Totals = float | Sequence[float]
# A sum that is so small beside its terms is what rounding has left of 0.
_CANCELLED = 1e-12


def totals_of(given: Any) -> tuple[float, ...]:
    has_names = hasattr(given, "iloc") and given.index.inferred_type == "string"
    if isinstance(given, str | bool | Mapping) or has_names:
        raise InputError(
            "demand: give a total in MW, or a list with a total for each period. To set each "
            "area's own, edit the demand table, or use dataclasses.replace(case, demand=...)"
        )
    totals: tuple[float, ...] = conformed("demand", as_series(given), tuple[float, ...])
    if not totals:
        raise InputError("demand: is empty: give a total in MW for each period")
    for at, cause in objections("demand", list(totals)):
        raise InputError(f"demand, period {at + 1}: {cause}")
    return totals


def shared_demand(case: AnyCase, given: Totals) -> dict[str, tuple[float, ...]]:
    """Each area keeps its share of each period's total. A lone period's shares serve for all."""
    totals = totals_of(given)
    _require_fit(case, len(totals))
    labelled = [Series("demand", None, "demand", given)]
    if faults := list(index_faults(labelled, case.timestamps, case.hours_per_period)):
        raise invalid_case(faults)
    if len(case.demand) == 1:
        return dict.fromkeys(case.demand, totals)
    if min(totals) < 0:
        raise InputError(
            f"demand: a total of {min(totals):g} MW would turn the loads of '{case.name}' into "
            "sources: give 0 or more, or edit its demand table"
        )
    repeats = len(totals) // len(case.periods)
    factors = [new / own for new, own in zip(totals, _own_totals(case) * repeats, strict=True)]
    return {
        area: tuple(mw * factor for mw, factor in zip(series * repeats, factors, strict=True))
        for area, series in case.demand.items()
    }


def _own_totals(case: AnyCase) -> list[float]:
    totals = []
    for period, loads in enumerate(zip(*case.demand.values(), strict=True), start=1):
        totals.append(fsum(loads))
        if totals[-1] <= _CANCELLED * max(loads):
            raise InputError(
                f"a total cannot be shared among the areas of '{case.name}', as their demand sums "
                f"to {round(totals[-1], 6):g} MW in period {period}: edit its demand table"
            )
    return totals


def _require_fit(case: AnyCase, count: int) -> None:
    figures, periods = "one figure" if count == 1 else f"{count} figures", len(case.periods)
    refusal = f"{figures} cannot replace the demand of '{case.name}'"
    if any(scenario.demand for scenario in case.scenarios.values()):
        raise InputError(
            f"{refusal}, which differs between its scenarios: edit its demand table, or take one "
            "with --scenario NAME, or with case.scenario(name)"
        )
    if count == periods:
        return
    if periods > 1:
        kept = f", or keep {count} of them with --periods" if count < periods else ""
        raise InputError(f"{refusal}, which has {periods} periods: give a total for each{kept}")
    if cause := size_objection(max(len(case.demand), len(case.ties)), count):
        raise InputError(f"{refusal}: {cause}")
    for table, key, field, values in series_in(case):
        if table != "demand" or (field != "demand" and any(values)):
            what = field if key is None else f"{field} for '{key}' in {table}"
            raise InputError(
                f"{refusal}, which states its {what} for one period only: give one figure, or "
                f"write all {count} periods in its tables"
            )
