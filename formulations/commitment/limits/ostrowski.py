"""The shut-down limit inside the output limit, with the start-up limit left to the ramps."""

from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.formulations.commitment.jumps import (
    leave_startup_limits_to_ramps,
)
from dispatchlab.formulations.commitment.shared import (
    cap,
    needs_three_binaries,
)
from dispatchlab.modelling.context import Role, rule


@needs_three_binaries
def ostrowski(m: pyo.Block, case: Case) -> None:
    """Ostrowski, Anjos and Vannelli: P + reserve ≤ p_max (on − stop[t + 1]) + limit stop[t + 1]."""

    @rule(m, Role.OUTPUT_LIMIT)
    @m.Constraint(m.units, m.periods)
    def output_limit(m: pyo.Block, g: str, t: int) -> Any:
        u = m.fleet[g]
        return m.above_min[g, t] + m.reserve[g, t] <= cap(m, g, t, u.span, 0, u.span - u.stop_room)

    leave_startup_limits_to_ramps(m)
