"""Economic dispatch and unit commitment as Pyomo models, with verified costs and proven bounds."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dispatchlab.version import __version__ as __version__

if TYPE_CHECKING:
    from dispatchlab.api import build, solve
    from dispatchlab.case import Case
    from dispatchlab.case.copies import copies
    from dispatchlab.case.synthetic import fleet
    from dispatchlab.errors import InputError, UnsupportedError
    from dispatchlab.formulations.formulation import Formulation
    from dispatchlab.methods.own.evaluator import Evaluator
    from dispatchlab.readers.pypsa.assembly import from_pypsa
    from dispatchlab.readers.sources import load
    from dispatchlab.referee import check
    from dispatchlab.results.result import Result
    from dispatchlab.results.saved import load_result
    from dispatchlab.studies.bench.driver import bench
    from dispatchlab.studies.comparison import compare
    from dispatchlab.studies.model_export import write_model
    from dispatchlab.studies.pareto import pareto
    from dispatchlab.studies.sweep import plot_sweep, sweep
    from dispatchlab.studies.uncertainty import uncertainty
    from dispatchlab.studies.verification import verify_schedule

__all__ = [
    "Case",
    "Evaluator",
    "Formulation",
    "InputError",
    "Result",
    "UnsupportedError",
    "bench",
    "build",
    "check",
    "compare",
    "copies",
    "fleet",
    "from_pypsa",
    "load",
    "load_result",
    "pareto",
    "plot_sweep",
    "solve",
    "sweep",
    "uncertainty",
    "verify_schedule",
    "write_model",
]

# Each name is imported on first use, so that the command line starts without Pyomo or pandas.
_MODULES = {
    "Case": "case",
    "Evaluator": "methods.own.evaluator",
    "Formulation": "formulations.formulation",
    "InputError": "errors",
    "Result": "results.result",
    "UnsupportedError": "errors",
    "bench": "studies.bench.driver",
    "build": "api",
    "check": "referee",
    "compare": "studies.comparison",
    "copies": "case.copies",
    "fleet": "case.synthetic",
    "from_pypsa": "readers.pypsa.assembly",
    "load": "readers.sources",
    "load_result": "results.saved",
    "pareto": "studies.pareto",
    "plot_sweep": "studies.sweep",
    "solve": "api",
    "sweep": "studies.sweep",
    "uncertainty": "studies.uncertainty",
    "verify_schedule": "studies.verification",
    "write_model": "studies.model_export",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'dispatchlab' has no attribute '{name}'")
    return getattr(import_module(f"dispatchlab.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
