"""Multi-area dispatch: areas trade over tie lines.

    −limit ≤ flow ≤ limit                           on each tie, as bounds of the variable
    −import_limit ≤ net_export ≤ export_limit       in each area
    transfer_cost = Σ cost × |flow|

A forced flow takes the place of one of a tie's two bounds, and so rules out a flow of 0.
Lines with a reactance also obey DC power flow, in the way that the network slot says.
"""

from math import isfinite
from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.formulations.formulation import Formulation
from dispatchlab.formulations.network.limits import TIE_LIMITS, hard_range, is_priced
from dispatchlab.formulations.network.transport import transport
from dispatchlab.modelling.context import Role, context, register, rule
from dispatchlab.models.security import interfaces, overloads, security
from dispatchlab.models.tie_losses import tie_losses
from dispatchlab.models.totals import weighted_sum


def multi_area(m: pyo.Block, case: Case, formulation: Formulation) -> None:
    m.ties = pyo.Set(initialize=range(len(case.ties)))
    m.flow = pyo.Var(m.ties, m.periods, bounds=lambda m, k, t: hard_range(case.ties[k].at(t)))
    register(m.flow, Role.SYSTEM, TIE_LIMITS)
    for k in (k for k in m.ties if not case.ties[k].in_service):
        m.flow[k, :].fix(0)
    overloads(m, case)
    if formulation.network is None:
        transport(m, case)
    else:
        formulation.apply("network", m, case)
    interfaces(m, case)
    security(m, case, formulation)
    lost = tie_losses(m, case)

    def given_up(a: str, t: int) -> Any:
        return m.net_export[a, t] + sum(lost.get((a, t), ()))

    for a, t in m.areas * m.periods:
        context(m).inject(a, t, -given_up(a, t))

    caps = case.exchange_limits

    @rule(m, Role.SYSTEM, "the import and export limits")
    @m.Constraint([a for a in caps if isfinite(caps[a].export_limit)], m.periods)
    def export_limit(m: pyo.Block, a: str, t: int) -> Any:
        return given_up(a, t) <= caps[a].export_limit

    @rule(m, Role.SYSTEM, "the import and export limits")
    @m.Constraint([a for a in caps if isfinite(caps[a].import_limit)], m.periods)
    def import_limit(m: pyo.Block, a: str, t: int) -> Any:
        return -given_up(a, t) <= caps[a].import_limit

    priced = [k for k in m.ties if is_priced(case.ties[k])]
    m.transfer = pyo.Var(priced, m.periods, domain=pyo.NonNegativeReals)

    @m.Constraint(priced, m.periods, [1, -1])
    def transfer_either_way(m: pyo.Block, k: int, t: int, direction: int) -> Any:
        return m.transfer[k, t] >= direction * m.flow[k, t]

    costs = ((t, case.ties[k].at(t).cost * mw) for (k, t), mw in m.transfer.items())
    m.transfer_cost = pyo.Expression(expr=weighted_sum(case, costs))
    context(m).add_cost("transfer", case.hours_per_period * m.transfer_cost)
