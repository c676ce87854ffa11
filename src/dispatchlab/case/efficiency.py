"""Efficiency penalty factors, as a step from case to case."""

from dataclasses import replace

from dispatchlab.case.case import Case
from dispatchlab.case.features import (
    CARRIERS,
    DETERMINISTIC,
    EFFICIENCY,
    LABELS,
    SCENARIOS,
    Scope,
)
from dispatchlab.case.unit import Unit
from dispatchlab.errors import InputError

SCOPE = Scope(
    "weighting by efficiency",
    handles=DETERMINISTIC | CARRIERS | SCENARIOS | EFFICIENCY,
    ignores=LABELS,
)


def weighted_by_efficiency(case: Case) -> Case:
    """Each unit's running cost is multiplied by the best efficiency over its own."""
    SCOPE.require(case)
    efficiency = {g: unit.efficiency for g, unit in case.units.items() if unit.efficiency}
    if missing := [g for g in case.units if g not in efficiency]:
        raise InputError(
            f"weighting by efficiency needs the column efficiency, and unit {missing[0]} has none"
        )
    best = max(efficiency.values())
    units = {g: _weighted(unit, best / efficiency[g]) for g, unit in case.units.items()}
    return replace(case, units=units)


def _weighted(unit: Unit, k: float) -> Unit:
    segments = tuple(
        replace(s, c2=k * s.c2, c1=k * s.c1, c0=k * s.c0, valve_e=k * s.valve_e)
        for s in unit.segments
    )
    return replace(unit, segments=segments, curve=tuple((mw, k * cost) for mw, cost in unit.curve))
