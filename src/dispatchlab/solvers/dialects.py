"""Each known solver's words for what a Request asks, and the Pyomo interface that reaches it."""

import signal
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import ceil, inf
from typing import Any

from dispatchlab.solvers import external_options, verdicts
from dispatchlab.solvers.request import Request

Settings = dict[str, Any]


@dataclass(frozen=True)
class Dialect:
    """`settings(request, seconds)` are the solver's options, with None for those not to be set.

    `options` are those that it has beyond the gap and the time limit. `is_global`: its bound holds
    on non-convex models. `size_refusal` is in its error when a model is too large for its licence.
    `checked_options` gives a user's own options as the solver takes them, or refuses them.
    `widest_costs` is how many times the usual cost its largest may be.
    """

    interface: str
    settings: Callable[[Request, float], Settings] | None = None
    verdict: Callable[[Any, Any], verdicts.Verdict] = verdicts.as_reported
    options: tuple[str, ...] = ()
    install: str = ""
    is_linear_only: bool = False
    is_convex_only: bool = False
    is_global: bool = False
    seed_shuffles_rows: bool = False
    size_refusal: str = ""
    widest_costs: float = inf
    checked_options: Callable[[Mapping[str, Any]], Settings] = dict


def _scip(request: Request, seconds: float) -> Settings:
    has_presolve = request.presolve and request.options.get("presolving/maxrounds") != 0
    return {
        "limits/time": seconds,
        "limits/gap": request.gap,
        "randomization/randomseedshift": request.seed,
        "numerics/feastol": 1e-8 if request.tight_tolerances else None,
        "presolving/maxrounds": None if request.presolve else 0,
        # Without presolve, its handling of symmetry cuts off optima, and can crash.
        "misc/usesymmetry": None if has_presolve else 0,
        "display/verblevel": 4 if request.log else 0,
        # Its NLP heuristics can crash or hang the process on a large model. No bound needs them.
        "nlp/disable": True,
        "misc/catchctrlc": False if signal.getsignal(signal.SIGINT) == signal.SIG_IGN else None,
    }


def _glpk(request: Request, seconds: float) -> Settings:
    plain = {} if request.presolve else {"nopresol": "", "nointopt": ""}
    return {"tmlim": ceil(seconds), "mipgap": request.gap, **plain}


def _cbc(request: Request, seconds: float) -> Settings:
    return {
        "seconds": seconds,
        "timeMode": "elapsed",
        "ratioGap": request.gap,
        # By default, a solution that is better by less than 1e-5 is not looked for.
        "increment": 1e-9,
        # From 100 up, the number stands for a mode.
        "threads": request.threads and min(request.threads, 99),
        # 0 stands for the time of day.
        "randomCbcSeed": _within(request.seed, range(1, 2**31)),
        "randomSeed": _within(request.seed, range(1, 2**31)),
        **_tight(request, "integerTolerance", "primalTolerance"),
        **({} if request.presolve else {"presolve": "off", "preprocess": "off"}),
    }


def _gurobi(request: Request, seconds: float) -> Settings:
    return {
        "TimeLimit": seconds,
        "MIPGap": request.gap,
        "Threads": request.threads,
        "Seed": _within(request.seed, range(2_000_000_001)),
        "Presolve": None if request.presolve else 0,
        "NonConvex": 2,
        **_tight(request, "IntFeasTol", "FeasibilityTol"),
    }


def _cplex(request: Request, seconds: float) -> Settings:
    return {
        "timelimit": seconds,
        "mip_tolerances_mipgap": request.gap,
        "mip_tolerances_absmipgap": 0,
        "threads": request.threads,
        "randomseed": _within(request.seed, range(2_100_000_001)),
        "preprocessing_presolve": None if request.presolve else 0,
        **_tight(request, "mip_tolerances_integrality", "simplex_tolerances_feasibility"),
    }


def _xpress(request: Request, seconds: float) -> Settings:
    return {
        "timelimit": seconds,
        "miprelstop": request.gap,
        # By default, nodes within 0.01% of the best solution are dropped, even from the bound.
        "miprelcutoff": 0.0,
        "mipaddcutoff": 0.0,
        "threads": request.threads,
        "randomseed": request.seed,
        "presolve": None if request.presolve else 0,
        **_tight(request, "miptol", "feastol"),
    }


def _tight(request: Request, *tolerances: str) -> Settings:
    return dict.fromkeys(tolerances if request.tight_tolerances else (), 1e-9)


def _within(seed: int | None, seeds: range) -> int | None:
    """A seed that the solver does not take wraps round into those that it does."""
    return None if seed is None else seeds[(seed - seeds.start) % len(seeds)]


BOTH = ("threads", "seed")
DIALECTS = {
    "scip": Dialect(
        "scip_direct",
        _scip,
        verdicts.of_scip,
        options=("seed",),
        install='pip install ".[scip]"',
        checked_options=external_options.for_scip,
        is_global=True,
    ),
    "glpk": Dialect(
        "glpk",
        _glpk,
        verdicts.of_glpk,
        ("seed",),
        "put glpsol on the PATH",
        is_linear_only=True,
        # glpsol's --seed reaches only its modelling language, and its search has none.
        seed_shuffles_rows=True,
        # Its tolerance on costs is a share of the largest, which would swamp the others.
        widest_costs=1e7,
        checked_options=external_options.for_glpk,
    ),
    "cbc": Dialect(
        "cbc",
        _cbc,
        verdicts.of_cbc,
        BOTH,
        "put cbc on the PATH",
        is_linear_only=True,
        checked_options=external_options.for_cbc,
    ),
    "gurobi": Dialect(
        "gurobi_direct",
        _gurobi,
        verdicts.of_gurobi,
        BOTH,
        "pip install gurobipy",
        is_global=True,
        size_refusal="size-limited license",
        checked_options=external_options.for_gurobi,
    ),
    "gurobi_direct_minlp": Dialect(
        "gurobi_direct_minlp",
        _gurobi,
        options=BOTH,
        install="pip install gurobipy",
        is_global=True,
        size_refusal="size-limited license",
        checked_options=external_options.for_gurobi,
    ),
    "cplex": Dialect(
        "cplex_direct",
        _cplex,
        verdicts.of_cplex,
        BOTH,
        "pip install cplex",
        is_convex_only=True,
        size_refusal="Problem size limits exceeded",
        checked_options=external_options.for_cplex,
    ),
    "xpress": Dialect(
        "xpress_direct",
        _xpress,
        verdicts.of_xpress,
        BOTH,
        "pip install xpress",
        # Pyomo cannot read the solution of its global solver.
        is_convex_only=True,
        size_refusal="too many rows and columns",
        checked_options=external_options.for_xpress,
    ),
}


def dialect(name: str) -> Dialect:
    """`cplex_persistent` and `appsi_cplex` are `cplex`: each round is a new model in any case."""
    known = (DIALECTS[word] for word in (name, *name.split("_")) if word in DIALECTS)
    return next(known, Dialect(name))
