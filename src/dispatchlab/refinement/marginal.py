"""The derivative of a program's optimum along each of some shifts of its limits.

Where the duals are unique, they give those derivatives. Where they are not, as with every unit at
a limit, each solver would pick its own, and no one set need hold them all. Each derivative is then
the cost of the cheapest direction from the optimum that follows its own shift: a small LP.
"""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import norm, splu

from dispatchlab.case import Floats
from dispatchlab.refinement.directions import ROUNDING, Directions
from dispatchlab.solvers.program import Flags, Indices, Products, Program
from dispatchlab.solvers.request import Request
from dispatchlab.solvers.shifts import Shifts

AT_LIMIT = 1e-5
MOST_SWEEPS = 20
# Each projection keeps the share DAMPING² / σ² of what lies along a singular value σ.
DAMPING, PROJECTIONS = 1e-8, 4


def marginal_costs(
    program: Program, x: Floats, duals: Floats, shifts: Shifts, request: Request
) -> Floats | None:
    """What each shift costs, or where it cannot be made, what its reverse saves.

    None if the time ends first, as the solver's own duals may be any of several.
    """
    cone, duals = _feasible_directions(program, x, duals)
    binds = (cone.row_lower == 0) | (cone.row_upper == 0)
    shifts = Shifts(*map(_on, shifts, (binds, cone.upper == 0, cone.lower == 0)))
    reduced, lifts = (
        cone.cost - cone.matrix.T @ duals,
        sparse.csr_array(shifts.upper + shifts.lower),
    )
    costs: Floats = shifts.rows @ duals + shifts.upper @ np.minimum(reduced, 0)
    costs -= shifts.lower @ np.maximum(reduced, 0)

    is_open = ~_has_one_dual(cone)
    if not (abs(shifts.rows) @ is_open + lifts @ (abs(cone.matrix).T @ is_open)).any():
        return costs
    moves = np.zeros((cone.rows, 2))
    moves[is_open] = _moves_of_the_duals(cone, is_open)
    is_open = np.abs(moves).max(axis=1) > ROUNDING
    moves[~is_open] = 0
    doubt = np.abs(shifts.rows @ moves) + lifts @ np.abs(cone.matrix.T @ moves)
    size = abs(shifts.rows).max(axis=1).toarray() + lifts.max(axis=1).toarray()
    if not len(doubtful := np.flatnonzero(doubt.max(axis=1) > ROUNDING * size.ravel())):
        return costs

    # A row whose dual is known is priced into the costs, and then no longer links its columns.
    known, shifts = np.where(is_open, 0, duals), shifts.picked(doubtful)
    cone = replace(cone, cost=cone.cost - cone.matrix.T @ known)
    priced_in, found = shifts.rows @ known, np.full(len(doubtful), np.nan)
    for members, rows, columns in _independent_blocks(cone, is_open, shifts):
        own = (
            sparse.csr_array(part[members][:, places])
            for part, places in zip(shifts, (rows, columns, columns), strict=True)
        )
        found[members] = Directions(cone.part(rows, columns), request).derivatives(Shifts(*own))
        if request.clock.expired():
            return None
    costs[doubtful] = np.where(np.isnan(found), costs[doubtful], priced_in + found)
    return costs


def _on(steps: sparse.csr_array, is_at_limit: Flags) -> sparse.csr_array:
    """Only the steps of limits that bind."""
    kept = steps.copy()
    kept.data *= is_at_limit[kept.indices]
    kept.eliminate_zeros()
    return kept


def _feasible_directions(program: Program, x: Floats, duals: Floats) -> tuple[Program, Floats]:
    """The LP of steps from x that keep what binds there, and the duals of what binds."""
    jacobian, activity = program.jacobian(x), program.activity(x)
    is_equation = program.row_lower == program.row_upper
    row_low = is_equation | (activity <= program.row_lower + AT_LIMIT)
    row_high = is_equation | (activity >= program.row_upper - AT_LIMIT)
    low, high = x <= program.lower + AT_LIMIT, x >= program.upper - AT_LIMIT
    # The slope is rebuilt from the duals, so that the solver's rounding opens no free descent.
    binding = _where_signed(duals, row_low, row_high)
    reduced = _where_signed(program.gradient(x) - jacobian.T @ duals, low, high)
    cone = replace(
        program,
        cost=jacobian.T @ binding + reduced,
        constant=0.0,
        squares=Products.none(),
        matrix=jacobian,
        products=Products.none(),
        row_lower=np.where(row_low, 0, -np.inf),
        row_upper=np.where(row_high, 0, np.inf),
        lower=np.where(low, 0, -np.inf),
        upper=np.where(high, 0, np.inf),
    )
    return cone, binding


