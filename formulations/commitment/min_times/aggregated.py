"""One row for all the periods that a start or a stop binds."""

from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.formulations.commitment.shared import needs_three_binaries
from dispatchlab.modelling.context import Role, rule

Event = Callable[[str, int], Any]


@needs_three_binaries
def aggregated(m: pyo.Block, case: Case) -> None:
    """Aggregated rows (Dillon and others): Σ on over the next n periods ≥ n start."""
    hold_status(m, lambda g, t: m.start[g, t], lambda g, t: m.stop[g, t])


def hold_status(m: pyo.Block, starts: Event, stops: Event) -> None:
    def ahead(t: int, length: int) -> range:
        return range(t, min(t + length, len(m.periods) + 1))

    @rule(m, Role.UNIT, "the minimum up times")
    @m.Constraint(m.units, m.periods)
    def minimum_up_time(m: pyo.Block, g: str, t: int) -> Any:
        periods = ahead(t, m.fleet[g].min_up)
        return sum(m.on[g, s] for s in periods) >= len(periods) * starts(g, t)

    @rule(m, Role.UNIT, "the minimum down times")
    @m.Constraint(m.units, m.periods)
    def minimum_down_time(m: pyo.Block, g: str, t: int) -> Any:
        periods = ahead(t, m.fleet[g].min_down)
        return sum(1 - m.on[g, s] for s in periods) >= len(periods) * stops(g, t)
