"""Economic dispatch: every unit is on, and periods are linked only by ramps.

    minimise    Σ hours × running_cost(output)
    subject to  Σ output − loss − net export = demand     in each area
                p_min ≤ output ≤ p_max − reserve
                −ramp_down ≤ output[t] − output[t − 1] ≤ ramp_up − reserve
                Σ reserve ≥ the requirement

With `secants` in the cost slot, this is the linear programme of Ashfaq and Khan.
"""

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.formulations.balance import least_cost, power_balance
from dispatchlab.formulations.commitment.initial_state import initial_ramps
from dispatchlab.formulations.commitment.ramping.morales_espana import morales_espana as ramps
from dispatchlab.formulations.formulation import Formulation
from dispatchlab.formulations.output import new_model, output_always_on, renewable_output
from dispatchlab.formulations.reserve import headroom, spinning_reserve
from dispatchlab.models.multi_area import multi_area
from dispatchlab.models.multi_fuel import production_cost


def economic_dispatch(case: Case, formulation: Formulation) -> pyo.ConcreteModel:
    m = new_model(case)
    output_always_on(m, case)
    renewable_output(m, case)
    spinning_reserve(m, case)
    headroom(m, case)
    initial_ramps(m, case)
    ramps(m, case)

    production_cost(m, case, formulation)
    formulation.apply("losses", m, case)
    multi_area(m, case, formulation)
    power_balance(m, case)
    least_cost(m, case)
    return m
