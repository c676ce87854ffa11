"""Start-up and shut-down limits inside the output limit."""

from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.formulations.commitment.shared import cap, needs_three_binaries, units_where
from dispatchlab.modelling.context import Role, rule


@needs_three_binaries
def morales_espana(m: pyo.Block, case: Case) -> None:
    """Morales-España, Latorre and Ramos: P + reserve ≤ p_max on − a start[t] − b stop[t + 1].

    a and b are p_max less the start-up and the shut-down limit. A unit that can run for a single
    period has a row for each.
    """
    limit_output(m, merged=set(units_where(m, lambda unit: unit.min_up > 1)))


def limit_output(m: pyo.Block, merged: set[str]) -> None:
    @rule(m, Role.OUTPUT_LIMIT)
    @m.Constraint(m.units, m.periods)
    def output_limit(m: pyo.Block, g: str, t: int) -> Any:
        u = m.fleet[g]
        at_stop = u.span - u.stop_room if g in merged else 0
        ceiling = cap(m, g, t, u.span, u.span - u.start_room, at_stop)
        return m.above_min[g, t] + m.reserve[g, t] <= ceiling

    apart = [g for g in units_where(m, lambda u: u.stop_room < u.span) if g not in merged]

    @rule(m, Role.UNIT, "the shut-down limits")
    @m.Constraint(apart, m.periods)
    def shutdown_limit(m: pyo.Block, g: str, t: int) -> Any:
        u = m.fleet[g]
        return m.above_min[g, t] + m.reserve[g, t] <= cap(m, g, t, u.span, 0, u.span - u.stop_room)

    limit_last_output(m)


def limit_last_output(m: pyo.Block) -> None:
    """A cap on output alone before a stop, which the papers do not have."""

    @rule(m, Role.UNIT, "the shut-down limits")
    @m.Constraint(units_where(m, lambda u: u.stop_output_room < u.stop_room), m.periods)
    def shutdown_output_limit(m: pyo.Block, g: str, t: int) -> Any:
        u = m.fleet[g]
        return m.above_min[g, t] <= cap(m, g, t, u.span, 0, u.span - u.stop_output_room)
