"""The limits of lines and interfaces that have been found to matter, and the search for more."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from dispatchlab.case import Case, Floats
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.case.network_rules import tie_names
from dispatchlab.case.outages import outages
from dispatchlab.formulations.network.grid import Grid
from dispatchlab.formulations.network.limits import is_soft, tie_table
from dispatchlab.formulations.network.ptdf import OVERLOAD
from dispatchlab.formulations.security.screening import Screening
from dispatchlab.solvers.program import Indices

# The worst overloads usually relieve the rest, and each row is dense.
ROWS_A_ROUND, ROWS_A_PERIOD = 60, 15


class Limits(NamedTuple):
    """An entry for each: weights · the ties' flows in `period` ≤ mw + any overload of `element`.

    An element is a line, by its place among the grid's lines, or an interface, after them.
    """

    key: Indices
    element: Indices
    period: Indices
    mw: Floats
    weights: sparse.csr_array

    def only(self, kept: Indices) -> "Limits":
        columns: list[Any] = list(self)
        return Limits(*(column[kept] for column in columns))

    def excess(self, flows: Floats) -> Floats:
        row = np.repeat(np.arange(len(self.mw)), np.diff(self.weights.indptr))
        terms = self.weights.data * flows[self.weights.indices, self.period[row]]
        return np.asarray(np.bincount(row, terms, len(self.mw)) - self.mw)


def _joined(parts: list[Limits]) -> Limits:
    key, element, period, mw = map(np.concatenate, zip(*(part[:4] for part in parts), strict=True))
    weights = sparse.csr_array(sparse.vstack([part.weights for part in parts], format="csr"))
    return Limits(key, element, period, mw, weights)


class Watch:
    """A limit's number is its place among those that are `found`.

    `soft` has the lines with an overload price. An overload has a row for each, and a column a
    period, as `prices` does.
    """

    def __init__(self, grid: Grid) -> None:
        case, self.lines = grid.case, grid.lines
        self.tolerance, self.periods = magnitudes(case).tolerance, len(case.periods)
        self._select = sparse.csr_array(sparse.eye_array(len(case.ties), format="csr")[grid.lines])
        self._weights = sparse.csr_array(sparse.vstack([self._select, _interfaces(case)]))
        ranges = np.reshape([own.limits for own in case.interfaces.values()], (-1, 2)).T
        self._low, self._high = np.concatenate(
            [
                tie_table(case, grid.lines, lambda tie: tie.flow_range),
                np.repeat(ranges[..., None], self.periods, axis=-1),
            ],
            axis=1,
        )
        self._screening = Screening(grid) if outages(case).kept else None
        self.soft = np.flatnonzero([is_soft(case.ties[k]) for k in grid.lines])
        soft = [grid.lines[line] for line in self.soft.tolist()]
        self.prices = tie_table(case, soft, lambda tie: tie.overload_price) * case.counted_hours
        self._overload = np.full(len(self._low), -1)
        self._overload[self.soft] = np.arange(len(self.soft))
        none = np.zeros(0, dtype=np.intp)
        self.found = self._limits(-1, none, none, none, np.zeros(0), self._weights[none])

    def overload_of(self, limits: Limits) -> Indices:
        """Each one's place in a flattened overload, or a negative number if it is hard."""
        row = self._overload[limits.element]
        return np.where(row >= 0, row * self.periods + limits.period, -1)

    def least_overload(self, flows: Floats) -> Floats:
        """That which keeps the limits found so far."""
        overload, places = np.zeros(self.prices.size), self.overload_of(self.found)
        np.maximum.at(overload, places[places >= 0], self.found.excess(flows)[places >= 0])
        return overload.reshape(self.prices.shape)

    def beyond(self, flows: Floats, overload: Floats, held: Indices, margin: float) -> Indices:
        """Those not `held` that the flows pass, or come within a share `margin` of passing.

        Of those that are new, it gives only each period's worst.
        """
        room, known = self._room(overload), self.found
        new = self._new(flows, room, OVERLOAD * self.tolerance, margin, only_worst=True)
        size = np.maximum(np.abs(new.mw), self.tolerance)
        order = np.lexsort((-self._over(new, flows, room) / size, new.period))
        rank = np.arange(len(order)) - np.searchsorted(new.period[order], new.period[order])
        worst = new.only(order[rank < max(ROWS_A_PERIOD, ROWS_A_ROUND // self.periods)])
        least = OVERLOAD * self.tolerance - margin * np.abs(known.mw)
        return self._with(worst, self._over(known, flows, room) > least, held)

    def binding(self, flows: Floats, overload: Floats, held: Indices) -> Indices:
        """Every one not `held` that the flows are at."""
        room = self._room(overload)
        new = self._new(flows, room, -self.tolerance, 0.0, only_worst=False)
        return self._with(new, self._over(self.found, flows, room) > -self.tolerance, held)

    def _with(self, new: Limits, is_wanted: np.ndarray, held: Indices) -> Indices:
        is_wanted = np.append(is_wanted, np.ones(len(new.key), dtype=bool))
        is_wanted[held] = False
        if len(new.key):
            self.found = _joined([self.found, new])
        return np.flatnonzero(is_wanted)

    def _room(self, overload: Floats) -> Floats:
        room = np.zeros(self._low.shape)
        room[self.soft] = overload
        return room

    def _over(self, limits: Limits, flows: Floats, room: Floats) -> Floats:
        return np.asarray(limits.excess(flows) - room[limits.element, limits.period])

    def _new(
        self, flows: Floats, room: Floats, mw: float, margin: float, only_worst: bool
    ) -> Limits:
        size = np.minimum(np.abs(self._low), np.abs(self._high))
        beyond = mw - margin * np.where(np.isfinite(size), size, 0.0)
        parts = [*self._before_an_outage(flows, room + beyond)]
        if self._screening is not None:
            lines = np.s_[: len(self.lines)]
            for own in self._screening.breaches(
                flows[self.lines], room[lines], beyond[lines], only_worst
            ):
                where = own.outage, own.line, own.direction, own.period
                parts.append(self._limits(*where, own.limit, own.weights @ self._select))
        every = _joined(parts)
        return every.only(np.flatnonzero(~np.isin(every.key, self.found.key)))

    def _before_an_outage(self, flows: Floats, room: Floats) -> Iterator[Limits]:
        mw = self._weights @ flows
        for way, limit in ((1, self._high), (-1, -self._low)):
            at = element, period = np.nonzero(way * mw > limit + room)
            ways = np.full(len(period), way)
            yield self._limits(-1, element, ways, period, limit[at], self._weights[element])

    def _limits(
        self,
        outage: Indices | int,
        element: Indices,
        direction: Indices,
        period: Indices,
        mw: Floats,
        weights: sparse.csr_array,
    ) -> Limits:
        key = (((outage + 1) * len(self._low) + element) * self.periods + period) * 2
        signed = weights.copy()
        signed.data *= np.repeat(direction, np.diff(weights.indptr))
        return Limits(key + (direction > 0), element, period, mw, signed)


def _interfaces(case: Case) -> sparse.csr_array:
    """Their weights, with a column a tie."""
    weights = sparse.dok_array((len(case.interfaces), len(case.ties)))
    position = {name: k for k, name in enumerate(tie_names(case.ties) if case.interfaces else ())}
    for row, interface in enumerate(case.interfaces.values()):
        for name, weight in interface.weights.items():
            weights[row, position[name]] = weight
    return sparse.csr_array(weights)
