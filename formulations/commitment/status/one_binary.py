"""On alone."""

from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.formulations.commitment.shared import status_variable, was_on


def one_binary(m: pyo.Block, case: Case) -> None:
    """One binary (Carrión and Arroyo): shutdown_charge[t] ≥ cost (on[t − 1] − on[t])."""
    m.on = status_variable(m)
    paying = [g for g, unit in case.units.items() if unit.shutdown_cost]
    m.shutdown_charge = pyo.Var(paying, m.periods, domain=pyo.NonNegativeReals)

    @m.Constraint(paying, m.periods)
    def shutdown_charged(m: pyo.Block, g: str, t: int) -> Any:
        stops = was_on(m, g, t) - m.on[g, t]
        return m.shutdown_charge[g, t] >= case.units[g].shutdown_cost * stops

    @m.Expression(m.units)
    def shutdown_cost(m: pyo.Block, g: str) -> Any:
        return sum(m.shutdown_charge[g, t] for t in m.periods if case.units[g].shutdown_cost)
