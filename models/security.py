"""The limits on flows beyond a tie's own bounds: interfaces, overloads, and outages (N-1).

    −reverse_limit ≤ Σ weight × flow ≤ limit                    on each interface
    |flow| ≤ limit + overload                                   on a tie with an overload price
    |flow after an outage| ≤ emergency_limit + overload         on every other tie in service

One `overload` serves the base case and every outage, so the worst excess is what is paid for.
After an outage the injections stay as they were, and the security slot says how the flows on the
lines follow from them.
"""

from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.case.network_rules import tie_names
from dispatchlab.case.outages import outages
from dispatchlab.formulations.formulation import Formulation
from dispatchlab.formulations.network.limits import (
    emergency_sides,
    is_soft,
    sides,
    within_emergency_limit,
)
from dispatchlab.formulations.network.ptdf import stated_flow
from dispatchlab.modelling.context import Role, context, register, rule
from dispatchlab.models.totals import over_time


def overloads(m: pyo.Block, case: Case) -> None:
    if not (soft := [k for k in m.ties if is_soft(case.ties[k])]):
        return
    m.overload = pyo.Var(soft, m.periods, domain=pyo.NonNegativeReals, initialize=0)
    now = {(k, t): case.ties[k].at(t) for k, t in m.overload}
    limits = {
        (k, way, t): mw for (k, t), tie in now.items() for way, mw in sides(tie.limits).items()
    }

    @m.Constraint(list(limits))
    def soft_limit(m: pyo.Block, k: int, direction: int, t: int) -> Any:
        return direction * m.flow[k, t] <= limits[k, direction, t] + m.overload[k, t]

    costs = ((t, now[k, t].overload_price * mw) for (k, t), mw in m.overload.items())
    context(m).add_cost("overload", over_time(case, costs))


def interfaces(m: pyo.Block, case: Case) -> None:
    if not case.interfaces:
        return
    position = {name: k for k, name in enumerate(tie_names(case.ties))}
    limits = {
        (i, way): mw for i, own in case.interfaces.items() for way, mw in sides(own.limits).items()
    }

    @rule(m, Role.SYSTEM, "the interface limits")
    @m.Constraint(list(limits), m.periods)
    def interface_limit(m: pyo.Block, i: str, direction: int, t: int) -> Any:
        weights = case.interfaces[i].weights.items()
        flow = sum(weight * stated_flow(m, position[tie], t) for tie, weight in weights)
        return direction * flow <= limits[i, direction]


def security(m: pyo.Block, case: Case, formulation: Formulation) -> None:
    if not outages(case).kept:
        return
    limited = emergency_sides(m, [k for k in m.ties if case.ties[k].in_service])
    # It is 0, but a diagnosis eases it, and so reaches the rows that are added later too.
    rated = list(dict.fromkeys((k, t) for k, _, t in limited))
    m.outage_excess = pyo.Var(rated, bounds=(0, 0), initialize=0)
    register(m.outage_excess, Role.SYSTEM, "the limits after an outage")

    @m.Constraint([(k, way, t) for k, way, t in limited if not case.ties[k].is_line])
    def tie_after_outage(m: pyo.Block, k: int, direction: int, t: int) -> Any:
        """A tie with no reactance carries what it did."""
        return within_emergency_limit(m, k, t, direction, m.flow[k, t])

    formulation.apply("security", m, case)
