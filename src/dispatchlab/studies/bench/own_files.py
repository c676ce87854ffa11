"""A user's components and methods in a plan: checked before any run, and known by their text."""

import ast
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import redirect_stdout, suppress
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from importlib.metadata import packages_distributions, version
from importlib.util import decode_source, find_spec
from inspect import isfunction, signature
from pathlib import Path
from typing import NamedTuple

from dispatchlab.errors import InputError, suggestion
from dispatchlab.methods.own.loading import own_method, place_of
from dispatchlab.own_code import IMPORTING, module_of
from dispatchlab.studies.bench.fingerprint import code_hash, python_files
from dispatchlab.studies.bench.versions import Versions

_distributions = cache(packages_distributions)


class OwnCode(NamedTuple):
    """The text of a file, which travels with a run, and the version of each module that stays."""

    sources: dict[str, str]
    imports: Versions


def own_code(components: Iterable[str], methods: Iterable[str], plan: Path) -> dict[str, OwnCode]:
    """By each `file.py:function` or `module:function`, if all of them load."""
    found, faults = {}, []
    for check, names in ((_check_component, components), (own_method, methods)):
        for name in dict.fromkeys(name for name in names if ":" in name):
            try:
                # What a file prints must not end up in the command's JSON.
                with redirect_stdout(sys.stderr):
                    check(name, plan.parent)
                found[name] = _code_of(name.rpartition(":")[0], plan.parent)
            except InputError as error:
                faults += [f"{plan}: {fault}" for fault in error.faults]
    if faults:
        raise InputError(*faults)
    return found


def versions_here(imports: Iterable[str]) -> Versions:
    """Of those of the modules that this machine finds."""
    return {name: _version(spec) for name in imports if (spec := _find(name))}


def _check_component(name: str, folder: Path) -> None:
    source, _, wanted = name.rpartition(":")
    failure, path = f"the component {name} cannot be loaded", (folder / source).absolute()
    if not (source and wanted):
        raise InputError(f"the component '{name}' must be written as file.py:function")
    if source.endswith(".py") and not path.is_file():
        raise InputError(f"{failure}: there is no file {source}: its path starts at the plan")
    try:
        module = module_of(source, folder)
    except (Exception, SystemExit) as error:  # Loading runs the user's file.
        cure = IMPORTING if isinstance(error, ModuleNotFoundError) else ": correct the file"
        cause = f"{type(error).__name__}{place_of(error, str(path))}: {error}"
        raise InputError(f"{failure}: {cause}{cure}") from error
    form = f"def {wanted}(m, case)"
    if not callable(function := getattr(module, wanted, None)):
        known = [k for k, v in vars(module).items() if isfunction(v) and not k.startswith("_")]
        cure = suggestion(wanted, known) if known else f"write it as {form}"
        raise InputError(f"{failure}: {source} has no function '{wanted}'; {cure}")
    try:
        with suppress(ValueError):  # A compiled function may not tell its parameters.
            signature(function).bind("m", "case")
    except TypeError:
        raise InputError(f"the component {name} must take two arguments, as in {form}") from None


def _code_of(source: str, folder: Path) -> OwnCode:
    if not source.endswith(".py"):
        return OwnCode({}, _followed([source.partition(".")[0]], None))
    file = folder / source
    text = decode_source(file.read_bytes())
    return OwnCode({source: text}, _followed(_imported_by(file), file.parent))


def _followed(names: Iterable[str], beside: Path | None) -> Versions:
    """These modules, and all that the user's own among them import in turn."""
    found: Versions = {}
    waiting = set(names)
    while waiting:
        name = waiting.pop()
        is_known = name in found or name in sys.stdlib_module_names or name == "dispatchlab"
        if is_known or not (spec := _find(name, beside)):
            continue
        found[name] = _version(spec)
        for file in () if _is_installed(spec) else _files(spec).values():
            waiting.update(_imported_by(file))
    return dict(sorted(found.items()))


def _imported_by(file: Path) -> Iterator[str]:
    """The top-level names, also of imports inside functions."""
    with suppress(SyntaxError, ValueError):  # A compiled module, or a file that nothing imports.
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                yield node.module.partition(".")[0]


def _find(name: str, beside: Path | None = None) -> ModuleSpec | None:
    with suppress(ValueError):  # A module that was made by hand has no spec.
        if spec := find_spec(name):
            return spec
    return PathFinder.find_spec(name, [str(beside.absolute())]) if beside else None


def _version(spec: ModuleSpec) -> str:
    """An installed package has one. Any other module goes by the hash of its source."""
    if _is_installed(spec):
        return " ".join(sorted(set(map(version, _distributions()[spec.name]))))
    return code_hash(_files(spec))


def _is_installed(spec: ModuleSpec) -> bool:
    """An editable install is not, as its source lies elsewhere."""
    parts = Path(next(iter(spec.submodule_search_locations or ()), spec.origin or "")).parts
    return (
        not {"site-packages", "dist-packages"}.isdisjoint(parts) and spec.name in _distributions()
    )


def _files(spec: ModuleSpec) -> Mapping[str, Path]:
    if spec.submodule_search_locations is not None:
        return python_files(spec.name, spec.submodule_search_locations)
    return {spec.name: Path(spec.origin)} if spec.origin and Path(spec.origin).is_file() else {}
