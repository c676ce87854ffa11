"""A dispatch case as the arrays that machine code can read."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dispatchlab.case import Case, Floats
from dispatchlab.case import features as groups
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.case.pieces import Piece, pieces

Counts = NDArray[np.int64]
SCOPE = groups.Scope(
    "the search for non-convex dispatch",
    (groups.DISPATCH | groups.CURVES | groups.ZONES | groups.VALVE_POINTS)
    | (groups.CALORIFIC_VALUES | groups.RAMPS | groups.LOSSES),
    ignores=groups.LABELS | groups.EFFICIENCY | groups.EMISSIONS,
)
# The columns of a piece, whose cost is C2 P² + C1 P + C0 + |E sin(F (P − ORIGIN))|.
LOW, HIGH, C2, C1, C0, E, F, ORIGIN = range(8)
# Outputs that differ by this share of the case's power differ by rounding alone.
ROUNDING = 1e-11
# Even between equal slopes, a move is taken to cost this share of the usual price.
SLIGHT = 0.01


class Plant(NamedTuple):
    """Money and ramps are per period. Unit g has the pieces from `first[g]` up to `first[g + 1]`.

    `floor` and `ceiling` have a row a period: what each unit can reach from its initial output.
    The losses are P' `loss_b` P + `loss_b0` · P, and `demand` includes their constant.
    `price` is a usual cost of one MW.
    """

    pieces: Floats
    first: Counts
    ramp_up: Floats
    ramp_down: Floats
    floor: Floats
    ceiling: Floats
    demand: Floats
    loss_b: Floats
    loss_b0: Floats
    losses_are_convex: bool
    rounding: float
    price: float


def plant_of(case: Case) -> Plant:
    units, hours, size = list(case.units.values()), case.hours_per_period, magnitudes(case)
    rows = [[_row(part, hours) for piece in pieces(u) for part in _smooth(piece)] for u in units]
    low, high = np.array([(own[0][LOW], own[-1][HIGH]) for own in rows]).T
    up, down = hours * np.array([(u.ramp_up, u.ramp_down) for u in units], dtype=float).T
    initial = np.array([u.initial_output for u in units], dtype=float)
    steps = np.array(case.periods, dtype=float)[:, None]
    loss_b = np.array(case.loss_b or np.zeros((0, 0)), dtype=float)
    loss_b = (loss_b + loss_b.T) / 2
    return Plant(
        pieces=np.array([row for own in rows for row in own], dtype=float),
        first=np.cumsum([0, *map(len, rows)], dtype=np.int64),
        ramp_up=np.ascontiguousarray(up),
        ramp_down=np.ascontiguousarray(down),
        # An initial output often comes from an earlier solve, and may be just out of reach.
        floor=np.fmax(low, np.minimum(initial - steps * down, high)),
        ceiling=np.fmin(high, np.maximum(initial + steps * up, low)),
        demand=np.array(case.demand[case.areas[0]], dtype=float) + case.loss_b00,
        loss_b=loss_b,
        loss_b0=np.array([u.loss_b0 for u in units], dtype=float),
        losses_are_convex=bool(np.linalg.eigvalsh(loss_b).min(initial=inf) >= 0),
        rounding=ROUNDING * size.power,
        price=float(hours * size.price),
    )


def twins(plant: Plant) -> list[list[int]]:
    """Groups of units that differ at most by a constant cost."""
    groups = defaultdict(list)
    for g, own in enumerate(_by_unit(plant)):
        shape = own - own[0, C0] * (np.arange(own.shape[1]) == C0)
        limits = plant.floor[:, g], plant.ceiling[:, g], plant.ramp_up[g], plant.ramp_down[g]
        groups[np.hstack([shape.ravel(), *limits, plant.loss_b0[g]]).tobytes()].append(g)
    # The loss matrix tells all units apart.
    return [group for group in groups.values() if len(group) > 1 and not len(plant.loss_b)]


def steepness(plant: Plant) -> Floats:
    """About what it costs, at most, to move a MW from each unit to the others."""
    pieces = plant.pieces
    slopes = pieces[:, [C1]] + 2 * pieces[:, [C2]] * pieces[:, [LOW, HIGH]]
    valves = np.array([(own[:, E] * own[:, F]).max() for own in _by_unit(plant)])
    return np.asarray(valves + slopes.std() + SLIGHT * plant.price)


def roughness(plant: Plant) -> float:
    """The usual height of the ridges between local optima: a valve's arch, or a jump to a piece."""
    ridges = [
        own[:, E].max() if own[:, E].any() else slope * np.diff(own[:, [LOW, HIGH]]).mean() / 10
        for own, slope in zip(_by_unit(plant), steepness(plant), strict=True)
        if len(own) > 1 or own[0, E] or own[0, C2] < 0
    ]
    return float(np.median(ridges))


def balanced(plant: Plant, outputs: Floats) -> Floats:
    """For each period, its outputs in balance: with losses, once for each unit that may move."""
    units = outputs.shape[1]
    if not len(plant.loss_b):
        is_balanced = np.abs(outputs @ (1 - plant.loss_b0) - plant.demand) <= 10 * plant.rounding
        return np.where(is_balanced[:, None], outputs, np.nan)[:, None]
    rows = outputs @ plant.loss_b
    spare = (outputs * (1 - plant.loss_b0 - rows)).sum(axis=1, keepdims=True) - plant.demand[
        :, None
    ]
    slope = 1 - plant.loss_b0 - 2 * rows
    with np.errstate(invalid="ignore", divide="ignore"):
        moves = -2 * spare / (slope + np.sqrt(slope**2 + 4 * plant.loss_b.diagonal() * spare))
    return np.asarray(outputs[:, None] + np.where(np.eye(units), moves[:, None], 0))


def _by_unit(plant: Plant) -> list[Floats]:
    return np.split(plant.pieces, plant.first[1:-1])


def _smooth(piece: Piece) -> list[Piece]:
    if not piece.curve:
        return [piece]
    return [replace(piece, curve=()).through([*ends]) for ends in pairwise(piece.curve)]


def _row(p: Piece, hours: float) -> list[float]:
    costs = p.c2, p.c1, p.c0, p.valve_e * p.has_valves
    return [p.p_min, p.p_max, *(hours * cost for cost in costs), p.valve_f, p.valve_origin]
