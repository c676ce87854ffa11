"""With the discrete choices held: the exact best outputs, and the prices."""

from contextlib import ExitStack
from dataclasses import replace

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from dispatchlab.solvers.clock import Clock
from dispatchlab.solvers.compiler import Compiled, NotQuadraticError, compile_model
from dispatchlab.solvers.master import Master
from dispatchlab.solvers.prices import PriceTable, balance_rows, for_the_next_megawatt, read_prices
from dispatchlab.solvers.quadratic import solve_locally
from dispatchlab.solvers.request import Outcome, Request

# What a schedule that was found at the last moment is given to be polished and priced.
GRACE_SECONDS = 2.0


def redispatch(
    m: pyo.Block, master: Master, outcome: Outcome, request: Request
) -> PriceTable | None:
    """Improve the values that `m` holds. They stay as they are if that cannot be done."""
    changes_model = master.is_copy or any(part.redispatched for part in m.approximations)
    if master.compiled is not None and not changes_model:
        return _hold_and_price(m, master.compiled, outcome, request)
    with ExitStack() as exact:
        try:
            with PauseGC():
                for part in m.approximations:
                    exact.enter_context(part.exact_nearby(m))
                compiled = compile_model(m, within_chosen_disjuncts=True)
        except NotQuadraticError:
            return None
        return _hold_and_price(m, compiled, None, request)


def _hold_and_price(
    m: pyo.Block, compiled: Compiled, solved: Outcome | None, request: Request
) -> PriceTable | None:
    if request.clock.remaining < GRACE_SECONDS:
        request = replace(request, clock=Clock(GRACE_SECONDS))
    start = compiled.values()
    held = compiled.program.holding_integers(start)
    if solved is None or solved.duals is None:
        solved = solve_locally(held, start, request)
    if solved.x is None or solved.duals is None:
        return None
    compiled.load(solved.x)
    duals = for_the_next_megawatt(held, solved.x, solved.duals, balance_rows(m, compiled), request)
    return read_prices(m, compiled, duals)
