"""The jumps from and to zero: the start-up limit, and the limit on output alone before a stop.

The older papers hold them in their ramp rows, and the newer ones in their limits. So that any two
components combine, limits that leave them out say so, and ramps that hold them say so too.
"""

from typing import Any

import pyomo.environ as pyo

from dispatchlab.formulations.commitment.shared import (
    units_where,
    was_on,
)
from dispatchlab.modelling.context import Role, context, rule


def leave_startup_limits_to_ramps(m: pyo.Block) -> None:
    context(m).lacks_startup_limits = True


def missing_startup_limits(m: pyo.Block) -> None:
    if context(m).lacks_startup_limits:
        startup_limits(m)
        last_output_limits(m)


def startup_limits(m: pyo.Block) -> None:
    @rule(m, Role.UNIT, "the start-up limits")
    @m.Constraint(units_where(m, lambda u: u.start_room < u.span), m.periods)
    def startup_limit(m: pyo.Block, g: str, t: int) -> Any:
        ceiling = room_unless(m, g, t, m.fleet[g].start_room, was_on(m, g, t))
        return m.above_min[g, t] + m.reserve[g, t] <= ceiling


def last_output_limits(m: pyo.Block) -> None:
    @rule(m, Role.UNIT, "the shut-down limits")
    @m.Constraint(units_where(m, lambda u: u.stop_output_room < u.stop_room), list(m.periods)[:-1])
    def shutdown_output_limit(m: pyo.Block, g: str, t: int) -> Any:
        ceiling = room_unless(m, g, t, m.fleet[g].stop_output_room, m.on[g, t + 1])
        return m.above_min[g, t] <= ceiling


def room_unless(m: pyo.Block, g: str, t: int, room: float, neighbour_on: Any) -> Any:
    """The whole span where the unit is on in the neighbouring period too, and else `room`."""
    return room * m.on[g, t] + (m.fleet[g].span - room) * neighbour_on
