"""The linearised cost of Ashfaq and Khan: fixed secants of equal width."""

from collections import defaultdict

import numpy as np
import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.case.pieces import Piece, Point
from dispatchlab.formulations.approximation import Approximation
from dispatchlab.formulations.cost.terms import at_least, lines, quadratic_terms
from dispatchlab.formulations.curves.segments import fill_segments
from dispatchlab.modelling.context import context

DEFAULT_SEGMENTS = 10


def secants(m: pyo.Block, case: Case, segments: int = DEFAULT_SEGMENTS) -> None:
    """P = p_min + Σ δ[k] with 0 ≤ δ[k] ≤ h, and cost = cost(p_min) + Σ slope[k] δ[k].

    A secant lies above the curve by at most c2 h²/4, so the model's optimum is a lower bound
    only once `m.overestimate`, the sum of those, is taken off.
    """
    curves: dict[str, tuple[Point, ...]] = {}
    error: dict[str, float] = defaultdict(float)
    for part in quadratic_terms(m):
        piece = part.piece
        width = (piece.p_max - piece.p_min) / segments
        error[part.g] = max(error[part.g], piece.c2 * width**2 / 4)
        if part.disjunct is not None:
            for slope, intercept in lines(_points(piece, segments)):
                at_least(m, part, slope * part.output + intercept)
        elif part.g not in curves:
            curves[part.g] = _points(piece, segments)
    m.secants = pyo.Block()
    fill_segments(m, m.secants, curves)
    hours = list(enumerate(case.counted_hours, start=1))
    m.overestimate = sum(
        h * context(m).cost_factor(g, t) * error[g] for g in error for t, h in hours
    )
    m.approximations.append(Secants())


def _points(piece: Piece, segments: int) -> tuple[Point, ...]:
    if piece.p_max == piece.p_min:
        cost = piece.convex_part(piece.p_min)
        return (piece.p_min, cost), (piece.p_min + (abs(piece.p_min) or 1), cost)
    mws = np.linspace(piece.p_min, piece.p_max, segments + 1).tolist()
    return tuple((mw, piece.convex_part(mw)) for mw in mws)


class Secants(Approximation):
    """They are never refined: the schedule is the linear programme's own."""

    description = "secants stand in for the quadratic costs"
