"""How a solver ended and what it proved, read from the solver itself where Pyomo has it wrong."""

import re
from contextlib import suppress
from importlib import import_module
from math import inf
from typing import Any, NamedTuple

from pyomo.opt import TerminationCondition as Ended

from dispatchlab.private_names import native_model, solver_log

NUMBER = r"(-?\d+\.?\d*(?:e[-+]?\d+)?)"
# Solvers write "no bound" as a large number.
INFINITE = 1e19
SCIP_LIMITS = ("sollimit", "bestsollimit", "restartlimit", "memlimit", "primallimit", "duallimit")


class Verdict(NamedTuple):
    ended: Ended
    bound: float


def as_reported(solver: Any, results: Any) -> Verdict:
    bound = results.problem.lower_bound
    if str(results.problem.sense) == "maximize" and results.problem.upper_bound is not None:
        bound = -results.problem.upper_bound
    return Verdict(results.solver.termination_condition, _finite(bound))


def of_scip(solver: Any, results: Any) -> Verdict:
    """Pyomo takes Ctrl-C for a lack of resources, and has no word for some limits."""
    reported = as_reported(solver, results)
    if native_model(solver).getStatus() in SCIP_LIMITS:
        return reported._replace(ended=Ended.maxIterations)
    is_ctrl_c = reported.ended == Ended.resourceInterrupt
    return reported._replace(ended=Ended.userInterrupt) if is_ctrl_c else reported


def of_glpk(solver: Any, results: Any) -> Verdict:
    """Pyomo calls a stop on the gap "feasible", with no bound, and an infeasible LP unbounded."""
    log, reported = solver_log(solver), as_reported(solver, results)
    if re.search(r"HAS NO (PRIMAL |INTEGER )?FEASIBLE SOLUTION", log):
        return Verdict(Ended.infeasible, -inf)
    if reported.ended == Ended.optimal:
        return reported
    bounds = re.findall(rf"^\+.* >= +{NUMBER} ", log, re.MULTILINE)
    bound = _before_rounding(bounds[-1], 10) if bounds else -inf
    return Verdict(Ended.optimal if "MIP GAP TOLERANCE REACHED" in log else reported.ended, bound)


def of_cbc(solver: Any, results: Any) -> Verdict:
    """Pyomo gives the root's bound, to six digits."""
    log, ended = solver_log(solver), results.solver.termination_condition
    if ended != Ended.optimal:
        ended = Ended.maxIterations if "Stopped on solution limit" in log else ended
        bounds = re.findall(rf"Partial search - .*\(best possible {NUMBER}\)", log)
        return Verdict(ended, min((_before_rounding(b, 8) for b in bounds), default=-inf))
    if linear := re.search(rf"^Optimal objective {NUMBER}", log, re.MULTILINE):
        return Verdict(ended, _before_rounding(linear[1], 10))
    cost = re.search(rf"^Objective value: +{NUMBER}", log, re.MULTILINE)
    # A search that was restarted stops on the gap too, and CBC then calls the whole complete.
    gaps = re.findall(rf"Exiting as integer gap of {NUMBER}", log)
    gap = max((-_before_rounding(f"{-float(g)}", 8) for g in gaps), default=0.0)
    return Verdict(ended, float(cost[1]) - max(gap, 0.0) if cost else -inf)


def of_gurobi(solver: Any, results: Any) -> Verdict:
    """Pyomo calls Ctrl-C an error, and takes a non-convex model's cost for its bound."""
    from gurobipy import GRB

    model, ended = native_model(solver), results.solver.termination_condition
    bound = -inf
    if model.IsMIP or model.IsQP or model.IsQCP:
        with suppress(AttributeError):  # A convex model has none, nor a search that never began.
            bound = _finite(model.ObjBound * model.ModelSense)
    limits = (GRB.SOLUTION_LIMIT, GRB.USER_OBJ_LIMIT, GRB.WORK_LIMIT, GRB.MEM_LIMIT)
    causes = {GRB.INTERRUPTED: Ended.userInterrupt, **dict.fromkeys(limits, Ended.maxIterations)}
    return Verdict(causes.get(model.Status, ended), bound)


def of_cplex(solver: Any, results: Any) -> Verdict:
    """Pyomo calls an early stop an error."""
    solution, reported = native_model(solver).solution, as_reported(solver, results)
    code, codes = solution.get_status(), solution.status
    if "limit" in solution.get_status_string() and code > 100:  # Those of a search.
        return Verdict(Ended.maxIterations, _finite(solution.MIP.get_best_objective()))
    if code in (codes.abort_user, codes.MIP_abort_feasible, codes.MIP_abort_infeasible):
        return reported._replace(ended=Ended.userInterrupt)
    return reported


def of_xpress(solver: Any, results: Any) -> Verdict:
    """Pyomo does not say why a search stopped."""
    stop = import_module("xpress").StopType
    limits = (stop.TIMELIMIT, stop.NODELIMIT, stop.ITERLIMIT, stop.SOLLIMIT, stop.WORKLIMIT)
    causes = {stop.CTRLC: Ended.userInterrupt, **dict.fromkeys(limits, Ended.maxIterations)}
    ended, bound = as_reported(solver, results)
    return Verdict(causes.get(native_model(solver).attributes.stopstatus, ended), bound)


def _before_rounding(printed: str, digits: int) -> float:
    """The least number that a log could print so, to that many significant digits."""
    value = _finite(float(printed))
    return value - abs(value) * 5 * 10.0**-digits


def _finite(bound: object) -> float:
    return float(bound) if isinstance(bound, int | float) and abs(bound) < INFINITE else -inf
