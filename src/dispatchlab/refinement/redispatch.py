"""With the discrete choices held: the exact best outputs, and their duals."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, replace

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from dispatchlab.case import Floats
from dispatchlab.modelling.context import context
from dispatchlab.solvers.clock import Clock
from dispatchlab.solvers.compiler import Compiled, NotQuadraticError
from dispatchlab.solvers.master import Master, compile_scaled, late_rows
from dispatchlab.solvers.program import Program
from dispatchlab.solvers.quadratic import solve_locally
from dispatchlab.solvers.request import Outcome, Request

# How long after the time limit a last schedule may still be re-dispatched and priced.
GRACE_SECONDS = 3.0
MOST_REPEATS = 30


@dataclass(frozen=True, eq=False)
class Dispatch:
    """`program` is the compiled one with its integers held. It was solved from `start`."""

    compiled: Compiled
    program: Program
    start: Floats
    x: Floats
    duals: Floats


def with_grace(request: Request) -> Request:
    """For the work that follows the solver's."""
    clock, request = request.clock, request.for_our_own_use()
    if clock.remaining > GRACE_SECONDS or clock.is_grace:
        return request
    seconds = GRACE_SECONDS + clock.remaining - clock.overdue
    return replace(request, clock=Clock(seconds, is_grace=True))


def redispatch(m: pyo.Block, master: Master, outcome: Outcome, request: Request) -> Dispatch | None:
    """Improve the values that `m` holds. They stay as they are if that cannot be done."""
    is_exact = not (master.is_copy or any(part.redispatched for part in context(m).approximations))
    if master.compiled is not None and is_exact and master.compiled.late_rows == late_rows(m):
        held = _solve_held(master.compiled, outcome, request)
        if held is None or not was_missed(m, held):
            return held
    return redispatch_exactly(m, master.minimises_cost, request)


def redispatch_exactly(m: pyo.Block, minimises_cost: bool, request: Request) -> Dispatch | None:
    """Each approximation gives way to what is exact near the values that `m` holds."""
    for _ in range(MOST_REPEATS):
        held = _redispatch_once(m, minimises_cost, request)
        if held is None:
            break
        if not (was_missed(m, held) or any(p.has_moved(m) for p in context(m).approximations)):
            return held
    return None


def lacks_binding_rows(m: pyo.Block, held: Dispatch) -> bool:
    """Give `m` each late row that binds at its values, and say if `held` was solved without any.

    A price is a derivative along the rows that bind, so it cannot be read from such a dispatch.
    """
    for part in context(m).approximations:
        part.add_binding_rows(m)
    return late_rows(m) > held.compiled.late_rows


def for_pricing(m: pyo.Block, solve: Callable[[], Dispatch | None]) -> Dispatch | None:
    """The first answer of `solve`, which loads it into `m`, that has every row that binds."""
    while (held := solve()) is not None and lacks_binding_rows(m, held):
        continue
    return held


def was_missed(m: pyo.Block, held: Dispatch) -> bool:
    """If it was, the model gets back the values that it had."""
    is_missed = any([part.was_missed(m) for part in context(m).approximations])  # noqa: C419
    if is_missed:
        held.compiled.load(np.nan_to_num(held.start))
    return is_missed


def _redispatch_once(m: pyo.Block, minimises_cost: bool, request: Request) -> Dispatch | None:
    with ExitStack() as exact:
        try:
            with PauseGC():
                for part in context(m).approximations:
                    exact.enter_context(part.exact_nearby(m))
                compiled = compile_scaled(m, minimises_cost, within_chosen_disjuncts=True)
        except NotQuadraticError:
            return None
        return _solve_held(compiled, None, request)


def _solve_held(compiled: Compiled, solved: Outcome | None, request: Request) -> Dispatch | None:
    if solved is not None and solved.x is not None and solved.duals is not None:
        # The model holds this continuous optimum already.
        held = compiled.program.holding(solved.added).holding_integers(solved.x)
        return Dispatch(compiled, held, solved.x, solved.x, solved.duals)
    start = compiled.values()
    held = compiled.program.holding_integers(start)
    solved = solve_locally(held, start, request)
    if solved.x is None or solved.duals is None:
        return None
    compiled.load(solved.x)
    return Dispatch(compiled, held.holding(solved.added), start, solved.x, solved.duals)
