"""The cheapest direction from an optimum that follows a shift, by an LP on its cone."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
from scipy import sparse

from dispatchlab.case import Floats
from dispatchlab.solvers.highs import Highs
from dispatchlab.solvers.program import Flags, Indices, Program
from dispatchlab.solvers.request import Request
from dispatchlab.solvers.shifts import Shifts

ROUNDING = 1e-9


class Directions:
    """One block of the cone. An optimal basis serves every shift that it keeps feasible."""

    def __init__(self, cone: Program, request: Request) -> None:
        self.cone, self.request, self.highs = cone, request, Highs(cone)
        self.duals: Floats | None = None
        # The reduced costs, and the bounds of the basic variables, that go with the duals.
        self.reduced = self.low = self.high = np.zeros(0)

    def derivatives(self, shifts: Shifts) -> Floats:
        """NaN for one that can be made neither way. Those of the same rows are tried together."""
        costs, alike = np.full(shifts.size, np.nan), defaultdict(list)
        shifts.rows.sort_indices()
        starts, places = shifts.rows.indptr, shifts.rows.indices.astype(np.intp)
        for k, (first, last) in enumerate(pairwise(starts.tolist())):
            alike[places[first:last].tobytes()].append(k)
        for left in map(np.array, alike.values()):
            rows = places[starts[left[0]] : starts[left[0] + 1]]
            steps = shifts.rows.data[starts[left, None] + np.arange(len(rows))]
            while len(left) and not self.request.clock.expired():
                if (
                    self.duals is not None
                    and (served := self._serves(shifts, left, rows, steps)).any()
                ):
                    costs[left[served]] = steps[served] @ self.duals[rows]
                    left, steps = left[~served], steps[~served]
                if len(left):
                    lifts = (_entries(own, left[0]) for own in (shifts.upper, shifts.lower))
                    costs[left[0]] = self._derivative(rows, steps[0], *lifts)
                    left, steps = left[1:], steps[1:]
        return costs

    def _derivative(
        self,
        rows: Indices,
        steps: Floats,
        upper: tuple[Indices, Floats],
        lower: tuple[Indices, Floats],
    ) -> float:
        size = np.abs(np.concatenate([steps, upper[1], lower[1]])).max()
        columns, high, low = np.union1d(upper[0], lower[0]), *np.zeros((2, self.cone.columns))
        high[upper[0]], low[lower[0]] = upper[1] / size, lower[1] / size
        rise = self._cheapest(rows, steps / size, columns, low[columns], high[columns])
        if np.isnan(rise):
            rise = -self._cheapest(rows, -steps / size, columns, 0.0, 0.0)
        return float(rise * size)

    def _cheapest(
        self,
        rows: Indices,
        steps: Floats,
        columns: Indices,
        down: Floats | float,
        up: Floats | float,
    ) -> float:
        cone = self.cone
        limits = cone.row_lower[rows], cone.row_upper[rows]
        bounds = cone.lower[columns], cone.upper[columns]
        self.highs.limit(rows, limits[0] + steps, limits[1] + steps)
        self.highs.bound(columns, bounds[0] - down, bounds[1] + up)
        # Without presolve, the basis is at hand for the next shift.
        outcome = self.highs.run(self.request, presolve="off")
        self.duals = outcome.duals
        if outcome.duals is not None:
            self.reduced = cone.cost - cone.matrix.T @ outcome.duals
            basic = self.highs.basic_variables()
            self.low = np.append(cone.lower, -cone.row_upper)[basic]
            self.high = np.append(cone.upper, -cone.row_lower)[basic]
        self.highs.limit(rows, *limits)
        self.highs.bound(columns, *bounds)
        return np.nan if outcome.duals is None else outcome.bound

    def _serves(self, shifts: Shifts, members: Indices, rows: Indices, steps: Floats) -> Flags:
        served = np.ones(len(members), dtype=bool)
        for lifts, sign in ((shifts.upper, -1), (shifts.lower, 1)):
            if (lifts.indptr[members + 1] > lifts.indptr[members]).any():
                served &= lifts[members] @ (sign * self.reduced > ROUNDING) == 0
        bounded = np.flatnonzero(np.isfinite(self.low) | np.isfinite(self.high))
        if not (len(bounded) and served.any()):
            return served
        inverse = np.zeros((len(rows), len(bounded)))
        for at, row in enumerate(rows.tolist()):
            if (column := self.highs.basis_solve(np.eye(1, self.cone.rows, row)[0])) is None:
                return ~np.ones_like(served)
            inverse[at] = column[bounded]
        moved = np.flatnonzero(inverse.any(axis=0))
        moves, low, high = (
            steps @ inverse[:, moved],
            *np.take([self.low, self.high], bounded[moved], 1),
        )
        slack = ROUNDING * np.abs(steps).max(axis=1, keepdims=True, initial=0)
        return np.asarray(served & ((moves >= low - slack) & (moves <= high + slack)).all(axis=1))


def _entries(matrix: sparse.csr_array, row: int) -> tuple[Indices, Floats]:
    own = slice(*matrix.indptr[row : row + 2])
    return matrix.indices[own].astype(np.intp), matrix.data[own]
