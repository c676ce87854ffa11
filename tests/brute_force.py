"""The optimum of a small case by enumeration, written without the product's models or verifier."""

from functools import cache
from itertools import pairwise, product
from math import inf

import numpy as np
from scipy.optimize import linprog


def optimum(case):
    """Infinite where there is no schedule. The case has no losses, valve points or reactances."""
    periods = range(len(case.periods))
    alone = cache(lambda t, ranges: dispatch_cost(case, [(r,) for r in ranges], [t], linked=False))
    candidates = []
    for plans in product(*(unit_plans(case, unit) for unit in case.units.values())):
        events, ranges = sum(cost for cost, _ in plans), [plan for _, plan in plans]
        floor = events + sum(alone(t, tuple(plan[t] for plan in ranges)) for t in periods)
        if floor < inf:
            candidates.append((floor, events, ranges))
    best = inf
    for floor, events, ranges in sorted(candidates, key=lambda candidate: candidate[0]):
        if floor >= best - 1e-9:
            break
        best = min(best, events + dispatch_cost(case, ranges, periods, linked=True))
    return best


def convex_ranges(unit):
    """(low, high, c2, lines): the cost is c2 P² plus the highest of the lines."""
    k = unit.gcv_ref / unit.gcv if unit.gcv else 1
    ranges = [(s.p_min, s.p_max, k * s.c2, ((k * s.c1, k * s.c0),)) for s in unit.segments]
    if unit.curve:
        slopes = [(b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(unit.curve)]
        lines = [(k * s, k * (y - s * x)) for s, (x, y) in zip(slopes, unit.curve, strict=False)]
        ranges = [
            (a[0], b[0], 0, (line,))
            for (a, b), line in zip(pairwise(unit.curve), lines, strict=True)
        ]
        if slopes == sorted(slopes):
            ranges = [(unit.p_min, unit.p_max, 0, tuple(lines))]
    for start, end in unit.zones:
        below = [(low, min(high, start), *cost) for low, high, *cost in ranges if low <= start]
        above = [(max(low, end), high, *cost) for low, high, *cost in ranges if high >= end]
        ranges = below + above
    return ranges


def unit_plans(case, unit):
    """Each allowed sequence of ranges, with None for off, and what its starts and stops cost."""
    can_stop = case.problem == "commitment" and not unit.must_run
    options = convex_ranges(unit) + [None] * can_stop
    plans = [(event_cost(case, unit, p), p) for p in product(options, repeat=len(case.periods))]
    return [(cost, plan) for cost, plan in plans if cost < inf]


def event_cost(case, unit, plan):
    on, hours, cost = unit.initial_hours > 0, abs(unit.initial_hours), 0
    stop_cap = min(unit.shutdown_limit, unit.shutdown_output_limit)
    if (
        on
        and plan[0] is None
        and unit.initial_output is not None
        and unit.initial_output > stop_cap
    ):
        return inf
    for step in plan:
        if (step is not None) != on:
            if hours < (unit.min_up if on else unit.min_down):
                return inf
            reached = [s for s in unit.startups if s.hours_off <= hours] or unit.startups[:1]
            cost += unit.shutdown_cost if on else reached[-1].cost if reached else 0
            on, hours = not on, 0
        hours += case.hours_per_period
    return cost


class Lp:
    def __init__(self):
        self.costs, self.bounds, self.rows = [], [], []

    def variable(self, low, high, cost=0):
        self.costs.append(cost)
        self.bounds.append((low, high))
        return len(self.costs) - 1

    def at_most(self, terms, limit):
        if limit < inf:
            self.rows.append((terms, limit))

    def solve(self):
        matrix = np.zeros((len(self.rows), len(self.costs)))
        for row, (terms, _) in zip(matrix, self.rows, strict=True):
            for coefficient, column in terms:
                row[column] += coefficient
        return linprog(self.costs, matrix, [limit for _, limit in self.rows], bounds=self.bounds)


def dispatch_cost(case, plans, periods, linked):
    """The cheapest outputs for fixed ranges. Quadratics are closed in on by cutting planes."""
    lp, h, squares = Lp(), case.hours_per_period, []
    supply = {(area, t): [] for area in case.areas for t in periods}
    reserves = {t: [(0, lp.variable(0, 0))] for t in periods}
    for unit, plan in zip(case.units.values(), plans, strict=True):
        was_on, before = unit.initial_hours > 0, None
        if was_on and unit.initial_output is not None:
            before = lp.variable(unit.initial_output, unit.initial_output)
        for position, (t, step) in enumerate(zip(periods, plan, strict=True)):
            if step is None:
                was_on, before = False, None
                continue
            low, high, c2, lines = step
            p, r, z = lp.variable(low, high), lp.variable(0, None), lp.variable(None, None, h)
            for slope, intercept in lines:
                lp.at_most([(slope, p), (-1, z)], -intercept)
            if c2:
                squares.append((c2, p, lp.variable(0, None, h)))
            supply[unit.area, t].append((1, p))
            reserves[t].append((-1, r))
            lp.at_most([(1, p), (1, r)], unit.p_max)
            if linked and not was_on:
                lp.at_most([(1, p), (1, r)], unit.startup_limit)
            if linked and plan[position + 1 : position + 2] == (None,):
                lp.at_most([(1, p), (1, r)], unit.shutdown_limit)
                lp.at_most([(1, p)], unit.shutdown_output_limit)
            if linked and before is not None:
                lp.at_most([(1, p), (1, r), (-1, before)], h * unit.ramp_up)
                lp.at_most([(1, before), (-1, p)], h * unit.ramp_down)
            was_on, before = True, p
    for t in periods:
        add_system_rows(case, lp, t, supply, reserves[t])
    while (found := lp.solve()).status == 0:
        errors = [c2 * found.x[p] ** 2 - found.x[w] for c2, p, w in squares]
        if max(errors, default=0) < 2e-6:
            return found.fun + h * sum(errors)
        for c2, p, w in squares:
            for at in found.x[p] + np.array([-1, -0.1, 0, 0.1, 1]):
                lp.at_most([(2 * c2 * at, p), (-1, w)], c2 * at * at)
    return inf


def add_system_rows(case, lp, t, supply, reserves):
    h = case.hours_per_period
    lp.at_most(reserves, -case.reserve[t])
    for source in case.renewables.values():
        supply[source.area, t].append((1, lp.variable(source.p_min[t], source.p_max[t])))
    imports = {area: [] for area in case.areas}
    for tie in case.ties:
        for sender, receiver in ((tie.from_area, tie.to_area), (tie.to_area, tie.from_area)):
            flow = lp.variable(0, tie.limit, h * tie.cost)
            imports[sender].append((-1, flow))
            imports[receiver].append((1, flow))
    for area, demand in case.demand.items():
        terms = supply[area, t] + imports[area]
        if case.shed_price is not None:
            terms.append((1, lp.variable(0, max(0, demand[t]), h * case.shed_price)))
        lp.at_most(terms, demand[t])
        lp.at_most([(-a, x) for a, x in terms], -demand[t])
        if caps := case.exchange_limits.get(area):
            lp.at_most(imports[area], caps.import_limit)
            lp.at_most([(-a, x) for a, x in imports[area]], caps.export_limit)
