"""Emissions, where they have a cap or a price, and energy budgets.

    emission_rate = e2 output² + e1 output + (e0 + e_exp exp(e_rate output)) on, for the fuel in use
    total_emission = Σ hours × emission_rate + Σ startup_emission × start
    total_emission ≤ emission_cap,  at a cost of emission_price × total_emission
    Σ hours × output ≤ energy_max                                           for each unit

A straight line is stated as it is. The emission slot holds up any other rate.
"""

from math import inf
from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.formulations.commitment.shared import was_on
from dispatchlab.formulations.emission.curves import curves_of, is_straight, rate_range
from dispatchlab.formulations.formulation import Formulation
from dispatchlab.modelling.context import Role, context, register, rule
from dispatchlab.models.totals import over_time


def emissions(m: pyo.Block, case: Case, formulation: Formulation) -> None:
    if not case.weighs_emission:
        return
    curves = {g: curves_of(g, case.units[g], unit.pieces) for g, unit in m.fleet.items()}
    ranges = {
        g: rate_range(own, m.fleet[g].pieces) for g, own in curves.items() if not is_straight(own)
    }
    m.curved_emission = pyo.Var(list(ranges), m.periods, bounds=lambda m, g, t: ranges[g])

    @m.Expression(m.units, m.periods)
    def emission_rate(m: pyo.Block, g: str, t: int) -> Any:
        if g in ranges:
            return m.curved_emission[g, t]
        return curves[g][0].formula(m.output[g, t], m.on[g, t])

    formulation.apply("emission", m, case)
    while_running = over_time(case, ((t, rate) for (_, t), rate in m.emission_rate.items()))
    m.total_emission = pyo.Expression(expr=while_running + _from_starts(m, case))
    if case.emission_price:
        context(m).add_cost("emission", case.emission_price * m.total_emission)
    if case.emission_cap is not None:
        m.emission_cap = pyo.Constraint(expr=m.total_emission <= case.emission_cap)
        register(m.emission_cap, Role.EMISSION_CAP, "the emission cap")


def energy_budgets(m: pyo.Block, case: Case) -> None:
    if not (limited := [g for g, unit in case.units.items() if unit.energy_max < inf]):
        return

    @rule(m, Role.BUDGET, "the energy budgets")
    @m.Constraint(limited)
    def energy_budget(m: pyo.Block, g: str) -> Any:
        mwh = over_time(case, ((t, m.output[g, t]) for t in m.periods))
        return mwh <= case.units[g].energy_max


def _from_starts(m: pyo.Block, case: Case) -> Any:
    emitters = [g for g, unit in case.units.items() if unit.startup_emission]
    if (starts := m.component("start")) is None:
        starts = m.emitting_start = pyo.Var(emitters, m.periods, bounds=(0, 1))

        @m.Constraint(emitters, m.periods)
        def start_counted(m: pyo.Block, g: str, t: int) -> Any:
            return starts[g, t] >= m.on[g, t] - was_on(m, g, t)

    return sum(case.units[g].startup_emission * starts[g, t] for g in emitters for t in m.periods)
