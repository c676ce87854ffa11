"""A case to a Pyomo model."""

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from dispatchlab.case import Case
from dispatchlab.formulations.formulation import Formulation
from dispatchlab.modelling.changes import remember_as_built
from dispatchlab.modelling.context import context, scenario_blocks
from dispatchlab.modelling.model import forget_rules
from dispatchlab.modelling.naming import restore_own_parts
from dispatchlab.modelling.quiet import quiet_pyomo
from dispatchlab.modelling.transformation import transform
from dispatchlab.models.economic_dispatch import economic_dispatch
from dispatchlab.models.two_stage import two_stage
from dispatchlab.models.unit_commitment import unit_commitment

MODELS = {"dispatch": economic_dispatch, "commitment": unit_commitment}


def model_of(case: Case, formulation: Formulation) -> pyo.ConcreteModel:
    with PauseGC(), quiet_pyomo():
        m = (two_stage if case.scenarios else MODELS[case.problem])(case, formulation)
        for block in (m, *scenario_blocks(m).values()):
            restore_own_parts(block)
    return m


def model_for_user(
    case: Case, formulation: Formulation, notes: list[str], transformed: bool
) -> pyo.ConcreteModel:
    """One that can be pickled, and in which any later change can be seen."""
    m = model_of(case, formulation)
    context(m).notes = notes
    with PauseGC(), quiet_pyomo():
        if transformed:
            transform(m)
        forget_rules(m)
        remember_as_built(m)
    return m
