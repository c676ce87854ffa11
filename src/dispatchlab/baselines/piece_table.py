"""The pieces of many suppliers in arrays, which price a whole population at once."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from operator import attrgetter

import numpy as np

from dispatchlab.case import Floats
from dispatchlab.case.pieces import Piece, valve_cost


class PieceTable:
    """Positions have a row a candidate and a column a supplier.

    The table's arrays have one more axis before those, which runs over a supplier's pieces.
    """

    def __init__(self, choices: Iterable[Iterable[Piece]]) -> None:
        own = [[part for piece in c for part in _without_curve(piece)] for c in choices]
        # A supplier with fewer pieces repeats its last, so that all fit one array.
        most = max(map(len, own))
        padded = [parts + parts[-1:] * (most - len(parts)) for parts in own]
        fields = attrgetter(
            "p_min", "p_max", "c2", "c1", "c0", "valve_e", "valve_f", "valve_origin"
        )
        table = np.array([[fields(piece) for piece in parts] for parts in padded], dtype=float)
        self.starts, self.ends, *self.coefficients = table.T[:, :, None].copy()
        self.has_valves = any(piece.has_valves for parts in own for piece in parts)

    def distance(self, position: Floats) -> Floats:
        """The MW from each piece, which is negative inside it."""
        distance: Floats = np.maximum(self.starts - position, position - self.ends)
        return distance

    def cost(self, position: Floats, margin: Floats | float) -> Floats:
        """An hour of each row, on the cheapest piece within `margin` MW, or else the nearest."""
        c2, c1, c0, valve_e, valve_f, origin = self.coefficients
        cost = (c2 * position + c1) * position + c0
        if self.has_valves:
            cost += valve_cost(valve_e, valve_f, origin, position, np.sin)
        if len(cost) > 1:
            distance = self.distance(position)
            cost = np.where(distance <= np.maximum(distance.min(axis=0), margin), cost, np.inf)
        total: Floats = cost.min(axis=0).sum(axis=-1)
        return total


def _without_curve(piece: Piece) -> list[Piece]:
    blank = replace(piece, curve=())
    return [blank.through(list(ends)) for ends in pairwise(piece.curve)] or [piece]
