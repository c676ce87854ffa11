"""The convex-hull bound, and schedules near the master's solution."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

import numpy as np

from dispatchlab.case import Schedule
from dispatchlab.deadline import OutOfTime
from dispatchlab.refinement.attempt import Attempt, WarmStart
from dispatchlab.refinement.trace import Trace
from dispatchlab.solvers.machine_code import SECONDS_FOR_COMPILING
from dispatchlab.solvers.request import Request
from dispatchlab.strategies.clusters import aggregate, sums_exactly
from dispatchlab.strategies.copper_plate.strategy import is_large_grid
from dispatchlab.strategies.lagrangian_dual import fleet
from dispatchlab.strategies.lagrangian_dual.branching import weakest_branch
from dispatchlab.strategies.lagrangian_dual.compiling import SINGLE_UNIT_DP
from dispatchlab.strategies.lagrangian_dual.core import Core, Flags
from dispatchlab.strategies.lagrangian_dual.dual import Dual
from dispatchlab.strategies.lagrangian_dual.on_a_core import attempt_on
from dispatchlab.strategies.lp_guided.relaxation import fractional
from dispatchlab.strategies.strategy import Strategy, Task

# Units × periods, after clustering. A smaller model is solved whole in about the same time.
LARGE = 1_500
# A source's own model takes as long as the DP does for a hundred units or more.
UNITS_A_MODEL = 20
# The bound is raised to within this share of the gap from its maximum, between these limits.
SHARE_OF_THE_GAP, CLOSEST, LOOSEST = 0.05, 2e-5, 2e-4
# A status is in doubt if it differed from the master's in this many of the last rounds.
ROUNDS_IN_DOUBT = 3
# Wider cores also free this many statuses a period: those that their units would least mind.
WIDTHS = (4, 8, 16)
# If a wider core leaves more than this many times the gap, it takes branching to raise the bound.
WITHIN_REACH = 3
NOT_COMPILED = (
    "The search went without the convex-hull bound, whose code has yet to be compiled. To compile "
    f"it once, solve a large commitment with a time limit of {2 * SECONDS_FOR_COMPILING:g} s."
)


def _declines(task: Task) -> str | None:
    case, formulation = task.case, task.formulation
    is_usual = sums_exactly(formulation) and not formulation.has_own_components
    if task.options.solver not in (None, "highs") or not is_usual:
        return "Whoever names another formulation or solver wants to see that one at work."
    if case.problem != "commitment" or case.has_losses:
        return "It is for a commitment without B coefficients."
    if is_large_grid(case):
        return "A grid gives it too many prices to find."
    periods = len(case.periods)
    if len(case.units) * periods < LARGE or len(aggregate(case).units) * periods < LARGE:
        return "So small a model is solved whole as quickly."
    if UNITS_A_MODEL * len(fleet.modelled(case)) >= len(fleet.covered(case)):
        return "Too many sources need a model of their own."
    return "It needs Numba." if SINGLE_UNIT_DP.dispatcher is None else None


LAGRANGIAN_DUAL = Strategy(
    name="lagrangian-dual",
    summary="The convex-hull bound by column generation, and schedules near it, for large fleets",
    scope=fleet.SCOPE,
    declines=_declines,
    run=lambda task: _Run(task).attempts(task.trace),
)


class _Run:
    bound = -inf

    def __init__(self, task: Task) -> None:
        self.task, self.case, self.options = task, task.case, task.options

    def attempts(self, trace: Trace) -> Iterator[Attempt]:
        """On cores that grow. The caller stops once it has a proof."""
        if (dual := self._bound(trace)) is None:
            return
        shares, start = dual.fractional_statuses(), self.options.start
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
        if SINGLE_UNIT_DP.compiled(clock.remaining) is None:
            self.task.notes.append(NOT_COMPILED)
            return None
        try:
            with clock.abortable():
                dual = self.task.kept[LAGRANGIAN_DUAL.name] = Dual(self.case, options.threads)
        except OutOfTime:
            return None
        # The rest of the time is for finding a schedule.
        request = Request(clock.part(clock.remaining / 2), 0, options.threads, report=trace.report)
        dual.ascend(gap, request)
        if dual.bound == -inf:
            return None
        branch, self.bound = weakest_branch(dual, gap, replace(request, gap=options.gap))
        return branch

    def _of_the_fleet(self, schedule: Schedule, dual: Dual) -> Flags:
        return np.asarray(schedule.on[np.isin(list(self.case.units), dual.planners.fleet.names)])

    def _on(
        self, on: Flags, free: Flags, dual: Dual, start: Schedule | None, trace: Trace
    ) -> Attempt:
        core = Core(self.case, dual.planners.fleet, on, free, dual.market.energy(dual.prices))
        return attempt_on(
            core, self.task.formulation, self.options, trace, WarmStart(self.bound, start)
        )
