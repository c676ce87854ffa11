"""Rows that the others imply, stated so that a MILP solver can derive cover cuts from them.

They leave the LP bound as it is, and can halve the time to close the gap.
"""

from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.formulations.commitment.shared import caps_over_a_run


def committed_capacity(m: pyo.Block, case: Case) -> None:
    """Σ room ≥ reserve, and Σ (p_min on + room) ≥ demand + reserve − the most from renewables.

    A unit's room above minimum is less in the first and the last period of a run.
    """

    def room(g: str, t: int) -> Any:
        u = m.fleet[g]
        if m.component("start") is None:
            return u.span * m.on[g, t]
        return caps_over_a_run(m, g, t, u.span, u.span - u.start_room, u.span - u.stop_room)[0]

    m.committed_room = pyo.Expression(m.periods, rule=lambda m, t: sum(room(g, t) for g in m.units))

    @m.Constraint([t for t in m.periods if case.reserve[t - 1]])
    def enough_room(m: pyo.Block, t: int) -> Any:
        return m.committed_room[t] >= case.reserve[t - 1]

    @m.Constraint(m.periods if case.shed_price is None and not case.has_losses else [])
    def enough_capacity(m: pyo.Block, t: int) -> Any:
        need = case.reserve[t - 1] + sum(demand[t - 1] for demand in case.demand.values())
        need -= sum(renewable.p_max[t - 1] for renewable in case.renewables.values())
        at_min = sum(unit.p_min * m.on[g, t] for g, unit in m.fleet.items())
        return at_min + m.committed_room[t] >= need
