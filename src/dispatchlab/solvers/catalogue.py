"""The solvers by name: what each takes, whether it is installed, and which suits a model."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from importlib import import_module

import pyomo.environ as pyo

from dispatchlab.errors import UnsupportedError, suggestion
from dispatchlab.solvers import external
from dispatchlab.solvers.convexity import curvature
from dispatchlab.solvers.highs import Highs
from dispatchlab.solvers.ipopt import solve_ipopt
from dispatchlab.solvers.master import Master
from dispatchlab.solvers.program import Program
from dispatchlab.solvers.quadratic import solve_convex
from dispatchlab.solvers.request import Outcome, Request

Solve = Callable[[Master, Request], Outcome]
EVERY_KIND = ("LP", "QP", "QCP", "NLP", "MILP", "MIQP", "MIQCP", "MINLP")
LINEAR_ONLY = ("glpk", "cbc", "appsi_cbc", "appsi_highs")


@dataclass(frozen=True)
class Solver:
    """`options` are those beyond the gap and the time limit. `module` must import."""

    name: str
    kinds: tuple[str, ...]
    options: tuple[str, ...]
    solve: Solve
    module: str = "pyomo"

    def objection(self, master: Master) -> str | None:
        if master.kind not in self.kinds:
            takes = ", ".join(self.kinds)
            return f"{self.name} takes {takes}, and this model is {master.kind}{master.obstacle}"
        is_qp_on_highs = self.name == "highs" and master.kind == "QP"
        if is_qp_on_highs and not curvature(program_of(master).hessian()).is_convex:
            return "highs takes only convex QP, and this objective is not convex"
        return None

    def require_options(self, **given: int | None) -> None:
        for option, value in given.items():
            # A solver without the option runs on one thread.
            if (
                value is not None
                and option not in self.options
                and (option, value) != ("threads", 1)
            ):
                raise UnsupportedError(f"{self.name} has no option {option}: leave it out")


def program_of(master: Master) -> Program:
    assert master.compiled is not None
    return master.compiled.program


def _highs(master: Master, request: Request) -> Outcome:
    program = program_of(master)
    return Highs(program).run(request) if master.kind == "MILP" else solve_convex(program, request)


def _ipopt(master: Master, request: Request) -> Outcome:
    return solve_ipopt(program_of(master), request)


_scip = partial(external.solve_external, "scip_direct")

SOLVERS = {
    "highs": Solver("highs", ("LP", "QP", "MILP"), ("threads", "seed"), _highs, "highspy"),
    "ipopt": Solver("ipopt", ("LP", "QP", "QCP"), (), _ipopt, "cyipopt"),
    "scip": Solver("scip", EVERY_KIND, ("seed",), _scip, "pyscipopt"),
}


@cache
def is_installed(name: str) -> bool:
    if name not in SOLVERS:
        return external.is_installed(name)
    try:
        import_module(SOLVERS[name].module)
    except (ImportError, OSError):
        return False
    return True


def install_hint(name: str) -> str:
    return f'{name} is not installed: pip install ".[{name}]"'


def solver_named(name: str) -> Solver:
    if name in SOLVERS:
        if not is_installed(name):
            raise UnsupportedError(install_hint(name))
        return SOLVERS[name]
    if name not in pyo.SolverFactory:
        known = [*SOLVERS, *sorted(set(pyo.SolverFactory) - set(SOLVERS))]
        raise UnsupportedError(f"no solver '{name}'; {suggestion(name, known)}")
    if not is_installed(name):
        raise UnsupportedError(f"Pyomo knows the solver {name}, but it is not installed here")
    words = external.dialect(name)
    return Solver(
        name,
        ("LP", "MILP") if name in LINEAR_ONLY else EVERY_KIND,
        tuple(option for option in ("threads", "seed") if getattr(words, option)),
        partial(external.solve_external, name),
    )


def solver_for(master: Master, named: Solver | None) -> Solver:
    """The named solver, if it takes the model; else the first installed one that does."""
    suitable = (solver for solver in SOLVERS.values() if solver.objection(master) is None)
    if named is not None:
        if objection := named.objection(master):
            others = " or ".join(solver.name for solver in suitable)
            raise UnsupportedError(f"{objection}: use {others}, or another formulation")
        return named
    missing = []
    for solver in suitable:
        if is_installed(solver.name):
            return solver
        missing.append(solver.name)
    raise UnsupportedError(
        f"this model is {master.kind}{master.obstacle}, and {install_hint(missing[0])}"
    )
