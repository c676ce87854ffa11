"""The most that each source could earn alone at given prices."""

from collections.abc import Callable
from math import inf

import numpy as np

from dispatchlab.case import Case, Floats
from dispatchlab.case.devices import bids, sources
from dispatchlab.strategies.lagrangian_dual.fleet import SCOPE, Fleet, covered, modelled
from dispatchlab.strategies.lagrangian_dual.market import Market

# Units × periods, up to which a commitment's lost opportunities come without being asked for.
UNASKED = 50_000


def is_quick(case: Case) -> bool:
    is_small = case.problem == "commitment" and len(case.units) * len(case.periods) <= UNASKED
    return is_small and SCOPE.covers(case) and not modelled(case)


def most_profits(
    market: Market,
    prices: Floats,
    by_model: Callable[[str], float] = lambda name: inf,
    seconds: float = inf,
) -> Floats:
    """In the order of the sources. `by_model` answers for those that need a model."""
    case, energy = market.case, market.energy(prices)
    fleet = Fleet(case, {g: market.node_of[g] for g in covered(case)}, calls=1, seconds=seconds)
    # A price a rounding below 0 would not do for the DP.
    losses = fleet.respond(energy, np.maximum(market.reserve(prices).sum(axis=0), 0)).loss
    profits = dict(zip(fleet.names, (-losses).tolist(), strict=True))
    for name, bid in bids(case).items():
        margin = energy[market.node_of[name]] - case.hours_per_period * np.array(bid.price)
        profits[name] = float(margin @ np.where(margin > 0, bid.most, bid.least))
    profits |= {name: by_model(name) for name in modelled(case)}
    return np.array([profits[name] for name in sources(case)])
