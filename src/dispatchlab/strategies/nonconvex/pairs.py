"""Two units dispatched anew over some periods, by dynamic programming, while the others are held.

In each period the balance leaves the pair one degree of freedom. The candidates for it are where
an optimum tends to lie: either unit at a valve point, at the end of a piece, or a ramp away from
one of those or from its neighbouring periods. Random noise on the candidates' costs, in proportion
to a temperature, turns the best path into a step of annealing.
"""

from math import floor, inf, log, pi, sqrt
from typing import Any

import numpy as np

from dispatchlab.case import Floats
from dispatchlab.strategies.nonconvex.formulas import cost_at, delivered, row_times
from dispatchlab.strategies.nonconvex.plant import HIGH, LOW, ORIGIN, E, F, Plant

# The most outputs that one unit proposes in a period, and the most periods in a step.
PROPOSALS, LONGEST_STRETCH = 12, 24


def anneal(
    plant: Plant,
    output: Floats,
    steps: int,
    hot: float,
    cold: float,
    first: int,
    end: int,
    seed: int,
) -> None:
    """Change `output`, which has a row a period, from period `first` up to `end`."""
    np.random.seed(seed)
    shape = LONGEST_STRETCH, 2 * PROPOSALS + 1
    mws, cost, link = np.empty((*shape, 2)), np.empty(shape), np.empty(shape, np.int64)
    proposed, count, units = np.empty(PROPOSALS), np.empty(shape[0], np.int64), output.shape[1]
    for step in range(steps):
        temperature = hot + (cold - hot) * step / steps
        i = np.random.randint(units)
        j = (i + 1 + np.random.randint(units - 1)) % units
        # Stretches that would overhang are moved in, so that the ends get their share of steps.
        a = np.random.randint(first - LONGEST_STRETCH // 2, end - LONGEST_STRETCH // 2)
        a = max(first, min(a, end - LONGEST_STRETCH))
        b = min(end, a + LONGEST_STRETCH)
        for t in range(a, b):
            s = t - a
            count[s] = candidates(plant, output, t, i, j, mws[s], cost[s], proposed)
            for k in range(count[s]):
                if temperature > 0:
                    cost[s, k] += temperature * log(1 - np.random.random())
        best_path(plant, output, i, j, a, b, mws, cost, count, link)


def candidates(
    plant: Plant,
    output: Floats,
    t: int,
    i: int,
    j: int,
    mws: Floats,
    cost: Floats,
    proposed: Floats,
) -> int:
    """Fill the pair's outputs and their cost, beginning with the present ones. Gives how many."""
    pieces, first, loss_b, now, rounding = (
        plant.pieces,
        plant.first,
        plant.loss_b,
        output[t],
        plant.rounding,
    )
    mws[0, 0], mws[0, 1] = now[i], now[j]
    cost[0] = cost_at(pieces, first, i, now[i], rounding) + cost_at(
        pieces, first, j, now[j], rounding
    )
    spare, count = delivered(loss_b, plant.loss_b0, now) - plant.demand[t], 1
    for side in range(2):
        g, h = (i, j) if side == 0 else (j, i)
        gain_g = 1 - plant.loss_b0[g] - 2 * row_times(loss_b, g, now)
        gain_h = 1 - plant.loss_b0[h] - 2 * row_times(loss_b, h, now)
        gg, gh, hh = (loss_b[g, g], loss_b[g, h], loss_b[h, h]) if len(loss_b) else (0.0, 0.0, 0.0)
        for k in range(propose(plant, output, t, g, proposed)):
            mw, move = proposed[k], proposed[k] - now[g]
            if (
                abs(move) <= rounding
                or not plant.floor[t, g] - rounding <= mw <= plant.ceiling[t, g] + rounding
            ):
                continue
            # The partner's move d keeps the balance: excess + slope d − hh d² = 0.
            excess, slope = spare + (gain_g - gg * move) * move, gain_h - 2 * gh * move
            square = slope * slope + 4 * hh * excess
            if square < 0 or slope <= 0:
                continue
            other = now[h] - 2 * excess / (slope + sqrt(square))
            if not plant.floor[t, h] - rounding <= other <= plant.ceiling[t, h] + rounding:
                continue
            cost[count] = cost_at(pieces, first, g, mw, rounding) + cost_at(
                pieces, first, h, other, rounding
            )
            mws[count, side], mws[count, 1 - side] = mw, other
            count += cost[count] < inf
    return count


def propose(plant: Plant, output: Floats, t: int, g: int, proposed: Floats) -> int:
    now, up, down = output[t, g], plant.ramp_up[g], plant.ramp_down[g]
    low, high = plant.floor[t, g], plant.ceiling[t, g]
    below, above = kinks_around(plant, g, now)
    proposed[0], proposed[1] = max(below, low), min(above, high)
    far = kinks_around(plant, g, low + (high - low) * np.random.random())
    proposed[2] = far[np.random.randint(2)]
    # Steps of every size, for costs that are smooth at their optimum.
    proposed[3] = now + (high - low) * (2 * np.random.random() - 1) ** 5
    count = 4
    if min(up, down) < high - low:
        ramp = up if np.random.random() < 0.5 else down
        proposed[4], proposed[5], count = below + ramp, above - ramp, 6
        for s in (t - 1, t + 1):
            if 0 <= s < len(output):
                proposed[count] = output[s, g] + (up if s < t else down)
                proposed[count + 1] = output[s, g] - (down if s < t else up)
                count += 2
    return count


def kinks_around(plant: Plant, g: int, mw: float) -> tuple[float, float]:
    """The nearest valve points or ends of pieces, strictly below and above."""
    pieces, rounding, below, above = plant.pieces, plant.rounding, -inf, inf
    for k in range(plant.first[g], plant.first[g + 1]):
        low, high = pieces[k, LOW], pieces[k, HIGH]
        under, over = (
            (high if high < mw - rounding else low),
            (low if low > mw + rounding else high),
        )
        if pieces[k, E] and low - rounding <= mw <= high + rounding:
            spacing, origin = pi / pieces[k, F], pieces[k, ORIGIN]
            under = max(low, origin + spacing * floor((mw - rounding - origin) / spacing))
            over = min(high, origin + spacing * (floor((mw + rounding - origin) / spacing) + 1))
        below = max(below, under) if under < mw - rounding else below
        above = min(above, over) if over > mw + rounding else above
    return below, above


def best_path(
    plant: Plant, output: Floats, i: int, j: int, a: int, b: int,
    mws: Floats, cost: Floats, count: Any, link: Any,
) -> None:  # fmt: skip
    """The present outputs always make a path, even if they miss a ramp by a solver's tolerance."""
    rounding = plant.rounding
    up_i, down_i = plant.ramp_up[i] + rounding, plant.ramp_down[i] + rounding
    up_j, down_j = plant.ramp_up[j] + rounding, plant.ramp_down[j] + rounding

    def can_follow(from_i: float, from_j: float, to_i: float, to_j: float) -> Any:
        rise_i, rise_j = to_i - from_i, to_j - from_j
        return (rise_i <= up_i) & (-rise_i <= down_i) & (rise_j <= up_j) & (-rise_j <= down_j)

    for k in range(1, count[0] if a > 0 else 0):
        if not can_follow(output[a - 1, i], output[a - 1, j], mws[0, k, 0], mws[0, k, 1]):
            cost[0, k] = inf
    for s in range(1, b - a):
        for k in range(count[s]):
            least, best = (cost[s - 1, 0] if k == 0 else inf), 0
            for c in range(count[s - 1]):
                if (cost[s - 1, c] < least) & can_follow(
                    mws[s - 1, c, 0], mws[s - 1, c, 1], mws[s, k, 0], mws[s, k, 1]
                ):
                    least, best = cost[s - 1, c], c
            cost[s, k], link[s, k] = cost[s, k] + least, best
    s, best = b - a - 1, 0
    for k in range(1, count[s]):
        is_last = b == len(output)
        if cost[s, k] < cost[s, best] and (
            is_last or can_follow(mws[s, k, 0], mws[s, k, 1], output[b, i], output[b, j])
        ):
            best = k
    for s in range(b - a - 1, -1, -1):
        output[a + s, i], output[a + s, j] = mws[s, best, 0], mws[s, best, 1]
        best = link[s, best]
