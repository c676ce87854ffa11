"""One unit's best schedule at given prices, exactly, by dynamic programming.

At a reserve price of 0 or more, a unit holds all that it can: min(cap[t], p[t − 1] + ramp) − p[t].
A run's cost less its revenue is then a sum of convex functions of single outputs, which only the
ramps link. So each run that is under way carries a convex function: the least loss so far, by its
present output. A run is dropped once another is nowhere worse. Starts and stops join the runs into
a shortest path.

Periods count from 0 here. The records are those of `records.py`, and money is per period.
"""

from math import inf
from typing import Any

import numpy as np

from dispatchlab.case import Floats
from dispatchlab.strategies.lagrangian_dual.arcs import (
    AT,
    add,
    extremes,
    lowest,
    put_arc,
    within_ramps,
)
from dispatchlab.strategies.lagrangian_dual.records import OFF, ON

# Stands for the start of the run, or of the rest, that was under way before the horizon.
BEFORE = -1
# The arcs that one period can add, beside those of the cost.
NEW_ARCS = 6


def respond(
    units: Any, periods: Any, costs: Floats, starts: Floats, energy: Floats, reserve: Floats,
    loss: Floats, on: Any, output: Floats, held: Floats,
) -> None:  # fmt: skip
    """Fill each unit's least loss, which is infinite if it has no schedule, and its schedule."""
    for g in range(len(units)):
        unit = units[g]
        cost, prices = costs[g, : unit["arcs"] + 1], energy[unit["node"]]
        paid = reserve * unit["holds_reserve"]
        if never_pays(unit, periods[g], cost, prices, paid):
            continue
        loss[g], runs = best_runs(unit, periods[g], cost, starts[g], prices, paid)
        for first, end in runs:
            fill_run(unit, periods[g], cost, prices, paid, first, end, output[g], held[g])
            for t in range(max(first, 0), end):
                on[g, t] = True


def never_pays(unit: Any, periods: Any, cost: Floats, prices: Floats, paid: Floats) -> bool:
    """Half of a large fleet is off, and would lose in every period even without its ramps."""
    if not unit["may_rest"]:
        return False
    flat, f = np.zeros((2, 4)), np.empty((len(cost) + 2, 4))
    for t in range(len(periods)):
        now = periods[t]
        if now["status"] != OFF:
            tilt = now["extra"] - prices[t] + paid[t]
            n = add(flat, 1, cost, len(cost) - 1, now["factor"], tilt, now["low"], now["high"], f)
            if lowest(f, n)[1] < paid[t] * now["high"]:
                return False
    return True


