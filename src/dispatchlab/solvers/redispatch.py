"""With the discrete choices held: the exact best outputs, and the prices."""

from contextlib import ExitStack
from dataclasses import replace

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from dispatchlab.solvers.clock import Clock
from dispatchlab.solvers.compiler import Compiled, NotQuadraticError, compile_model
from dispatchlab.solvers.master import Master
from dispatchlab.solvers.quadratic import solve_locally
from dispatchlab.solvers.request import Outcome, Request
from dispatchlab.solvers.solution import PriceTable, read_prices

# What a schedule that was found at the last moment is given to be polished and priced.
GRACE_SECONDS = 2.0


def redispatch(
    m: pyo.Block, master: Master, outcome: Outcome, request: Request
) -> PriceTable | None:
    """Improve the values that `m` holds. They stay as they are if that cannot be done."""
    changes_model = master.is_copy or any(part.redispatched for part in m.approximations)
    if master.compiled is not None and not changes_model:
        if outcome.duals is not None:
            return read_prices(m, master.compiled, outcome.duals)
        return _solve_held(m, master.compiled, request)
    with ExitStack() as exact:
        try:
            with PauseGC():
                for part in m.approximations:
                    exact.enter_context(part.exact_nearby(m))
                compiled = compile_model(m, within_chosen_disjuncts=True)
        except NotQuadraticError:
            return None
        return _solve_held(m, compiled, request)


def _solve_held(m: pyo.Block, compiled: Compiled, request: Request) -> PriceTable | None:
    start = compiled.values()
    clock = Clock(GRACE_SECONDS) if request.clock.remaining < GRACE_SECONDS else request.clock
    held = solve_locally(
        compiled.program.holding_integers(start), start, replace(request, clock=clock)
    )
    if held.x is None or held.duals is None:
        return None
    compiled.load(held.x)
    return read_prices(m, compiled, held.duals)
