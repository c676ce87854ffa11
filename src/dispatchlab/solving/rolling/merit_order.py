"""The devices that hold a level, beside the case's merit order on a copper plate, in every period.

They can move the net demand only so far, and of the merit order within that reach a few steps are
kept. The case is therefore small however large the fleet is.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dispatchlab.case import Case, Floats, Renewable, Segment, Unit
from dispatchlab.case.devices import Bid, bids, device_fields, device_limits, device_tables
from dispatchlab.case.pieces import pieces
from dispatchlab.case.profiles import hourly
from dispatchlab.case.unit import DEFAULT_AREA
from dispatchlab.solving.rolling.devices import with_levels

STEPS = 6
SECANTS = 4
ON_PLATE = "device {}"


class Supply(NamedTuple):
    """A source offers a price between each two `edges`. The rest has a value a period."""

    edges: Floats
    prices: Floats
    least: Floats
    most: Floats
    factor: Floats
    extra: Floats


def on_a_copper_plate(
    case: Case, limit_prices: Mapping[str | None, float], shed_price: float
) -> Case:
    """Its devices are named by `ON_PLATE`. `limit_prices` are those of the budgets and the cap."""
    sources = [
        *(_thermal(case, g, limit_prices) for g in case.units),
        *map(_bid, bids(case).values()),
    ]
    owner = np.repeat(np.arange(len(sources)), [len(source.prices) for source in sources])
    starts = np.concatenate([source.edges[:-1] for source in sources])
    ends = np.concatenate([source.edges[1:] for source in sources])
    prices = np.concatenate([source.prices for source in sources])
    least, most, factor, extra = np.transpose([source[2:] for source in sources], (1, 2, 0))

    planned = with_levels(case)
    reaches = [own for name, own in device_limits(case).items() if name in planned]
    discharge, charge = sum(max(most) for _, most in reaches), -sum(min(low) for low, _ in reaches)
    need = np.sum(list(case.demand.values()), axis=0) - least.sum(axis=1)
    steps = np.zeros((2, STEPS, len(need)))
    for t in range(len(need)):
        limits = least[t, owner], most[t, owner]
        mw = np.clip(ends, *limits) - np.clip(starts, *limits)
        low, high = np.clip([need[t] - discharge, need[t] + charge], 0, mw.sum())
        steps[..., t] = _steps(mw, factor[t, owner] * prices + extra[t, owner], low, high)
        need[t] -= low

    none = (0.0,) * len(need)
    moved = {
        table: {
            ON_PLATE.format(k): replace(v, area=DEFAULT_AREA, offers=()) for k, v in own.items()
        }
        for table, own in device_tables(case).items()
        if own.keys() <= planned.keys()
    }
    return Case(
        units={"unserved": Unit((Segment(0, max(0.0, float(need.max())), c1=shed_price),))},
        demand={DEFAULT_AREA: tuple(need.tolist())},
        renewables={
            f"step {k}": Renewable(none, tuple(mw), c1=tuple(price))
            for k, (mw, price) in enumerate(zip(*steps.tolist(), strict=True))
        },
        **device_fields(moved),
        surplus_price=shed_price if case.surplus_price is None else case.surplus_price,
        hours_per_period=case.hours_per_period,
        weights=case.weights,
    )


def _steps(mw: Floats, prices: Floats, low: float, high: float) -> Floats:
    """The merit order from `low` to `high`, cut at its largest rises: each step's MW and price."""
    order = np.argsort(prices)
    mw = np.diff(np.clip(np.cumsum(mw[order]), low, high), prepend=low)
    mw, prices = mw[mw > 0], prices[order][mw > 0]
    steps = np.zeros((2, STEPS))
    if len(mw):
        firsts = np.sort(np.argsort(-np.diff(prices, prepend=-np.inf))[:STEPS])
        widths = np.add.reduceat(mw, firsts)
        steps[:, : len(firsts)] = widths, np.add.reduceat(mw * prices, firsts) / widths
    return steps


def _thermal(case: Case, g: str, limit_prices: Mapping[str | None, float]) -> Supply:
    """A unit that may stop offers its output up to its best point at the mean cost there."""
    unit, per_mass = case.units[g], case.emission_price + limit_prices.get(None, 0.0)
    points = {}
    for piece in pieces(unit):
        fuel, count = unit.segments[piece.segment], 1 + (SECANTS if piece.is_quadratic else 1)
        for mw in [at for at, _ in piece.curve] or np.linspace(piece.p_min, piece.p_max, count):
            emission = (fuel.e2 * mw + fuel.e1) * mw + fuel.e0
            points[mw] = piece.convex_part(mw) + per_mass * emission
    may_stop = case.problem == "commitment" and not unit.must_run and unit.p_max > 0
    if may_stop:
        best = min((mw for mw in points if mw > 0), key=lambda mw: points[mw] / mw)
        points = {0.0: 0.0} | {mw: cost for mw, cost in points.items() if mw >= best}
    edges, costs = np.array(list(points.items())).T
    own = hourly(unit, len(case.periods))
    is_on = np.array([not may_stop if held is None else held for held in own.status])
    can_run = np.array([held is not False for held in own.status])
    return Supply(
        edges,
        np.diff(costs) / np.diff(edges),
        is_on * np.array(own.p_min),
        can_run * np.array(own.p_max),
        np.array(own.cost_factor),
        np.add(own.c1_extra, limit_prices.get(g, 0.0)),
    )


def _bid(bid: Bid) -> Supply:
    least, most, price = map(np.array, bid)
    edges = np.array([least.min(), most.max()])
    return Supply(edges, np.zeros(1), least, most, np.zeros(len(most)), price)
