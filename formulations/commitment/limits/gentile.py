"""The convex hull of the start-up and shut-down limits, where no ramp binds."""

from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.formulations.commitment.limits.morales_espana import limit_last_output
from dispatchlab.formulations.commitment.shared import (
    caps_over_a_run,
    needs_three_binaries,
    units_where,
)
from dispatchlab.modelling.context import Role, register

Caps = Callable[[pyo.Block, str, int], list[Any]]


@needs_three_binaries
def gentile(m: pyo.Block, case: Case) -> None:
    """Gentile, Morales-España and Ramos: P + reserve ≤ p_max on − a start[t] − b stop[t + 1].

    A unit that can run for a single period has two rows, with (a, (b − a)⁺) and ((a − b)⁺, b).
    """
    hold_below(m, gentile_caps)
    limit_last_output(m)


def gentile_caps(m: pyo.Block, g: str, t: int) -> list[Any]:
    u = m.fleet[g]
    return caps_over_a_run(m, g, t, u.span, u.span - u.start_room, u.span - u.stop_room)


def hold_below(m: pyo.Block, caps: Caps) -> None:
    m.output_limit = pyo.Constraint(pyo.Any)
    register(m.output_limit, Role.OUTPUT_LIMIT)
    for g in units_where(m, lambda unit: unit.span):
        for t in m.periods:
            for side, most in enumerate(caps(m, g, t)):
                m.output_limit[g, t, side] = m.above_min[g, t] + m.reserve[g, t] <= most
