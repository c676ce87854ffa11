"""Efficiency penalty factors, as a step from case to case."""

from dataclasses import replace

from dispatchlab.case.case import Case
from dispatchlab.errors import InputError


def weighted_by_efficiency(case: Case) -> Case:
    """Each unit's running cost is multiplied by the best efficiency over its own."""
    efficiency = {g: unit.efficiency for g, unit in case.units.items() if unit.efficiency}
    if missing := [g for g in case.units if g not in efficiency]:
        raise InputError(
            f"weighting by efficiency needs the column efficiency, and unit {missing[0]} has none"
        )
    best = max(efficiency.values())
    # The ratio of calorific values is the factor on running cost.
    units = {
        g: replace(unit, gcv_ref=unit.cost_scale * best, gcv=efficiency[g])
        for g, unit in case.units.items()
    }
    return replace(case, units=units)
