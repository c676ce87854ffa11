"""Judges of answers that are figures. An objection never reveals the right one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import isfinite
from typing import Any

import pandas as pd

# An answer within so many tolerances is told that it is close.
CLOSE = 10


@dataclass(frozen=True)
class Number:
    reference: Callable[[], float]
    tolerance: float

    def __call__(self, answer: object) -> str | None:
        if (figure := _number(answer)) is None:
            return "The answer should be one number. For a Pyomo object, take pyo.value(...)."
        miss = abs(figure - self.reference())
        if miss <= self.tolerance:
            return None
        if miss <= CLOSE * self.tolerance:
            return f"That is close, but it should be right to within {self.tolerance:g}."
        return "The library finds another figure."


@dataclass(frozen=True)
class NumberForEach:
    """A dict or a Series, with a number for each unit or each area."""

    item: str
    reference: Callable[[], Mapping[str, float]]
    tolerance: float

    def __call__(self, answer: object) -> str | None:
        right = self.reference()
        pairs = answer.items() if isinstance(answer, Mapping | pd.Series) else ()
        given = {str(name): figure for name, v in pairs if (figure := _number(v)) is not None}
        if given.keys() != right.keys():
            names = ", ".join(right)
            return f"Give a dict or a Series with a number for each {self.item}: {names}."
        wrong = sum(abs(given[name] - right[name]) > self.tolerance for name in right)
        return f"You have {len(right) - wrong} of the {len(right)} right." if wrong else None


def _number(value: Any) -> float | None:
    try:
        figure = float(value)
    except (TypeError, ValueError):
        return None
    return figure if isfinite(figure) else None
