"""Linear interpolation of a function that is not convex, by binaries."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import pyomo.environ as pyo


def interpolate(
    block: pyo.Block, xs: Sequence[float], ys: Sequence[float], on: Any = 1
) -> tuple[Any, Any]:
    """Expressions for x, and for y on the chords through (xs, ys); both are 0 unless `on`.

    The incremental form of Markowitz and Manne: an interval fills only once the last is full.
    """
    intervals = range(len(xs) - 1)
    block.fill = pyo.Var(intervals, bounds=(0, 1))
    block.full = pyo.Var(intervals[:-1], domain=pyo.Binary)
    block.in_order = pyo.ConstraintList()
    if intervals:
        block.in_order.add(block.fill[0] <= on)
    for i in intervals[:-1]:
        block.in_order.add(block.fill[i + 1] <= block.full[i])
        block.in_order.add(block.full[i] <= block.fill[i])

    def along(values: Sequence[float]) -> Any:
        steps = enumerate(pairwise(values))
        return values[0] * on + sum((b - a) * block.fill[i] for i, (a, b) in steps)

    return along(xs), along(ys)
