"""The derivative of a program's optimum with respect to each of some limits.

Where the duals are unique, they are those derivatives. Where they are not, as with every unit at
a limit, each solver would pick its own, and no one set need hold them all. Each derivative is then
the cost of the cheapest direction from the optimum that follows its own limit: a small LP.
"""

from collections import defaultdict
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import norm, splu

from dispatchlab.case import Floats
from dispatchlab.solvers.highs import Highs
from dispatchlab.solvers.program import Flags, Products, Program
from dispatchlab.solvers.request import Request

AT_LIMIT = 1e-5
ROUNDING = 1e-9
MOST_SWEEPS = 20
# Each projection keeps the share DAMPING² / σ² of what lies along a singular value σ.
DAMPING, PROJECTIONS = 1e-8, 4


class Shift(NamedTuple):
    """A row's limits rise by `step`, and with them any `column`'s upper bound by `lift`."""

    row: int
    step: float
    column: int = -1
    lift: float = 0.0


def marginal_costs(
    program: Program, x: Floats, duals: Floats, shifts: list[Shift], request: Request
) -> Floats | None:
    """What each shift costs, or where it cannot be made, what its reverse saves.

    None if the time ends first, as the solver's own duals may be any of several.
    """
    cone, duals = _feasible_directions(program, x, duals)
    costs = np.array([duals[shift.row] * shift.step for shift in shifts])
    shifts = [s if s.lift and cone.upper[s.column] == 0 else Shift(s.row, s.step) for s in shifts]
    is_known = _has_one_dual(cone)
    if not is_known[[shift.row for shift in shifts]].all():
        is_known[~is_known] = _are_determined_together(cone, ~is_known)
    doubtful = [k for k, shift in enumerate(shifts) if shift.lift or not is_known[shift.row]]
    if not doubtful:
        return costs

    # A row whose dual is known is priced into the costs, and then no longer links its columns.
    is_open = ~is_known & ((cone.row_lower == 0) | (cone.row_upper == 0))
    is_open[[shifts[k].row for k in doubtful]] = True
    cone = replace(cone, cost=cone.cost - cone.matrix.T @ np.where(is_open, 0, duals))
    can_move = cone.lower < cone.upper
    can_move[[shift.column for shift in shifts if shift.lift]] = True
    open_rows = np.flatnonzero(is_open)
    open_columns = np.intersect1d(cone.matrix[open_rows].indices, np.flatnonzero(can_move))
    cone = cone.part(open_rows, open_columns)
    row_block, column_block = _independent_blocks(cone)
    by_block = defaultdict(list)
    for k in doubtful:
        by_block[row_block[np.searchsorted(open_rows, shifts[k].row)]].append(k)
    for block, members in by_block.items():
        rows, columns = np.flatnonzero(row_block == block), np.flatnonzero(column_block == block)
        if not len(columns):
            continue
        directions = _Directions(cone.part(rows, columns), request)
        rows, columns = open_rows[rows], open_columns[columns]
        for k in members:
            row, step, column, lift = shifts[k]
            at = int(np.searchsorted(rows, row)), int(np.searchsorted(columns, column))
            if (cost := directions.derivative(at[0], step, at[1], lift)) is not None:
                costs[k] = cost
            if request.clock.expired():
                return None
    return costs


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


def _are_determined_together(cone: Program, rows: Flags) -> Flags:
    """On a meshed grid no dual follows alone, though the free columns fix nearly all of them.

    The duals can move only within the null space of those columns. A random vector, projected onto
    it, is zero just where they cannot.
    """
    free = np.flatnonzero(np.isinf(cone.lower) & np.isinf(cone.upper))
    matrix = sparse.csc_array(cone.matrix[np.flatnonzero(rows)][:, free])
    matrix.data[np.abs(matrix.data) <= ROUNDING] = 0
    matrix.eliminate_zeros()
    if not matrix.nnz:
        return np.zeros(matrix.shape[0], dtype=bool)
    matrix = matrix[:, np.flatnonzero(np.diff(matrix.indptr))]
    matrix = sparse.csc_array(matrix @ sparse.diags_array(1 / norm(matrix, axis=0)))
    count, columns = matrix.shape
    damping = [DAMPING * sparse.eye_array(count), -DAMPING * sparse.eye_array(columns)]
    blocks: list[list[Any]] = [[damping[0], matrix], [matrix.T, damping[1]]]
    factors = splu(sparse.block_array(blocks, format="csc"))
    moves = np.random.default_rng(0).normal(size=(count, 2))
    for _ in range(PROJECTIONS):
        moves = factors.solve(np.vstack([DAMPING * moves, np.zeros((columns, 2))]))[:count]
    return np.asarray(np.abs(moves).max(axis=1) <= ROUNDING)


def _independent_blocks(cone: Program) -> tuple[np.ndarray, np.ndarray]:
    """A number for each row and each column."""
    (row, column), size = sparse.coo_array(cone.matrix).coords, cone.rows + cone.columns
    links = np.ones(len(row)), (row, cone.rows + column)
    _, block = connected_components(sparse.coo_array(links, (size, size)), directed=False)
    return block[: cone.rows], block[cone.rows :]


class _Directions:
    """One block of the cone. An optimal basis serves every shift that it keeps feasible."""

    def __init__(self, cone: Program, request: Request) -> None:
        self.cone, self.request, self.highs = cone, request, Highs(cone)
        self.duals: Floats | None = None
        # The reduced costs, and the bounds of the basic variables, that go with the duals.
        self.reduced = self.low = self.high = np.zeros(0)

    def derivative(self, row: int, step: float, column: int, lift: float) -> float | None:
        size, way = abs(step), float(np.sign(step))
        if self.duals is not None and self._basis_serves(row, way, column if lift else None):
            return float(self.duals[row] * step)
        if (rise := self._cheapest(row, way, column, lift / size)) is not None:
            return rise * size
        fall = self._cheapest(row, -way, column, 0.0)
        return None if fall is None else -fall * size

    def _cheapest(self, row: int, step: float, column: int, lift: float) -> float | None:
        cone, api = self.cone, self.highs.api
        api.changeRowBounds(row, cone.row_lower[row] + step, cone.row_upper[row] + step)
        if lift:
            api.changeColBounds(column, cone.lower[column], lift)
        # Without presolve, the basis is at hand for the next shift.
        outcome = self.highs.run(self.request, presolve="off")
        self.duals = outcome.duals
        if outcome.duals is not None:
            self.reduced = cone.cost - cone.matrix.T @ outcome.duals
            basic = self.highs.basic_variables()
            self.low = np.append(cone.lower, -cone.row_upper)[basic]
            self.high = np.append(cone.upper, -cone.row_lower)[basic]
        api.changeRowBounds(row, cone.row_lower[row], cone.row_upper[row])
        if lift:
            api.changeColBounds(column, cone.lower[column], cone.upper[column])
        return None if outcome.duals is None else outcome.bound

    def _basis_serves(self, row: int, way: float, lifted: int | None) -> bool:
        if lifted is not None and self.reduced[lifted] < -ROUNDING:
            return False
        if np.isinf(self.low).all() and np.isinf(self.high).all():
            return True
        shift = np.zeros(self.cone.rows)
        shift[row] = way
        moves = self.highs.basis_solve(shift)
        return moves is not None and bool(
            ((moves >= self.low - ROUNDING) & (moves <= self.high + ROUNDING)).all()
        )
