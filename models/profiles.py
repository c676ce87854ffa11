"""Profiles: what changes about a unit from period to period.

p_min[t] on + downward reserve ≤ output ≤ p_max[t] on − upward reserve
on = status[t]                                      where one is given, or the range is empty
cost = cost_factor[t] running_cost + c1_extra[t] output
"""

from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.errors import UnsupportedError
from dispatchlab.formulations.reserve import downward
from dispatchlab.modelling.context import Role, context, rule

PROFILES = "the profiles"


def held_statuses(m: pyo.Block) -> None:
    if not (profiles := context(m).profiles):
        return
    held = [(g, t) for g in profiles for t in m.periods if profiles[g].status[t - 1] is not None]

    @rule(m, Role.UNIT, PROFILES)
    @m.Constraint(held)
    def profile_status(m: pyo.Block, g: str, t: int) -> Any:
        return m.on[g, t] == int(bool(profiles[g].status[t - 1]))


def narrower_ranges(m: pyo.Block) -> None:
    if not (profiles := context(m).profiles):
        return
    units, off = m.case.units, context(m).held_off()
    free = [(g, t) for g in profiles for t in m.periods if (g, t) not in off]

    @rule(m, Role.UNIT, PROFILES)
    @m.Constraint([(g, t) for g, t in free if profiles[g].p_max[t - 1] < units[g].p_max])
    def profile_p_max(m: pyo.Block, g: str, t: int) -> Any:
        return m.output[g, t] + m.reserve[g, t] <= profiles[g].p_max[t - 1] * m.on[g, t]

    @rule(m, Role.UNIT, PROFILES)
    @m.Constraint([(g, t) for g, t in free if profiles[g].p_min[t - 1] > units[g].p_min])
    def profile_p_min(m: pyo.Block, g: str, t: int) -> Any:
        return m.output[g, t] - downward(m, g, t) >= profiles[g].p_min[t - 1] * m.on[g, t]


def profiled_cost(m: pyo.Block) -> Iterator[tuple[int, Any]]:
    """Each period, with each unit's cost per hour in it."""
    profiles = context(m).profiles
    for (g, t), cost in m.running_cost.items():
        if own := profiles.get(g):
            cost = own.cost_factor[t - 1] * cost + own.c1_extra[t - 1] * m.output[g, t]
        yield t, cost


def require_start_factors(m: pyo.Block, case: Case) -> None:
    """A user's own component may know nothing of profiles, and its bound would then be false."""
    shared = context(m)
    for g, own in () if shared.has_start_factors else shared.profiles.items():
        if case.units[g].startups and set(own.cost_factor) != {1}:
            raise UnsupportedError(
                f"unit {g} has a cost_factor, which this startup component does not use: multiply "
                "each start's cost by start_factor(m, g, t) from "
                "dispatchlab.formulations.commitment.startup.steps"
            )
