"""Benders cuts: lower bounds on one scenario's cost, as a function of the shared statuses.

One cut for the whole horizon says little, as it mixes what happens in every period. So the rows
that link periods are also priced out (Lagrangian relaxation), and each period gets its own cut.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from dispatchlab.case import Floats
from dispatchlab.solvers.highs import Highs
from dispatchlab.solvers.program import Indices, Program
from dispatchlab.solvers.request import Request
from dispatchlab.strategies.benders.stages import Recourse

# Any row may be broken, at this many times the dearest price of power. That is a relaxation, so
# the cuts stay valid, and it takes the place of cuts for feasibility.
PENALTY = 20.0
# While rows stay broken, the price rises tenfold, at most this often.
MOST_RISES = 3


class Unsolved(Exception):
    """An LP gave no duals: the time ended, or it has no optimum."""


class BendersCuts(NamedTuple):
    """One row for each cut: the cost is at least `constants` + `slopes` @ x."""

    constants: Floats
    slopes: sparse.csr_array

    def at(self, x: Floats) -> Floats:
        return np.asarray(self.constants + self.slopes @ x)

    @classmethod
    def stacked(cls, every: Sequence[Self]) -> Self:
        slopes = sparse.csr_array(sparse.vstack([own.slopes for own in every]))
        return cls(np.concatenate([own.constants for own in every]), slopes)


class Subproblem:
    """A scenario's LP relaxation."""

    def __init__(self, recourse: Recourse) -> None:
        self.lp, self.links = recourse.program.relaxed(), recourse.links
        matrix, self.periods = self.lp.matrix, len(recourse.balances)
        self.column_period = _column_periods(matrix, recourse.balances)
        self.row_period = _row_periods(matrix, self.column_period)
        in_mw = matrix[np.concatenate(recourse.balances)].indices
        self.penalty = PENALTY * np.abs(self.lp.cost[in_mw]).max(initial=recourse.price)
        self._rises = 0
        self._kept = np.flatnonzero(self.row_period >= 0)
        apart = self.lp.part(self._kept, np.arange(self.lp.columns))
        self._whole = _Elastic(self.lp, self.links, self.penalty)
        self._apart = _Elastic(apart, self.links[self._kept], self.penalty)
        self._cost, self._duals = self.lp.cost, np.zeros(self.lp.rows)

    def whole(self, x: Floats, request: Request) -> tuple[BendersCuts, Floats | None]:
        """The cut that touches the cost at x, and the solution if it keeps every row."""
        y, self._duals, broken = self._whole.solve(x, request)
        value = np.array([self.lp.cost @ y + self.penalty * broken.sum()])
        slopes = -sparse.csr_array(self._duals[None]) @ self.links
        is_broken = broken.max() > 1e-7
        if is_broken and self._rises < MOST_RISES:
            self.penalty, self._rises = 10 * self.penalty, self._rises + 1
            for lp in (self._whole, self._apart):
                lp.change_costs(np.full(len(lp.slack_rows), self.penalty), self.lp.columns)
        return BendersCuts(value - slopes @ x, slopes), None if is_broken else y

    def price_out_the_links(self) -> BendersCuts:
        """At the duals of the last `whole`. The cost is at least this cut plus the periods'."""
        duals = np.where(self.row_period >= 0, 0.0, self._duals)
        limit = np.where(duals > 0, self.lp.row_lower, self.lp.row_upper)
        duals, limit = np.where(np.isfinite(limit), (duals, limit), 0.0)
        self._cost = self.lp.cost - self.lp.matrix.T @ duals
        self._apart.change_costs(self._cost)
        return BendersCuts(np.array([duals @ limit]), -sparse.csr_array(duals[None]) @ self.links)

    def by_period(self, x: Floats, request: Request) -> BendersCuts:
        (y, duals, broken), period = self._apart.solve(x, request), self.row_period[self._kept]
        values = np.bincount(self.column_period, self._cost * y, self.periods)
        values += self.penalty * np.bincount(period, broken, self.periods)
        shape = self.periods, len(duals)
        slopes = -sparse.csr_array((duals, (period, np.arange(len(duals)))), shape)
        slopes = slopes @ self._apart.links
        return BendersCuts(values - slopes @ x, slopes)


class _Elastic:
    """An LP whose rows move with the statuses, and may be broken at a price."""

    def __init__(self, lp: Program, links: sparse.csr_array, penalty: float) -> None:
        self.lp, self.links = lp, links
        below, above = np.flatnonzero(lp.row_lower > -np.inf), np.flatnonzero(lp.row_upper < np.inf)
        self.slack_rows = np.append(below, above)
        count = len(self.slack_rows)
        signs = np.append(np.ones(len(below)), -np.ones(len(above)))
        slacks = sparse.csr_array((signs, (self.slack_rows, np.arange(count))), (lp.rows, count))
        self.highs = Highs(
            replace(
                lp,
                cost=np.append(lp.cost, np.full(count, penalty)),
                matrix=sparse.csr_array(sparse.hstack([lp.matrix, slacks])),
                lower=np.append(lp.lower, np.zeros(count)),
                upper=np.append(lp.upper, np.full(count, np.inf)),
                integer=np.zeros(lp.columns + count, dtype=bool),
            )
        )

    def change_costs(self, cost: Floats, first: int = 0) -> None:
        columns = np.arange(first, first + len(cost), dtype=np.int32)
        self.highs.api.changeColsCost(len(cost), columns, cost)

    def solve(self, x: Floats, request: Request) -> tuple[Floats, Floats, Floats]:
        """The solution, the duals, and how far each row is broken."""
        lp, shift = self.lp, self.links @ x
        rows = np.arange(lp.rows, dtype=np.int32)
        limits = lp.row_lower - shift, lp.row_upper - shift
        self.highs.api.changeRowsBounds(lp.rows, rows, *limits)  # type: ignore[attr-defined]
        outcome = self.highs.run(request)
        if outcome.x is None or outcome.duals is None:
            raise Unsolved
        y, slack = np.split(outcome.x, [lp.columns])
        return y, outcome.duals, np.bincount(self.slack_rows, slack, lp.rows).astype(float)


def _column_periods(matrix: sparse.csr_array, balances: list[Indices]) -> Indices:
    """A column takes the period of the others in a row. Any choice would give valid cuts."""
    period = np.full(matrix.shape[1], -1, dtype=np.intp)
    for t, rows in enumerate(balances):
        period[matrix[rows].indices] = t
    row, column = matrix.tocoo().coords
    while True:
        offered = _row_periods(matrix, period)[row]
        if not (taken := (period[column] < 0) & (offered >= 0)).any():
            return np.maximum(period, 0)
        period[column[taken]] = offered[taken]


def _row_periods(matrix: sparse.csr_array, period: Indices) -> Indices:
    """The one period of a row's columns, of those that have one, or else −1."""
    row, column = matrix.tocoo().coords
    known = period[column] >= 0
    first, last = np.full(matrix.shape[0], np.iinfo(np.intp).max), np.full(matrix.shape[0], -1)
    np.minimum.at(first, row[known], period[column[known]])
    np.maximum.at(last, row[known], period[column[known]])
    return np.where(first == last, last, -1)
