"""Piecewise-linear cost curves, as other formats need them."""

from collections.abc import Sequence
from itertools import pairwise

Point = tuple[float, float]
Curve = tuple[Point, ...]


def is_convex(curve: Sequence[Point]) -> bool:
    """A slope that falls only by rounding, as in the public files, does not count."""
    slopes = [_slope(left, right) for left, right in pairwise(curve)]
    return all(after >= before - 1e-6 * max(1, abs(before)) for before, after in pairwise(slopes))


def first_bulge(curve: Sequence[Point]) -> Point | None:
    """The first point above its neighbours' chord by more than rounding to 0.01 explains."""
    for left, (mw, cost), right in zip(curve, curve[1:], curve[2:], strict=False):
        slope = _slope(left, right)
        if cost - left[1] - slope * (mw - left[0]) > 0.01 * (1 + abs(slope)):
            return mw, cost
    return None


def extended(curve: Curve, low: float, high: float) -> Curve:
    """The curve with its first and last segments carried on to `low` and `high` MW."""

    def along(end: Point, neighbour: Point, mw: float) -> Point:
        return mw, end[1] + _slope(end, neighbour) * (mw - end[0])

    if len(curve) < 2:
        return curve
    before = [along(curve[0], curve[1], low)] if low < curve[0][0] else []
    after = [along(curve[-1], curve[-2], high)] if high > curve[-1][0] else []
    return (*before, *curve, *after)


def _slope(left: Point, right: Point) -> float:
    return (right[1] - left[1]) / (right[0] - left[0])
