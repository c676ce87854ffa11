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


class HighsModel:
    """One program in HiGHS. `api` may change it between runs, which then start warm."""

    def __init__(self, program: Program, **options: Any) -> None:
        self.api = highspy.Highs()
        self.set(output_flag=False, **options)
        self.program = program
        self.is_mip = bool(program.integer.any())
        if not self.is_mip:
            self.set(presolve_rule_off=PARALLEL_COLUMNS_RULE)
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

    def add_rows(self, matrix: sparse.csr_array, limits: Floats) -> None:
        self.grow_to(self.program.with_rows(matrix, limits))

    def bound(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        """For the next runs. `program` keeps its own bounds."""
        self.api.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def limit(self, rows: Indices, lower: Floats, upper: Floats) -> None:
        """The same for rows."""
        self.api.changeRowsBounds(len(rows), rows.astype(np.int32), lower, upper)  # type: ignore[attr-defined]

    def restart(self, basis: highspy.HighsBasis) -> None:
        """With the program's own bounds, from a basis that may lack the latest rows."""
        program, rows = self.program, basis.row_status
        self.bound(np.arange(program.columns), program.lower, program.upper)
        basis.row_status = rows + [highspy.HighsBasisStatus.kBasic] * (program.rows - len(rows))
        self.api.setBasis(basis)

    def grow_to(self, program: Program) -> None:
        first, self.program = self.program.rows, program
        if count := program.rows - first:
            rows, low, high = program.matrix[first:], program.row_lower, program.row_upper
            entries = rows.nnz, rows.indptr, rows.indices, rows.data
            self.api.addRows(count, low[first:], high[first:], *entries)

    def run_once(self, request: Request, **options: Any) -> Outcome:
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
            return self.run_once(replace(request, options=told), **options, presolve="off")
        return self._outcome(request, watch)

    def slopes(self, is_infeasible: bool) -> Floats:
        """After an LP that gave no point: how each column adds to its bound, or to the conflict."""
        if is_infeasible:
            _, has_ray, ray = self.api.getDualRay()  # type: ignore[attr-defined]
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
        rest = HighsModel(self.program.fixing(is_whole, start))
        return rest.run_once(unheard, mip_max_nodes=NODES_TO_COMPLETE_A_START).x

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
