"""Cost and bound over time, for the result and for whoever is watching."""

from math import inf

from dispatchlab.options import Progress
from dispatchlab.solvers.clock import Clock
from dispatchlab.verify.status import contradicts

Point = tuple[float, float | None, float | None]


class Trace:
    def __init__(self, clock: Clock, progress: Progress | None, negligible: float) -> None:
        self.clock, self.progress, self.negligible = clock, progress, negligible
        self.points: list[Point] = []
        self.cost, self.bound = inf, -inf

    def report(self, cost: float, bound: float) -> None:
        """A bound that a known cost contradicts is not shown, and takes the others with it."""
        cost, bound = min(cost, self.cost), max(bound, self.bound)
        if cost < inf and contradicts(cost, bound, self.negligible):
            self.withdraw_bounds()
            bound = -inf
        if (cost, min(bound, cost)) != (self.cost, self.bound):
            self.cost, self.bound = cost, min(bound, cost)
            shown = (None if abs(value) == inf else value for value in (self.cost, self.bound))
            self.points.append((self.clock.elapsed, next(shown), next(shown)))
            if self.progress:
                self.progress(*self.points[-1])

    def withdraw_bounds(self) -> None:
        self.points = [(at, cost, None) for at, cost, _ in self.points if cost is not None]
        self.bound = -inf

    def up_to(self, bound: float | None) -> tuple[Point, ...]:
        """The points, with no bound above the one that the result stands by."""
        points = (
            (at, cost, None if shown is None or bound is None else min(shown, bound))
            for at, cost, shown in self.points
        )
        return tuple(point for point in points if point[1:] != (None, None))
