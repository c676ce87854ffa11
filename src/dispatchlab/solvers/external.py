"""SCIP, and any other solver that Pyomo knows, through Pyomo's own interfaces."""

import _thread
import os
import sys
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import (
    AbstractContextManager,
    ExitStack,
    contextmanager,
    nullcontext,
    redirect_stdout,
)
from dataclasses import replace
from math import ceil, inf
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError
from pyomo.common.tee import capture_output
from pyomo.opt import SolutionStatus
from pyomo.opt import TerminationCondition as Ended

from dispatchlab.case import Floats
from dispatchlab.errors import UnsupportedError
from dispatchlab.modelling.quiet import quiet_pyomo
from dispatchlab.private_names import wrap_native_model
from dispatchlab.solvers.compiler import Compiled
from dispatchlab.solvers.convexity import curvature, dual_bound
from dispatchlab.solvers.dialects import Dialect, dialect
from dispatchlab.solvers.flat_model import columns_of, define_nonlinear_columns, flat_model
from dispatchlab.solvers.master import Master
from dispatchlab.solvers.program import Products, Program
from dispatchlab.solvers.quadratic import solve_locally
from dispatchlab.solvers.request import Outcome, Request
from dispatchlab.solvers.verdicts import Verdict, as_reported

FINISHED = (Ended.optimal, Ended.globallyOptimal, Ended.locallyOptimal)
STOPPED = (
    Ended.maxTimeLimit,
    Ended.maxIterations,
    Ended.maxEvaluations,
    Ended.userInterrupt,
    Ended.feasible,
)
STOPPED_EMPTY = (Ended.intermediateNonInteger, Ended.noSolution)
# Pyomo takes over the whole process's output while a solver runs, so threads must take turns.
_TURN = threading.Lock()


def installed(name: str) -> Dialect | None:
    """The way to a solver on this machine. Without its Python package, its program may serve."""
    if name not in pyo.SolverFactory:
        return None
    known = dialect(name)
    with _TURN, _quiet(known):
        program = replace(known, interface=name, verdict=as_reported, checked_options=dict)
        for way in (known, program):
            try:
                if pyo.SolverFactory(way.interface).available(False):
                    return way
            except Exception:  # Plugins fail in every way there is when their solver is missing.
                continue
    return None


def checked_options(way: Dialect, options: Mapping[str, Any]) -> dict[str, Any]:
    if not options:
        return {}
    # A solver prints its banner, and its own complaints.
    with _TURN, _quiet(way), capture_output(capture_fd=True):
        return way.checked_options(options)


def solve_external(name: str, way: Dialect, master: Master, request: Request) -> Outcome:
    try:
        if compiled := master.compiled or master.nonlinear:
            return _solve_program(name, way, compiled, request)
        return _solve_model(name, way, master, request)
    except _Refusal as refusal:
        message = _explained(name, way, master, str(refusal))
        if request.start is None:
            raise UnsupportedError(message) from refusal
        # Cuts have grown the model, and the schedule of an earlier round is not to be lost.
        return Outcome("failed", message=f"{message}.")


def _solve_program(name: str, way: Dialect, compiled: Compiled, request: Request) -> Outcome:
    program = _with_costs_capped(compiled.program, way.widest_costs)
    m = flat_model(program, request.seed if way.seed_shuffles_rows else None)
    if m is None:
        return Outcome("infeasible", message="The limits of a row or a variable cannot be met.")
    define_nonlinear_columns(m, compiled)
    convex = not compiled.nonlinear and is_convex(program)
    outcome = _run(name, way, m, request, trusted=way.is_global or convex)
    if outcome.x is not None:
        outcome = replace(outcome, x=columns_of(m, program))
    if program.integer.any() or not convex:
        return outcome
    # There is no search here, and the cost of an unfinished iterate is no bound.
    if outcome.status != "solved" or outcome.x is None:
        return replace(outcome, bound=-inf)
    is_proven = program.kind == "LP" or (way.is_global and outcome.bound > -inf)
    if request.options or not is_proven:
        return replace(outcome, bound=_bound_by_duals(program, outcome.x, request))
    return outcome if outcome.bound > -inf else replace(outcome, bound=program.objective(outcome.x))


def _with_costs_capped(program: Program, widest: float) -> Program:
    """A lower price on what cannot be negative only lowers the optimum, so the bound holds."""
    sizes = np.abs(program.cost[program.cost != 0])
    if widest == inf or not len(sizes):
        return program
    most = np.where(program.lower >= 0, widest * np.quantile(sizes, 0.25, method="lower"), inf)
    return replace(program, cost=np.minimum(program.cost, most))


def _bound_by_duals(program: Program, x: Floats, request: Request) -> float:
    """A barrier method can call a cost optimal that is 0.01% too high, so its word is not taken."""
    near = solve_locally(program, x, request.for_our_own_use())
    return -inf if near.x is None or near.duals is None else dual_bound(program, near.x, near.duals)


def _solve_model(name: str, way: Dialect, master: Master, request: Request) -> Outcome:
    """A model that has no matrices is solved as it stands, and left holding the solution."""
    m = master.model
    with ExitStack() as changes:
        if master.relax:
            relaxation = pyo.TransformationFactory("core.relax_integer_vars")
            changes.callback(relaxation.apply_to, m, reverse=relaxation.apply_to(m))
        # A search has no duals, and an interface that is asked for them fails.
        for suffix in m.component_data_objects(pyo.Suffix):
            changes.callback(setattr, suffix, "direction", suffix.direction)
            suffix.direction = pyo.Suffix.LOCAL
        return _run(name, way, m, request, trusted=way.is_global)


