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
from dispatchlab.formulations.balance import least_cost, power_balance
from dispatchlab.formulations.commitment.initial_state import initial_ramps, initial_status
from dispatchlab.formulations.commitment.startup.rebates import startup_rebates
from dispatchlab.formulations.formulation import Formulation
from dispatchlab.formulations.output import new_model, output_when_on, renewable_output
from dispatchlab.formulations.reserve import spinning_reserve
from dispatchlab.models.multi_area import multi_area
from dispatchlab.models.multi_fuel import production_cost


def unit_commitment(case: Case, formulation: Formulation) -> pyo.ConcreteModel:
    m = new_model(case)
    formulation.apply("status", m, case)
    output_when_on(m, case)
    renewable_output(m, case)
    spinning_reserve(m, case)
    initial_status(m, case)
    initial_ramps(m, case)
    formulation.apply("min_times", m, case)
    formulation.apply("limits", m, case)
    formulation.apply("ramping", m, case)

    production_cost(m, case, formulation)
    formulation.apply("startup", m, case)
    startup_rebates(m, case)
    formulation.apply("losses", m, case)
    multi_area(m, case, formulation)
    power_balance(m, case)
    starts = sum(m.startup_cost.values()) - m.startup_rebate
    least_cost(m, case, events=starts + sum(m.shutdown_cost.values()))
    return m
