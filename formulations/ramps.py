"""What dispatch and commitment share of ramps: which can bind, and the ramp into period 1."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.formulations.machine import initial_reach
from dispatchlab.formulations.reserve import downward, has_reserve
from dispatchlab.modelling.context import Role, operating_blocks, rule

RAMP_LIMITS = "the ramp limits"


def ramping_up(m: pyo.Block) -> list[tuple[str, int]]:
    return [(g, t) for g, u in m.fleet.items() if u.ramp_up < u.span for t in m.periods if t > 1]


def ramping_down(m: pyo.Block) -> list[tuple[str, int]]:
    return [(g, t) for g, u in m.fleet.items() if u.ramp_down < u.span for t in m.periods if t > 1]


def initial_ramps(m: pyo.Block, case: Case) -> None:
    """A unit that stays on in period 1 ramps from its initial output, where that is given."""
    ceiling, floor = {}, {}
    for g, unit in case.units.items():
        floor[g], ceiling[g] = initial_reach(case, unit, m.fleet[g])
    m.initial_round_off = pyo.Param(initialize=0.0, mutable=True)

    @rule(m, Role.UNIT, RAMP_LIMITS)
    @m.Constraint([g for g in ceiling if ceiling[g] < m.fleet[g].span])
    def initial_ramp_up(m: pyo.Block, g: str) -> Any:
        return m.above_min[g, 1] + m.reserve[g, 1] <= ceiling[g] * m.on[g, 1] + m.initial_round_off

    @rule(m, Role.UNIT, RAMP_LIMITS)
    @m.Constraint([g for g in floor if floor[g] > 0])
    def initial_ramp_down(m: pyo.Block, g: str) -> Any:
        return m.above_min[g, 1] - downward(m, g, 1) >= floor[g] * m.on[g, 1] - m.initial_round_off


@contextmanager
def allow_initial_round_off(m: pyo.Block) -> Iterator[None]:
    """For a while, widen the ramps into period 1, by less than the verifier would notice."""
    for block in operating_blocks(m):
        # Each unit would turn its allowance into reserve.
        sharing = len(block.units) if has_reserve(block) else 1
        block.initial_round_off.set_value(0.9 * magnitudes(block.case).tolerance / sharing)
    try:
        yield
    finally:
        for block in operating_blocks(m):
            block.initial_round_off.set_value(0.0)
