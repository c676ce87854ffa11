"""Ramps within each run."""

from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.formulations.commitment.shared import (
    needs_three_binaries,
)
from dispatchlab.formulations.commitment.shares import shares
from dispatchlab.formulations.ramps import RAMP_LIMITS
from dispatchlab.modelling.context import Role, rule


@needs_three_binaries
def extended(m: pyo.Block, case: Case) -> None:
    """share_above[t] + share_reserve[t] − share_above[t − 1] ≤ ramp × run, for each run."""
    shares(m)
    steps = [(g, t, a, b) for g, t, a, b in m.share_on if t > max(a, 1)]

    @rule(m, Role.UNIT, RAMP_LIMITS)
    @m.Constraint([key for key in steps if m.fleet[key[0]].ramp_up < m.fleet[key[0]].span])
    def ramp_up(m: pyo.Block, g: str, t: int, a: int, b: int) -> Any:
        rise = m.share_above[g, t, a, b] - m.share_above[g, t - 1, a, b]
        return rise + m.share_reserve[g, t, a, b] <= m.fleet[g].ramp_up * m.run[g, a, b]

    @rule(m, Role.UNIT, RAMP_LIMITS)
    @m.Constraint([key for key in steps if m.fleet[key[0]].ramp_down < m.fleet[key[0]].span])
    def ramp_down(m: pyo.Block, g: str, t: int, a: int, b: int) -> Any:
        fall = m.share_above[g, t - 1, a, b] - m.share_above[g, t, a, b]
        return fall <= m.fleet[g].ramp_down * m.run[g, a, b]
