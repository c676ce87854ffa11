"""A result at the kind of price that was asked for, with each source's lost opportunity."""

from dataclasses import replace
from math import inf
from typing import Any, cast, get_args

import numpy as np

from dispatchlab.case import Case
from dispatchlab.case.features import WEIGHTS
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.case.price_table import PriceTable
from dispatchlab.deadline import OutOfTime
from dispatchlab.errors import InputError, UnsupportedError
from dispatchlab.formulations.formulation import Formulation
from dispatchlab.options import Options, Pricing
from dispatchlab.refinement.attempt import NO_PRICES
from dispatchlab.refinement.prices import UNFINISHED
from dispatchlab.refinement.redispatch import with_grace
from dispatchlab.results.result import Result
from dispatchlab.solvers.clock import Clock
from dispatchlab.solvers.request import Request
from dispatchlab.solvers.suiting import formulation_for
from dispatchlab.solving.driver import UNPROVEN, settle
from dispatchlab.solving.prices import SHORT_OF_THE_HULL, fixed_prices, hull_prices, relaxed_prices
from dispatchlab.solving.problem import CaseProblem
from dispatchlab.strategies.lagrangian_dual.dual import Dual
from dispatchlab.strategies.lagrangian_dual.fleet import SCOPE
from dispatchlab.strategies.lagrangian_dual.market import Market
from dispatchlab.strategies.lagrangian_dual.opportunity import most_profits
from dispatchlab.strategies.lagrangian_dual.own_model import OwnModel
from dispatchlab.strategies.lagrangian_dual.strategy import LAGRANGIAN_DUAL
from dispatchlab.verify.status import judged

# Of the time limit, the search leaves this much for the prices.
SHARE_FOR_PRICING = 0.25
NOT_PRICED = "There are no {} prices: "
TOO_LATE = "they were not found in time. Raise the time limit, or call repriced on the result."
OWN_COMPONENTS = (
    "they depend on your own components, which a result does not hold. Solve again with "
    "pricing='relaxed'."
)
NO_DUALS = "the solver gave no duals for this model."
NO_OPPORTUNITIES = "There are no lost opportunities: a source's own model was not solved in time."
WEIGHTED_PRICES = "The prices are those of the weighted costs."


def settle_and_price(problem: CaseProblem, clock: Clock) -> Result:
    options = problem.options
    assert options.pricing is not None
    if options.pricing == "fixed" and problem.case.scenarios:
        return settle(problem, clock)
    options.refuse(("relax",), "pricing settles a schedule, and a relaxation has none")
    _require_priceable(problem.case, options.pricing)
    with clock.holding_back(0 if options.pricing == "fixed" else SHARE_FOR_PRICING):
        result = settle(problem, clock)
    if not result.verified:
        return replace(result.unpriced(), pricing=options.pricing)
    started, request = clock.elapsed, Request(clock, threads=options.threads)
    dual = problem.kept.get(LAGRANGIAN_DUAL.name)
    result = _priced(result, options.pricing, problem.formulation, request, dual)
    result = replace(result, seconds=result.seconds | {"pricing": clock.elapsed - started})
    return _with_hull_bound(result, options.gap)


def repriced(result: Result, pricing: str, time_limit: float) -> Result:
    pricing = str(pricing)
    Options(pricing=cast("Pricing", pricing), time_limit=time_limit)
    if not result.verified:
        raise InputError(f"only a verified schedule has prices, and the status is {result.status}")
    _require_priceable(result.case, pricing)
    clock = Clock(time_limit)
    with clock.hearing_ctrl_c():
        return _priced(result, pricing, _formulation_of(result), Request(clock))


def _require_priceable(case: Case, kind: str) -> None:
    if case.weights and kind == "convex-hull":
        raise UnsupportedError(
            f"{case.name} weights its periods, which convex-hull prices cannot take: ask for fixed "
            "or relaxed ones"
        )
    replace(SCOPE, handles=SCOPE.handles | WEIGHTS).require(case)


def _formulation_of(result: Result) -> Formulation | None:
    """The one that it was solved with. A user's own components cannot be found by their names."""
    slots = {slot: name for slot, name in result.slots.items() if name}
    try:
        return formulation_for(result.case, Options(slots=slots, segments=result.segments))[0]
    except (InputError, UnsupportedError):
        return None


