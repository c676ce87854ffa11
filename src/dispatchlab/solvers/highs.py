"""HiGHS, through highspy. Every program gets a fresh solver, so that nothing carries over."""

import sys
import threading
from dataclasses import replace
from math import inf
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from dispatchlab.case import Floats
from dispatchlab.deadline import checkpoint
from dispatchlab.solvers.clock import Clock
from dispatchlab.solvers.convexity import dual_bound
from dispatchlab.solvers.program import INTEGRALITY_TOLERANCE, Indices, Program
from dispatchlab.solvers.request import Ending, Outcome, Request

Status = highspy.HighsModelStatus
STATUSES: dict[Status, Ending] = {
    Status.kOptimal: "solved",
    Status.kInfeasible: "infeasible",
    Status.kUnbounded: "unbounded",
    Status.kTimeLimit: "stopped",
    Status.kInterrupt: "stopped",
    Status.kSolutionLimit: "stopped",
    Status.kIterationLimit: "stopped",
    Status.kObjectiveTarget: "stopped",
    Status.kObjectiveBound: "stopped",
}
# HiGHS checks its clock only now and then. After this long it is left to finish on its own.
OVERRUN_SECONDS = 1.0
# In a dispatch every column is parallel to every other, and this presolve rule tries each pair.
PARALLEL_COLUMNS_RULE = 1 << 13
NODES_TO_COMPLETE_A_START = 500
PRIMAL_SIMPLEX = 4
# Distant units have tiny factors on a line. Exact steepest-edge weights would be worked out anew,
# for every row, after each round of rows, so Devex takes their place.
WITH_LAZY_ROWS = {"small_matrix_value": 1e-12, "simplex_dual_edge_weight_strategy": 1}


