"""A non-convex dispatch's first attempts: its own search, in a race with the model.

The search is far quicker with valve points, and the model often is with smooth costs between a few
zones or fuels. Each has a short turn, and the one with the higher bound has the rest of the time.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

from dispatchlab.case import Case
from dispatchlab.case.pieces import pieces
from dispatchlab.options import SMALLEST_GAP
from dispatchlab.refinement.attempt import Attempt, WarmStart
from dispatchlab.refinement.trace import Trace
from dispatchlab.strategies.nonconvex import compiling
from dispatchlab.strategies.nonconvex.first import first_schedule
from dispatchlab.strategies.nonconvex.plant import SCOPE
from dispatchlab.strategies.nonconvex.schedules import on_pieces
from dispatchlab.strategies.nonconvex.search import Search
from dispatchlab.strategies.strategy import Strategy, Task
from dispatchlab.verify import Audit, audit

# A turn has these seconds, and at most this share of those that are left.
TURN_SECONDS, TURN_SHARE = 4.0, 0.25
MANY_UNITS = 100
NOT_COMPILED = (
    "This solve went without the search for non-convex dispatch, whose code has yet to be "
    "compiled. `dispatchlab solve ded5` does that, once, as does any long solve that needs it."
)


def _declines(task: Task) -> str | None:
    case, options = task.case, task.options
    chosen = options.formulation, options.slots, options.segments, options.solver_options
    if any(chosen) or options.log or options.solver not in (None, "highs"):
        return "Whoever names a formulation, a solver, its options or its log wants to see those."
    if len(case.areas) > 1 or len(case.units) < 2:
        return "It is for several units in one area."
    owns = map(pieces, case.units.values())
    is_convex = not any(len(own) > 1 or own[0].has_concave_part for own in owns)
    return "The costs are convex." if is_convex else None


NONCONVEX = Strategy(
    name="nonconvex",
    summary="Simulated annealing and spatial branch and bound, for non-convex dispatch",
    scope=SCOPE,
    declines=_declines,
    run=lambda task: _Race(task).attempts(task.trace),
)


def _favours_the_search(case: Case) -> bool:
    """Otherwise the model may well be done before the search's machine code has been loaded."""
    has_valves = any(s.valve_e and s.valve_f for u in case.units.values() for s in u.segments)
    return has_valves or (len(case.periods) == 1 and len(case.units) > MANY_UNITS)


class _Race:
    best: Audit | None = None
    cost, bound = inf, -inf

    def __init__(self, task: Task) -> None:
        self.task, self.case, self.options = task, task.case, task.options

    def attempts(self, trace: Trace) -> Iterator[Attempt]:
        """The caller stops once it has a proof, and gives the model whatever time is left."""
        clock, turn, goes_first = trace.clock, None, _favours_the_search(self.case)
        if goes_first and not self._find_a_schedule(trace):
            return
        if not goes_first or compiling.loops(0) is None:
            yield (turn := self._turn_of_the_model(trace))
            if turn.ending != "stopped" or not self._find_a_schedule(trace):
                return
        if (search := self._begin(trace)) is None:
            # The first schedule may be the only one that the time allows.
            yield from [self._unpriced(turn)] if turn else []
            return
        search.run(clock.part(self._turn_seconds(trace)))
        started, found = clock.elapsed, self._priced(search, trace)
        seconds_to_price, priced_cost = clock.elapsed - started, self.cost
        yield found
        if turn is None:
            yield (turn := self._turn_of_the_model(trace))
        assert self.best is not None
        search.learn(self.best.schedule)
        if turn.bound is None or search.boxes.bound >= turn.bound:
            search.run(clock.part(clock.remaining - seconds_to_price))
        else:
            search.run(clock.part(clock.remaining / 2), with_bound=False)
        # Pricing the same schedule again would overrun a short limit, and might lose its prices.
        if self.cost == priced_cost and found.prices.energy is not None:
            yield self._with_bound(replace(found, build_seconds=0.0), search)
        else:
            yield self._priced(search, trace)

    def _begin(self, trace: Trace) -> Search | None:
        def hear() -> None:
            self.bound = max(self.bound, search.boxes.bound)
            is_better = search.annealing.cost < self.cost
            self._keep(audit(self.case, search.schedule) if is_better else None, trace)

        if (loops := compiling.loops(trace.clock.remaining)) is None or self.best is None:
            if compiling.is_available() and not trace.clock.interrupted:
                self.task.notes.append(NOT_COMPILED)
            return None
        gap, seed = max(self.options.gap, SMALLEST_GAP), self.options.seed or 0
        search = Search(self.case, loops, self.best.schedule, gap, seed, hear)
        return search

    def _find_a_schedule(self, trace: Trace) -> bool:
        if self.best is None and self.options.start is not None:
            self._keep(audit(self.case, self.options.start), trace)
        if self.best is None:
            with trace.clock.ending_within(trace.clock.remaining / 2):
                first = first_schedule(self.case, trace.clock, self.options.threads)
            self._keep(audit(self.case, first) if first else None, trace)
        return self.best is not None

    def _keep(self, found: Audit | None, trace: Trace) -> None:
        """Schedules are ranked as the bound sees them, which one just past a jump would refute."""
        if found and not found.violations:
            cost = max(found.cost, on_pieces(self.case, found.schedule)[1])
            if cost < self.cost:
                self.best, self.cost = found, cost
        trace.report(self.cost, self.bound)

    def _turn_seconds(self, trace: Trace) -> float:
        return min(TURN_SECONDS, TURN_SHARE * trace.clock.remaining)

    def _turn_of_the_model(self, trace: Trace) -> Attempt:
        """It is not told the search's bound, so that the two can be compared."""
        with trace.clock.ending_within(self._turn_seconds(trace)):
            start = WarmStart(schedule=self.best.schedule if self.best else None)
            found = self.task.model(trace, start)
        self._keep(found.best.audit if found.best else None, trace)
        return found

    def _unpriced(self, found: Attempt) -> Attempt:
        assert self.best is not None
        if found.best and found.best.audit is self.best:
            return found
        return replace(found.unpriced(self.best), strategies=())

    def _priced(self, search: Search, trace: Trace) -> Attempt:
        """The best schedule, re-dispatched in the model, or as it is for want of time."""
        assert self.best is not None
        task, found = self.task, self.task.priced(self.best)
        if search.is_closed and not task.is_as_good(found, self.cost):
            # The model's own rounds add the cuts from which a re-dispatch does succeed.
            with trace.clock.ending_within(self._turn_seconds(trace)):
                found = task.model(trace, WarmStart(self.bound, self.best.schedule))
        if not task.is_as_good(found, self.cost):
            found = self._unpriced(found)
        self._keep(found.best.audit if found.best else None, trace)
        return self._with_bound(found, search)

    def _with_bound(self, found: Attempt, search: Search) -> Attempt:
        return replace(
            found,
            ending="solved" if search.is_closed else "stopped",
            message="",
            solver="highs",
            strategies=(),
            bound=self.bound if self.bound > -inf else None,
            statistics=found.statistics | {"boxes": search.boxes.count},
        )
