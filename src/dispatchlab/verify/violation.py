"""A broken rule, and how to find those of a table of excesses."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from dispatchlab.case import Floats


@dataclass(frozen=True)
class Violation:
    """`where` names a unit, area or tie. `amount` is in MW, or in hours for a rule on status."""

    rule: str
    period: int
    where: str
    amount: float
    message: str

    def __str__(self) -> str:
        return self.message


def violations(
    rule: str, excess: Floats, names: Sequence[str], tolerance: float, wording: str
) -> Iterator[Violation]:
    """One for each entry of `excess`, a row a name and a column a period, above the tolerance."""
    for row, column in zip(*np.nonzero(excess > tolerance), strict=True):
        amount, period = float(excess[row, column]), int(column) + 1
        sentence = wording.format(name=names[row], amount=f"{amount:.6g}")
        yield Violation(rule, period, names[row], amount, f"period {period}: {sentence}")
