"""A unit's cost as pieces: ranges of output without a change of fuel, a zone or a concave kink."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf, sin
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from dispatchlab.case.unit import Unit

Point = tuple[float, float]
T = TypeVar("T", float, NDArray[np.float64])

# A point this close to the line through its neighbours, relative to its cost, is no kink.
ROUNDING = 1e-10


def valve_cost(e: T, f: T, origin: T, mw: T, sin: Callable[[T], T]) -> T:
    """The ripple on a cost curve, for numbers or for arrays, with the `sin` that takes them."""
    return abs(e * sin(f * (origin - mw)))


@dataclass(frozen=True, slots=True)
class Piece:
    """A range of output and its cost, at today's calorific value.

    The cost is a convex part, which is `curve` or else a polynomial, and a part that is concave
    between valve points: the valve term, and c2 P² where c2 is negative.
    `segment` numbers its fuel.
    """

    p_min: float
    p_max: float
    c2: float = 0.0
    c1: float = 0.0
    c0: float = 0.0
    curve: tuple[Point, ...] = ()
    valve_e: float = 0.0
    valve_f: float = 0.0
    valve_origin: float = 0.0
    segment: int = 0

    @property
    def is_quadratic(self) -> bool:
        return self.c2 > 0 and not self.curve

    @property
    def has_valves(self) -> bool:
        return bool(self.valve_e and self.valve_f)

    @property
    def has_concave_part(self) -> bool:
        return self.has_valves or self.c2 < 0

    def convex_part(self, mw: float) -> float:
        if self.curve:
            mws, costs = zip(*self.curve, strict=True)
            return float(np.interp(mw, mws, costs))
        return (max(self.c2, 0.0) * mw + self.c1) * mw + self.c0

    def concave_part(self, mw: float) -> float:
        valve = valve_cost(self.valve_e, self.valve_f, self.valve_origin, mw, sin)
        return valve + min(self.c2, 0.0) * mw * mw

    def clip(self, mw: float) -> float:
        return min(max(mw, self.p_min), self.p_max)

    def between(self, low: float, high: float) -> "Piece":
        """The same cost on a narrower range."""
        if not self.curve:
            return replace(self, p_min=low, p_max=high)
        inner = [point for point in self.curve if low < point[0] < high]
        ends = [(mw, self.convex_part(mw)) for mw in (low, high)]
        return self.through([ends[0], *inner, ends[1]])

    def through(self, points: list[Point]) -> "Piece":
        """This piece with a convex part that is linear between `points`."""
        (low, cost), (high, last_cost) = points[0], points[-1]
        slope = (last_cost - cost) / (high - low) if high > low else 0.0
        line = replace(self, p_min=low, p_max=high, c2=min(self.c2, 0.0), curve=())
        if len(points) > 2 and high > low:
            return replace(line, c1=0.0, c0=0.0, curve=tuple(points))
        return replace(line, c1=slope, c0=cost - slope * low)


def pieces(unit: Unit) -> tuple[Piece, ...]:
    """The pieces in order of output. A unit with more than one makes a discrete choice."""
    whole = _convex_runs(unit) if unit.curve else _fuels(unit)
    if not unit.zones:
        return tuple(whole)
    allowed = _outside(unit.zones)
    return tuple(
        piece.between(max(low, piece.p_min), min(high, piece.p_max))
        for piece in whole
        for low, high in allowed
        if max(low, piece.p_min) <= min(high, piece.p_max)
    )


def _fuels(unit: Unit) -> Iterator[Piece]:
    k = unit.cost_scale
    for number, s in enumerate(unit.segments):
        valve_e, valve_f = abs(k * s.valve_e), abs(s.valve_f)
        costs = k * s.c2, k * s.c1, k * s.c0
        yield Piece(s.p_min, s.p_max, *costs, (), valve_e, valve_f, s.p_min, number)


def _convex_runs(unit: Unit) -> Iterator[Piece]:
    mws, costs = zip(*unit.curve, strict=True)
    kept = sorted({unit.p_min, unit.p_max, *(mw for mw in mws if unit.p_min < mw < unit.p_max)})
    points = list(zip(kept, (unit.cost_scale * np.interp(kept, mws, costs)).tolist(), strict=True))
    blank = Piece(unit.p_min, unit.p_max)
    run = points[:1]
    for point, following in pairwise(points[1:]):
        rise = _height_above_chord(run[-1], point, following)
        if abs(rise) <= ROUNDING * abs(point[1]):
            continue
        run.append(point)
        if rise > 0:
            yield blank.through(run)
            run = [point]
    yield blank.through([*run, points[-1]])


def _height_above_chord(left: Point, middle: Point, right: Point) -> float:
    share = (middle[0] - left[0]) / (right[0] - left[0])
    return middle[1] - left[1] - share * (right[1] - left[1])


def _outside(zones: tuple[Point, ...]) -> list[Point]:
    allowed, low = [], -inf
    for zone_min, zone_max in sorted(zones):
        allowed.append((low, zone_min))
        low = max(low, zone_max)
    return [*allowed, (low, inf)]
