"""The Lagrangian dual, raised to its maximum by column generation.

At any prices, what the sources and the system lose on their own adds up to a valid bound. The best
of these is the optimum over the convex hull of each source's schedules, and its prices are the
convex-hull prices. No formulation of single units has a better LP bound.
"""

from copy import copy
from math import inf

import numpy as np
from numpy.typing import NDArray

from dispatchlab.case import Case, Floats
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.solvers.request import Request
from dispatchlab.strategies.boxstep import next_box
from dispatchlab.strategies.lagrangian_dual.fleet import SCOPE
from dispatchlab.strategies.lagrangian_dual.market import Market, merit_order_prices
from dispatchlab.strategies.lagrangian_dual.master import MasterSolution, RestrictedMaster
from dispatchlab.strategies.lagrangian_dual.planners import Planners
from dispatchlab.strategies.lagrangian_dual.system import System

FIRST_BOX = 0.02
# A dual that stops rising further below its ceiling than this share has not reached its maximum.
AT_THE_MAXIMUM = 1e-6
# A price of this many usual ones means that no convex combination clears the market.
WIDEST_BOX = 1e12


class Dual:
    """`bound` is the best so far, at `prices`. `ceiling` is what no bound of this kind can pass.

    `statuses` has the fleet's in each round, and `solution` is the master's last. `seconds` tells
    whether there is time to compile the DP.
    """

    def __init__(self, case: Case, threads: int | None = None, seconds: float = inf) -> None:
        SCOPE.require(case)
        self.market = Market.of(case)
        self.planners = Planners(self.market, threads or 1, seconds)
        self.prices = self.market.priced(merit_order_prices(case)[None])
        self.negligible = magnitudes(case).negligible_cost
        self.usual_price = case.hours_per_period * magnitudes(case).price
        self._forget()

    def holding(self, row: int, period: int, on: bool) -> "Dual":
        """The dual of the schedules with this status of the fleet, to be raised from here."""
        other = copy(self)
        other.planners = copy(self.planners)
        other.planners.fleet = self.planners.fleet.holding(row, period, on)
        other._forget()
        return other

    def _forget(self) -> None:
        self.system = System(self.market)
        self.bound, self.ceiling = -inf, inf
        self.box = np.full(self.market.size, FIRST_BOX * max(self.prices.mean(), self.usual_price))
        self.master: RestrictedMaster | None = None
        self.solution: MasterSolution | None = None
        self.statuses: list[NDArray[np.bool_]] = []
        self._round_of_plan: list[int] = []

    def is_within(self, gap: float) -> bool:
        slack = max(gap * abs(self.bound), self.negligible)
        return self.bound > -inf and self.ceiling - self.bound <= slack

    def try_prices(self, prices: Floats, request: Request) -> None:
        """Take these prices if their bound is the best."""
        if self.master is not None or self._begin(prices, request):
            self._step(prices, np.zeros_like(prices), request)

    def ascend(self, gap: float, request: Request) -> None:
        """Until the bound is within `gap` of its maximum, or at the request's target or time."""
        if self.master is None and not self._begin(self.prices, request):
            return
        assert self.master is not None
        while not (self.is_within(gap) or self.bound >= request.target_bound):
            before, known = self.bound, self._known()
            solution = self._step(self.prices, self.box, request)
            if request.clock.expired() or self.box.max() > WIDEST_BOX * self.usual_price:
                return
            if solution is None:
                # The system has no duals so near to these prices.
                self.box *= 10
                continue
            is_stalled = self._known() == known and self.bound <= before
            is_solved = is_stalled or solution.cost - self.bound <= gap * abs(self.bound)
            if self.system.refine(solution.point):
                self.master.restate()
            elif not solution.at_edge.any():
                self.ceiling = min(self.ceiling, solution.cost)
                if is_stalled:
                    return
            self.box = next_box(self.box, solution.at_edge, is_solved, self.bound > before)

    def fractional_statuses(self) -> Floats:
        """The share of the master's last solution in which each unit of the fleet is on."""
        assert self.master is not None and self.solution is not None
        first = self.statuses[0].astype(float)
        shares = first.copy()
        for plan in np.flatnonzero(self.solution.weights):
            if (g := self.master.owners[plan]) < len(first):
                own = self.statuses[self._round_of_plan[plan]][g]
                shares[g] += self.solution.weights[plan] * (own - first[g])
        return shares

    def _known(self) -> int:
        """It grows with each plan, and with each refinement of a source's own model."""
        assert self.master is not None
        return len(self.master.owners) + sum(model.refinements for model in self.planners.models)

    def _begin(self, prices: Floats, request: Request) -> bool:
        if (first := self.planners.respond(prices, request)) is not None:
            self.master = RestrictedMaster(self.system, first)
            self.statuses.append(self.planners.response.on)
        return first is not None

    def _step(self, centre: Floats, box: Floats, request: Request) -> MasterSolution | None:
        assert self.master is not None
        solution = self.master.solve(centre, box, request)
        if solution is None or (plans := self.planners.respond(solution.prices, request)) is None:
            return None
        self._round_of_plan += [len(self.statuses)] * len(self.master.add(plans, solution.prices))
        self.statuses.append(self.planners.response.on)
        self.solution = solution
        if (bound := solution.system_loss + float(plans.least_loss.sum())) > self.bound:
            self.bound, self.prices = bound, solution.prices
            request.report(inf, bound)
        return solution
