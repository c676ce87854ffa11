"""A large commitment's first attempts: the convex-hull bound, and schedules near its mixture."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

import numpy as np

from dispatchlab.case import Case, Schedule
from dispatchlab.deadline import OutOfTime
from dispatchlab.formulations.formulation import Formulation
from dispatchlab.options import Options
from dispatchlab.refinement.attempt import Attempt, Known
from dispatchlab.refinement.trace import Trace
from dispatchlab.solvers.machine_code import SECONDS_FOR_COMPILING
from dispatchlab.solvers.request import Request
from dispatchlab.strategies.clusters import aggregate, sums_exactly
from dispatchlab.strategies.guided.relaxation import fractional
from dispatchlab.strategies.hull import fleet
from dispatchlab.strategies.hull.branching import weakest_branch
from dispatchlab.strategies.hull.compiling import PROGRAMME
from dispatchlab.strategies.hull.core import Core, Flags
from dispatchlab.strategies.hull.dual import Dual
from dispatchlab.strategies.hull.on_a_core import attempt_on

# Units × periods, after clustering. A smaller model is solved whole in about the same time.
LARGE = 1_500
# A source's own model takes as long as the programme does for a hundred units or more.
UNITS_A_MODEL = 20
# The bound is raised to within this share of the gap from its maximum, between these limits.
SHARE_OF_THE_GAP, CLOSEST, LOOSEST = 0.05, 2e-5, 2e-4
# A status is in doubt if it differed from the mixture's in this many of the last rounds.
ROUNDS_IN_DOUBT = 3
# Wider cores also free this many statuses a period: those that their units would least mind.
WIDTHS = (4, 8, 16)
# If a wider core leaves more than this many times the gap, it takes branching to raise the bound.
WITHIN_REACH = 3
NOT_COMPILED = (
    "The search went without the convex-hull bound, whose code has yet to be compiled. To compile "
    f"it once, solve a large commitment with a time limit of {2 * SECONDS_FOR_COMPILING:g} s."
)


def suits(case: Case, formulation: Formulation, options: Options) -> bool:
    """Whoever names another formulation or solver wants to see that one at work."""
    is_usual = sums_exactly(formulation) and not formulation.has_own_components
    if options.plain or options.relax or options.solver not in (None, "highs") or not is_usual:
        return False
    if case.problem != "commitment" or case.has_losses or not fleet.SCOPE.covers(case):
        return False
    if len(case.units) * len(case.periods) < LARGE:
        return False
    is_large = len(aggregate(case).units) * len(case.periods) >= LARGE
    is_covered = UNITS_A_MODEL * len(fleet.modelled(case)) < len(fleet.covered(case))
    return is_large and is_covered and PROGRAMME.dispatcher is not None


class FromTheHull:
    dual: Dual | None = None
    bound = -inf

    def __init__(self, case: Case, formulation: Formulation, options: Options) -> None:
        self.case, self.formulation, self.options = case, formulation, options
        self.notes: list[str] = []

    def attempts(self, trace: Trace) -> Iterator[Attempt]:
        """On cores that grow. The caller stops once it has a proof."""
        if (dual := self._bound(trace)) is None:
            return
        shares, start = dual.mixed_statuses(), self.options.start
        on = shares > 0.5
        free = fractional(shares) | (np.array(dual.statuses[-ROUNDS_IN_DOUBT:]) != on).any(axis=0)
        if start is not None:
            free |= self._of_the_fleet(start, dual) != on
        found = self._on(on, free, dual, start, trace)
        yield found
        best, regrets = dual.planners.regrets(dual.prices, trace.clock)
        for width in WIDTHS:
            if found.verified:
                start = found.verified.audit.schedule
                on = self._of_the_fleet(start, dual)
            most = np.sort(regrets, axis=None)[: width * on.shape[1]][-1]
            wider = free | (on != best) | (regrets <= most) & (regrets < inf)
            if (wider == free).all():
                continue
            free = wider
            found = self._on(on, free, dual, start, trace)
            yield found
            if trace.clock.expired() or self._is_out_of_reach(found):
                return

    def _is_out_of_reach(self, found: Attempt) -> bool:
        if found.verified is None:
            return False
        cost = found.verified.audit.cost
        return cost - self.bound > WITHIN_REACH * self.options.gap * abs(cost)

    def _bound(self, trace: Trace) -> Dual | None:
        clock, options = trace.clock, self.options
        gap = min(max(SHARE_OF_THE_GAP * options.gap, CLOSEST), LOOSEST)
        if PROGRAMME.compiled(clock.remaining) is None:
            self.notes.append(NOT_COMPILED)
            return None
        try:
            with clock.abortable():
                self.dual = Dual(self.case, options.threads)
        except OutOfTime:
            return None
        # The rest of the time is for finding a schedule.
        request = Request(clock.part(clock.remaining / 2), 0, options.threads, report=trace.report)
        self.dual.ascend(gap, request)
        if self.dual.bound == -inf:
            return None
        branch, self.bound = weakest_branch(self.dual, gap, replace(request, gap=options.gap))
        return branch

    def _of_the_fleet(self, schedule: Schedule, dual: Dual) -> Flags:
        return np.asarray(schedule.on[np.isin(list(self.case.units), dual.planners.fleet.names)])

    def _on(
        self, on: Flags, free: Flags, dual: Dual, start: Schedule | None, trace: Trace
    ) -> Attempt:
        core = Core(self.case, dual.planners.fleet, on, free, dual.market.energy(dual.prices))
        return attempt_on(core, self.formulation, self.options, trace, Known(self.bound, start))
