"""Unit commitment: which units run in each period, and at what output.

minimise    Σ hours × running_cost(on, output) + start-up costs + shut-down costs
subject to  Σ output − loss − net export = demand     in each area
            p_min on ≤ output ≤ p_max on − reserve, less in a run's first and last period
            minimum up and down times, must-run and the initial state
            ramps between consecutive on-periods
            Σ reserve ≥ the requirement
"""

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.formulations.commitment.initial_state import initial_status
from dispatchlab.formulations.commitment.jumps import missing_startup_limits
from dispatchlab.formulations.commitment.startup.rebates import startup_rebates
from dispatchlab.formulations.formulation import Formulation
from dispatchlab.formulations.output import output_when_on
from dispatchlab.formulations.ramps import initial_ramps
from dispatchlab.modelling.context import context
from dispatchlab.modelling.model import new_model
from dispatchlab.models.economic_dispatch import SCOPE, least_cost, power_balance, production_cost
from dispatchlab.models.emissions import emissions, energy_budgets
from dispatchlab.models.event_floors import event_floors
from dispatchlab.models.profiles import held_statuses, narrower_ranges, require_start_factors
from dispatchlab.models.reserves import reserves


def unit_commitment(case: Case, formulation: Formulation) -> pyo.ConcreteModel:
    SCOPE.require(case)
    m = new_model(case, formulation)
    commitment(m, case, formulation)
    operation(m, case, formulation)
    least_cost(m)
    return m


def commitment(m: pyo.Block, case: Case, formulation: Formulation) -> None:
    """Which units are on, and what their starts and stops cost. No output appears here."""
    formulation.apply("status", m, case)
    initial_status(m, case)
    held_statuses(m)
    formulation.apply("min_times", m, case)
    formulation.apply("startup", m, case)
    require_start_factors(m, case)
    startup_rebates(m, case)
    context(m).add_cost("startup", sum(m.startup_cost.values()) - m.startup_rebate)
    context(m).add_cost("shutdown", sum(m.shutdown_cost.values()))


def operation(m: pyo.Block, case: Case, formulation: Formulation) -> None:
    """What the units that are on give, and what that costs."""
    output_when_on(m, case)
    reserves(m, case)
    narrower_ranges(m)
    initial_ramps(m, case)
    formulation.apply("limits", m, case)
    formulation.apply("ramping", m, case)
    missing_startup_limits(m)
    event_floors(m, case)
    production_cost(m, case, formulation)
    emissions(m, case, formulation)
    energy_budgets(m, case)
    power_balance(m, case, formulation)
