"""Spinning reserve, system-wide, and what a unit or a device holds of the reserve products."""

from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.formulations.output import within_span
from dispatchlab.modelling.context import Role, context, rule

RESERVE = "the reserve"


def spinning_reserve(m: pyo.Block, case: Case) -> None:
    """Σ reserve[g, t] ≥ the requirement. Limits and ramps bound each unit's share."""
    if not any(case.reserve):
        # Commitment reads every entry several times, which is faster once they are stored.
        zeros = "initialize" if case.problem == "commitment" else "default"
        m.reserve = pyo.Param(m.units, m.periods, **{zeros: 0})
        return
    m.reserve = pyo.Var(m.units, m.periods, bounds=within_span)

    @rule(m, Role.RESERVE, RESERVE)
    @m.Constraint(m.periods)
    def reserve_requirement(m: pyo.Block, t: int) -> Any:
        return sum(m.reserve[g, t] for g in m.units) >= case.reserve[t - 1]


def headroom(m: pyo.Block, case: Case) -> None:
    """output + reserve ≤ p_max, for units that are always on."""

    @m.Constraint(m.units if has_reserve(m) else [], m.periods)
    def reserve_headroom(m: pyo.Block, g: str, t: int) -> Any:
        return m.output[g, t] + m.reserve[g, t] <= case.units[g].p_max * m.on[g, t]


def has_reserve(m: pyo.Block) -> bool:
    return m.reserve.ctype is not pyo.Param


def upward(m: pyo.Block, g: str, t: int) -> Any:
    return m.reserve_toward["up", g, t] if ("up", g) in context(m).reserve_holders else 0


def downward(m: pyo.Block, g: str, t: int) -> Any:
    return m.reserve_toward["down", g, t] if ("down", g) in context(m).reserve_holders else 0