def best_runs(
    unit: Any, periods: Any, cost: Floats, starts: Floats, prices: Floats, paid: Floats
) -> tuple[float, list[tuple[int, int]]]:
    """The least loss, and each run's first period and the period after its last."""
    count = len(periods)
    # The least loss up to a stop in each period, with the run that it ends; the same for a start.
    stopped, stopped_run = np.full(count + 1, inf), np.full(count + 1, BEFORE)
    started, start_after = np.full(count + 1, inf), np.full(count + 1, BEFORE)
    stopped[0] = unit["shutdown_cost"] if unit["ripe"] == 0 else inf
    # Run k began in first[k], and its function has arcs[k] arcs in functions[k].
    first, arcs = np.full(count + 1, BEFORE), np.zeros(count + 1, np.int64)
    functions, work = np.empty((8, 4 * len(cost) + 32, 4)), np.empty((3, 8 * len(cost) + 64, 4))
    live, rests_from, longest_rest = int(unit["was_on"]), BEFORE, BEFORE

    for t in range(count):
        now = periods[t]
        cold = t - unit["longest_lag"]
        if cold >= max(rests_from, 0) and (
            longest_rest < max(rests_from, 0) or stopped[cold] < stopped[longest_rest]
        ):
            longest_rest = cold
        started[t], start_after[t] = best_start(
            unit, now, starts, stopped, t, rests_from, longest_rest
        )
        if now["status"] == ON:
            rests_from = t + 1
        if now["status"] == OFF:
            live = 0
            continue
        if started[t] < inf:
            first[live], arcs[live] = t, 0
            live += 1
        if (
            live > len(functions)
            or arcs[: live + 1].max() + len(cost) + NEW_ARCS > functions.shape[1]
        ):
            functions = enlarged(functions, live)
            work = np.empty((3, 2 * functions.shape[1], 4))
        may_stop = t + 1 < count and periods[t + 1]["status"] != ON
        kept = 0
        for k in range(live):
            begun, f, n = first[k], functions[k], arcs[k]
            so_far = 0.0 if begun == BEFORE else started[begun]
            is_ripe = may_stop and ripe_from(unit, begun) <= t + 1
            if is_ripe and unit["stop_binds"]:
                m = advance(
                    unit, now, cost, prices[t], paid[t], f, n, so_far, begun, True, work, work[2]
                )[0]
                end_run(unit, work[2], m, begun, t + 1, stopped, stopped_run)
            f_next = functions[kept]
            n = advance(
                unit, now, cost, prices[t], paid[t], f, n, so_far, begun, False, work, f_next
            )[0]
            if is_ripe and not unit["stop_binds"]:
                end_run(unit, f_next, n, begun, t + 1, stopped, stopped_run)
            if n:
                first[kept], arcs[kept] = begun, n
                kept = pruned(unit, t, functions, first, arcs, kept + 1, work[0])
        live = kept

    least, run, end = (0.0 if rests_from == BEFORE and not unit["was_on"] else inf), BEFORE, 0
    for t in range(max(rests_from, 0), count):
        if stopped[t] < least:
            least, run, end = stopped[t], stopped_run[t], t
    for k in range(live):
        value = lowest(functions[k], arcs[k])[1]
        if value < least:
            least, run, end = value, first[k], count
    runs = []
    while end > 0:
        runs.append((run, end))
        end = 0 if run == BEFORE else start_after[run]
        run = stopped_run[max(end, 0)]
    return least, runs


def best_start(
    unit: Any, now: Any, starts: Floats, stopped: Floats, t: int, rests_from: int, longest_rest: int
) -> tuple[float, int]:
    """The least loss up to and with a start in t, and the stop that it follows.

    No rest began before `rests_from`. Of those whose start is a cold one, `longest_rest` is best.
    """
    least, after, lag = inf, BEFORE, unit["longest_lag"]
    if rests_from == BEFORE:
        least = now["first_start"]
    if longest_rest >= max(rests_from, 0):
        value = stopped[longest_rest] + now["start_factor"] * starts[lag]
        if value < least:
            least, after = value, longest_rest
    for stop in range(max(rests_from, t - lag + 1, 0), t - unit["min_down"] + 1):
        value = stopped[stop] + now["start_factor"] * starts[t - stop]
        if value < least:
            least, after = value, stop
    return least, after


def ripe_from(unit: Any, begun: int) -> int:
    """The first period in which the unit may be off again."""
    return int(max(unit["ripe"], 1) if begun == BEFORE else begun + unit["min_up"])


def end_run(
    unit: Any, f: Floats, n: int, begun: int, end: int, stopped: Floats, stopped_run: Any
) -> None:
    value = lowest(f, n)[1] + unit["shutdown_cost"] if n else inf
    if value < stopped[end]:
        stopped[end], stopped_run[end] = value, begun


def limits(
    unit: Any, now: Any, opens: bool, begun: int, closes: bool
) -> tuple[float, float, float]:
    """The least output, the most, and the most output plus reserve."""
    low, high, cap = now["low"], inf, now["high"]
    if opens and begun == BEFORE:
        low, cap = max(low, unit["initial_low"]), min(cap, unit["initial_cap"])
    elif opens:
        low, cap = max(low, unit["start_low"]), min(cap, unit["start_cap"])
    if closes:
        low, high, cap = max(low, unit["stop_low"]), unit["stop_high"], min(cap, unit["stop_cap"])
    return low, min(high, cap), cap


