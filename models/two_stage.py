"""Two-stage commitment: the statuses are chosen first, and all else once the scenario is known.

    minimise    start-up and shut-down costs(on) + Σ probability[s] × cost[s]
    subject to  minimum times, must-run and the initial state                     on `on`
                scenario[s].on = on                    for each unit that is not fast to start
                the whole deterministic model                             in each scenario[s]

This is the extensive form. Each `scenario[s]` is the model of an ordinary case, under the same
formulation, so every deterministic block serves here unchanged.
"""

from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.case.features import SCENARIOS, Scope
from dispatchlab.case.scenarios import probabilities, shared_units
from dispatchlab.case.stages import first_stage, second_stage
from dispatchlab.formulations.formulation import Formulation
from dispatchlab.formulations.selection import only_as_needed
from dispatchlab.modelling.context import context
from dispatchlab.modelling.model import new_model
from dispatchlab.modelling.scenarios import add_scenario, shared_statuses
from dispatchlab.models import economic_dispatch as deterministic
from dispatchlab.models.unit_commitment import commitment, unit_commitment

SCOPE = Scope("the model", deterministic.SCOPE.handles | SCENARIOS, deterministic.SCOPE.ignores)


def two_stage(case: Case, formulation: Formulation) -> pyo.ConcreteModel:
    SCOPE.require(case)
    m = shared_commitment(case, formulation)
    m.first_stage_cost = pyo.Expression(expr=context(m).take_costs())

    m.scenarios = pyo.Set(initialize=list(case.scenarios))
    m.probability = pyo.Param(m.scenarios, initialize=probabilities(case))
    m.scenario = {}
    model = unit_commitment if case.problem == "commitment" else deterministic.economic_dispatch
    for s in m.scenarios:
        recourse = second_stage(case, s)
        add_scenario(m, s, model(recourse, only_as_needed(formulation, recourse)))

    @m.Constraint(m.scenarios, shared_statuses(m), shared_units(case), m.periods)
    def non_anticipativity(m: pyo.Block, s: str, status: str, g: str, t: int) -> Any:
        return m.scenario[s].component(status)[g, t] == m.component(status)[g, t]

    @m.Expression(m.scenarios)
    def second_stage_cost(m: pyo.Block, s: str) -> Any:
        return m.scenario[s].total_cost.expr

    expected = sum(m.probability[s] * m.second_stage_cost[s] for s in m.scenarios)
    m.total_cost = pyo.Objective(expr=m.first_stage_cost + expected)
    return m


def shared_commitment(case: Case, formulation: Formulation) -> pyo.ConcreteModel:
    """The first stage. It is empty under dispatch, and where every unit is fast to start."""
    if not shared_units(case):
        return new_model(case, formulation)
    shared = first_stage(case)
    m = new_model(shared, formulation)
    commitment(m, shared, formulation)
    m.case = case
    return m
