"""One run of the refinement loop on one model, in terms of the true cost."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from math import inf, isfinite
from typing import NamedTuple

import pyomo.environ as pyo

from dispatchlab.case import Schedule
from dispatchlab.case.devices import kinds_in
from dispatchlab.case.price_table import PriceTable
from dispatchlab.errors import InputError
from dispatchlab.formulations.formulation import Formulation
from dispatchlab.formulations.ramps import allow_initial_round_off
from dispatchlab.modelling.context import active_objective, context
from dispatchlab.options import Options
from dispatchlab.refinement.loop import Incumbent, Refinement, Search
from dispatchlab.refinement.prices import prices_of
from dispatchlab.refinement.redispatch import with_grace
from dispatchlab.refinement.scenario_prices import scenario_prices
from dispatchlab.refinement.trace import Trace
from dispatchlab.solvers.catalogue import solver_named
from dispatchlab.solvers.request import Ending, Request
from dispatchlab.verify import Audit

Judge = Callable[[Schedule], Audit]
NO_PRICES = (
    "There are no prices: the schedule could not be re-dispatched exactly, for want of time or "
    "because the model holds more than linear and quadratic rows, such as an SOS."
)


class RetrySettings(NamedTuple):
    """`conservative` tightens the tolerances, with no presolve, strategies or user's options."""

    conservative: bool = False
    initial_round_off: bool = False


class WarmStart(NamedTuple):
    """What earlier attempts found. A model that `is_restricted` proves no bound of its own.

    A schedule that `is_final` is only re-dispatched and priced.
    """

    bound: float = -inf
    schedule: Schedule | None = None
    is_restricted: bool = False
    is_final: bool = False


COLD_START = WarmStart()


@dataclass(eq=False)
class Attempt:
    """`bound` is on the true cost. `relaxed` is the optimum of the relaxation, where asked for.

    `strategies` names those that had a hand in it, of which the last found its schedule and bound.
    """

    formulation: Formulation
    ending: Ending
    message: str = ""
    solver: str | None = None
    best: Incumbent | None = None
    prices: PriceTable = field(default_factory=PriceTable)
    bound: float | None = None
    relaxed: float | None = None
    overestimate: float = 0.0
    ranks_by_cost: bool = True
    was_started: bool = False
    was_searched: bool = False
    strategies: tuple[str, ...] = ()
    build_seconds: float = 0.0
    statistics: dict[str, int] = field(default_factory=dict)

    @property
    def verified(self) -> Incumbent | None:
        return None if self.best is None or self.best.audit.violations else self.best

    def unpriced(self, found: Audit) -> "Attempt":
        """With a schedule that the model did not give."""
        best = Incumbent(found, found.cost, found.cost, [], None)
        return replace(self, best=best, prices=PriceTable(notes=(NO_PRICES,)))


def attempt(
    m: pyo.Block,
    judge: Judge,
    options: Options,
    retry: RetrySettings,
    trace: Trace,
    minimises_cost: bool,
    known: WarmStart = COLD_START,
    search: Search | None = None,
) -> Attempt:
    overestimate = context(m).overestimate

    def report(rank: float, bound: float) -> None:
        if minimises_cost:
            trace.report(inf if overestimate else rank, bound - overestimate)

    request = Request(
        *(trace.clock, options.gap, options.threads, options.seed),
        tight_tolerances=retry.conservative,
        presolve=not retry.conservative,
        report=report,
        options={} if retry.conservative else options.solver_options or {},
        log=options.log,
    )
    loop = Refinement(
        m,
        request,
        judge,
        solver=solver_named(options.solver) if options.solver else None,
        minimises_cost=minimises_cost,
        search=search,
        bound=known.bound,
        is_restricted=known.is_restricted,
        is_final=known.is_final,
    )
    with allow_initial_round_off(m) if retry.initial_round_off else nullcontext():
        if options.start is not None:
            loop.begin_from(options.start)
        was_started = loop.best is not None and not loop.best.audit.violations
        if not known.is_final:
            loop.relax() if options.relax else loop.prove()
        if loop.ended.status == "unbounded":
            raise InputError("the model's objective is unbounded")
        held = loop.polish()
        unpriced = PriceTable(notes=(NO_PRICES,) if loop.best else ())
        if held and m.case.scenarios:
            prices = scenario_prices(m, with_grace(request))
        else:
            prices = prices_of(m, held, with_grace(request)) if held else unpriced
        for kind in kinds_in(m.case) if held and options.window else ():
            # The state that a window leaves is worth something to those that follow.
            if tie_break := kind.part("tie_break"):
                tie_break(loop, held)
    has_bound = isfinite(loop.bound)
    counts = loop.size._asdict() if loop.size else {}
    counts |= {"nodes": loop.nodes, "rounds": loop.rounds}
    return Attempt(
        formulation=m.formulation,
        ending=loop.ended.status,
        message=loop.ended.message,
        solver=loop.solver.name if loop.solver else None,
        best=loop.best and replace(loop.best, held=held),
        prices=prices,
        bound=loop.bound - overestimate if has_bound and minimises_cost else None,
        relaxed=loop.bound * int(active_objective(m).sense)
        if has_bound and options.relax
        else None,
        overestimate=overestimate,
        was_started=was_started,
        was_searched=loop.was_searched,
        ranks_by_cost=loop.ranks_by_cost,
        statistics={name: count for name, count in counts.items() if count is not None},
    )
