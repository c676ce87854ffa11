"""Ramps over two steps, for units that need more than two to cross their range."""

from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.formulations.commitment.ramping.changes import (
    above_before,
    has_known_output,
)
from dispatchlab.formulations.commitment.ramping.ostrowski import ostrowski
from dispatchlab.formulations.commitment.shared import (
    needs_three_binaries,
    units_where,
)
from dispatchlab.formulations.machine import Machine, window
from dispatchlab.formulations.ramps import RAMP_LIMITS
from dispatchlab.modelling.context import Role, rule


@needs_three_binaries
def ostrowski_two_period(m: pyo.Block, case: Case) -> None:
    """Ostrowski, Anjos and Vannelli's ramps, with their rows from t − 2 to t.

    rise ≤ 2 ramp on + (start_room − ramp) start[t − 1] + (start_room − 2 ramp) start[t]

    The fall allows start_room after a start in t − 2. Egret's row allows nothing there, which cuts
    off a unit that starts above its minimum and then falls.
    """
    ostrowski(m, case)
    rising = units_where(m, lambda u: _is_slow(u, u.ramp_up, u.stop_room) and u.min_up > 1)
    falling = units_where(m, lambda u: _is_slow(u, u.ramp_down, u.start_room) and u.min_up > 2)

    @rule(m, Role.UNIT, RAMP_LIMITS)
    @m.Constraint(rising, case.periods[1:])
    def long_ramp_up(m: pyo.Block, g: str, t: int) -> Any:
        if t == 2 and not has_known_output(m, g):
            return pyo.Constraint.Skip
        ramp, room = m.fleet[g].ramp_up, m.fleet[g].start_room
        starts = (room - ramp) * m.start[g, t - 1] + (room - 2 * ramp) * m.start[g, t]
        rise = m.above_min[g, t] + m.reserve[g, t] - above_before(m, g, t - 1)
        return rise <= 2 * ramp * m.on[g, t] + starts

    @rule(m, Role.UNIT, RAMP_LIMITS)
    @m.Constraint(falling, case.periods[2:])
    def long_ramp_down(m: pyo.Block, g: str, t: int) -> Any:
        u = m.fleet[g]
        long_on = m.on[g, t] - sum(m.start[g, s] for s in window(t, 3))
        stops = u.stop_output_room * (m.stop[g, t - 1] + m.stop[g, t]) + u.ramp_down * m.stop[g, t]
        allowed = 2 * u.ramp_down * long_on + u.start_room * m.start[g, t - 2] + stops
        return m.above_min[g, t - 2] - m.above_min[g, t] <= allowed


def _is_slow(unit: Machine, ramp: float, room: float) -> bool:
    return room < ramp < unit.span / 2 and unit.min_down > 1
