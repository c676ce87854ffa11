"""Every use of a name that Pyomo or openpyxl keeps private, and so may change in any release."""

from collections.abc import Callable
from typing import Any

# The blocks that Pyomo's transformations add to a model begin with these.
TRANSFORMATION_BLOCKS = ("_pyomo_gdp_", "_logical_to_disjunctive", "logic_to_linear")


def stated_bounds(variable: Any) -> tuple[Any, Any]:
    """As they were given, and without those of the domain."""
    return variable._lb, variable._ub


def is_dense(variable: Any) -> bool:
    """One that is not makes each member when it is first used."""
    return bool(variable._dense)


def wrapped_by(initializer: Any) -> list[Any]:
    """The function or the other initializer that it holds."""
    return [getattr(initializer, name, None) for name in ("_fcn", "_initializer", "_init")]


def native_model(interface: Any) -> Any:
    """The solver's own object, after a solve through a direct interface."""
    return interface._solver_model


def wrap_native_model(scip_direct: Any, wrap: Callable[[Any], Any]) -> None:
    create = scip_direct._create_solver_model

    def create_wrapped(*arguments: Any) -> Any:
        model, *rest = create(*arguments)
        return wrap(model), *rest

    scip_direct._create_solver_model = create_wrapped


def solver_log(interface: Any) -> str:
    """What a solver's program printed."""
    return str(interface._log)


def import_hooks() -> dict[str, Any]:
    """What Pyomo does when anyone imports a module, by the module's name."""
    from pyomo.common import dependencies

    return getattr(getattr(dependencies, "DeferredImportCallbackFinder", None), "_callbacks", {})


def number_formats(workbook: Any) -> list[str]:
    """Those that are not built into Excel."""
    return list(workbook._number_formats)


def path_in_archive(worksheet: Any) -> str:
    return str(worksheet._worksheet_path)
