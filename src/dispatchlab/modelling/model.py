"""The Pyomo model that every block adds to."""

from collections.abc import Callable
from functools import partial
from types import FunctionType
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.initializer import InitializerBase
from pyomo.gdp import Disjunct, Disjunction

from dispatchlab.case import Case
from dispatchlab.case.profiles import hourly
from dispatchlab.deadline import checkpoint, with_checkpoints
from dispatchlab.errors import InputError
from dispatchlab.formulations.machine import machine
from dispatchlab.modelling.context import Context, Slots, context
from dispatchlab.private_names import is_dense, wrapped_by


def _alias(name: str) -> Any:
    return property(
        lambda m: getattr(context(m), name), lambda m, value: setattr(context(m), name, value)
    )


def _decorator(ctype: Any) -> Any:
    """Pyomo's own `@m.Constraint(...)`, but that the time limit can end it between two rows."""

    def over(m: pyo.Block, *sets: Any, **options: Any) -> Any:
        def add(rule: Callable[..., Any]) -> Callable[..., Any]:
            stoppable = with_checkpoints(rule) if sets else rule
            setattr(m, rule.__name__, ctype(*sets, rule=stoppable, **options))
            return rule

        return add

    return over


class Model(pyo.ConcreteModel):  # type: ignore[misc]
    """A ConcreteModel with its sets and its context."""

    case, formulation = _alias("case"), _alias("formulation")
    approximations, overestimate = _alias("approximations"), _alias("overestimate")
    notes = _alias("notes")

    Constraint, Expression = _decorator(pyo.Constraint), _decorator(pyo.Expression)

    def add_component(self, name: str, val: Any) -> None:
        checkpoint()
        super().add_component(name, val)

    def component_data_objects(self, ctype: Any = None, *args: Any, **options: Any) -> Any:
        """Several solver interfaces pass over a disjunction, and call what is left optimal.

        Pyomo has no hook before a solve, but only a solver asks for the SOS rows, or for the
        objectives in order.
        """
        if ctype is pyo.SOSConstraint or (ctype is pyo.Objective and options.get("sort") is True):
            self._refuse_to_lose_disjunctions()
        return super().component_data_objects(ctype, *args, **options)

    def _refuse_to_lose_disjunctions(self) -> None:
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
        is_complete = part.ctype is not pyo.Var or is_dense(part)
        for name, value in vars(part).items():
            if is_complete and _holds_function(value):
                setattr(part, name, None)


def _holds_function(value: object) -> bool:
    if isinstance(value, InitializerBase):
        return any(map(_holds_function, wrapped_by(value)))
    return isinstance(value, FunctionType | partial)
