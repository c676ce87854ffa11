"""A row that the others imply, stated so that a MILP solver can derive cover cuts from it."""

from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case


def committed_capacity(m: pyo.Block, case: Case) -> None:
    """Σ p_max on ≥ demand + reserve − the most that renewables can give."""
    applies = case.units and case.shed_price is None and not case.has_losses

    @m.Constraint(m.periods if applies else [])
    def enough_capacity(m: pyo.Block, t: int) -> Any:
        need = case.reserve[t - 1] + sum(demand[t - 1] for demand in case.demand.values())
        need -= sum(renewable.p_max[t - 1] for renewable in case.renewables.values())
        return need, sum(unit.p_max * m.on[g, t] for g, unit in case.units.items()), None
