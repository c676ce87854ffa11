"""A lower bound on one period's cost within a box of outputs, and where to cut the box.

Each unit's cost is held up by arcs, which are convex quadratics on ranges of output. The balance is
priced, so that the units part, and the price is found by intersecting the dual's tangents. Any
price gives a valid bound. Losses enter by a tangent, with the range of what that leaves out.
"""

from math import ceil, floor, inf, pi

import numpy as np

from dispatchlab.case import Floats
from dispatchlab.strategies.nonconvex.formulas import (
    cost_at,
    delivered,
    piece_cost,
    row_times,
    valve_term,
)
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

# An arc has a piece's first five columns. With a spacing, only the valve points count.
SPACING = 5
# A box is its lows, its highs and the relaxation's optimum. Its record is its bound, and the cost
# that the relaxation misses there, with the unit and the output at which to cut for it.
POINT = 2
BOUND, MISSED, UNIT, CUT = range(4)
MOST_PRICES, MOST_TANGENTS = 50, 4


def relax(plant: Plant, t: int, boxes: Floats, records: Floats, tolerance: float) -> None:
    """Fill each box's point and record. The bound is infinite if the box cannot meet the demand."""
    units = boxes.shape[2]
    arcs, first = np.empty((3 * len(plant.pieces), 6)), np.zeros(units + 1, np.int64)
    work = np.empty((7, units))
    centre, gain, point = work[0], work[1], work[2]
    for b in range(len(boxes)):
        box, record, price = boxes[b], records[b], 0.0
        record[BOUND] = -inf if _fill_arcs(plant, box, arcs, first) else inf
        for g in range(units):
            centre[g] = (box[0, g] + box[1, g]) / 2
        for _ in range(MOST_TANGENTS if record[BOUND] < inf else 0):
            least, most = _tangent(plant, t, box, centre, gain)
            bound, own = _dual(arcs, first, gain, least, most, tolerance, point, work[3:])
            if bound <= record[BOUND] + tolerance:
                break
            record[BOUND], price = bound, own
            for g in range(units):
                box[POINT, g] = centre[g] = point[g]
            if bound == inf or price <= 0 or len(plant.loss_b) == 0:
                break
        if record[BOUND] < inf:
            _choose_cut(plant, t, box, arcs, first, gain, price, record)


def _fill_arcs(plant: Plant, box: Floats, arcs: Floats, first: Counts) -> bool:
    """Each unit's range also shrinks to its pieces. False if one has none there."""
    pieces, count = plant.pieces, 0
    for g in range(box.shape[1]):
        for k in range(plant.first[g], plant.first[g + 1]):
            low, high = max(box[0, g], pieces[k, LOW]), min(box[1, g], pieces[k, HIGH])
            if low > high:
                continue
            left, right, spacing = high, high, 0.0
            if pieces[k, E]:
                spacing, origin = pi / pieces[k, F], pieces[k, ORIGIN]
                left = min(origin + spacing * ceil((low - origin) / spacing), high)
                right = max(origin + spacing * floor((high - origin) / spacing), left)
            # Up to the first valve point, from there to the last, and beyond.
            for part in range(3):
                a, b = (low, left) if part == 0 else (left, right) if part == 1 else (right, high)
                if a < b or (part == 0 and low == high):
                    _put_arc(pieces, k, a, b, spacing if part == 1 else 0.0, arcs[count])
                    count += 1
        if count == first[g]:
            return False
        box[0, g], box[1, g], first[g + 1] = arcs[first[g], LOW], arcs[count - 1, HIGH], count
    return True


def _put_arc(pieces: Floats, k: int, low: float, high: float, spacing: float, arc: Floats) -> None:
    """What is concave gives way to its chord, which is zero from one valve point to another."""
    concave = min(pieces[k, C2], 0.0)
    at_low, at_high = concave * low * low, concave * high * high
    if not spacing:
        at_low, at_high = at_low + valve_term(pieces, k, low), at_high + valve_term(pieces, k, high)
    slope = (at_high - at_low) / (high - low) if high > low else 0.0
    arc[LOW], arc[HIGH], arc[C2] = low, high, pieces[k, C2] - concave
    arc[C1], arc[C0] = pieces[k, C1] + slope, pieces[k, C0] + at_low - slope * low
    # As sin πu ≥ π u (1 − u), an arch this high keeps the cost above the chord between its ends.
    arc[SPACING] = spacing if arc[C2] * spacing * spacing <= pi * pieces[k, E] else 0.0


def _tangent(
    plant: Plant, t: int, box: Floats, centre: Floats, gain: Floats
) -> tuple[float, float]:
    """Fill each unit's `gain`, and give the range that gain · output has if the balance holds."""
    loss_b, need, rest = plant.loss_b, plant.demand[t], 0.0
    for g in range(len(gain)):
        row = row_times(loss_b, g, centre)
        gain[g], need = 1 - plant.loss_b0[g] - 2 * row, need - centre[g] * row
        reach = max(centre[g] - box[0, g], box[1, g] - centre[g])
        for h in range(len(loss_b)):
            rest += abs(loss_b[g, h]) * reach * max(centre[h] - box[0, h], box[1, h] - centre[h])
    least = need if plant.losses_are_convex else need - rest
    return least - plant.rounding, need + rest + plant.rounding


