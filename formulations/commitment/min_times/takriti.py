"""A row for each change of status and each period that it binds."""

from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.formulations.commitment.shared import (
    start_or_stop,
    was_on,
)
from dispatchlab.formulations.machine import Machine, window
from dispatchlab.modelling.context import Role, rule


def takriti(m: pyo.Block, case: Case) -> None:
    """Takriti, Krasenbrink and Wu: on[s] − on[s − 1] ≤ on[t], for t within the up time from s."""

    def pairs(length: Callable[[Machine], int]) -> list[tuple[str, int, int]]:
        return [(g, s, t) for g, t in m.on for s in window(t - 1, length(m.fleet[g]) - 1)]

    @rule(m, Role.UNIT, "the minimum up times")
    @m.Constraint(pairs(lambda unit: unit.min_up))
    def minimum_up_time(m: pyo.Block, g: str, s: int, t: int) -> Any:
        return m.on[g, s] - was_on(m, g, s) <= m.on[g, t]

    @rule(m, Role.UNIT, "the minimum down times")
    @m.Constraint(pairs(lambda unit: unit.min_down))
    def minimum_down_time(m: pyo.Block, g: str, s: int, t: int) -> Any:
        return was_on(m, g, s) - m.on[g, s] <= 1 - m.on[g, t]

    start_or_stop(m)
