"""A convex QP as a few warm-started LPs, whose secants close in on the solution.

It is the route for QPs that are too large or too degenerate for HiGHS's active-set method.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from dispatchlab.case import Floats
from dispatchlab.solvers.convexity import curvature
from dispatchlab.solvers.highs import Highs
from dispatchlab.solvers.program import Products, Program
from dispatchlab.solvers.request import Outcome, Request

# Breakpoints, in steps from the last solution. The outermost segments reach the bounds.
OFFSETS = np.array([-np.inf, -4, -1, 0, 1, 4, np.inf])
SHRINK = 4
FAR = 1e7
LARGEST_COST = 1e4
FINEST_STEP, FINEST_SLOPE = 3e-7, 1e-9
MOST_ROUNDS = 200


def solve_by_secants(program: Program, request: Request) -> Outcome:
    lp, second_derivative = _separable(program)
    curved = np.flatnonzero((second_derivative > 0) & (lp.lower < lp.upper))
    second_derivative, slope = second_derivative[curved, None], lp.cost[curved, None]
    low, high = np.clip((lp.lower[curved, None], lp.upper[curved, None]), -FAR, FAR)
    # A curved column keeps its first segment, and has a copy for each of the others.
    copies = np.tile(curved, len(OFFSETS) - 2)
    columns = np.concatenate([curved, lp.columns + np.arange(len(copies))]).astype(np.int32)
    # HiGHS's ratio test takes slopes within 1e-7 as equal, and then flips them one at a time.
    scale = max(1.0, LARGEST_COST / max(1.0, np.abs(lp.cost).max()))
    highs = Highs(_with_copies(replace(lp, cost=scale * lp.cost), copies))
    highs.set(primal_feasibility_tolerance=1e-9, dual_feasibility_tolerance=1e-9)
    # The usual perturbation of costs would swamp the differences between neighbouring secants.
    highs.set(dual_simplex_cost_perturbation_multiplier=0.0, presolve="off")

    # One secant each at first: the first ratio test takes time in the square of the segments.
    centre, step, best = low, high - low, None
    for _ in range(MOST_ROUNDS):
        points = np.clip(centre + step * OFFSETS, low, high)
        lower, upper = np.zeros_like(points[:, 1:]), np.diff(points)
        lower[:, 0], upper[:, 0] = points[:, 0], points[:, 1]
        secants = scale * (slope + second_derivative * (points[:, 1:] + points[:, :-1]) / 2)
        highs.api.changeColsBounds(len(columns), columns, lower.ravel("F"), upper.ravel("F"))
        highs.api.changeColsCost(len(columns), columns, secants.ravel("F"))
        outcome = highs.run(request)
        if outcome.x is None or outcome.duals is None:
            return best or replace(outcome, x=None)
        x = outcome.x[: lp.columns] + np.bincount(copies, outcome.x[lp.columns :], lp.columns)
        duals = np.delete(outcome.duals, np.s_[program.rows : lp.rows]) / scale
        best = Outcome("solved", x[: program.columns], duals, added=outcome.added)
        reach = np.maximum(step, np.abs(x[curved, None] - centre))
        finest = np.maximum(FINEST_STEP, FINEST_SLOPE / second_derivative)
        if (reach <= SHRINK * finest).all():
            break
        centre, step = x[curved, None], np.maximum(reach / SHRINK, finest)
    return best or Outcome("failed")


def _separable(program: Program) -> tuple[Program, Floats]:
    """The linear part, with a column for each coupled direction, and every column's curvature."""
    own, directions, along, _ = curvature(program.hessian())
    ups, downs = directions.maximum(0), directions.minimum(0)
    lower, upper = np.clip((program.lower, program.upper), -FAR, FAR)
    zeros, identity = np.zeros(len(along)), sparse.eye_array(len(along))
    lp = replace(
        program,
        cost=np.append(program.cost, zeros),
        squares=Products.none(),
        matrix=sparse.block_array([[program.matrix, None], [directions, -identity]], format="csr"),
        row_lower=np.append(program.row_lower, zeros),
        row_upper=np.append(program.row_upper, zeros),
        lower=np.append(program.lower, ups @ lower + downs @ upper - 1),
        upper=np.append(program.upper, ups @ upper + downs @ lower + 1),
        integer=np.zeros(program.columns + len(along), dtype=bool),
    )
    return lp, np.append(own, along)


def _with_copies(lp: Program, copies: np.ndarray) -> Program:
    every = np.concatenate([np.arange(lp.columns), copies])
    return replace(
        lp,
        cost=lp.cost[every],
        matrix=sparse.csr_array(sparse.csc_array(lp.matrix)[:, every]),
        lower=lp.lower[every],
        upper=lp.upper[every],
        integer=lp.integer[every],
    )