class Highs:
    """One program in HiGHS. `api` may change it between runs, which then start warm.

    Each point that a run gives keeps the lazy rows too. `program` gains those that it took.
    """

    def __init__(self, program: Program) -> None:
        self.api = highspy.Highs()
        self.set(output_flag=False)
        self.program, self._held_at_first = program, len(program.held)
        self.is_mip = bool(program.integer.any())
        if not self.is_mip:
            self.set(presolve_rule_off=PARALLEL_COLUMNS_RULE)
        if program.lazy:
            self.set(**WITH_LAZY_ROWS)
        matrix = program.matrix
        hessian = sparse.csc_array(sparse.tril(program.hessian()))
        pass_model: Any = self.api.passModel
        status = pass_model(
            *(program.columns, program.rows, matrix.nnz, hessian.nnz),
            *(int(highspy.MatrixFormat.kRowwise), int(highspy.HessianFormat.kTriangular)),
            *(int(highspy.ObjSense.kMinimize), program.constant, program.cost),
            *(program.lower, program.upper, program.row_lower, program.row_upper),
            *(matrix.indptr, matrix.indices, matrix.data),
            *(hessian.indptr, hessian.indices, hessian.data),
            program.integer.astype(np.int32),
        )
        if status == highspy.HighsStatus.kError:
            raise RuntimeError("HiGHS did not accept the model")

    def set(self, **options: Any) -> None:
        for name, value in options.items():
            if self.api.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise ValueError(f"HiGHS has no option {name} = {value!r}")

    def run(self, request: Request, **options: Any) -> Outcome:
        if self.program.lazy is None:
            return self._run_once(request, **options)
        outcome = (self._branch_lazily if self.is_mip else self._solve_lazily)(request, options)
        return replace(outcome, added=self.program.held[self._held_at_first :])

    def hold(self, numbers: Indices) -> bool:
        """Append these lazy rows, keeping the basis. Say whether there were any."""
        self._grow_to(self.program.holding(numbers))
        return bool(len(numbers))

    def add_rows(self, matrix: sparse.csr_array, limits: Floats) -> None:
        self._grow_to(self.program.with_rows(matrix, limits))

    def bound(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        """For the next runs. `program` keeps its own bounds."""
        self.api.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def restart(self, basis: highspy.HighsBasis) -> None:
        """With the program's own bounds, from a basis that may lack the latest rows."""
        program, rows = self.program, basis.row_status
        self.bound(np.arange(program.columns), program.lower, program.upper)
        basis.row_status = rows + [highspy.HighsBasisStatus.kBasic] * (program.rows - len(rows))
        self.api.setBasis(basis)

    def _grow_to(self, program: Program) -> None:
        first, self.program = self.program.rows, program
        if count := program.rows - first:
            rows, limits = program.matrix[first:], (program.row_lower, program.row_upper)
            entries = rows.nnz, rows.indptr, rows.indices, rows.data
            self.api.addRows(count, *(own[first:] for own in limits), *entries)

    def hold_those_beyond(self, x: Floats, margin: float = 0.0) -> bool:
        lazy = self.program.lazy
        return lazy is not None and self.hold(lazy.beyond(x, self.program.held, margin))

    def _solve_lazily(self, request: Request, options: dict[str, Any]) -> Outcome:
        """Each round's optimum is a bound, as it lacks only rows."""
        bound = -inf
        while True:
            outcome = self._run_once(request, **options)
            if outcome.status == "failed" and "objective_bound" not in options:
                # From a basis, HiGHS may fail to tell that the new rows leave no solution.
                self.api.clearSolver()
                outcome = self._run_once(request, **options)
            if outcome.x is None or not self.hold_those_beyond(outcome.x):
                break
            bound = max(bound, outcome.bound)
        return replace(outcome, bound=bound) if outcome.status == "stopped" else outcome

    def _branch_lazily(self, request: Request, options: dict[str, Any]) -> Outcome:
        """HiGHS takes no rows while it branches, so it starts again if its best point breaks one.

        That point's integers are kept for a start, and often prove to be good enough.
        """
        program, bound, nodes = self.program, -inf, 0
        best = request.start if self._is_solution(request.start) else None
        while True:
            outcome = self._run_once(request, **options)
            bound, nodes = max(bound, outcome.bound), nodes + (outcome.nodes or 0)
            x = outcome.x
            if is_broken := x is not None and self.hold_those_beyond(x):
                mended = Highs(self.program.holding_integers(x))
                clock = Clock(max(request.clock.remaining, OVERRUN_SECONDS))
                x = mended.run(Request(clock, threads=request.threads)).x
                self.hold(mended.program.held[len(self.program.held) :])
            points = [point for point in (x, best) if point is not None]
            best = min(points, key=program.objective, default=None)
            cost = inf if best is None else program.objective(best)
            is_enough = best is not None and (
                cost - bound <= request.gap * abs(cost) or cost <= request.target_cost
            )
            if is_enough or not (is_broken and outcome.status == "solved"):
                status = "solved" if is_enough else outcome.status
                return replace(outcome, status=status, x=best, bound=bound, nodes=nodes)
            request = replace(request, start=best)

    def _is_solution(self, x: Floats | None) -> bool:
        program = self.program
        if x is None or np.isnan(x).any() or self.hold_those_beyond(x):
            return False
        whole = np.where(program.integer, np.round(x), x)
        miss = np.abs(np.clip(whole, program.lower, program.upper) - x).max()
        return bool(max(miss, program.violation(x)) <= INTEGRALITY_TOLERANCE)

    def _run_once(self, request: Request, **options: Any) -> Outcome:
        if request.clock.expired():
            return Outcome("stopped")
        self.set(threads=request.threads or 0, random_seed=request.seed or 0)
        self.set(mip_rel_gap=request.gap, mip_abs_gap=0.0)
        if self.is_mip:
            self.set(objective_target=request.target_cost)
        if request.tight_tolerances:
            self.set(mip_feasibility_tolerance=1e-9, primal_feasibility_tolerance=1e-9)
        if not request.presolve:
            self.set(presolve="off")
        # A neighbourhood of the search keeps its own limit on nodes.
        own_limit = {k: v for k, v in options.items() if k == "mip_max_nodes"}
        self.set(**{**options, **request.options, **own_limit})
        self.set(output_flag=request.log, log_to_console=False)
        if self.is_mip and (start := self._completed_start(request)) is not None:
            self.api.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        self.set(time_limit=self.api.getRunTime() + request.clock.remaining)
        watch = _Watch(self.api, request)
        if not watch.finished():
            return Outcome("stopped", watch.best, bound=watch.bound, nodes=watch.nodes)
        if self.api.getModelStatus() == Status.kUnboundedOrInfeasible and "presolve" not in options:
            told = {k: v for k, v in request.options.items() if k != "presolve"}
            return self._run_once(replace(request, options=told), **options, presolve="off")
        return self._outcome(request, watch)

    def slopes(self, is_infeasible: bool) -> Floats:
        """After an LP that gave no point: how each column adds to its bound, or to the conflict."""
        if is_infeasible:
            _, has_ray, ray = self.api.getDualRay()  # type: ignore[call-arg, misc]
            return -(self.program.matrix.T @ ray) if has_ray else np.zeros(self.program.columns)
        reduced = np.array(self.api.getSolution().col_dual)
        return reduced if len(reduced) else np.zeros(self.program.columns)

    def basic_variables(self) -> Indices:
        """Columns by their number, and then the rows' slacks, which are minus their activities."""
        basic = np.array(self.api.getBasicVariables()[1])  # type: ignore[attr-defined]
        return np.where(basic < 0, self.program.columns - 1 - basic, basic)

    def basis_solve(self, column: Floats) -> Floats | None:
        """The last optimal basis's inverse, times `column`."""
        status, solution = self.api.getBasisSolve(column)  # type: ignore[attr-defined]
        return np.asarray(solution) if status == highspy.HighsStatus.kOk else None

    def _completed_start(self, request: Request) -> Floats | None:
        """HiGHS would complete a partial start itself, and report that search's bound as ours."""
        start, integer = request.start, self.program.integer
        if start is None:
            return None
        is_whole = integer & (np.abs(start - np.round(start)) <= INTEGRALITY_TOLERANCE)
        if (is_whole == integer).all():
            return np.nan_to_num(np.where(integer, np.round(start), start))
        if not is_whole.any():
            return None
        unheard = Request(request.clock, request.gap, request.threads, request.seed)
        rest = Highs(self.program.fixing(is_whole, start))
        return rest.run(unheard, mip_max_nodes=NODES_TO_COMPLETE_A_START).x

    def _outcome(self, request: Request, watch: "_Watch") -> Outcome:
        code, info, solution = self.api.getModelStatus(), self.api.getInfo(), self.api.getSolution()
        status = STATUSES.get(code, "failed")
        feasible = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        x = np.array(solution.col_value) if feasible or status == "solved" else None
        message = f"HiGHS: {self.api.modelStatusToString(code)}"
        if self.is_mip:
            bound = info.mip_dual_bound if status in ("solved", "stopped") else -inf
            is_enough = feasible and info.objective_function_value <= request.target_cost
            status = "solved" if bound >= request.target_bound or is_enough else status
            if status == "stopped":
                bound = watch.informed(bound, info.mip_node_count)
            return Outcome(status, x, None, bound, max(0, info.mip_node_count), message)
        if status != "solved":
            return Outcome(status, x, message=message)
        duals, bound = np.array(solution.row_dual), info.objective_function_value
        if request.options and x is not None:
            # The user may have chosen a method, or tolerances, whose optimum is only near.
            bound = dual_bound(self.program, x, duals)
        return Outcome(status, x, duals, bound)


class _Watch:
    """Runs HiGHS in a thread, so that this one can hear Ctrl-C and keep the time limit."""

    def __init__(self, api: highspy.Highs, request: Request) -> None:
        self.api, self.request = api, request
        self.best: Floats | None = None
        self.bound, self.nodes, self.abandoned = -inf, 0, False
        self.first_bound = -inf
        self.ended = threading.Event()

    def informed(self, bound: float, nodes: int) -> float:
        """Until its first LP is solved, HiGHS has only the variables' limits for a bound."""
        if self.first_bound == -inf:
            self.first_bound = bound
        return bound if nodes > 0 or bound > self.first_bound else -inf

    def finished(self) -> bool:
        self.api.clearCallbacks()
        self.api.cbSimplexInterrupt.subscribe(self._stop_on_time)
        self.api.cbIpmInterrupt.subscribe(self._stop_on_time)
        self.api.cbMipInterrupt.subscribe(self._follow_search)
        self.api.cbLogging.subscribe(self._write_log)
        self.api.cbMipImprovingSolution.subscribe(self._keep_solution)
        # Python aborts if it exits under a running HiGHS, so this is no daemon, and is waited for.
        thread = threading.Thread(target=self._run, name="highs", daemon=False)
        thread.start()
        try:
            while not (self.ended.wait(0.05) or self.request.clock.expired()):
                checkpoint()
        except BaseException:
            self.abandoned = True
            raise
        finally:
            if self.ended.wait(OVERRUN_SECONDS):
                thread.join()
                # The callbacks refer back to the solver, and that cycle would hold its memory.
                self.api.clearCallbacks()
            else:
                self.abandoned = True
        return not self.abandoned

    def _run(self) -> None:
        try:
            self.api.run()
            # The scheduler belongs to this thread, and fixes the thread count while it lives.
            self.api.resetGlobalScheduler(True)
        finally:
            self.ended.set()

    def _stop_on_time(self, event: Any) -> None:
        event.interrupt(self.abandoned or self.request.clock.expired())

    def _follow_search(self, event: Any) -> None:
        found = event.data_out
        self.nodes = found.mip_node_count
        if found.mip_dual_bound == inf:  # It is about to say "infeasible".
            return
        self.bound = self.informed(found.mip_dual_bound, self.nodes)
        if not self.abandoned:
            self.request.report(found.mip_primal_bound, self.bound)
        done = found.mip_dual_bound >= self.request.target_bound
        event.interrupt(done or self.abandoned or self.request.clock.expired())

    def _write_log(self, event: Any) -> None:
        if not self.abandoned:
            sys.stderr.write(event.message)

    def _keep_solution(self, event: Any) -> None:
        self.best = np.array(event.data_out.mip_solution)
