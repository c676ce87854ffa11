"""The three kinds of price for a verified schedule. Each is None if it is not found in time."""

from dataclasses import replace

import numpy as np

from dispatchlab.case import Case, Schedule
from dispatchlab.case.price_table import PriceTable
from dispatchlab.case.reserves import SPINNING, has_products
from dispatchlab.deadline import OutOfTime
from dispatchlab.formulations.formulation import Formulation
from dispatchlab.options import SMALLEST_GAP
from dispatchlab.refinement.loop import Refinement
from dispatchlab.refinement.prices import prices_of
from dispatchlab.refinement.redispatch import for_pricing, with_grace
from dispatchlab.solvers.request import Request
from dispatchlab.strategies.copper_plate.strategy import quickest
from dispatchlab.strategies.lagrangian_dual.dual import AT_THE_MAXIMUM, Dual

# Prices that the time limit leaves further from the maximum say little of the hull's.
NEAR_ENOUGH = 1e-4
SHORT_OF_THE_HULL = (
    "The prices are not yet those of the convex hull: their bound may be up to {:.6g} below its "
    "own. More time may close that."
)


def fixed_prices(
    case: Case, formulation: Formulation, schedule: Schedule, request: Request
) -> PriceTable | None:
    if (loop := _loop(case, formulation, request)) is None:
        return None
    loop.begin_from(schedule)
    held = loop.polish()
    if held is None or loop.best is None or loop.best.audit.violations:
        return None
    return prices_of(loop.m, held, with_grace(request))


def relaxed_prices(case: Case, formulation: Formulation, request: Request) -> PriceTable | None:
    loop = _loop(case, formulation, replace(request, gap=SMALLEST_GAP))
    if loop is None or (solved := for_pricing(loop.m, loop.relax)) is None:
        return None
    return prices_of(loop.relaxed, solved, with_grace(request))


def hull_prices(dual: Dual, request: Request) -> PriceTable | None:
    """The best that the dual reaches. A note says so if they may not be its maximum."""
    dual.ascend(SMALLEST_GAP, request)
    if not np.isfinite(dual.bound) or (request.clock.expired() and not dual.is_within(NEAR_ENOUGH)):
        return None
    market, case = dual.market, dual.market.case
    per_mwh = dual.prices / case.hours_per_period + 0.0
    paid = market.product_prices(market.reserve(per_mwh))
    short = SHORT_OF_THE_HULL.format(dual.ceiling - dual.bound)
    return PriceTable(
        energy=market.energy(per_mwh)[: len(case.areas)],
        reserve=paid.get(SPINNING, np.zeros(len(case.periods))),
        products=paid if has_products(case) else None,
        emission=None if case.emission_cap is None else float(dual.prices[-1]) + 0.0,
        notes=() if dual.is_within(AT_THE_MAXIMUM) else (short,),
    )


def _loop(case: Case, formulation: Formulation, request: Request) -> Refinement | None:
    try:
        with request.clock.abortable():
            model = quickest(case, formulation)
            return Refinement(model.m, request, model.judge(case))
    except OutOfTime:
        return None
