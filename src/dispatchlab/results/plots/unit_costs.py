"""A unit's cost as points to draw."""

from dataclasses import replace
from math import pi
from typing import NamedTuple

import numpy as np

from dispatchlab.case import Case, Floats, Segment, Unit
from dispatchlab.case.pieces import Piece, pieces
from dispatchlab.case.profiles import hourly

# Outputs closer than this share of a range count as the same.
STEP = 1e-5


class Stretch(NamedTuple):
    """A range of output on one fuel, outside the zones. `slope` is the incremental cost."""

    fuel: str | None
    mw: Floats
    cost: Floats
    slope: Floats


class Terms(NamedTuple):
    """What a period adds to a unit's own curve: its profile, and the price of emission."""

    factor: float = 1.0
    extra: float = 0.0
    emission_price: float = 0.0

    def applied(self, s: Segment, own: Stretch) -> Stretch:
        mw = own.mw
        cost, slope = self.factor * own.cost + self.extra * mw, self.factor * own.slope + self.extra
        if self.emission_price:
            growth = s.e_exp * np.exp(s.e_rate * mw)
            cost = cost + self.emission_price * ((s.e2 * mw + s.e1) * mw + s.e0 + growth)
            slope = slope + self.emission_price * (2 * s.e2 * mw + s.e1 + s.e_rate * growth)
        return Stretch(own.fuel, mw, cost, slope)


def terms_in(case: Case, g: str, period: int) -> Terms:
    if not case.units[g].profile:
        return Terms(emission_price=case.emission_price)
    own = hourly(case.units[g], len(case.periods))
    return Terms(own.cost_factor[period - 1], own.c1_extra[period - 1], case.emission_price)


def stretches(unit: Unit, terms: Terms) -> list[Stretch]:
    return [terms.applied(segment, _sampled(segment, piece)) for segment, piece in _pieces(unit)]


def point_at(unit: Unit, mw: float, terms: Terms, fuel: str | None = None) -> tuple[float, float]:
    """The cost and the incremental cost, on the cheapest of the nearest pieces of the fuel."""

    def ranked(segment: Segment, piece: Piece) -> tuple[float, float, float]:
        own = np.array([[mw], [_cost(piece, mw)], [_slope(piece, piece.clip(mw))]])
        point = terms.applied(segment, Stretch(fuel, *own))
        distance = max(abs(piece.clip(mw) - mw), STEP * (unit.p_max - unit.p_min))
        return distance, float(point.cost[0]), float(point.slope[0])

    points = [ranked(s, piece) for s, piece in _pieces(unit) if fuel in (None, s.fuel)]
    return min(points, key=lambda point: point[:2])[1:]


def full_load_costs(case: Case, g: str) -> Floats:
    """Per MWh in each period: the unit's place in the merit order."""
    unit = case.units[g]
    segment, last = _pieces(unit)[-1]
    if not last.p_max:
        return np.zeros(len(case.periods))
    own, mw = hourly(unit, len(case.periods)), np.array([last.p_max])
    emitted = Terms(0, 0, case.emission_price).applied(segment, Stretch(None, mw, 0 * mw, 0 * mw))
    cost = np.array(own.cost_factor) * _cost(last, last.p_max) + emitted.cost
    return np.asarray(cost / last.p_max + np.array(own.c1_extra))


def _pieces(unit: Unit) -> list[tuple[Segment, Piece]]:
    return [(s, piece) for s in unit.segments for piece in pieces(replace(unit, segments=(s,)))]


def _sampled(segment: Segment, piece: Piece) -> Stretch:
    if piece.curve:
        mw, cost = np.array(piece.curve).T
        slopes = np.diff(cost) / np.diff(mw)
        return Stretch(None, mw.repeat(2)[1:-1], cost.repeat(2)[1:-1], slopes.repeat(2))
    arches = (piece.p_max - piece.p_min) * piece.valve_f / pi
    points = min(12 + int(30 * arches), 600) if piece.c2 or arches else 2
    mw = np.linspace(piece.p_min, piece.p_max, points)
    values = np.array([(_cost(piece, x), _slope(piece, x)) for x in mw.tolist()])
    return Stretch(segment.fuel, mw, *values.T)


def _cost(piece: Piece, mw: float) -> float:
    return piece.convex_part(mw) + piece.concave_part(mw)


def _slope(piece: Piece, mw: float) -> float:
    """A central difference, which at a kink is the mean of the two sides."""
    step = STEP * (piece.p_max - piece.p_min)
    low, high = piece.clip(mw - step), piece.clip(mw + step)
    return (_cost(piece, high) - _cost(piece, low)) / (high - low) if high > low else piece.c1