def _where_signed(duals: Floats, at_lower: Flags, at_upper: Flags) -> Floats:
    return np.where(np.where(duals > 0, at_lower, at_upper), duals, 0.0)


def _has_one_dual(cone: Program) -> Flags:
    """A slack row's dual is zero, and a free column fixes the last open dual among its rows."""
    is_known = np.isinf(cone.row_lower) & np.isinf(cone.row_upper)
    free = np.flatnonzero(np.isinf(cone.lower) & np.isinf(cone.upper))
    pattern = cone.matrix[:, free]
    pattern.data = (np.abs(pattern.data) > ROUNDING).astype(float)
    for _ in range(MOST_SWEEPS):
        decisive = pattern.T @ ~is_known == 1
        if not decisive.any():
            break
        is_known |= pattern @ decisive > 0
    return np.asarray(is_known)


def _moves_of_the_duals(cone: Program, rows: Flags) -> Floats:
    """On a meshed grid no dual follows alone, though the free columns fix nearly all of them.

    The duals can move only within the null space of those columns. These are two random vectors,
    projected onto it, so a sum of duals that neither moves is the same for every set.
    """
    free = np.flatnonzero(np.isinf(cone.lower) & np.isinf(cone.upper))
    matrix = sparse.csc_array(cone.matrix[np.flatnonzero(rows)][:, free])
    matrix.data[np.abs(matrix.data) <= ROUNDING] = 0
    matrix.eliminate_zeros()
    moves = np.random.default_rng(0).normal(size=(matrix.shape[0], 2))
    if not matrix.nnz:
        return moves
    matrix = matrix[:, np.flatnonzero(np.diff(matrix.indptr))]
    matrix = sparse.csc_array(matrix @ sparse.diags_array(1 / norm(matrix, axis=0)))
    count, columns = matrix.shape
    damping = [DAMPING * sparse.eye_array(count), -DAMPING * sparse.eye_array(columns)]
    blocks: list[list[Any]] = [[damping[0], matrix], [matrix.T, damping[1]]]
    factors = splu(sparse.block_array(blocks, format="csc"))
    for _ in range(PROJECTIONS):
        moves = factors.solve(np.vstack([DAMPING * moves, np.zeros((columns, 2))]))[:count]
    return moves


def _independent_blocks(
    cone: Program, is_open: Flags, shifts: Shifts
) -> list[tuple[Indices, Indices, Indices]]:
    """The shifts of each block that has some, with its open rows and the columns that can move."""
    lifts = shifts.upper + shifts.lower
    can_move = (cone.lower < cone.upper) | (lifts.sum(axis=0) > 0)
    rows, columns = np.flatnonzero(is_open), np.flatnonzero(can_move)
    links: list[list[Any]] = [
        [sparse.csr_array((shifts.size, shifts.size)), shifts.rows[:, rows], lifts[:, columns]],
        [None, sparse.csr_array((len(rows), len(rows))), cone.matrix[rows][:, columns]],
        [None, None, sparse.csr_array((len(columns), len(columns)))],
    ]
    _, block = connected_components(sparse.block_array(links), directed=False)
    wanted = np.flatnonzero(np.isin(block, block[: shifts.size]))
    nodes = defaultdict(list)
    for node, own in zip(wanted.tolist(), block[wanted].tolist(), strict=True):
        nodes[own].append(node)
    ends = np.cumsum([shifts.size, len(rows)])
    parts = (np.split(own, np.searchsorted(own, ends)) for own in map(np.array, nodes.values()))
    return [(own, rows[r - ends[0]], columns[c - ends[1]]) for own, r, c in parts if len(c)]
