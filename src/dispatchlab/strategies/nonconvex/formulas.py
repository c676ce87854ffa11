"""The costs and the losses of a plant, as machine code inlines them."""

from math import inf, sin

from dispatchlab.case import Floats
from dispatchlab.strategies.nonconvex.plant import (
    C0,
    C1,
    C2,
    HIGH,
    LOW,
    ORIGIN,
    Counts,
    E,
    F,
    Plant,
)


def valve_term(pieces: Floats, k: int, mw: float) -> float:
    if pieces[k, E] == 0:
        return 0.0
    return float(abs(pieces[k, E] * sin(pieces[k, F] * (mw - pieces[k, ORIGIN]))))


def piece_cost(pieces: Floats, k: int, mw: float) -> float:
    smooth: float = (pieces[k, C2] * mw + pieces[k, C1]) * mw + pieces[k, C0]
    return smooth + valve_term(pieces, k, mw)


def cost_at(pieces: Floats, first: Counts, g: int, mw: float, rounding: float) -> float:
    """The cheaper fuel where two meet, and infinite outside the limits or within a zone."""
    cost = inf
    for k in range(first[g], first[g + 1]):
        if pieces[k, LOW] - rounding <= mw <= pieces[k, HIGH] + rounding:
            cost = min(cost, piece_cost(pieces, k, mw))
    return cost


def row_times(matrix: Floats, g: int, output: Floats) -> float:
    """An empty matrix stands for zeros."""
    total = 0.0
    for h in range(len(matrix)):
        total += matrix[g, h] * output[h]
    return total


def delivered(loss_b: Floats, loss_b0: Floats, output: Floats) -> float:
    """The sum of the outputs, less the losses that vary with them."""
    total = 0.0
    for g in range(len(output)):
        total += output[g] * (1 - loss_b0[g] - row_times(loss_b, g, output))
    return total


def costs(plant: Plant, outputs: Floats, totals: Floats) -> None:
    """Add to `totals` the cost of each row of outputs."""
    for row in range(len(outputs)):
        for g in range(outputs.shape[1]):
            totals[row] += cost_at(plant.pieces, plant.first, g, outputs[row, g], plant.rounding)
