"""Economic dispatch: every unit is on, unless its profile holds it off.

    minimise    Σ hours × (c2 output² + c1 output + c0)
    subject to  Σ output − loss − net export = demand     in each area
                p_min ≤ output ≤ p_max − reserve
                −ramp_down ≤ output[t] − output[t − 1] ≤ ramp_up − reserve
                Σ reserve ≥ the requirement

With `secants` in the cost slot, this is the linear programme of Ashfaq and Khan. Unit commitment
shares the cost and the balance.
"""

from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.case.features import (
    CARRIERS,
    CLUSTERS,
    DETERMINISTIC,
    EFFICIENCY,
    LABELS,
    Scope,
)
from dispatchlab.formulations.cost.terms import charge, declare_running_cost
from dispatchlab.formulations.formulation import Formulation
from dispatchlab.formulations.ramps import RAMP_LIMITS, initial_ramps, ramping_down, ramping_up
from dispatchlab.formulations.reserve import headroom
from dispatchlab.modelling.context import BALANCE, Role, context, rule
from dispatchlab.modelling.duties import require_charges
from dispatchlab.modelling.model import new_model
from dispatchlab.models.devices import carrier_balances, devices
from dispatchlab.models.emissions import emissions, energy_budgets
from dispatchlab.models.multi_area import multi_area
from dispatchlab.models.multi_fuel import multi_fuel
from dispatchlab.models.profiles import narrower_ranges, profiled_cost
from dispatchlab.models.reserves import reserves
from dispatchlab.models.totals import over_time

SCOPE = Scope(
    "the model",
    DETERMINISTIC | CARRIERS | CLUSTERS,
    ignores=LABELS | EFFICIENCY,
)


def economic_dispatch(case: Case, formulation: Formulation) -> pyo.ConcreteModel:
    SCOPE.require(case)
    m = new_model(case, formulation)
    output_limits(m, case)
    reserves(m, case)
    headroom(m, case)
    narrower_ranges(m)
    initial_ramps(m, case)
    ramps(m)
    production_cost(m, case, formulation)
    emissions(m, case, formulation)
    energy_budgets(m, case)
    power_balance(m, case, formulation)
    least_cost(m)
    return m


def output_limits(m: pyo.Block, case: Case) -> None:
    limits = {g: (unit.p_min, unit.p_max) for g, unit in case.units.items()}
    m.output = pyo.Var(m.units, m.periods, bounds=lambda m, g, t: limits[g])
    # The status is constant, so that the blocks which commitment shares serve here too.
    off = context(m).held_off()
    m.on = pyo.Param(m.units, m.periods, default=1, initialize=dict.fromkeys(off, 0))
    for g, t in off:
        m.output[g, t].bounds = 0, 0
    m.start = pyo.Param(m.units, m.periods, default=0)
    m.stop = pyo.Param(m.units, m.periods, default=0)

    @m.Expression(m.units, m.periods)
    def above_min(m: pyo.Block, g: str, t: int) -> Any:
        p_min = limits[g][0]
        return m.output[g, t] - p_min if p_min and (g, t) not in off else m.output[g, t]


def ramps(m: pyo.Block) -> None:
    off = context(m).held_off()

    def staying_on(rows: list[tuple[str, int]]) -> list[tuple[str, int]]:
        return [(g, t) for g, t in rows if off.isdisjoint([(g, t - 1), (g, t)])]

    @rule(m, Role.UNIT, RAMP_LIMITS)
    @m.Constraint(staying_on(ramping_up(m)))
    def ramp_up(m: pyo.Block, g: str, t: int) -> Any:
        return m.output[g, t] + m.reserve[g, t] - m.output[g, t - 1] <= m.fleet[g].ramp_up

    @rule(m, Role.UNIT, RAMP_LIMITS)
    @m.Constraint(staying_on(ramping_down(m)))
    def ramp_down(m: pyo.Block, g: str, t: int) -> Any:
        return m.output[g, t - 1] - m.output[g, t] <= m.fleet[g].ramp_down


def production_cost(m: pyo.Block, case: Case, formulation: Formulation) -> None:
    """A polynomial is stated as it is, unless the cost slot approximates it."""
    declare_running_cost(m)
    is_exact = formulation.cost == "exact"
    for g, unit in m.fleet.items():
        piece, *others = unit.pieces
        if others or piece.curve or (piece.is_quadratic and not is_exact):
            continue
        for t in m.periods:
            mw = m.output[g, t]
            cost = piece.c2 * mw**2 + piece.c1 * mw if piece.is_quadratic else piece.c1 * mw
            charge(m, g, t, cost + piece.c0 * m.on[g, t] if piece.c0 else cost)
    multi_fuel(m, case, is_exact)
    for slot in ("cost", "curves", "concave"):
        formulation.apply(slot, m, case)
    require_charges(m)
    context(m).add_cost("running", over_time(case, profiled_cost(m)))


def power_balance(m: pyo.Block, case: Case, formulation: Formulation) -> None:
    """In each area, all that is injected equals the demand. The duals are the prices."""
    shared = context(m)
    home = {g: unit.area for g, unit in case.units.items()}
    for (g, t), mw in m.output.items():
        shared.inject(home[g], t, mw)
    devices(m, case)
    formulation.apply("losses", m, case)
    for t in m.periods if case.has_losses else ():
        shared.inject(case.areas[0], t, -m.loss[t])
    shedding(m, case)
    dumping(m, case)
    multi_area(m, case, formulation)
    formulation.apply("storage", m, case)

    @rule(m, Role.BALANCE, BALANCE)
    @m.Constraint(m.areas, m.periods)
    def balance(m: pyo.Block, a: str, t: int) -> Any:
        return shared.take_injections(a, t) == case.demand[a][t - 1]

    carrier_balances(m, case)
    shared.require_all_taken()


def shedding(m: pyo.Block, case: Case) -> None:
    """0 ≤ unserved ≤ demand, where the case has a price for it."""
    if case.shed_price is None:
        return
    m.unserved = pyo.Var(
        m.areas, m.periods, bounds=lambda m, a, t: (0, max(0, case.demand[a][t - 1]))
    )
    for (a, t), mw in m.unserved.items():
        context(m).inject(a, t, mw)
    mwh = over_time(case, ((t, mw) for (_, t), mw in m.unserved.items()))
    context(m).add_cost("unserved", case.shed_price * mwh)


def dumping(m: pyo.Block, case: Case) -> None:
    """0 ≤ surplus, where the case has a price for it."""
    if case.surplus_price is None:
        return
    m.surplus = pyo.Var(m.areas, m.periods, domain=pyo.NonNegativeReals)
    for (a, t), mw in m.surplus.items():
        context(m).inject(a, t, -mw)
    mwh = over_time(case, ((t, mw) for (_, t), mw in m.surplus.items()))
    context(m).add_cost("surplus", case.surplus_price * mwh)


def least_cost(m: pyo.Block) -> None:
    m.total_cost = pyo.Objective(expr=context(m).take_costs())