def _priced(
    result: Result,
    kind: str,
    formulation: Formulation | None,
    request: Request,
    dual: Dual | None = None,
) -> Result:
    assert result.audit is not None
    case, hull_bound, notes = result.case, None, _not_on_prices(result.notes)
    fixed = result if result.pricing == "fixed" else result.with_fixed_prices
    if kind == "fixed" and fixed is not None and fixed.price_table.energy is not None:
        # A convex-hull bound that was found since then still stands.
        proof: dict[str, Any] = {
            key: getattr(result, key) for key in ("status", "bound", "bound_from")
        }
        return _with_opportunities(replace(fixed, notes=notes, **proof), request)
    if kind == "fixed":
        # They are the same under every formulation that is exact.
        formulation = formulation or formulation_for(case, Options())[0]
        table = fixed_prices(case, formulation, result.audit.schedule, request)
    elif kind == "relaxed":
        unknown = PriceTable(notes=(NOT_PRICED.format(kind) + OWN_COMPONENTS,))
        table = relaxed_prices(case, formulation, request) if formulation else unknown
    else:
        dual = _dual_near(fixed or result, request, dual)
        table = hull_prices(dual, request) if dual else None
        if dual and table:
            _, hull_bound, doubt = judged(result.audit, dual.bound, 0, dual.negligible)
            table = PriceTable(notes=doubt) if doubt else table
    cause = TOO_LATE if request.clock.expired() else NO_DUALS
    table = table or PriceTable(notes=(NOT_PRICED.format(kind) + cause,))
    priced = replace(
        result.unpriced(),
        price_table=table,
        pricing=kind,
        hull_bound=hull_bound,
        notes=(*notes, *table.notes),
        with_fixed_prices=None if kind == "fixed" else fixed,
    )
    return _with_opportunities(priced, request)


def _not_on_prices(notes: tuple[str, ...]) -> tuple[str, ...]:
    """They are told by their words, which is all that a saved result has of them."""
    missing = (NOT_PRICED.format(kind) for kind in get_args(Pricing))
    openings = (
        *missing,
        UNFINISHED,
        NO_PRICES,
        NO_OPPORTUNITIES,
        WEIGHTED_PRICES,
        SHORT_OF_THE_HULL.partition("{")[0],
    )
    return tuple(note for note in notes if not note.startswith(openings))


def _dual_near(result: Result, request: Request, dual: Dual | None) -> Dual | None:
    """In a convex case the result's own prices are the hull's already, and exact."""
    assert result.cost is not None
    if dual is None:
        try:
            with request.clock.abortable():
                dual = Dual(result.case, request.threads, request.clock.remaining)
        except OutOfTime:
            return None
    dual.ceiling = min(dual.ceiling, result.cost)
    if result.price_table.energy is not None and result.problem == "dispatch":
        dual.try_prices(result.price_vector(dual.market), request)
    return dual


def _with_opportunities(result: Result, request: Request) -> Result:
    is_known = result.most_profits is not None and np.isfinite(result.most_profits).all()
    if result.price_table.energy is None or is_known or not SCOPE.covers(result.case):
        return result
    market, request = Market.of(result.case), with_grace(request)
    prices = result.price_vector(market)

    def by_model(name: str) -> float:
        is_late = request.clock.expired()
        return inf if is_late else OwnModel(market, name).most_profit(prices, request)

    most = most_profits(market, prices, by_model, request.clock.remaining)
    notes = [NO_OPPORTUNITIES] * (not np.isfinite(most).all())
    return replace(result, most_profits=most, notes=(*result.notes, *notes))


def _with_hull_bound(result: Result, gap: float) -> Result:
    if result.hull_bound is None or result.audit is None:
        return result
    known = max(result.hull_bound, -inf if result.bound is None else result.bound)
    status, bound, _ = judged(result.audit, known, gap, magnitudes(result.case).negligible_cost)
    notes = tuple(n for n in result.notes if not (status == "optimal" and UNPROVEN in n))
    bound_from = result.bound_from if bound == result.bound else "convex-hull pricing"
    return replace(result, status=status, bound=bound, bound_from=bound_from, notes=notes)
