"""HiGHS on a program and its lazy rows, which are added between runs from the same basis."""

from dataclasses import replace
from math import inf
from typing import Any

import numpy as np
from scipy import sparse

from dispatchlab.case import Floats
from dispatchlab.solvers.clock import Clock
from dispatchlab.solvers.highs_model import HighsModel
from dispatchlab.solvers.program import INTEGRALITY_TOLERANCE, Indices, Products, Program
from dispatchlab.solvers.request import Outcome, Request

# Distant units have tiny factors on a line. Exact steepest-edge weights would be worked out anew,
# for every row, after each round of rows, so Devex takes their place.
WITH_LAZY_ROWS = {"small_matrix_value": 1e-12, "simplex_dual_edge_weight_strategy": 1}
# A point that the time limit leaves beyond a row may still be mended for this long.
MENDING_SECONDS = 1.0
# A program is infeasible if no point comes this near to keeping its rows.
LEAST_BREACH = 1e-6


class Highs(HighsModel):
    """Each point that `run` gives keeps the lazy rows too. `program` gains those that it took."""

    def __init__(self, program: Program) -> None:
        super().__init__(program, **(WITH_LAZY_ROWS if program.lazy else {}))
        self._held_at_first = len(program.held)

    def run(self, request: Request, **options: Any) -> Outcome:
        if self.program.lazy is None:
            return self.run_once(request, **options)
        outcome = (self._branch if self.is_mip else self._solve)(request, options)
        return replace(outcome, added=self.program.held[self._held_at_first :])

    def _hold(self, numbers: Indices) -> bool:
        self.grow_to(self.program.holding(numbers))
        return bool(len(numbers))

    def _hold_those_broken(self, x: Floats) -> bool:
        assert self.program.lazy is not None
        return self._hold(self.program.lazy.beyond(x, self.program.held, 0.0))

    def _solve(self, request: Request, options: dict[str, Any]) -> Outcome:
        """Each round's optimum is a bound, as it lacks only rows."""
        bound = -inf
        while True:
            outcome = self.run_once(request, **options)
            # A run under a ceiling is a trial, and not worth a second.
            if outcome.status == "failed" and "objective_bound" not in options:
                if self._least_breach(request) > LEAST_BREACH:
                    return Outcome("infeasible")
                self.api.clearSolver()
                outcome = self.run_once(request, **options)
            if outcome.x is None or not self._hold_those_broken(outcome.x):
                return replace(outcome, bound=bound) if outcome.status == "stopped" else outcome
            bound = max(bound, outcome.bound)

    def _least_breach(self, request: Request) -> float:
        """The least by which any point passes the rows with only an upper limit.

        The simplex method can lose its way among dense rows with no solution. This LP has one.
        """
        lp, program = self.api.getLp(), self.program
        row_lower, row_upper = np.array(lp.row_lower_), np.array(lp.row_upper_)
        breach = sparse.csr_array(-1.0 * np.isinf(row_lower)[:, None])
        elastic = replace(
            program,
            cost=np.append(np.zeros(program.columns), 1.0),
            constant=0.0,
            squares=Products.none(),
            matrix=sparse.csr_array(sparse.hstack([program.matrix, breach], format="csr")),
            row_lower=row_lower,
            row_upper=row_upper,
            lower=np.append(lp.col_lower_, 0.0),
            upper=np.append(lp.col_upper_, inf),
            integer=np.zeros(program.columns + 1, dtype=bool),
        )
        return HighsModel(elastic, **WITH_LAZY_ROWS).run_once(Request(request.clock)).bound

    def _branch(self, request: Request, options: dict[str, Any]) -> Outcome:
        """HiGHS takes no rows while it branches, so it starts again if its best point breaks one.

        That point's integers are kept for a start, and often prove to be good enough.
        """
        program, bound, nodes = self.program, -inf, 0
        if request.start is None and not len(program.held):
            relaxed = Highs(program.relaxed()).run(replace(request, options={}))
            if relaxed.status in ("infeasible", "stopped"):
                return replace(relaxed, x=None)
            self._hold(relaxed.added)
        best = request.start if self._is_solution(request.start) else None
        while True:
            outcome = self.run_once(request, **options)
            bound, nodes = max(bound, outcome.bound), nodes + (outcome.nodes or 0)
            is_broken = outcome.x is not None and self._hold_those_broken(outcome.x)
            x = self._mended(outcome.x, request) if is_broken else outcome.x
            best = min((p for p in (x, best) if p is not None), key=program.objective, default=None)
            cost = inf if best is None else program.objective(best)
            is_on_target = cost <= request.target_cost or bound >= request.target_bound
            is_enough = best is not None and (
                is_on_target or cost - bound <= request.gap * abs(cost)
            )
            if is_enough or not (is_broken and outcome.status == "solved"):
                status = "solved" if is_enough else outcome.status
                return replace(outcome, status=status, x=best, bound=bound, nodes=nodes)
            request = replace(request, start=best)

    def _mended(self, x: Floats | None, request: Request) -> Floats | None:
        assert x is not None
        clock = (
            request.clock if request.clock.remaining > MENDING_SECONDS else Clock(MENDING_SECONDS)
        )
        mended = Highs(self.program.holding_integers(x)).run(
            Request(clock, threads=request.threads)
        )
        self._hold(mended.added)
        return mended.x

    def _is_solution(self, x: Floats | None) -> bool:
        if x is None or np.isnan(x).any() or self._hold_those_broken(x):
            return False
        program = self.program
        whole = np.where(program.integer, np.round(x), x)
        miss = np.abs(np.clip(whole, program.lower, program.upper) - x).max()
        return bool(max(miss, program.violation(x)) <= INTEGRALITY_TOLERANCE)
