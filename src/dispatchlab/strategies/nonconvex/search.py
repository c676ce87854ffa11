"""Schedules and the bound, with equal time for each."""

from collections.abc import Callable
from contextlib import suppress

from dispatchlab.case import Case, Schedule
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.deadline import OutOfTime
from dispatchlab.solvers.clock import Clock
from dispatchlab.strategies.nonconvex.annealing import Annealing
from dispatchlab.strategies.nonconvex.boxes import Boxes
from dispatchlab.strategies.nonconvex.compiling import Loops
from dispatchlab.strategies.nonconvex.plant import plant_of
from dispatchlab.strategies.nonconvex.schedules import on_pieces, schedule_of

# The search closes this share of the gap, which leaves some for the round-off of a re-dispatch.
SHARE_OF_THE_GAP = 0.9
# The periods' bounds may together miss this share of the gap.
SHARE_MISSED = 0.05


class Search:
    """It can be run again and again. `improved` is told of each better schedule or bound."""

    def __init__(
        self,
        case: Case,
        loops: Loops,
        start: Schedule,
        gap: float,
        seed: int,
        improved: Callable[[], None],
    ) -> None:
        self.case, plant = case, plant_of(case)
        self.gap, self.negligible, self.improved = gap, magnitudes(case).negligible_cost, improved
        self.annealing = Annealing(plant, loops, on_pieces(case, start)[0], seed)
        self.boxes = Boxes(plant, loops, SHARE_MISSED * self._margin() / len(case.periods))
        # The seconds spent on each, and those of annealing when the cost last fell.
        self.annealed = self.refined = self.last_gain = 0.0

    @property
    def schedule(self) -> Schedule:
        return schedule_of(self.annealing.output)

    @property
    def is_closed(self) -> bool:
        return self.boxes.bound >= self.annealing.cost - self._margin()

    def learn(self, schedule: Schedule) -> None:
        self.annealing.learn(on_pieces(self.case, schedule)[0])

    def run(self, clock: Clock, with_bound: bool = True) -> None:
        """Until the gap is closed or the time ends, or neither cost nor bound has more to give."""
        annealing, boxes = self.annealing, self.boxes
        with suppress(OutOfTime):
            while not (self.is_closed or clock.expired()):
                can_refine = with_bound and not boxes.is_spent
                if not can_refine and self.annealed > 2 * self.last_gain + self.refined:
                    return
                started, cost, bound = clock.elapsed, annealing.cost, boxes.bound
                if can_refine and self.refined <= self.annealed:
                    boxes.tolerance = SHARE_MISSED * self._margin() / len(annealing.output)
                    boxes.refine(cost - self._margin(), clock)
                    annealing.learn(boxes.points)
                    self.refined += clock.elapsed - started
                else:
                    annealing.advance()
                    self.annealed += clock.elapsed - started
                if annealing.cost < cost - SHARE_MISSED * self._margin():
                    self.last_gain = self.annealed
                if annealing.cost < cost or boxes.bound > bound:
                    self.improved()

    def _margin(self) -> float:
        return SHARE_OF_THE_GAP * max(self.gap * abs(self.annealing.cost), self.negligible)
