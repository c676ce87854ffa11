"""The convex hull of minimum up and down times."""

from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.formulations.commitment.shared import needs_three_binaries
from dispatchlab.formulations.machine import window
from dispatchlab.modelling.context import Role, rule


@needs_three_binaries
def rajan_takriti(m: pyo.Block, case: Case) -> None:
    """Turn-on and turn-off inequalities (Rajan and Takriti): Σ start ≤ on and Σ stop ≤ 1 − on."""
    turn_on(m)

    @rule(m, Role.UNIT, "the minimum down times")
    @m.Constraint(m.units, m.periods)
    def minimum_down_time(m: pyo.Block, g: str, t: int) -> Any:
        unit = m.fleet[g]
        return sum(m.stop[g, s] for s in window(t, unit.min_down)) + m.on[g, t] <= unit.count


def turn_on(m: pyo.Block) -> None:
    @rule(m, Role.UNIT, "the minimum up times")
    @m.Constraint(m.units, m.periods)
    def minimum_up_time(m: pyo.Block, g: str, t: int) -> Any:
        return sum(m.start[g, s] for s in window(t, m.fleet[g].min_up)) <= m.on[g, t]
