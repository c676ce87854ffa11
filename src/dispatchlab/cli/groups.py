"""Options that several commands share. One parameter of a command stands for each group."""

from collections.abc import Callable, Mapping
from functools import wraps
from inspect import Parameter, signature
from types import MappingProxyType
from typing import Any

from dispatchlab.cli import arguments as given
from dispatchlab.cli.output import parse_slots, parse_solver_options
from dispatchlab.cli.reading import reading

Keywords = Mapping[str, Any]
DEFAULTS: Keywords = MappingProxyType({})


def model(
    formulation: given.FormulationName = None,
    slot: given.Slots = None,
    solver: given.SolverName = None,
) -> Keywords:
    return {"formulation": formulation, "slots": parse_slots(slot), "solver": solver}


def controls(
    gap: given.Gap = 1e-6,
    threads: given.Threads = None,
    seed: given.Seed = None,
    solver_option: given.SolverOptions = None,
    log: given.Log = False,
) -> Keywords:
    own = parse_solver_options(solver_option)
    return {"gap": gap, "threads": threads, "seed": seed, "solver_options": own, "log": log}


# `reading` gives keywords of `load`, and the others of `solve`.
GROUPS: dict[str, Callable[..., Keywords]] = {
    "reading": reading,
    "model": model,
    "controls": controls,
}


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    own = signature(command)
    groups = {name: signature(GROUPS[name]).parameters for name in own.parameters if name in GROUPS}

    @wraps(command)
    def gathering(**arguments: Any) -> None:
        for name, options in groups.items():
            arguments[name] = GROUPS[name](**{option: arguments.pop(option) for option in options})
        command(**arguments)

    parameters: list[Parameter] = []
    for name, parameter in own.parameters.items():
        parameters += groups[name].values() if name in groups else [parameter]
    gathering.__signature__ = own.replace(parameters=parameters)  # type: ignore[attr-defined]
    gathering.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return gathering
