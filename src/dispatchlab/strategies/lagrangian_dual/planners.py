"""Every source that plans for itself at given prices: by the DP, or by its own model."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from dispatchlab.case import Floats
from dispatchlab.solvers.clock import Clock
from dispatchlab.solvers.request import Request
from dispatchlab.strategies.lagrangian_dual.fleet import Fleet, Response, covered, modelled
from dispatchlab.strategies.lagrangian_dual.market import Market, Plans
from dispatchlab.strategies.lagrangian_dual.own_model import OwnModel
from dispatchlab.strategies.lagrangian_dual.records import FREE

USUAL_ROUNDS = 30


class Planners:
    """The fleet comes first. `response` is its answer to the last prices."""

    response: Response

    def __init__(self, market: Market, threads: int, seconds: float) -> None:
        nodes = {g: market.node_of[g] for g in covered(market.case)}
        self.market, self.fleet = market, Fleet(market.case, nodes, USUAL_ROUNDS, threads, seconds)
        self.models = [OwnModel(market, name) for name in modelled(market.case)]

    def respond(self, prices: Floats, request: Request) -> Plans | None:
        """None if a source has no schedule, or the time ends."""
        plans = [self._of_the_fleet(prices)]
        for model in self.models:
            if (own := model.respond(prices, request)) is None:
                return None
            plans.append(own)
        cost, supply, loss = zip(*plans, strict=True)
        found = Plans(np.hstack(cost), sparse.csc_array(sparse.hstack(supply)), np.hstack(loss))
        return found if np.isfinite(found.least_loss).all() else None

    def regrets(self, prices: Floats, clock: Clock) -> tuple[NDArray[np.bool_], Floats]:
        """The fleet's best statuses, and what its unit would lose if each were the other one."""
        paid = self._paid(prices)
        best = self.fleet.respond(*paid)
        regrets = np.full(best.on.shape, np.inf)
        for t in range(len(self.market.case.periods)):
            if not clock.expired():
                held = np.full(regrets.shape, FREE)
                held[:, t] = ~best.on[:, t]
                regrets[:, t] = self.fleet.respond(*paid, held).loss - best.loss
        return best.on, regrets

    def _paid(self, prices: Floats) -> tuple[Floats, Floats]:
        return self.market.energy(prices), self.market.reserve(prices).sum(axis=0)

    def _of_the_fleet(self, prices: Floats) -> Plans:
        market, count = self.market, len(self.fleet.names)
        self.response = self.fleet.respond(*self._paid(prices))
        mw = np.hstack([self.response.output, self.response.reserve])
        units, slots = np.nonzero(mw)
        entries = (
            mw[units, slots],
            self._goods[units, slots],
            np.searchsorted(units, range(count + 1)),
        )
        supply = sparse.csc_array(entries, (market.size, count))
        return Plans(self.response.loss + supply.T @ prices, supply, self.response.loss)

    @cached_property
    def _goods(self) -> np.ndarray:
        """For each unit of the fleet, the goods that its outputs and then its reserves supply."""
        periods = np.arange(len(self.market.case.periods))
        energy = self.fleet.units["node"][:, None] * len(periods) + periods
        return np.hstack(
            [energy, np.broadcast_to(self.market.energy_goods + periods, energy.shape)]
        )
