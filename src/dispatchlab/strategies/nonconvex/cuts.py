"""Where to cut a box whose point is more than a ramp from that of its neighbour in time."""

from typing import NamedTuple

import numpy as np

from dispatchlab.case import Floats
from dispatchlab.strategies.nonconvex.plant import Counts
from dispatchlab.strategies.nonconvex.relaxation import POINT


class Cuts(NamedTuple):
    """For each box: about how much cost its bound misses, and the unit and the output to cut at."""

    missed: Floats
    unit: Counts
    at: Floats

    def or_better(self, other: "Cuts") -> "Cuts":
        is_better = other.missed > self.missed
        missed, unit, at = (np.where(is_better, b, a) for a, b in zip(self, other, strict=True))
        return Cuts(missed, unit, at)


def for_ramps(
    boxes: Floats, near: Floats, sign: int, ramp: Floats, steepness: Floats, rounding: float
) -> Cuts:
    """For outputs more than `ramp` above those of `near`, or below them with a `sign` of −1.

    The best cut leaves the point in a part that the neighbour cannot reach at all. If only the
    neighbour has such a cut, it is left to make it. If neither has, the excess is halved.
    """
    inner, outer = (0, 1) if sign > 0 else (1, 0)
    point = boxes[:, POINT]
    excess = sign * (point - near[:, POINT]) - ramp
    beyond_reach = sign * (point - near[:, outer]) - ramp
    room = sign * (point - boxes[:, inner])
    halved = np.where(excess > room + 3 * rounding, 0, np.minimum(excess, room) / 2)
    step = np.where(beyond_reach > 2 * rounding, beyond_reach - rounding, halved)
    missed = np.where((excess > 2 * rounding) & (step > 0) & (step < room), excess, 0) * steepness
    rows, unit = np.arange(len(boxes)), missed.argmax(axis=1)
    return Cuts(missed[rows, unit], unit, point[rows, unit] - sign * step[rows, unit])
