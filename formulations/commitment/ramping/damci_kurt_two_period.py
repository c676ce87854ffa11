"""Ramps between two periods that are further apart, for units that start or stop high."""

from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.formulations.commitment.ramping.damci_kurt import damci_kurt
from dispatchlab.formulations.commitment.shared import (
    needs_three_binaries,
)
from dispatchlab.formulations.machine import Machine
from dispatchlab.formulations.ramps import RAMP_LIMITS
from dispatchlab.modelling.context import Role, rule


@needs_three_binaries
def damci_kurt_two_period(m: pyo.Block, case: Case) -> None:
    """Damcı-Kurt and others' ramps, and their rows over the most periods j with j ramp ≤ room.

    rise from t to t + j ≤ j ramp on[t + j] + Σ min(room − i ramp, span − j ramp) start[t + i]
    """
    damci_kurt(m, case)

    def stretches(ramp: str, room: str) -> Iterator[tuple[str, int, int]]:
        for g, unit in m.fleet.items():
            mw, most = getattr(unit, ramp), getattr(unit, room)
            longest = sum(j * mw <= most for j in m.periods) if mw < unit.span else 0
            yield from ((g, t, j) for t in m.periods if (j := min(longest, len(m.periods) - t)) > 1)

    def jump(unit: Machine, ramp: float, room: float, i: int, j: int) -> float:
        return min(room - i * ramp, unit.span - j * ramp)

    @rule(m, Role.UNIT, RAMP_LIMITS)
    @m.Constraint(list(stretches("ramp_up", "start_room")))
    def long_ramp_up(m: pyo.Block, g: str, t: int, j: int) -> Any:
        u = m.fleet[g]
        starts = (
            jump(u, u.ramp_up, u.start_room, i, j) * m.start[g, t + i] for i in range(1, j + 1)
        )
        rise = m.above_min[g, t + j] + m.reserve[g, t + j] - m.above_min[g, t]
        return rise <= j * u.ramp_up * m.on[g, t + j] + sum(starts)

    @rule(m, Role.UNIT, RAMP_LIMITS)
    @m.Constraint(list(stretches("ramp_down", "stop_output_room")))
    def long_ramp_down(m: pyo.Block, g: str, t: int, j: int) -> Any:
        u = m.fleet[g]
        stops = (
            jump(u, u.ramp_down, u.stop_output_room, i, j) * m.stop[g, t + j + 1 - i]
            for i in range(1, j + 1)
        )
        fall = m.above_min[g, t] - m.above_min[g, t + j]
        return fall <= j * u.ramp_down * m.on[g, t] + sum(stops)
