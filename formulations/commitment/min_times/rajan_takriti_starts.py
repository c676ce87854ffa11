"""The convex hull of minimum up and down times, without the stops."""

from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.formulations.commitment.min_times.rajan_takriti import turn_on
from dispatchlab.formulations.commitment.shared import (
    needs_three_binaries,
    was_on,
)
from dispatchlab.formulations.machine import window
from dispatchlab.modelling.context import Role, rule


@needs_three_binaries
def rajan_takriti_starts(m: pyo.Block, case: Case) -> None:
    """Rajan and Takriti: Σ start over the down time ≤ 1 − on just before it."""
    turn_on(m)

    @rule(m, Role.UNIT, "the minimum down times")
    @m.Constraint(m.units, m.periods)
    def minimum_down_time(m: pyo.Block, g: str, t: int) -> Any:
        periods = window(t, m.fleet[g].min_down)
        return sum(m.start[g, s] for s in periods) + was_on(m, g, periods[0]) <= 1
