"""A dive that fixes many statuses at a time, and leaves out the units that fail a step."""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

import numpy as np

from dispatchlab.case import Floats
from dispatchlab.solvers.highs import Highs
from dispatchlab.solvers.program import Flags, Indices
from dispatchlab.solvers.request import Outcome, Request
from dispatchlab.strategies.lp_guided.relaxation import fractional

# What a step may add to the cost, as a share of it. The next is tried if no step keeps within it.
# The ceiling also ends an LP without a solution long before HiGHS could prove that.
RISES = (0.003, 0.03, 0.3, inf)


class Rule(NamedTuple):
    """`choose` takes each status's fraction and its unit's size, and gives how soon to fix it and
    whether upward. A step fixes a `share` of the fractional ones, or the `fewest`.
    """

    choose: Callable[[Floats, Floats], tuple[Floats, Flags]]
    share: float
    fewest: int


def surest(fraction: Floats, size: Floats) -> tuple[Floats, Flags]:
    """A unit too few is far harder to make up for than one too many."""
    return -np.minimum(9 * fraction, 1 - fraction), fraction >= 0.1


def largest(fraction: Floats, size: Floats) -> tuple[Floats, Flags]:
    """Small units can make up for a large one, and not the other way round."""
    return np.abs(fraction - 0.3) * size, fraction >= 0.3


class Dive:
    """`columns` has a row a unit and a column a period, as `sizes` does."""

    def __init__(self, highs: Highs, columns: Indices, sizes: Floats, request: Request) -> None:
        self.highs, self.request, self.periods = highs, request, columns.shape[1]
        self.columns, self.sizes = columns.ravel(), sizes.ravel()

    def from_point(self, x: Floats, rule: Rule) -> Floats:
        """The last point reached, which has whole statuses unless the dive was stuck."""
        while len(open_ := np.flatnonzero(fractional(x[self.columns]))):
            urgency, is_up = rule.choose(x[self.columns[open_]] % 1, self.sizes[open_])
            order = np.argsort(-urgency, kind="stable")
            order = order[: max(rule.fewest, int(rule.share * len(order)))]
            cost = self.highs.program.objective(x)
            ceilings = [cost + rise * max(abs(cost), 1.0) for rise in RISES]
            point = self._many(x, open_[order], is_up[order], ceilings[0])
            if point is None:
                point = self._one(x, open_[order[:1]], is_up[order[:1]], ceilings)
            if point is None:
                break
            x = point
        self.highs.set(objective_bound=inf)
        return x

    def _many(self, x: Floats, chosen: Indices, is_up: Flags, ceiling: float) -> Floats | None:
        """A unit that leaves no solution is tried the other way, and one that is dear, later."""
        is_turned = np.zeros(len(chosen), dtype=bool)
        while len(chosen) > 1 and not self.request.clock.expired():
            outcome, blame = self._fixing(x, chosen, is_up ^ is_turned, ceiling)
            if outcome.status == "solved":
                return outcome.x
            units = chosen // self.periods
            is_blamed = units == np.bincount(units, blame).argmax()
            if outcome.status == "infeasible" and blame.any() and not is_turned[is_blamed].any():
                is_turned |= is_blamed
                continue
            if not blame.any():
                is_blamed = np.arange(len(chosen)) >= len(chosen) // 4
            elif outcome.status != "infeasible":
                is_blamed |= blame > blame.mean()
            chosen, is_up, is_turned = chosen[~is_blamed], is_up[~is_blamed], is_turned[~is_blamed]
        return None

    def _one(
        self, x: Floats, chosen: Indices, is_up: Flags, ceilings: list[float]
    ) -> Floats | None:
        ways = [is_up, ~is_up]
        for ceiling in ceilings:
            for way in list(ways):
                outcome, _ = self._fixing(x, chosen, way, ceiling)
                if outcome.status == "solved":
                    return outcome.x
                if outcome.status == "infeasible":
                    ways = [other for other in ways if other is not way]
        return None

    def _fixing(
        self, x: Floats, chosen: Indices, is_up: Flags, ceiling: float
    ) -> tuple[Outcome, Floats]:
        """If it fails they are set free again, and each gets its share of the blame."""
        highs, columns = self.highs, self.columns[chosen]
        values = np.floor(x[columns]) + is_up
        highs.bound(columns, values, values)
        outcome = highs.run(self.request, objective_bound=ceiling)
        if outcome.status == "solved":
            return outcome, np.zeros(len(chosen))
        slopes = highs.slopes(outcome.status == "infeasible")[columns]
        highs.bound(columns, highs.program.lower[columns], highs.program.upper[columns])
        return outcome, np.maximum(slopes * (values - x[columns]), 0)
