"""GLPK, CBC, SCIP and the size-limited Gurobi, CPLEX and Xpress, each really run."""

import json
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import product
from math import inf
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from command_line import run_in_a_process
from pyomo.opt import TerminationCondition as Ended

import dispatchlab as dl
from dispatchlab.solvers import external, verdicts
from dispatchlab.solvers.catalogue import solver_named
from dispatchlab.solvers.clock import Clock
from dispatchlab.solvers.compiler import compile_model
from dispatchlab.solvers.dialects import DIALECTS, Dialect
from dispatchlab.solvers.request import Request

LICENSED = ["gurobi", "cplex", "xpress"]
SOLVERS = ["glpk", "cbc", "scip", *LICENSED]
FORMS = [
    *(f"{name}_{form}" for name in ("scip", *LICENSED) for form in ("direct", "persistent")),
    *("appsi_cbc", "appsi_cplex", "appsi_gurobi", "appsi_highs", "gurobi_direct_minlp"),
]
# The published optima.
COSTS = {"wood3": 8194.356, "valve3": 8234.07, "multifuel10": 623.8092}


def master_of(m):
    """All that a solver may read of a model that compiles."""
    program = compile_model(m).program
    compiled = SimpleNamespace(program=program, nonlinear=())
    return SimpleNamespace(compiled=compiled, kind=program.kind, size=None, obstacle="")


def run(solver, m, seconds=60, way=None, **asked):
    master, request = master_of(m), Request(Clock(seconds), **asked)
    way = way or external.installed(solver.replace("scip", "scip_direct"))
    return external.solve_external(solver, way, master, request), master.compiled.program


def covering(seed, constant=0.0, size=14):
    """A knapsack of three rows, and its optimum by enumeration."""
    rng = np.random.default_rng(seed)
    weights = rng.uniform(10, 100, (3, size))
    cost, need = weights.mean(0) + rng.uniform(0, 10, size), weights.sum(1) / 2
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(size), domain=pyo.Binary)
    m.rows = pyo.Constraint(range(3), rule=lambda m, r: weights[r] @ list(m.x.values()) >= need[r])
    m.cost = pyo.Objective(expr=cost @ list(m.x.values()) + constant)
    choices = np.array(list(product([0, 1], repeat=size)))
    return m, (choices @ cost)[(choices @ weights.T >= need).all(1)].min() + constant


