"""Continuous programs on HiGHS: LP, convex QP by two routes, and quadratic rows by steps."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from dispatchlab.case import Floats
from dispatchlab.solvers.convexity import curvature, dual_bound
from dispatchlab.solvers.highs import Highs
from dispatchlab.solvers.program import Products, Program
from dispatchlab.solvers.request import Outcome, Request
from dispatchlab.solvers.shrinking_secants import solve_by_secants

# The active-set method's time grows with the square of the size or faster, and it has no presolve.
ACTIVE_SET_COLUMNS = 400
FEASIBLE = 1e-7
MOST_STEPS = 30


def solve_convex(program: Program, request: Request) -> Outcome:
    """An LP or a convex QP. A QP's bound comes from its duals, not from the solver's word."""
    if program.kind == "LP":
        return Highs(program).run(request)
    if program.columns <= ACTIVE_SET_COLUMNS:
        # The default regularisation moves outputs by up to 0.02 MW, and can cycle.
        options = {"qp_regularization_value": 0.0, "qp_iteration_limit": 20 * ACTIVE_SET_COLUMNS}
        highs = Highs(program)
        outcome = _certified(program, highs.run(request, **options))
        if outcome.x is not None and highs.program.violation(outcome.x) <= FEASIBLE:
            objective = program.objective(outcome.x)
            if objective - outcome.bound <= 1e-11 * max(1, abs(objective)):
                return outcome
    return _certified(program, solve_by_secants(program, request))


def _certified(program: Program, outcome: Outcome) -> Outcome:
    if outcome.x is None or outcome.duals is None:
        return replace(outcome, bound=-np.inf)
    grown = program.holding(outcome.added)
    return replace(outcome, bound=dual_bound(grown, outcome.x, outcome.duals))


def solve_locally(program: Program, start: Floats, request: Request) -> Outcome:
    """Any continuous program, from a point near its solution, by successive linearisation.

    Each step linearises the rows and keeps their curvature in the objective, as SQP does.
    """
    if program.kind != "QCP" and curvature(program.hessian()).is_convex:
        return solve_convex(program, request)
    x, duals, best = np.nan_to_num(start), np.zeros(program.rows), Outcome("failed")
    held_at_first = len(program.held)
    for _ in range(MOST_STEPS):
        step = solve_convex(_model_at(program, x, duals), request)
        if step.x is None or step.duals is None:
            break
        moved, x, duals = np.abs(step.x - x).max(), step.x, step.duals
        program = program.holding(step.added)
        if program.violation(x) <= FEASIBLE:
            best = Outcome("solved", x, duals, added=program.held[held_at_first:])
            if moved <= 1e-4:
                break
    return best


def _model_at(program: Program, x: Floats, duals: Floats) -> Program:
    jacobian = program.jacobian(x)
    offset = program.activity(x) - jacobian @ x
    hessian = sparse.coo_array(curvature(program.hessian(duals)).convex_part())
    i, j = np.array(hessian.coords, dtype=np.intp)
    return replace(
        program,
        cost=program.gradient(x) - hessian @ x,
        squares=Products(np.zeros_like(i), i, j, hessian.data / 2),
        matrix=jacobian,
        products=Products.none(),
        row_lower=program.row_lower - offset,
        row_upper=program.row_upper - offset,
    )