def _run(name: str, way: Dialect, m: pyo.Block, request: Request, trusted: bool) -> Outcome:
    """The solution is left in `m`, and an empty `x` says that there is one."""
    clock = request.clock
    while not _TURN.acquire(timeout=0.05):
        if clock.expired():
            return Outcome("stopped")
    try:
        if clock.expired():
            return Outcome("stopped")
        (ended, bound), is_loaded = _call(way, m, request)
    finally:
        _TURN.release()
    if ended == Ended.userInterrupt and not clock.expired():
        _thread.interrupt_main()  # The solver kept this Ctrl-C to itself.
    message, x = f"{name}: {ended}", np.zeros(0) if is_loaded else None
    bound = bound if trusted else -inf
    if ended in FINISHED and is_loaded:
        return Outcome("solved", x, bound=bound, message=message)
    if ended in STOPPED + STOPPED_EMPTY:
        return Outcome("stopped", x, bound=bound, message=message)
    # CBC says "infeasible" when its time ends during preprocessing.
    if clock.expired():
        return Outcome("stopped", x, message=message)
    if ended == Ended.infeasibleOrUnbounded and request.presolve and way.settings:
        return _run(name, way, m, replace(request, presolve=False), trusted)
    if ended == Ended.infeasible and trusted:
        return Outcome("infeasible", message=message)
    return Outcome("failed", x, message=message)


def _call(way: Dialect, m: pyo.Block, request: Request) -> tuple[Verdict, bool]:
    seconds = min(max(request.clock.remaining, 0.01), 1e6)
    settings = way.settings(request, seconds) if way.settings else {}
    options = {key: value for key, value in settings.items() if value is not None}
    options |= request.options
    limit = {} if way.settings else {"timelimit": ceil(seconds)}
    with _quiet(way, request.log):
        try:
            solver = pyo.SolverFactory(way.interface)
            if way.interface == "scip_direct":
                wrap_native_model(solver, _Unlocked)
            results = solver.solve(
                m, load_solutions=False, tee=request.log, options=options, **limit
            )
        except Exception as error:
            if request.clock.expired():  # As when Ctrl-C ends a solver's own process.
                return Verdict(Ended.maxTimeLimit, -inf), False
            if isinstance(error, ApplicationError) and way.settings:  # Its program crashed.
                return Verdict(Ended.solverFailure, -inf), False
            raise _Refusal(" ".join(str(error).split())[:300]) from error
        verdict = way.verdict(solver, results)
        usable = verdict.ended in (*FINISHED, *STOPPED, Ended.other)
        has_solution = usable and any(len(solution.variable) for solution in results.solution)
        if has_solution:
            results.solver.status = pyo.SolverStatus.ok
            results.solution(0).status = SolutionStatus.feasible
            m.solutions.load_from(results, default_variable_value=0)
            m.solutions.clear()
    return verdict, has_solution


class _Unlocked:
    """Pyomo empties a pipe of SCIP's output in a thread, which needs Python's lock.

    If SCIP held that lock, a long log or many warnings of its LP solver would hang it for ever.
    """

    def __init__(self, model: Any) -> None:
        self.model, self.optimize = model, model.optimizeNogil

    def __getattr__(self, name: str) -> Any:
        return getattr(self.model, name)


class _Refusal(Exception):
    """What the solver or its interface raised."""


def _explained(name: str, way: Dialect, master: Master, cause: str) -> str:
    if way.size_refusal and way.size_refusal in cause:
        size = master.size and f" of {master.size.rows:,} rows and {master.size.columns:,} columns"
        return (
            f"{name}'s licence here is limited in size, and refuses this {master.kind}"
            f"{size or ''}: install a full licence, or use highs or scip"
        )
    return (
        f"{name} did not take this {master.kind}{master.obstacle}: {cause.rstrip('.')}; "
        "use another solver or formulation"
    )


def is_convex(program: Program) -> bool:
    """Once its integers are relaxed. Each quadratic row must curve away from its only limit."""
    row, i, j, value = program.products
    has_lower, has_upper = program.row_lower[row] > -inf, program.row_upper[row] < inf
    if (has_lower & has_upper).any() or not curvature(program.hessian()).is_convex:
        return False
    if not len(row):
        return True
    # With columns of its own for each row, one Hessian holds them all.
    columns, own = np.unique(row * program.columns + [i, j], return_inverse=True)
    own_i, own_j = own.reshape(2, -1)
    apart = Products(np.zeros_like(row), own_i, own_j, np.where(has_lower, -value, value))
    return curvature(apart.hessian(np.ones(1), len(columns))).is_convex


@contextmanager
def _quiet(way: Dialect, log: bool = False) -> Iterator[None]:
    with quiet_pyomo(), ExitStack() as muted:
        # Licensed solvers print banners and their errors, which would spoil a JSON document.
        if log:
            muted.enter_context(redirect_stdout(muted.enter_context(_standard_error())))
        elif way.size_refusal:
            muted.enter_context(capture_output())
        if way.size_refusal:
            muted.enter_context(warnings.catch_warnings(action="ignore"))
        yield


def _standard_error() -> AbstractContextManager[Any]:
    """A copy, as Pyomo captures the descriptor itself, and would read its own writing for ever."""
    if sys.stderr is not sys.__stderr__:
        return nullcontext(sys.stderr)
    return os.fdopen(os.dup(2), "w", buffering=1, errors="replace")
