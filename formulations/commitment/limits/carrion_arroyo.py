"""Limits on the status alone, which leave the start-up limit to the ramps."""

from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.formulations.commitment.jumps import (
    leave_startup_limits_to_ramps,
    room_unless,
)
from dispatchlab.formulations.commitment.shared import (
    units_where,
)
from dispatchlab.modelling.context import Role, rule


def carrion_arroyo(m: pyo.Block, case: Case) -> None:
    """Carrión and Arroyo: P + reserve ≤ p_max on, and a row for the shut-down limit.

    That row reads P + reserve ≤ p_max on[t + 1] + limit (on[t] − on[t + 1]).
    """
    capacity_limits(m)
    shutdown_limits(m)
    leave_startup_limits_to_ramps(m)


def capacity_limits(m: pyo.Block) -> None:
    @rule(m, Role.OUTPUT_LIMIT)
    @m.Constraint(m.units, m.periods)
    def output_limit(m: pyo.Block, g: str, t: int) -> Any:
        return m.above_min[g, t] + m.reserve[g, t] <= m.fleet[g].span * m.on[g, t]


def shutdown_limits(m: pyo.Block) -> None:
    @rule(m, Role.UNIT, "the shut-down limits")
    @m.Constraint(units_where(m, lambda u: u.stop_room < u.span), list(m.periods)[:-1])
    def shutdown_limit(m: pyo.Block, g: str, t: int) -> Any:
        most = room_unless(m, g, t, m.fleet[g].stop_room, m.on[g, t + 1])
        return m.above_min[g, t] + m.reserve[g, t] <= most
