"""The prices of energy and reserve, moved along the subgradient by Polyak's step."""

from math import inf

import numpy as np

from dispatchlab.case import Case, Floats
from dispatchlab.case.devices import bids
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.strategies.lagrangian_dual.fleet import Fleet
from dispatchlab.strategies.lagrangian_dual.market import merit_order_prices

# The step is halved after this many in a row that do not raise the bound.
PATIENCE = 12
# Until there is a schedule, a step aims at a cost this share above the bound.
GUESSED_GAP = 0.05


class Subgradient:
    """`prices` has a row for energy and a row for reserve, per MW and period.

    `best` are those of `bound`, which is infinite if a unit has no schedule.
    """

    def __init__(self, case: Case, fleet: Fleet) -> None:
        self.case, self.fleet, hours = case, fleet, case.hours_per_period
        (demand,) = case.demand.values()
        none = np.zeros(len(demand))
        self.required = np.array([demand, case.reserve or none], dtype=float)
        self.prices = self.best = np.array([hours * merit_order_prices(case), none])
        dumping = -inf if case.surplus_price is None else -hours * case.surplus_price
        self.floor = np.array([[dumping], [0.0]])
        self.bound, self.length, self.idle = -inf, 1.0, 0
        # Whatever gives power at a price of its own: its least MW, its most, and that price.
        self.offers = [
            (np.array(bid.least), np.array(bid.most), hours * np.array(bid.price))
            for bid in bids(case).values()
        ]
        if case.shed_price is not None:
            self.offers.append((none, np.maximum(demand, 0), hours * np.array(case.shed_price)))

    def step(self, cost: float) -> None:
        """`cost` is that of the best schedule so far."""
        prices = np.maximum(self.prices, self.floor)
        value, missing = self._dual(prices)
        self.idle = 0 if value > self.bound else self.idle + 1
        if value > self.bound:
            self.bound, self.best = value, prices
        if self.idle == PATIENCE:
            self.length, self.idle = self.length / 2, 0
        missing[(prices <= self.floor) & (missing < 0)] = 0
        if missing.any() and value < inf:
            sizes = magnitudes(self.case)
            scale = max(abs(self.bound), sizes.power * sizes.price * sizes.hours)
            aim = min(cost, self.bound + GUESSED_GAP * scale)
            self.prices = prices + self.length * (aim - value) / np.sum(missing**2) * missing

    def _dual(self, prices: Floats) -> tuple[float, Floats]:
        """Its value, and what the sources' own choices leave of the demand and the reserve."""
        found = self.fleet.respond(prices[:1], prices[1])
        missing = self.required - [found.output.sum(axis=0), found.reserve.sum(axis=0)]
        value = found.loss.sum() + np.sum(prices * self.required)
        for least, most, price in self.offers:
            mw = np.where(prices[0] > price, most, least)
            value += (price - prices[0]) @ mw
            missing[0] -= mw
        return float(value), missing
