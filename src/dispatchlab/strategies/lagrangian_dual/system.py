"""What is left of a case without the sources that plan for themselves, as a linear programme.

That is the demand, the network, the devices' bids, and what may be shed, dumped or fall short.
Its own discrete choices, as of a lossy tie's direction, are relaxed.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from dispatchlab.case import Case, Floats, Segment, Unit
from dispatchlab.case.devices import with_each_device
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.case.reserves import products
from dispatchlab.formulations.selection import select, slots_needed
from dispatchlab.modelling.building import model_of
from dispatchlab.modelling.context import context
from dispatchlab.models.tie_losses import most_supply
from dispatchlab.solvers.compiler import compile_model, orientation
from dispatchlab.solvers.scaling import USUAL_POWER, USUAL_PRICE, Scale
from dispatchlab.strategies.lagrangian_dual.market import Market


def idle_unit(case: Case, mw: float = 0.0) -> dict[str, Unit]:
    """A case needs a unit. This one has a name that no device has."""
    return {next(iter(case.units)): Unit((Segment(0, mw),), area=case.areas[0])}


class System:
    """`rows` has each good's row of `program`, and `signs` what one more of it adds to that row.

    One unit of the program is `power` MW, or `money`.
    """

    def __init__(self, market: Market) -> None:
        case, sizes = _without_planners(market.case), magnitudes(market.case)
        formulation, _ = select(case, None, {}, None, set(), slots_needed(case))
        self.m = model_of(case, formulation)
        self.goods = _rows_of_goods(self.m, market.case)
        self.power = sizes.power / USUAL_POWER
        self.money = self.power * case.hours_per_period * sizes.price / USUAL_PRICE
        self._compile()

    def refine(self, x: Floats) -> bool:
        """Add the limits and the cuts that this point breaks, and say whether there were any."""
        parts = [part for part in context(self.m).approximations if part.tightens_relaxation]
        if parts:
            self.compiled.load(x)
        if changed := any([part.refine(self.m, 0.0, None) for part in parts]):  # noqa: C419
            self._compile()
        return changed

    def _compile(self) -> None:
        compiled = compile_model(self.m)
        program = compiled.program.relaxed()
        columns, rows = (np.full(count, self.power) for count in (program.columns, program.rows))
        self.compiled = replace(compiled, program=program).scaled(Scale(columns, rows, self.money))
        self.program, self.rows = self.compiled.program, compiled.rows_of(self.goods)
        self.signs = np.array([orientation(row) for row in self.goods], dtype=float)


def _without_planners(case: Case) -> Case:
    """Units stay only for the loss formula, and then cost nothing."""
    units = {
        g: Unit((Segment(min(u.p_min, 0), max(u.p_max, 0)),), area=u.area, loss_b0=u.loss_b0)
        for g, u in case.units.items()
        if case.has_losses
    }
    return replace(
        case,
        problem="dispatch",
        # The limit on what a lossy tie sends is derived from the capacity.
        units=units or idle_unit(case, most_supply(case) * case.has_lossy_ties),
        **with_each_device(
            case, lambda kind, _, own: own if kind.price and not own.offers else None
        ),
        reserve=(),
        reserves={},
        emission_cap=None,
        emission_price=0.0,
    )


def _rows_of_goods(m: pyo.Block, case: Case) -> list[Any]:
    """In the market's order. What the sources supply is to be added to each row's body."""
    every, hours = products(case), case.hours_per_period
    m.nothing = pyo.Var(bounds=(0, 0))
    m.shortfall = pyo.Var(list(every), m.periods, domain=pyo.NonNegativeReals)
    m.market = pyo.ConstraintList()
    for mw in m.output.values():
        if case.has_losses:
            m.market.add(-mw == 0)
        else:
            mw.ub = 0
    for (p, t), short in m.shortfall.items():
        m.market.add(short >= every[p].requirement[t - 1])
        short.ub = 0 if every[p].shortfall_price is None else None
    if case.emission_cap is not None:
        m.market.add(m.nothing >= -case.emission_cap)
    prices = {p: hours * (product.shortfall_price or 0) for p, product in every.items()}
    m.total_cost.expr += sum(prices[p] * short for (p, _), short in m.shortfall.items())
    return [*m.balance.values(), *m.market.values()]