def _dual(
    arcs: Floats, first: Counts, gain: Floats, least: float, most: float, tolerance: float,
    point: Floats, work: Floats,
) -> tuple[float, float]:  # fmt: skip
    """The best bound and its price. `point` mixes two responses, one short and one in excess."""
    short, ample, trial = work[0], work[1], work[2]
    short_cost, short_by, ample_cost, ample_by = 0.0, -most, 0.0, -least
    for g in range(len(gain)):
        a, b = first[g], first[g + 1] - 1
        ends = (
            (arcs[a, LOW], _height(arcs, a, arcs[a, LOW])),
            (arcs[b, HIGH], _height(arcs, b, arcs[b, HIGH])),
        )
        (short[g], lower), (ample[g], higher) = ends if gain[g] >= 0 else (ends[1], ends[0])
        short_cost, short_by = short_cost + lower, short_by + gain[g] * short[g]
        ample_cost, ample_by = ample_cost + higher, ample_by + gain[g] * ample[g]
    if short_by > 0 or ample_by < 0:
        return inf, 0.0
    bound, best = -inf, 0.0
    for _ in range(MOST_PRICES):
        price = (ample_cost - short_cost) / (ample_by - short_by) if ample_by > short_by else 0.0
        cost, excess = 0.0, -(least if price > 0 else most)
        for g in range(len(gain)):
            trial[g], own = _response(arcs, first[g], first[g + 1], price * gain[g])
            cost, excess = cost + own, excess + gain[g] * trial[g]
        if cost - price * excess > bound:
            bound, best = cost - price * excess, price
        if bound >= short_cost - price * short_by - tolerance:
            break
        if excess < 0:
            short, trial, short_cost, short_by = trial, short, cost, excess
        else:
            ample, trial, ample_cost, ample_by = trial, ample, cost, excess
    share = short_by / (short_by - ample_by) if ample_by > short_by else 0.0
    for g in range(len(gain)):
        point[g] = short[g] + share * (ample[g] - short[g])
    return bound, best


def _height(arcs: Floats, k: int, mw: float) -> float:
    return float((arcs[k, C2] * mw + arcs[k, C1]) * mw + arcs[k, C0])


def _response(arcs: Floats, first: int, end: int, price: float) -> tuple[float, float]:
    """The output with the least cost less revenue, and its cost."""
    least, best, best_cost = inf, 0.0, 0.0
    for k in range(first, end):
        low, high, c2, margin = arcs[k, LOW], arcs[k, HIGH], arcs[k, C2], price - arcs[k, C1]
        if margin <= 2 * c2 * low:
            mw = low
        elif margin >= 2 * c2 * high:
            mw = high
        else:
            mw, spacing = margin / (2 * c2), arcs[k, SPACING]
            mw = min(low + spacing * floor((mw - low) / spacing + 0.5), high) if spacing else mw
        cost = _height(arcs, k, mw)
        if cost - price * mw < least:
            least, best, best_cost = cost - price * mw, mw, cost
    return best, best_cost


def _choose_cut(
    plant: Plant, t: int, box: Floats, arcs: Floats, first: Counts, gain: Floats, price: float,
    record: Floats,
) -> None:  # fmt: skip
    """At the unit whose true cost is most above the relaxation's, or that most blurs the losses."""
    pieces, loss_b, point, rounding = plant.pieces, plant.loss_b, box[POINT], plant.rounding
    record[MISSED], record[UNIT], record[CUT] = 0.0, 0, point[0]
    for g in range(len(point)):
        low, high, mw = box[0, g], box[1, g], point[g]
        if not low + rounding < mw < high - rounding:
            continue
        at, cost = _response(arcs, first[g], first[g + 1], price * gain[g])
        missed = cost_at(pieces, plant.first, g, mw, rounding) - cost - price * gain[g] * (mw - at)
        if missed == inf:  # It is in a zone.
            missed = plant.price * (high - low)
        if missed > record[MISSED]:
            record[MISSED], record[UNIT], record[CUT] = missed, g, _place(plant, g, low, high, mw)
    if len(loss_b) == 0:
        return
    # The price is zero where the range that the tangent leaves is all that meets the demand.
    imbalance = abs(delivered(loss_b, plant.loss_b0, point) - plant.demand[t])
    missed = imbalance * max(abs(price), plant.price)
    if missed > record[MISSED]:
        record[MISSED], widest = missed, -1.0
        for g in range(len(point)):
            blur = 0.0
            for h in range(len(point)):
                blur += abs(loss_b[g, h]) * (box[1, g] - box[0, g]) * (box[1, h] - box[0, h])
            if blur > widest:
                widest, record[UNIT], record[CUT] = blur, g, (box[0, g] + box[1, g]) / 2


def _place(plant: Plant, g: int, low: float, high: float, mw: float) -> float:
    """Between the nearest pieces, or at the top of the arch, which makes both of its sides steep.

    With neither in the range, the cut is at `mw`. The output of a cut goes to its lower side.
    """
    pieces, rounding, best = plant.pieces, plant.rounding, inf
    for k in range(plant.first[g], plant.first[g + 1] - 1):
        end = pieces[k, HIGH]
        if end == pieces[k + 1, LOW] and piece_cost(pieces, k + 1, end) < piece_cost(
            pieces, k, end
        ):
            end = np.nextafter(end, -inf)
        if low <= end < high and abs(end - mw) < abs(best - mw):
            best = end
    for k in range(plant.first[g], plant.first[g + 1]):
        if best == inf and pieces[k, E] and pieces[k, LOW] < mw < pieces[k, HIGH]:
            spacing, origin = pi / pieces[k, F], pieces[k, ORIGIN]
            crest = origin + spacing * (floor((mw - origin) / spacing) + 0.5)
            best = crest if low + rounding < crest < high - rounding else mw
    return best if best < inf else mw
