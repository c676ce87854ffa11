"""One piece of one unit's cost in one period, whether or not it sits in a disjunct."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr

from dispatchlab.case.pieces import Piece, Point
from dispatchlab.deadline import checkpoint


class Term(NamedTuple):
    """`k` numbers the unit's pieces. `disjunct` is None where the unit has only one."""

    g: str
    t: int
    k: int
    piece: Piece
    output: Any
    on: Any
    disjunct: Any

    @property
    def indicator(self) -> Any:
        """1 where this piece is in use, else 0."""
        return self.on if self.disjunct is None else self.disjunct.binary_indicator_var

    def polynomial(self, shared_by: float = 1) -> Any:
        """The convex part of a piece without a curve. Identical machines share output equally."""
        c2, linear = self.piece.c2, self.piece.c1 * self.output + self.piece.c0 * self.on
        return linear + c2 / shared_by * self.output**2 if c2 > 0 else linear


def term(m: pyo.Block, g: str, t: int, k: int = 0) -> Term:
    checkpoint()
    pieces = m.fleet[g].pieces
    if len(pieces) == 1:
        return Term(g, t, 0, pieces[0], m.output[g, t], m.on[g, t], None)
    return Term(g, t, k, pieces[k], m.above_min[g, t] + m.fleet[g].p_min, 1, m.uses_piece[g, t, k])


def piece_disjuncts(m: pyo.Block) -> Iterator[tuple[tuple[str, int, int], Any]]:
    """By unit, period and piece. A model in which no unit has a choice has none."""
    return iter(getattr(m, "uses_piece", {}).items())


def quadratic_terms(m: pyo.Block) -> Iterator[Term]:
    for g, machine in m.fleet.items():
        for k, piece in enumerate(machine.pieces):
            if piece.is_quadratic:
                yield from (term(m, g, t, k) for t in m.periods)


def charge(m: pyo.Block, g: str, t: int, convex_cost: Any) -> None:
    """State a unit's running cost, to which its concave part, if any, is added."""
    checkpoint()
    concave = (g, t) in m.concave_cost
    m.running_cost[g, t] = convex_cost + m.concave_cost[g, t] if concave else convex_cost


def at_least(m: pyo.Block, part: Term, cost: Any) -> None:
    """Inside the disjunct of `part`: the unit's cost is at least `cost`."""
    hold_within(m, part, part.disjunct.cost, m.piece_cost[part.g, part.t], cost)


def hold_within(m: pyo.Block, part: Term, rows: Any, variable: Any, least: Any) -> None:
    """Add variable ≥ least to `rows`, which lie in the disjunct of `part`."""
    if part.disjunct.active:
        rows.add(variable >= least)
    elif not (part.indicator.fixed and part.indicator.value == 0):
        # The disjunct has been transformed, so a new row needs a big M of its own.
        _, most = compute_bounds_on_expr(least - variable, ignore_fixed=True)
        m.later_cuts.add(least - variable <= most * (1 - part.indicator))


def lines(curve: tuple[Point, ...]) -> list[tuple[float, float]]:
    """The slope and the intercept of each segment."""
    slopes = [(y1 - y0) / (x1 - x0) for (x0, y0), (x1, y1) in pairwise(curve)]
    return [(slope, y - slope * x) for slope, (x, y) in zip(slopes, curve, strict=False)]


def declare_running_cost(m: pyo.Block) -> None:
    """The cost per hour of every unit, which `charge` then states."""
    concave = [g for g, u in m.fleet.items() if any(p.has_concave_part for p in u.pieces)]
    m.concave_cost = pyo.Var([(g, t) for g in concave for t in m.periods])
    m.running_cost = pyo.Expression(m.units, m.periods)
