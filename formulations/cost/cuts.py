"""Tangents under each quadratic cost, added where solutions and prices show them to be needed."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyomo.environ as pyo

from dispatchlab.deadline import checkpoint
from dispatchlab.formulations.approximation import Prices, replaced
from dispatchlab.formulations.cost.exact import Quadratics
from dispatchlab.formulations.cost.terms import Term, at_least, charge, quadratic_terms, term
from dispatchlab.modelling.context import context

FIRST_TANGENTS = 4

Cut = Callable[[Term, float], Any]


def hold_up_by_cuts(
    m: pyo.Block, cut: Cut, also_at: tuple[float, ...] = (), is_perspective: bool = True
) -> None:
    """Each quadratic cost is at least `cut(term, mw)`, for a growing set of points `mw`."""
    parts = list(quadratic_terms(m))
    m.tangent_cost = pyo.Var([part[:2] for part in parts if part.disjunct is None])
    m.cost_tangent = pyo.ConstraintList()
    for g, t in m.tangent_cost:
        charge(m, g, t, m.tangent_cost[g, t])
    cuts = Cuts(cut, is_perspective)
    for part in parts:
        checkpoint()
        first = np.linspace(part.piece.p_min, part.piece.p_max, FIRST_TANGENTS).tolist()
        cuts.keys.append(part[:3])
        for mw in [*first, *(also_at if part.disjunct is None else ())]:
            cuts.add(m, part, mw, tolerance=0.0)
    m.approximations.append(cuts)


class Cuts(Quadratics):
    description = "tangents stand in for the quadratic costs"

    def __init__(self, cut: Cut, is_perspective: bool = True) -> None:
        super().__init__()
        self.cut, self.is_perspective = cut, is_perspective
        self.points: dict[tuple[str, int, int], list[float]] = {}

    def add(self, m: pyo.Block, part: Term, mw: float, tolerance: float) -> bool:
        """Add the tangent at `mw`, unless the others are within `tolerance` of the cost there."""
        points = self.points.setdefault(part[:3], [])
        if any(part.piece.c2 * (mw - point) ** 2 <= tolerance for point in points):
            return False
        points.append(mw)
        if part.disjunct is None:
            m.cost_tangent.add(m.tangent_cost[part.g, part.t] >= self.cut(part, mw))
        else:
            at_least(m, part, self.cut(part, mw))
        return True

    def refine(self, m: pyo.Block, tolerance: float, prices: Prices | None) -> bool:
        changed, profiles = False, context(m).profiles
        for key in self.keys:
            part = term(m, *key)
            piece, running = part.piece, pyo.value(m.on[part.g, part.t])
            if pyo.value(part.indicator) > 1e-6:
                mw = pyo.value(m.output[part.g, part.t]) / max(running, 1e-6)
                changed |= self.add(m, part, piece.clip(mw), tolerance)
                if running < 1 - 1e-4 and part.disjunct is None and not self.is_perspective:
                    # In a relaxation, a plain tangent binds at the output itself.
                    changed |= self.add(m, part, mw * running, tolerance)
            if prices is not None:
                # Where this piece would run at these prices: it decides whether to use the piece.
                price = prices[m.case.units[part.g].area, part.t]
                if own := profiles.get(part.g):
                    price = (price - own.c1_extra[part.t - 1]) / (own.cost_factor[part.t - 1] or 1)
                mw = (price - piece.c1) / (2 * piece.c2)
                changed |= self.add(m, part, piece.clip(mw), tolerance)
        return changed

    @contextmanager
    def exact_nearby(self, m: pyo.Block) -> Iterator[None]:
        with replaced(m, m.cost_tangent), super().exact_nearby(m):
            yield
