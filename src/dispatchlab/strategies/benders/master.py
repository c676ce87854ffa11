"""The master of Benders' method: the first stage, with each scenario's cost above its cuts."""

from dataclasses import replace
from math import inf

import numpy as np
from scipy import sparse

from dispatchlab.case import Floats
from dispatchlab.solvers.highs import Highs
from dispatchlab.solvers.program import Indices, Program
from dispatchlab.solvers.request import Request
from dispatchlab.strategies.benders.cuts import BendersCuts, Unsolved

# A cut is in use if it was added, or had a dual, within this many solves of the LP.
RECENT = 3


class BendersMaster:
    """Its columns are the first stage's, then `costs`, one a scenario, and then their parts."""

    def __init__(self, first: Program, scenarios: int) -> None:
        self.first, self.highs, self.columns = first, Highs(first.relaxed()), first.columns
        self.costs = self._add_columns(scenarios, 1.0)
        # The last solution, at which new cuts are tried.
        self.point: Floats = np.zeros(0)
        self._cuts: list[sparse.csr_array] = []
        self._limits: Floats = np.zeros(0)
        self._idle: Floats = np.zeros(0)

    def split(self, links: BendersCuts, periods: int) -> Indices:
        """New columns, by scenario and period. A cost is at least its own plus its link's cut."""
        parts = self._add_columns(len(self.costs) * periods, 0.0)
        sums = sparse.kron(sparse.eye_array(len(self.costs)), np.ones((1, periods)))
        self._add_rows(
            self._above(self.costs, links) - sums @ self._picking(parts), links.constants
        )
        self._idle[-len(self.costs) :] = -inf
        return parts

    def cut(self, columns: Indices, cuts: BendersCuts, tolerance: float) -> int:
        """Hold each column above its cut, where the last solution is not. Returns how many."""
        rows, short = self._above(columns, cuts), np.full(len(columns), inf)
        if columns.max() < len(self.point):
            short = cuts.constants - rows[:, : len(self.point)] @ self.point
        new = np.flatnonzero(short > tolerance)
        self._add_rows(rows[new], cuts.constants[new])
        return len(new)

    def relaxed(self, request: Request) -> tuple[Floats, float]:
        """The first stage of the LP's optimum, and its bound."""
        outcome = self.highs.run(request)
        if outcome.x is None or outcome.duals is None:
            raise Unsolved
        self.point = outcome.x
        self._idle[(outcome.duals[self.first.rows :] != 0) & (self._idle > 0)] = 0
        self._idle += 1
        return outcome.x[: self.first.columns], outcome.bound

    def program(self, every_cut: bool) -> Program:
        """With whole statuses. The cuts are dense, so branching is far quicker on those in use."""
        first, added = self.first, self.columns - self.first.columns
        kept = np.concatenate([np.ones(first.rows, bool), (self._idle <= RECENT) | every_cut])
        blocks = [
            sparse.csr_array((b.data, b.indices, b.indptr), (b.shape[0], self.columns))
            for b in (first.matrix, *self._cuts)
        ]
        cost = np.append(first.cost, np.zeros(added))
        cost[self.costs] = 1
        return replace(
            first,
            cost=cost,
            matrix=sparse.csr_array(sparse.vstack(blocks))[kept],
            row_lower=np.append(first.row_lower, self._limits)[kept],
            row_upper=np.append(first.row_upper, np.full(len(self._limits), inf))[kept],
            lower=np.append(first.lower, np.full(added, -inf)),
            upper=np.append(first.upper, np.full(added, inf)),
            integer=np.append(first.integer, np.zeros(added, dtype=bool)),
        )

    def _picking(self, columns: Indices) -> sparse.csr_array:
        return sparse.eye_array(self.columns, format="csr")[columns]

    def _above(self, columns: Indices, cuts: BendersCuts) -> sparse.csr_array:
        slopes = cuts.slopes @ self._picking(np.arange(self.first.columns))
        return sparse.csr_array(self._picking(columns) - slopes)

    def _add_columns(self, count: int, cost: float) -> Indices:
        new = np.arange(self.columns, self.columns + count)
        self.highs.api.addVars(count, np.full(count, -inf), np.full(count, inf))
        self.highs.api.changeColsCost(count, new.astype(np.int32), np.full(count, cost))
        self.columns += count
        return new

    def _add_rows(self, rows: sparse.csr_array, limits: Floats) -> None:
        rows, count = sparse.csr_array(rows), len(limits)
        entries = rows.nnz, rows.indptr[:-1], rows.indices, rows.data
        self.highs.api.addRows(count, limits, np.full(count, inf), *entries)
        self._cuts.append(rows)
        self._limits = np.append(self._limits, limits)
        self._idle = np.append(self._idle, np.zeros(count))