def market_split():
    """Cornuéjols and Dawande's problem: schedules at once, and a proof only after hours."""
    weights = np.random.default_rng(0).integers(0, 100, (7, 60))
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(60), domain=pyo.Binary)
    m.short = pyo.Var(range(7), domain=pyo.NonNegativeReals)
    m.rows = pyo.ConstraintList()
    for row, short in zip(weights.tolist(), m.short.values(), strict=True):
        m.rows.add(pyo.sum_product(row, m.x, index=range(60)) + short == sum(row) // 2)
    m.cost = pyo.Objective(expr=sum(m.short.values()) + 1000)
    return m


@pytest.mark.slow
@pytest.mark.parametrize("case", COSTS)
@pytest.mark.parametrize("solver", SOLVERS)
def test_published_optima(solver, case):
    result = dl.solve(case, solver=solver, seed=0, threads=1)
    assert (result.solver, result.status) == (solver, "optimal")
    assert result.cost == pytest.approx(COSTS[case], rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("solver", FORMS)
def test_every_form_of_a_name(solver):
    result = dl.solve("valve3", solver=solver, gap=1e-5, seed=2**31 - 1, threads=1)
    assert (result.solver, result.status) == (solver, "optimal")
    assert result.cost == pytest.approx(COSTS["valve3"], rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(("case", "gap"), [("fleet:6x8:4", 0.01), ("loss3", 1e-6)])
@pytest.mark.parametrize("solver", SOLVERS)
def test_commitment_and_losses_agree_with_highs(solver, case, gap):
    result, best = dl.solve(case, solver=solver, gap=gap), dl.solve(case, solver="highs")
    assert result.status == "optimal"
    assert result.bound <= best.cost * (1 + 1e-9) and result.cost >= best.bound * (1 - 1e-9)


@pytest.mark.needs("ipopt")
def test_cyipopt_is_ipopt():
    assert solver_named("cyipopt") is solver_named("ipopt")
    assert dl.solve("loss3", solver="cyipopt").status == "optimal"


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_stop_on_the_gap_is_solved_and_its_bound_is_true(solver):
    stopped_early = 0
    for seed, constant in enumerate([0.0, 700.0, -1500.0, 0.0]):
        m, optimum = covering(seed, constant)
        outcome, program = run(solver, m, gap=0.2)
        cost = program.objective(outcome.x)
        assert outcome.status == "solved" and program.violation(outcome.x) < 1e-6
        assert cost - 0.2 * max(abs(cost), abs(outcome.bound)) <= outcome.bound <= optimum + 1e-6
        stopped_early += outcome.bound < cost - 1e-3
    assert stopped_early


@pytest.mark.parametrize("asked", [{}, {"presolve": False, "tight_tolerances": True}])
@pytest.mark.parametrize("solver", SOLVERS)
def test_no_gap_is_left_where_none_is_allowed(solver, asked):
    # The constant puts many schedules within the 0.01% at which solvers stop by default.
    m, optimum = covering(1, constant=2e5)
    outcome, program = run(solver, m, gap=1e-9, **asked)
    assert [program.objective(outcome.x), outcome.bound] == pytest.approx([optimum] * 2, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("solver", SOLVERS)
def test_a_time_limit_keeps_the_solution_and_the_bound(solver):
    outcome, program = run(
        solver, market_split(), seconds=1, threads=None if solver == "scip" else 1
    )
    assert outcome.status == "stopped" and program.violation(outcome.x) < 1e-3
    assert 999.99 <= outcome.bound < program.objective(outcome.x)


def _cbc_settings(solver):
    changed = dict(re.findall(r"(\w+) was changed from \S+ to (\S+)", solver._log))
    assert "timeMode changed from cpu to elapsed" in solver._log
    return [float(changed[name]) for name in ("ratioGap", "seconds", "threads", "randomCbcSeed")]


def _cplex_settings(solver):
    p = solver._solver_model.parameters
    return [
        setting.get() for setting in (p.mip.tolerances.mipgap, p.timelimit, p.threads, p.randomseed)
    ]


def _gurobi_settings(solver):
    p = solver._solver_model.Params
    return [p.MIPGap, p.TimeLimit, p.Threads, p.Seed]


def _xpress_settings(solver):
    p = solver._solver_model.controls
    return [p.miprelstop, p.timelimit, p.threads, p.randomseed]


def _scip_settings(solver):
    p = solver._solver_model.getParam
    return [p("limits/gap"), p("limits/time"), 2, p("randomization/randomseedshift")]


@pytest.mark.parametrize(
    ("solver", "read"),
    [
        ("cbc", _cbc_settings),
        ("cplex", _cplex_settings),
        ("gurobi", _gurobi_settings),
        ("scip", _scip_settings),
        ("xpress", _xpress_settings),
    ],
)
def test_the_solver_itself_holds_each_option(solver, read):
    held, way = [], DIALECTS[solver]

    def verdict(interface, results):
        held.extend(read(interface))
        return way.verdict(interface, results)

    run(solver, covering(0)[0], 5000, replace(way, verdict=verdict), gap=0.03, threads=2, seed=7)
    assert held == [0.03, pytest.approx(5000, rel=0.05), 2, 7]


@pytest.mark.needs("glpk")
def test_glpk_has_no_threads_and_its_seed_orders_the_rows():
    with pytest.raises(dl.UnsupportedError, match="glpk has no option threads"):
        dl.solve("valve3", solver="glpk", threads=2)
    m = dl.build("fleet:6x8:4")
    found = [run("glpk", m, gap=0.01, seed=seed)[0].x.tobytes() for seed in (1, 1, 2)]
    assert found[0] == found[1] != found[2]


@pytest.mark.parametrize("domain", [pyo.Reals, pyo.Integers])
@pytest.mark.parametrize("solver", SOLVERS)
def test_odd_rows_and_columns(solver, domain):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(domain=domain, bounds=(-7.5, 9.5)), pyo.Var()
    m.idle = pyo.Var(bounds=(2, 3))
    m.ranged = pyo.Constraint(expr=(-3, m.x + m.y, 4))
    m.empty = pyo.Constraint(expr=m.idle - m.idle <= 1)
    m.cost = pyo.Objective(expr=m.y - 2 * m.x - 5, sense=pyo.maximize)
    least = -7.5 if domain is pyo.Reals else -7
    for presolve in (True, False):
        outcome, program = run(solver, m, presolve=presolve)
        assert outcome.x == pytest.approx([least, 4 - least, 2])
        assert outcome.bound == pytest.approx(1 + 3 * least) == program.objective(outcome.x)
    m.impossible = pyo.Constraint(expr=m.x + m.y >= 5)
    assert [run(solver, m, presolve=p)[0].status for p in (True, False)] == ["infeasible"] * 2
    m.impossible.deactivate()
    m.ranged.deactivate()
    outcome, _ = run(solver, m)
    assert (outcome.status, outcome.bound) == ("failed", -inf)


def hilltops():
    """Least at a corner, with worse local optima at the others."""
    tops = np.random.default_rng(3).uniform(0.3, 0.7, 12)
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(12), bounds=(0, 1))
    m.row = pyo.Constraint(expr=sum(m.x.values()) == 5.5)
    m.cost = pyo.Objective(expr=-sum((x - c) ** 2 for x, c in zip(m.x.values(), tops, strict=True)))
    corners = [(*c[:k], 0.5, *c[k:]) for c in product([0, 1], repeat=11) for k in range(12)]
    corners = np.array([corner for corner in corners if sum(corner) == 5.5])
    return m, -((corners - tops) ** 2).sum(1).max()


@pytest.mark.parametrize("solver", ["gurobi", "scip"])
def test_a_global_solvers_bound_holds_where_the_model_is_not_convex(solver):
    m, optimum = hilltops()
    outcome, _ = run(solver, m, gap=0.5)
    assert 2 * optimum < outcome.bound <= optimum + 1e-6


@pytest.mark.parametrize("solver", ["cplex", "xpress"])
def test_a_convex_solver_takes_a_quadratic_row_only_if_it_is_convex(solver):
    m = dl.build("wood3")
    one, two = m.output["1", 1], m.output["2", 1]
    m.cap = pyo.Constraint(expr=one**2 <= 300**2)
    # With this row, which does not bind, CPLEX calls 8,220.69 optimal.
    m.loose = pyo.Constraint(expr=one**2 - one * two + two**2 + two <= 365**2)
    result = dl.solve(m, solver=solver)
    assert (result.status, result.dispatch.loc[1, "1"]) == ("optimal", pytest.approx(300))
    # By hand: units 1 and 2 are at their limits, and unit 3 gives the other 150 MW.
    assert run(solver, m)[0].bound == pytest.approx(3077.58 + 3760.4 + 1381.95, rel=1e-9)
    with pytest.raises(dl.UnsupportedError, match=r"only convex QCP.*use ipopt or scip"):
        dl.solve("loss3", formulation="exact", solver=solver)


@pytest.mark.needs("scip")
def test_an_unknown_solvers_bound_is_believed_only_on_a_convex_model():
    unknown = Dialect("scip_direct")
    m, optimum = covering(0)
    assert run("other", m, way=unknown)[0].bound == pytest.approx(optimum)
    assert run("other", hilltops()[0], way=unknown)[0].bound == -inf


@pytest.mark.slow
@pytest.mark.parametrize("solver", LICENSED)
def test_a_licence_that_is_too_small_is_named_and_nothing_else_is_printed(solver):
    done = run_in_a_process("solve", "fleet:30x24:1", "--gap", 0.1, "--solver", solver, "--json")
    if done.returncode == 0:
        pytest.skip(f"{solver} has a full licence here")
    (error,) = json.loads(done.stdout)["errors"]
    assert f"{solver}'s licence here is limited in size" in error and "use highs" in error
    assert (done.returncode, done.stderr) == (2, f"error: {error}\n")


@pytest.mark.needs("scip")
@pytest.mark.parametrize("formulation", [None, "exact"])
def test_a_dual_suffix_is_no_obstacle(formulation):
    m = dl.build("valve3", formulation)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    assert dl.solve(m, solver="scip").cost == pytest.approx(COSTS["valve3"], rel=1e-6)
    assert m.dual.import_enabled()


@pytest.mark.slow
@pytest.mark.parametrize("solver", SOLVERS)
def test_solves_from_several_threads(solver):
    streams = sys.stdout, sys.stderr
    with ThreadPoolExecutor(3) as pool:
        results = pool.map(lambda _: dl.solve("multifuel10", solver=solver), range(3))
        assert [r.cost for r in results] == pytest.approx([COSTS["multifuel10"]] * 3, rel=1e-6)
    assert (sys.stdout, sys.stderr) == streams


def test_a_bound_that_a_log_rounded_up_is_rounded_down():
    def read(verdict, ended, log):
        problem = SimpleNamespace(lower_bound=None, sense=pyo.minimize)
        solver = SimpleNamespace(termination_condition=ended)
        return verdict(SimpleNamespace(_log=log), SimpleNamespace(problem=problem, solver=solver))

    log = "+    12: mip =   1.1e+04 >=   1.000000001e+04   9.1% (5; 0)\nTIME LIMIT EXCEEDED"
    assert 9999.9999 < read(verdicts.of_glpk, Ended.feasible, log).bound <= 10000.000005
    log = "Cbc0005I Partial search - best objective 1e+50 (best possible -10000.001), took"
    assert -10000.01 < read(verdicts.of_cbc, Ended.maxTimeLimit, log).bound <= -10000.0015
    log = "Cbc0011I Exiting as integer gap of 100 less than\nObjective value:   10000.00000000"
    assert 9899.99 < read(verdicts.of_cbc, Ended.optimal, log).bound <= 9899.999995


@pytest.mark.parametrize("solver", ["glpk", "cbc"])
@pytest.mark.parametrize("shed_price", [1e9, 1e11, 1e13])
def test_a_huge_shed_price_hides_no_saving(solver, shed_price):
    """A at 100 MW and C at 10, with both starts: 1200 + 230 + 800."""
    units = {"unit": list("ABC"), "p_min": 10, "p_max": 100, "c1": [12, 34, 23]}
    units |= {"startup_cost": [400, 500, 400], "initial_hours": -5}
    case = dl.Case.from_frames(pd.DataFrame(units), 110, shed_price=shed_price)
    result = dl.solve(case, solver=solver)
    assert (result.status, result.cost) == ("optimal", pytest.approx(2230))
