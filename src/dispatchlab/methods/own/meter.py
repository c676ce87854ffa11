"""The evaluator of a run, which keeps the best schedule and holds the method to its limits."""

from math import inf
from threading import Lock
from typing import NamedTuple, NoReturn, Self

import numpy as np

from dispatchlab.case import Case, Floats
from dispatchlab.deadline import OutOfTime
from dispatchlab.errors import MethodError
from dispatchlab.methods.own.evaluator import Evaluator
from dispatchlab.options import Options
from dispatchlab.solvers.clock import Clock

# Of improvements within this ratio of time, the trace keeps the last. A search may make millions.
TRACE_RESOLUTION = 1.01


class OutOfEvaluations(BaseException):
    """Like OutOfTime, it passes through a method's `except Exception`."""


class Best(NamedTuple):
    cost: float
    outputs: Floats | None


class Meter(Evaluator):
    def __init__(self, case: Case, options: Options, clock: Clock) -> None:
        super().__init__(case)
        self._budget = options.max_evaluations
        self.best = Best(inf, None)
        self.trace: list[tuple[float, float | None, float | None]] = []
        self._clock, self._progress, self._lock = clock, options.progress, Lock()

    def __deepcopy__(self, memo: object) -> Self:
        """Some libraries copy the problem that they are given. A copy would count apart."""
        return self

    def __copy__(self) -> Self:
        return self

    def __reduce__(self) -> NoReturn:
        raise MethodError(
            "evaluate cannot be sent to another process, where nothing would count its calls: "
            "give it a whole population at once, and run seeds side by side with bench --jobs"
        )

    def _measure(self, outputs: Floats) -> tuple[Floats, Floats]:
        with self._lock:
            if self._clock.expired():
                raise OutOfTime
            allowed = outputs if self.budget is None else outputs[: self.budget - self.count]
            cost, violation = super()._measure(allowed)
            feasible = np.where(violation == 0, cost, inf)
            if (least := float(feasible.min(initial=inf))) < self.best.cost:
                self._improve(Best(least, allowed[feasible.argmin()].copy()))
        if len(allowed) < len(outputs):
            raise OutOfEvaluations
        return cost, violation

    def _improve(self, best: Best) -> None:
        self.best, point = best, (self._clock.elapsed, best.cost, None)
        is_crowded = len(self.trace) > 1 and point[0] < TRACE_RESOLUTION * self.trace[-2][0]
        self.trace[len(self.trace) - is_crowded :] = [point]
        if self._progress:
            self._progress(*point)
