"""The Pyomo model that every block adds to."""

import inspect
from functools import partial
from types import FunctionType
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.initializer import InitializerBase
from pyomo.gdp import Disjunct, Disjunction

from dispatchlab.case import Case
from dispatchlab.case.profiles import hourly
from dispatchlab.errors import InputError
from dispatchlab.formulations.machine import machine
from dispatchlab.modelling.context import Context, Slots, context

SOLVER_INTERFACES = (
    *("pyomo.contrib.solver.", "pyomo.contrib.appsi.", "pyomo.contrib.observer."),
    *("pyomo.contrib.pynumero.algorithms.", "pyomo.solvers.plugins.", "pyomo.opt.base."),
    "pyomo.repn.",
)


def _alias(name: str) -> Any:
    return property(
        lambda m: getattr(context(m), name), lambda m, value: setattr(context(m), name, value)
    )


class Model(pyo.ConcreteModel):  # type: ignore[misc]
    """A ConcreteModel with its sets and its context."""

    case, formulation = _alias("case"), _alias("formulation")
    approximations, overestimate = _alias("approximations"), _alias("overestimate")
    notes = _alias("notes")

    def component_data_objects(self, *args: Any, **options: Any) -> Any:
        self._refuse_to_lose_disjunctions()
        return super().component_data_objects(*args, **options)

    def block_data_objects(self, *args: Any, **options: Any) -> Any:
        self._refuse_to_lose_disjunctions()
        return super().block_data_objects(*args, **options)

    def _refuse_to_lose_disjunctions(self) -> None:
        """Several solver interfaces pass over a disjunction, and call what is left optimal.

        Pyomo has no hook before a solve, so the model looks at who is reading it.
        """
        frame = inspect.currentframe()
        caller = frame and frame.f_back and frame.f_back.f_back
        if caller is None or not caller.f_globals.get("__name__", "").startswith(SOLVER_INTERFACES):
            return
        for ctype in (Disjunction, pyo.LogicalConstraint):
            for part in super().component_data_objects(ctype, active=True):
                raise InputError(
                    f"{part.name} is a {ctype.__name__}, which this solver would ignore: call "
                    "dispatchlab.solve(model), build with transformed=True, or apply gdp.hull or "
                    "gdp.bigm first"
                )


def new_model(case: Case, formulation: Slots) -> Model:
    m = Model(name=case.name)
    # Nearly every row reads the fleet, so this alias is a plain attribute.
    m.fleet = {g: machine(case, unit) for g, unit in case.units.items()}
    m._context = Context(case, formulation, m.fleet)
    m._context.profiles = {
        g: hourly(unit, len(case.periods)) for g, unit in case.units.items() if unit.profile
    }
    m.units = pyo.Set(initialize=list(case.units))
    m.areas = pyo.Set(initialize=case.areas)
    m.periods = pyo.Set(initialize=list(case.periods))
    return m


def forget_rules(m: pyo.Block) -> None:
    """A component keeps the function that made it, and a local function cannot be pickled."""
    for part in m.component_objects(descend_into=(pyo.Block, Disjunct)):
        is_dense = part.ctype is not pyo.Var or part._dense
        for name, value in vars(part).items():
            if is_dense and _holds_function(value):
                setattr(part, name, None)


def _holds_function(value: object) -> bool:
    if isinstance(value, InitializerBase):
        inner = (getattr(value, name, None) for name in ("_fcn", "_initializer", "_init"))
        return any(map(_holds_function, inner))
    return isinstance(value, FunctionType | partial)
