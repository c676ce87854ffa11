"""A source that the dynamic programme does not cover, alone at given prices, by its Pyomo model."""

from dataclasses import replace
from math import inf
from typing import Any

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from dispatchlab.case import Case, Floats
from dispatchlab.case.devices import sources, with_each_device
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.case.reserves import has_products, offers, products
from dispatchlab.formulations.selection import select, slots_needed
from dispatchlab.modelling.building import model_of
from dispatchlab.modelling.context import Role, context
from dispatchlab.solvers.highs import Highs
from dispatchlab.solvers.master import Master
from dispatchlab.solvers.program import INTEGRALITY_TOLERANCE
from dispatchlab.solvers.request import Outcome, Request
from dispatchlab.strategies.lagrangian_dual.fleet import emits
from dispatchlab.strategies.lagrangian_dual.market import Market, Plans
from dispatchlab.strategies.lagrangian_dual.system import idle_unit

TRADED = (Role.BALANCE, Role.RESERVE, Role.PRODUCT, Role.EMISSION_CAP)
MOST_REFINEMENTS, CLOSE_ENOUGH = 200, 1e-7


class OwnModel:
    """What the model's balance, reserve and cap would have held, the source sells."""

    def __init__(self, market: Market, name: str) -> None:
        case = _alone(market.case, name)
        needed = slots_needed(case)
        slots = {"storage": "hull"} if "storage" in needed else {}
        self.m = m = model_of(case, select(case, None, slots, None, set(), needed)[0])
        self.approximations = context(m).approximations
        self.refinements = 0
        self.size, self.node = market.size, market.node_of[name]
        self.negligible = magnitudes(case).negligible_cost
        self.tolerance = 1e-2 * self.negligible / magnitudes(case).hours
        rows = [
            (rule.role, key, row)
            for rule in context(m).rules_in(*TRADED)
            for key, row in rule.members(m).items()
        ]
        self.sold = [row.body for *_, row in rows]
        self.goods = sparse.csr_array(
            sparse.hstack([self._goods(market, *row[:2]) for row in rows])
        )
        m.sale = pyo.Var(range(len(rows)))
        m.sold = pyo.Constraint(range(len(rows)), rule=lambda m, k: m.sale[k] == self.sold[k])
        for *_, row in rows:
            row.deactivate()
        self._compile()

    def respond(self, prices: Floats, request: Request) -> Plans | None:
        """A true schedule, and a bound. Where the model is an approximation, it is then refined."""
        compiled, own_prices = self.master.compiled, self.goods.T @ prices
        assert compiled is not None
        program, scale = compiled.program, compiled.scale
        cost = program.cost.copy()
        cost[self.columns] -= own_prices * scale.columns[self.columns] / scale.money
        self.lp.api.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)
        outcome = self.lp.run(request)
        if not self._is_whole(outcome):
            outcome = Highs(replace(program, cost=cost)).run(
                request, mip_feasibility_tolerance=1e-9
            )
        if outcome.status != "solved" or outcome.x is None:
            return None
        spent = scale.money * program.objective(outcome.x)
        sold = (outcome.x * scale.columns)[self.columns]
        if self.approximations:
            spent, sold = self._true_and_refined(outcome.x, own_prices)
        supply = sparse.csc_array((self.goods @ sold)[:, None])
        return Plans(np.array([spent]), supply, np.array([scale.money * outcome.bound]))

    def most_profit(self, prices: Floats, request: Request) -> float:
        """Infinite if the time ends before a schedule meets the bound."""
        for _ in range(MOST_REFINEMENTS):
            if (plan := self.respond(prices, request)) is None:
                break
            loss, least = (plan.cost - plan.supply.T @ prices)[0], plan.least_loss[0]
            if loss - least <= max(self.negligible, CLOSE_ENOUGH * abs(plan.cost[0])):
                return -float(least)
        return inf

    def _true_and_refined(self, x: Floats, own_prices: Floats) -> tuple[float, Floats]:
        m = self.m
        self.master.load(x)
        energy = dict(zip(m.balance, (own_prices / m.case.hours_per_period).tolist(), strict=False))
        refined = [part.refine(m, self.tolerance, energy) for part in self.approximations]
        for part in self.approximations:
            part.settle(m)
        found = pyo.value(m.total_cost), np.array([pyo.value(mw) for mw in self.sold])
        if any(refined):
            self.refinements += 1
            self._compile()
        return found

    def _compile(self) -> None:
        self.master = Master(self.m)
        assert self.master.compiled is not None
        self.columns = self.master.compiled.columns_of(self.master.model.sale.values())
        self.lp = Highs(self.master.compiled.program.relaxed())

    def _is_whole(self, outcome: Outcome) -> bool:
        """One unit's LP often has a whole optimum, and is re-solved far sooner than its MILP."""
        assert self.master.compiled is not None
        if outcome.x is None:
            return False
        counts = outcome.x[self.master.compiled.program.integer]
        return bool((np.abs(counts - np.round(counts)) <= INTEGRALITY_TOLERANCE**1.5).all())

    def _goods(self, market: Market, role: Role, key: Any) -> sparse.csc_array:
        """What one unit of a row's body supplies."""
        vector = np.zeros(market.size)
        if role is Role.BALANCE:
            market.energy(vector)[self.node, key[1] - 1] = 1
        elif role is Role.RESERVE:
            market.reserve(vector)[0, key - 1] = 1
        elif role is Role.PRODUCT:
            market.reserve(vector)[market.served_by(key[0]), key[1] - 1] = 1
        else:
            vector[-1] = -1
        return sparse.csc_array(vector[:, None])


def _alone(case: Case, name: str) -> Case:
    """The source with its own reserve products. The demand stays, to set the tolerances."""
    source: Any = sources(case)[name]
    made = [own[name] for own in offers(case).values() if name in own] if has_products(case) else []
    source = replace(source, offers=tuple(made))
    plain: dict[str, Any] = {"areas": (), "counts_toward": (), "shortfall_price": None}
    tables = with_each_device(case, lambda kind, other, _: source if other == name else None)
    if name in case.units:
        tables["units"] = {name: replace(source, loss_b0=0.0)}
    else:
        tables["units"] = {g: replace(u, area=source.area) for g, u in idle_unit(case).items()}
    pays = name in case.units and emits(source)
    return Case(
        **tables,
        demand={source.area: tuple(np.abs(list(case.demand.values())).sum(axis=0).tolist())},
        reserve=() if has_products(case) or name not in case.units else case.reserve,
        reserves={offer.product: replace(products(case)[offer.product], **plain) for offer in made},
        problem=case.problem,
        hours_per_period=case.hours_per_period,
        emission_cap=case.emission_cap if pays else None,
        emission_price=case.emission_price if pays else 0.0,
    )
