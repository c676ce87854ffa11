"""Fix what the LP has decided, solve the rest, widen, and only then branch on everything."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

import numpy as np

from dispatchlab.case import Floats
from dispatchlab.solvers.highs import Highs
from dispatchlab.solvers.program import INTEGRALITY_TOLERANCE, Flags, Program
from dispatchlab.solvers.request import Outcome, Request
from dispatchlab.strategies.lp_guided.counts import run_with_counts
from dispatchlab.strategies.lp_guided.decomposition import by_decomposition
from dispatchlab.strategies.lp_guided.knapsacks import knapsacks
from dispatchlab.strategies.lp_guided.layout import Layout
from dispatchlab.strategies.lp_guided.relaxation import (
    Relaxed,
    dive,
    fractional,
    relaxed_by,
)

DECOMPOSE_ABOVE_NONZEROS = 1_500_000
NODES_A_NEIGHBOURHOOD = 20
SMALLEST_GAIN = 2e-5
# Periods in which every unit is set free, so that one large unit can take another's place.
WINDOW = 16
# These look for a first schedule, and cost more than they give once there is one.
WITH_A_START = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_find_analytic_centre": False,
}


class Search:
    # A neighbourhood is given up once it cannot take this share off the gap that is left.
    share_of_the_gap = 1 / 3

    def __init__(self, program: Program, layout: Layout, request: Request) -> None:
        self.lp, self.knapsacks = program.relaxed(), knapsacks(program, layout)
        self.program = program.with_rows(*self.knapsacks)
        self.layout, self.request = layout, request
        self.best: Floats | None = None
        self.reduced_costs: Floats | None = None
        self.cost, self.bound, self.nodes = inf, -inf, 0

    def run(self) -> Outcome:
        relaxed = self.relaxation()
        if relaxed.outcome.status == "infeasible":
            return relaxed.outcome
        self.take_bound(relaxed)
        if relaxed.outcome.status == "solved" and relaxed.outcome.x is not None:
            for free, values in self.neighbourhoods(relaxed, relaxed.outcome.x):
                self._solve_within(free, values)
                if self.is_over():
                    break
        if self._proven():
            return Outcome("solved", self.best, bound=self.bound, nodes=self.nodes)
        del relaxed  # Its solver's memory is needed.
        return self._branch_and_bound()

    def take_bound(self, relaxed: Relaxed) -> None:
        self.bound, self.reduced_costs = relaxed.outcome.bound, relaxed.reduced_costs
        self.request.report(inf, self.bound)

    def relaxation(self) -> Relaxed:
        if self.lp.matrix.nnz > DECOMPOSE_ABOVE_NONZEROS:
            relaxed = by_decomposition(self.lp, self.layout, self.request)
            if relaxed.outcome.x is not None or self.request.clock.expired():
                return relaxed
        return relaxed_by(Highs(self.lp), self.request)

    def neighbourhoods(self, relaxed: Relaxed, x: Floats) -> Iterator[tuple[Flags, Floats]]:
        """Which statuses are free, and a point whose values the others keep."""
        status = self.layout.status
        if self.request.start is not None and not np.isnan(self.request.start[status]).any():
            yield np.zeros(status.shape, dtype=bool), self.request.start
            if self.request.start_was_searched:
                return
        undecided = fractional(x[status])
        yield undecided, x
        if relaxed.warm is not None:
            dived, undecided = dive(relaxed.warm, self.program, status, x, self.for_a_while())
            yield fractional(dived[status]), dived
            yield fractional(x[status]) | (np.abs(dived - x)[status] > INTEGRALITY_TOLERANCE), x
        elif relaxed.undecided is not None:
            undecided = undecided | relaxed.undecided
        if self.best is None or relaxed.warm is None:
            yield undecided, x
        for first in range(0, status.shape[1] - WINDOW // 2, WINDOW // 2):
            if self.best is not None and status.shape[1] > WINDOW:
                window = np.zeros(status.shape, dtype=bool)
                window[:, first : first + WINDOW] = True
                yield window, self.best

    def restricted(self, free: Flags, values: Floats) -> Program:
        return self.program.fixing(self.layout.status[~free], values)

    def _solve_within(self, free: Flags, values: Floats) -> None:
        """The bound of a restricted problem is no bound on the whole, so it is never read."""
        left = 0 if self.best is None else (self.cost - self.bound) / max(abs(self.cost), 1e-9)
        gap = self.share_of_the_gap * max(0.6 * self.request.gap, left)
        request = replace(self.for_a_while(), gap=gap, target_bound=inf)
        fits = (
            self.best is not None
            and (
                np.abs(self.best - values)[self.layout.status[~free]] <= INTEGRALITY_TOLERANCE
            ).all()
        )
        enough = self.bound + 0.99 * self.request.gap * abs(self.bound)
        outcome = Highs(self.restricted(free, values)).run(
            replace(request, start=self.best if fits else None, report=self._report_cost),
            objective_target=max(enough, self.request.target_cost),
            mip_max_nodes=NODES_A_NEIGHBOURHOOD,
            **WITH_A_START,
        )
        self.keep(outcome)

    def _branch_and_bound(self) -> Outcome:
        program, cutoff, options = self.program, inf, {}
        if self.best is not None and self.reduced_costs is not None:
            # A schedule that costs more than this need not be found, only bounded.
            cutoff, options = self.cost - 0.99 * self.request.gap * abs(self.cost), WITH_A_START
            program = self._fixed_by_reduced_costs(
                self.reduced_costs, cutoff - self.bound, self.best
            )

        def report(cost: float, bound: float) -> None:
            self.request.report(min(cost, self.cost), max(self.bound, min(bound, cutoff)))

        request = replace(self.request, start=self.best, report=report)
        outcome = run_with_counts(program, self.lp.rows, request, **options)
        if self.best is None:
            return replace(outcome, bound=max(self.bound, outcome.bound))
        self.keep(outcome)
        bound = max(self.bound, min(outcome.bound, cutoff))
        status = outcome.status if outcome.status in ("solved", "stopped") else "failed"
        return Outcome(status, self.best, bound=bound, nodes=self.nodes, message=outcome.message)

    def _fixed_by_reduced_costs(
        self, reduced_costs: Floats, cutoff_slack: float, best: Floats
    ) -> Program:
        """Each of these integers would lift the LP over the cutoff if it left its bound."""
        program = self.program
        bound = np.where(reduced_costs > 0, program.lower, program.upper)
        decided = (
            program.integer
            & (np.abs(reduced_costs) > cutoff_slack)
            & (np.abs(best - bound) <= INTEGRALITY_TOLERANCE)
        )
        return program.fixing(decided, best)

    def keep(self, outcome: Outcome) -> None:
        self.nodes += outcome.nodes or 0
        if outcome.x is not None and (cost := self.program.objective(outcome.x)) < self.cost:
            self.best, self.cost = outcome.x, cost
            self._report_cost(cost, -inf)
            self.request.found(outcome.x)

    def _report_cost(self, cost: float, _: float) -> None:
        self.request.report(min(cost, self.cost), self.bound)

    def for_a_while(self) -> Request:
        """Once there is a schedule, no step may use up the time of those after it."""
        clock = self.request.clock
        return replace(
            self.request, clock=clock.part(clock.remaining / (1 if self.best is None else 4))
        )

    def is_over(self) -> bool:
        return self._proven() or self.request.clock.expired()

    def _proven(self) -> bool:
        closed = self.cost - self.bound <= self.request.gap * abs(self.cost)
        closed |= self.cost <= self.request.target_cost
        return self.best is not None and (closed or self.bound >= self.request.target_bound)
