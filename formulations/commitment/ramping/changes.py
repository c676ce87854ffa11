"""Which changes of output need a row, and the output that each starts from."""

from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo

from dispatchlab.deadline import checkpoint, with_checkpoints
from dispatchlab.formulations.commitment.shared import (
    units_where,
    was_on,
)
from dispatchlab.formulations.ramps import RAMP_LIMITS, ramping_down, ramping_up
from dispatchlab.modelling.context import Role, context, register

Row = Callable[[pyo.Block, str, int], Any]


def limit_changes(
    m: pyo.Block, rise: Row, fall: Row, holds_jumps: bool = True, from_initial_output: bool = True
) -> None:
    """A row for each ramp that can bind, and for each jump that the limits have left to the ramps.

    With `from_initial_output`, the rise into period 1 has this form too, and not the shared one.
    """
    rises, falls, shared = set(ramping_up(m)), set(ramping_down(m)), context(m)
    if holds_jumps and shared.lacks_startup_limits:
        shared.lacks_startup_limits = False
        for g in units_where(m, lambda u: min(u.start_room, u.stop_output_room) < u.span):
            checkpoint()
            rises |= {(g, t) for t in m.periods if t > m.fleet[g].initially_on}
            falls |= {(g, t) for t in m.periods if t > 1}
    for g in list(m.initial_ramp_up) if from_initial_output else ():
        if has_known_output(m, g):
            del m.initial_ramp_up[g]
            rises.add((g, 1))
    m.ramp_up = pyo.Constraint([key for key in m.on if key in rises], rule=with_checkpoints(rise))
    m.ramp_down = pyo.Constraint([key for key in m.on if key in falls], rule=with_checkpoints(fall))
    register(m.ramp_up, Role.UNIT, RAMP_LIMITS)
    register(m.ramp_down, Role.UNIT, RAMP_LIMITS)


def has_known_output(m: pyo.Block, g: str) -> bool:
    """Before period 1. An output below the minimum is one that no paper's row allows for."""
    unit = m.case.units[g]
    return not unit.initially_on or (
        unit.initial_output is not None and unit.initial_output >= unit.p_min
    )


def above_before(m: pyo.Block, g: str, t: int) -> Any:
    if t > 1:
        return m.above_min[g, t - 1]
    unit = m.case.units[g]
    return unit.initial_output - unit.p_min + m.initial_round_off if unit.initially_on else 0


def rise_above_min(m: pyo.Block, g: str, t: int) -> Any:
    """With the reserve, which must be within reach too."""
    return m.above_min[g, t] + m.reserve[g, t] - above_before(m, g, t)


def rise_in_output(m: pyo.Block, g: str, t: int) -> Any:
    return rise_above_min(m, g, t) + m.fleet[g].p_min * (m.on[g, t] - was_on(m, g, t))
