"""The power balance, whose duals are the prices, and the objective."""

from collections import defaultdict
from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case


def power_balance(m: pyo.Block, case: Case) -> None:
    """In each area: output + unserved − loss − net export = demand."""
    sources = defaultdict(list)
    for g, unit in case.units.items():
        sources[unit.area].append((m.output, g))
    for r, renewable in case.renewables.items():
        sources[renewable.area].append((m.renewable_output, r))
    if case.shed_price is not None:
        m.unserved = pyo.Var(
            m.areas, m.periods, bounds=lambda m, a, t: (0, max(0, case.demand[a][t - 1]))
        )
        for a in m.areas:
            sources[a].append((m.unserved, a))

    @m.Constraint(m.areas, m.periods)
    def balance(m: pyo.Block, a: str, t: int) -> Any:
        supply = sum(power[name, t] for power, name in sources[a])
        loss = m.loss[t] if case.has_losses else 0
        return supply - loss - m.net_export[a, t] == case.demand[a][t - 1]


def least_cost(m: pyo.Block, case: Case, events: Any = 0) -> None:
    """Minimise hours × (running + transfer + shedding cost), plus the cost of `events`."""
    hourly = sum(m.running_cost.values()) + m.transfer_cost
    if case.shed_price is not None:
        hourly += case.shed_price * sum(m.unserved.values())
    m.total_cost = pyo.Objective(expr=case.hours_per_period * hourly + events)
