"""The software that makes a run."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from dispatchlab.studies.bench.fingerprint import code_hash, python_files
from dispatchlab.version import __version__

Versions = dict[str, str | None]

# A checkout changes between releases, so the hash of the source stands beside the version.
CODE = "dispatchlab source"
OWN = ("dispatchlab", CODE)
BESIDE_THE_SOLVERS = (*OWN, "pyomo")
# In a checkout, the last two lie outside the first.
PACKAGES = ("dispatchlab", "dispatchlab.models", "dispatchlab.formulations")


def installed(solvers: Iterable[str] = ()) -> Versions:
    """Of dispatchlab, Pyomo, and those of the solvers that are on this machine."""
    from dispatchlab.solvers.catalogue import is_installed

    own = {"dispatchlab": __version__, CODE: _source_hash(), "pyomo": version("pyomo")}
    return {**own, **{name: solver_version(name) for name in solvers if is_installed(name)}}


def differences(old: Mapping[str, str | None], new: Mapping[str, str | None]) -> list[str]:
    """Such as "pyomo 6.9.0, not 6.9.1". Another release has another source, which goes unsaid."""
    changed = [name for name in old if name in new and old[name] != new[name]]
    said = [name for name in changed if not (name == CODE and "dispatchlab" in changed)]
    return [f"{name} {old[name]}, not {new[name]}" for name in said]


def solver_version(solver: str) -> str | None:
    """The solver's own version, and else that of the package that brings it."""
    from pyomo.environ import SolverFactory

    from dispatchlab.solvers.catalogue import ALIASES, SOLVERS
    from dispatchlab.solvers.dialects import dialect

    own = (SOLVERS | ALIASES).get(solver)
    with suppress(Exception):  # Plugins answer in every way there is.
        if own is None:
            return ".".join(map(str, SolverFactory(dialect(solver).interface).version()))
        module: Any = import_module(own.module)
        if own.module == "highspy":
            return str(module.Highs().version())
        if own.module == "cyipopt":
            return ".".join(map(str, module.IPOPT_VERSION))
        scip = module.Model()
        return f"{scip.getMajorVersion()}.{scip.getMinorVersion()}.{scip.getTechVersion()}"
    with suppress(PackageNotFoundError):
        return version(own.module if own else solver)
    return None


def _source_hash() -> str:
    """As it is on the disk now, from where each run's process imports it."""
    files: dict[str, Path] = {}
    for package in PACKAGES:
        spec = find_spec(package)
        assert spec and spec.submodule_search_locations
        files |= python_files(package.replace(".", "/"), spec.submodule_search_locations)
    return code_hash(files)
