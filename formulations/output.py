"""Sets, and the output of thermal and renewable units."""

from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.formulations.machine import machine


def new_model(case: Case) -> pyo.ConcreteModel:
    """The sets, and the plain Python data that blocks share."""
    m = pyo.ConcreteModel(name=case.name)
    m.units = pyo.Set(initialize=list(case.units))
    m.renewables = pyo.Set(initialize=list(case.renewables))
    m.areas = pyo.Set(initialize=case.areas)
    m.periods = pyo.Set(initialize=list(case.periods))
    m.case = case
    m.fleet = {g: machine(case, unit) for g, unit in case.units.items()}
    m.approximations = []
    m.overestimate = 0.0
    return m


def output_always_on(m: pyo.Block, case: Case) -> None:
    """p_min ≤ output ≤ p_max. The status is constant, so that commitment's blocks serve here."""
    m.on = pyo.Param(m.units, m.periods, initialize=1)
    m.start = pyo.Param(m.units, m.periods, default=0)
    m.stop = pyo.Param(m.units, m.periods, default=0)
    m.output = pyo.Var(
        m.units, m.periods, bounds=lambda m, g, t: (case.units[g].p_min, case.units[g].p_max)
    )

    @m.Expression(m.units, m.periods)
    def above_min(m: pyo.Block, g: str, t: int) -> Any:
        return m.output[g, t] - m.fleet[g].p_min


def output_when_on(m: pyo.Block, case: Case) -> None:
    """output = p_min on + above_min, which leaves no row for the lower limit."""
    m.above_min = pyo.Var(m.units, m.periods, bounds=within_span)

    @m.Expression(m.units, m.periods)
    def output(m: pyo.Block, g: str, t: int) -> Any:
        return m.fleet[g].p_min * m.on[g, t] + m.above_min[g, t]


def renewable_output(m: pyo.Block, case: Case) -> None:
    """Free output between each period's bounds."""

    def available(m: pyo.Block, r: str, t: int) -> tuple[float, float]:
        return case.renewables[r].p_min[t - 1], case.renewables[r].p_max[t - 1]

    m.renewable_output = pyo.Var(m.renewables, m.periods, bounds=available)


def within_span(m: pyo.Block, g: str, t: int) -> tuple[float, float]:
    return 0, m.fleet[g].span * m.fleet[g].count
