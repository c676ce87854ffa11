"""Seeded small dispatches that are not convex, and their optimum on a grid, by enumeration."""

from dataclasses import replace
from itertools import product
from math import inf, pi
from random import Random

import numpy as np
from random_cases import ANY_COST, random_unit, with_ramps

from dispatchlab.case import Case


def with_valves(random, unit):
    def rough(segment):
        e, f = random.choice([20, 60, 200]), random.choice([0.07, -0.11, 0.2, 0.6])
        return replace(segment, valve_e=e, valve_f=f, c2=random.choice([segment.c2, 0.01, -0.02]))

    return unit if unit.curve else replace(unit, segments=tuple(map(rough, unit.segments)))


def rough_case(seed, valves=True, losses=False, units=None, periods=None):
    """The demand is that of a walk within the ramps, so most have a schedule. Some have twins."""
    random = Random(seed)
    kinds = [random.choice(["zone", "fuels"]), *random.choices(ANY_COST, k=(units or 3) - 1)]
    fleet = [with_ramps(random, random_unit(random, kind)) for kind in kinds]
    fleet = [with_valves(random, u) if valves and random.random() < 0.8 else u for u in fleet]
    if random.random() < 0.25:
        fleet[1] = fleet[0]
    hours, periods = random.choice([1, 1, 0.5, 2]), periods or random.randint(1, 4)
    output = np.array([walk(random, unit, hours, periods) for unit in fleet])
    case = Case(
        units={f"G{g}": unit for g, unit in enumerate(fleet)},
        demand={"system": output.sum(axis=0).tolist()},
        hours_per_period=hours,
    )
    if not losses:
        return case
    root = np.array([[random.uniform(-0.01, 0.02) for _ in fleet] for _ in fleet])
    # One matrix in three is not convex, and none is stated symmetrically.
    matrix = (
        root @ root.T - random.choice([0, 0, 2e-4]) * np.eye(len(fleet)) + np.triu(root, 1) / 500
    )
    lost = (output * (matrix @ output)).sum(axis=0)
    return replace(
        case.with_unit("G0", loss_b0=0.02),
        loss_b=matrix.tolist(),
        loss_b00=0.5,
        demand={"system": (output.sum(axis=0) - lost - 0.02 * output[0] - 0.5).tolist()},
    )


def walk(random, unit, hours, periods):
    mw, outputs = unit.initial_output, []
    for _ in range(periods):
        low = unit.p_min if mw is None else max(unit.p_min, mw - hours * unit.ramp_down)
        high = unit.p_max if mw is None else min(unit.p_max, mw + hours * unit.ramp_up)
        outputs.append(mw := random.uniform(low, high))
    return outputs


def cost_of(unit, mw):
    cost = np.full(mw.shape, inf)
    for s in unit.segments:
        own = s.c2 * mw**2 + s.c1 * mw + s.c0 + abs(s.valve_e * np.sin(s.valve_f * (s.p_min - mw)))
        own = np.interp(mw, *zip(*unit.curve, strict=True)) if unit.curve else own
        cost = np.where((s.p_min <= mw) & (mw <= s.p_max), np.minimum(cost, own), cost)
    for low, high in unit.zones:
        cost[(low < mw) & (mw < high)] = inf
    return cost * (unit.gcv_ref / unit.gcv if unit.gcv else 1)


def grid_of(unit, step):
    valves = [np.arange(s.p_min, s.p_max, pi / abs(s.valve_f)) for s in unit.segments if s.valve_f]
    return np.concatenate([np.arange(unit.p_min, unit.p_max + step / 2, step), *valves])


def dispatches(case, t, step):
    """Each unit in turn meets the balance, with the others on their grids."""
    units, found = list(case.units.values()), []
    matrix = np.array(case.loss_b or np.zeros((len(units), len(units))))
    linear = np.array([unit.loss_b0 for unit in units])
    for free in range(len(units)):
        grids = [[0.0] if g == free else grid_of(u, step) for g, u in enumerate(units)]
        rows = np.array(list(product(*grids)))
        for _ in range(40):
            lost = ((rows @ matrix) * rows).sum(axis=1) + rows @ linear + case.loss_b00
            rows[:, free] += case.demand["system"][t] + lost - rows.sum(axis=1)
        found.append(rows)
    rows = np.vstack(found)
    costs = case.hours_per_period * sum(cost_of(u, rows[:, g]) for g, u in enumerate(units))
    return rows[costs < inf], costs[costs < inf]


def optimum_on_a_grid(case, step):
    """The cost of a true schedule, so no bound may pass it."""
    units, hours = list(case.units.values()), case.hours_per_period
    before, best = np.array([[u.initial_output for u in units]], dtype=float), np.zeros(1)
    for t in range(len(case.periods)):
        rows, costs = dispatches(case, t, step)
        is_too_far = np.zeros((len(rows), len(before)), bool)
        for g, unit in enumerate(units):
            rise = rows[:, [g]] - before[:, g]
            is_too_far |= (rise > hours * unit.ramp_up) | (-rise > hours * unit.ramp_down)
        before, best = rows, costs + np.where(is_too_far, inf, best).min(axis=1, initial=inf)
    return best.min(initial=inf)
