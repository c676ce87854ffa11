"""What a user's method knows of a case's costs and rules."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dispatchlab.case import Case, Floats
from dispatchlab.errors import InputError
from dispatchlab.methods.own.rules import Rules
from dispatchlab.methods.own.shapes import arranged


class Evaluation(NamedTuple):
    """Two numbers for a schedule, or two arrays for a population."""

    cost: Any
    violation: Any


class Evaluator:
    """The verifier's cost and violation, for one schedule or a population with a row for each.

    A schedule is a vector like `lower`, with the units of one period after another, or a table
    with a row a period. `count` is the schedules evaluated, and `budget` the most that may be.
    """

    def __init__(self, case: Case) -> None:
        if not isinstance(case, Case):
            raise InputError(f"an Evaluator takes a Case, not {case!r}: load it with dl.load")
        self._count = 0
        self._budget: int | None = None
        self._case, self._names = case, list(case.units)

    @property
    def count(self) -> int:
        return self._count

    @property
    def budget(self) -> int | None:
        return self._budget

    def __call__(self, schedules: ArrayLike) -> Evaluation:
        """The true cost, and the MW by which rules are broken, which is 0 if none is."""
        outputs, is_lone = self._arranged(schedules, "evaluate")
        cost, violation = self._measure(outputs)
        if is_lone:
            return Evaluation(float(cost[0]), float(violation[0]))
        return Evaluation(cost, violation)

    @cached_property
    def lower(self) -> Floats:
        """The least output of each unit in each period."""
        return self._rules.limits()[0].ravel()

    @cached_property
    def upper(self) -> Floats:
        """The greatest output of each unit in each period."""
        return self._rules.limits()[1].ravel()

    def imbalance(self, schedules: ArrayLike) -> Floats:
        """Supply less demand and losses, in MW for each period. It is not counted."""
        outputs, is_lone = self._arranged(schedules, "evaluate.imbalance")
        imbalance = self._rules.imbalance(outputs)
        return imbalance[0] if is_lone else imbalance

    def repair(self, schedules: ArrayLike) -> Floats:
        """A copy that is moved into balance, within limits and ramps and out of zones, as far as
        that can be done without looking ahead. It knows no costs, and is not counted.
        """
        outputs, _ = self._arranged(schedules, "evaluate.repair")
        return self._rules.repair(outputs).reshape(np.shape(schedules))

    @cached_property
    def _rules(self) -> Rules:
        """Made on first use, so that only a method that needs them is held to their scope."""
        return Rules(self._case)

    def _arranged(self, schedules: ArrayLike, caller: str) -> tuple[Floats, bool]:
        return arranged(schedules, len(self._rules.demand), self._names, f"{caller} was given")

    def _measure(self, outputs: Floats) -> tuple[Floats, Floats]:
        self._count += len(outputs)
        return self._rules.cost(outputs), self._rules.violation(outputs)