def advance(
    unit: Any, now: Any, cost: Floats, price: float, paid: float, f: Floats, n: int,
    so_far: float, begun: int, closes: bool, work: Floats, out: Floats,
) -> tuple[int, float]:  # fmt: skip
    """A run's function one period on, and the best output before it if the ramps allowed any.

    A run with no arcs yet opens, at the loss `so_far`. No arcs come out if it cannot go on.
    """
    low, high, cap = limits(unit, now, n == 0, begun, closes)
    reach, pivot = work[0], 0.0
    if n == 0:
        put_arc(reach, 0, low, so_far - paid * cap, 0.0, 0.0)
        n = 1
    else:
        # The reserve's revenue, min(cap, p + ramp), by the output p of the period before.
        left, right, knee = f[0, AT], f[n, AT], cap - unit["ramp_up"]
        low, high = max(low, left - unit["ramp_down"]), min(high, right + unit["ramp_up"])
        put_arc(reach, 0, knee, cap, 1.0, 0.0)
        put_arc(reach, 1, knee, cap, 0.0, 0.0)
        n = add(f, n, reach, 2 if paid else 1, -paid, 0.0, left, right, work[1])
        pivot = lowest(work[1], n)[0]
        n = within_ramps(work[1], n, unit["ramp_down"], unit["ramp_up"], reach)
    if low > high + unit["rounding"]:
        return 0, pivot
    tilt = now["extra"] - price + paid
    return add(reach, n, cost, len(cost) - 1, now["factor"], tilt, min(low, high), high, out), pivot


def pruned(
    unit: Any, t: int, functions: Floats, first: Any, arcs: Any, live: int, work: Floats
) -> int:
    """How many runs are left, once the youngest has been compared with those before it."""
    while live > 1:
        old, young, n, m = functions[live - 2], functions[live - 1], arcs[live - 2], arcs[live - 1]
        low, high = max(old[0, AT], young[0, AT]), min(old[n, AT], young[m, AT])
        if low > high:
            break
        least, most = extremes(work, add(old, n, young, m, -1.0, 0.0, low, high, work))
        if most <= 0 and (low, high) == (young[0, AT], young[m, AT]):
            return live - 1
        is_as_ripe = ripe_from(unit, first[live - 1]) <= t + 2
        if not (is_as_ripe and least >= 0 and (low, high) == (old[0, AT], old[n, AT])):
            break
        copy_rows(young, m + 1, old)
        first[live - 2], arcs[live - 2] = first[live - 1], m
        live -= 1
    return live


def copy_rows(f: Floats, rows: int, out: Floats) -> None:
    """Numba takes seconds to compile an assignment to a slice."""
    for k in range(rows):
        put_arc(out, k, f[k, 0], f[k, 1], f[k, 2], f[k, 3])


def enlarged(functions: Floats, live: int) -> Floats:
    """With room for more runs if they need it, or else for more arcs."""
    runs, rows = functions.shape[:2]
    larger = np.empty((2 * runs, rows + rows // 2, 4) if live > runs else (runs, 2 * rows, 4))
    for k in range(runs):
        copy_rows(functions[k], rows, larger[k])
    return larger


def fill_run(
    unit: Any, periods: Any, cost: Floats, prices: Floats, paid: Floats, begun: int, end: int,
    output: Floats, held: Floats,
) -> None:  # fmt: skip
    """Go forward over the run once more, and back from its best last output."""
    first, rows = max(begun, 0), (end - begun) * (len(cost) + NEW_ARCS)
    work, n = np.empty((3, rows, 4)), 0
    for t in range(first, end):
        closes, f = t + 1 == end and end < len(periods), work[2]
        n, pivot = advance(
            unit, periods[t], cost, prices[t], paid[t], f, n, 0.0, begun, closes, work, f
        )
        held[t] = limits(unit, periods[t], t == first, begun, closes)[2]
        if t > first:
            output[t - 1] = pivot
    output[end - 1] = lowest(work[2], n)[0]
    for t in range(end - 1, first, -1):
        earlier = min(
            max(output[t - 1], output[t] - unit["ramp_up"]), output[t] + unit["ramp_down"]
        )
        output[t - 1], held[t] = earlier, min(held[t], earlier + unit["ramp_up"])
    for t in range(first, end):
        held[t] = unit["holds_reserve"] * max(held[t] - output[t], 0.0)
