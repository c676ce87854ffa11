"""Every kind of exported model is read by each solver's own reader, and gives the same optimum."""

import re
import subprocess
from dataclasses import replace
from functools import cache

import highspy
import pyomo.environ as pyo
import pytest

import dispatchlab as dl

WOOD3 = 8194.3561


def glpk(path):
    form = "--freemps" if ".mps" in path.name else "--lp"
    report = path.with_name("report")
    subprocess.run(["glpsol", form, path, "-o", report], capture_output=True, check=True)
    assert re.search(r"Status: +(INTEGER )?OPTIMAL", report.read_text())
    return float(re.search(r"Objective: .* = (\S+)", report.read_text())[1])


def cbc(path):
    report = path.with_name("report")
    subprocess.run(["cbc", path, "solve", "solu", report], capture_output=True, check=True)
    return float(re.match(r"Optimal - objective value (\S+)", report.read_text())[1])


def highs(path):
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("mip_rel_gap", 0.0)
    assert solver.readModel(str(path)) == highspy.HighsStatus.kOk
    solver.run()
    return solver.getObjectiveValue()


def scip(path):
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.setParam("limits/gap", 1e-8)
    model.optimize()
    return model.getObjVal()


def gurobi(path):
    import gurobipy

    model = gurobipy.read(str(path))
    model.Params.MIPGap = 0
    model.optimize()
    return model.ObjVal


def cplex(path):
    import cplex

    model = cplex.Cplex(str(path))
    model.parameters.mip.tolerances.mipgap.set(0)
    model.parameters.barrier.qcpconvergetol.set(1e-10)
    model.solve()
    return model.solution.get_objective_value()


def xpress(path):
    import xpress

    model = xpress.problem()
    model.readProb(str(path))
    model.setControl({"miprelstop": 0, "miprelcutoff": 0, "bargapstop": 1e-9})
    model.optimize()
    return model.attributes.objval


READERS = {read.__name__: read for read in (glpk, cbc, highs, scip, gurobi, cplex, xpress)}


def maximised(m):
    m.total_cost.deactivate()
    m.profit = pyo.Objective(expr=10_000 - m.total_cost.expr, sense=pyo.maximize)
    return m


def linear():
    """By hand: 150 MW at 10 and 50 at 20, with 7 of fixed cost; then k = -2, b = 1 and f = -4."""
    wood = dl.load("wood3")
    unit = wood.units["1"]
    units = {
        name: replace(unit, segments=(replace(unit.segments[0], p_min=0, p_max=150, **costs),))
        for name, costs in {
            "a" * 99: {"c2": 0, "c1": 10, "c0": 7},
            "a" * 100: {"c2": 0, "c1": 20, "c0": 0},
        }.items()
    }
    m = dl.build(replace(wood, units=units, demand={"system": (200,)}, name="long " * 400))
    m.k = pyo.Var(domain=pyo.Integers, bounds=(-2, None))
    m.j = pyo.Var(domain=pyo.Integers, bounds=(None, None))
    m.b, m.f, m.n = pyo.Var(domain=pyo.Binary), pyo.Var(), pyo.Var(bounds=(None, -1))
    m.r = pyo.Constraint(expr=(-3, m.f - m.n, 3))
    m.s = pyo.Constraint(expr=m.j >= -5.5)
    m.total_cost.expr += m.k - m.b + m.f - 2 * m.n + m.j + 5
    return m, 2507 - 2 - 1 - 4 + 2


def quadratic_rows():
    """The cap holds unit 1 at 300 MW, unit 2 is at its limit, and unit 3 gives 150 MW."""
    m = dl.build("wood3")
    one, two = m.output["1", 1], m.output["2", 1]
    m.cap = pyo.Constraint(expr=one**2 <= 300**2)
    m.loose = pyo.Constraint(expr=one**2 - one * two + two**2 + two <= 365**2)
    return m, 3077.58 + 3760.4 + 1381.95


def cross_terms():
    """The square is 0 wherever the demand is met."""
    m = dl.build("wood3")
    m.total_cost.expr += 0.001 * (sum(m.output.values()) - 850) ** 2
    return m, WOOD3


def of_case(*case, **options):
    optimum = dl.solve(dl.build(*case, **options), gap=0).objective
    return dl.build(*case, **options), optimum


LINEAR = {
    "by hand": linear,
    "maximised": lambda: (maximised(linear()[0]), 10_000 - linear()[1]),
    "disjunctions": lambda: of_case("multifuel10", segments=3),
    "commitment": lambda: of_case("fleet:4x4:1", segments=2),
}
QUADRATIC = {
    "quadratic": lambda: (dl.build("wood3"), WOOD3),
    "cross terms": cross_terms,
    "maximised quadratic": lambda: (maximised(dl.build("wood3")), 10_000 - WOOD3),
}
MODELS = LINEAR | QUADRATIC | {"quadratic rows": quadratic_rows}
TAKES = {"glpk": LINEAR, "cbc": LINEAR, "highs": LINEAR | QUADRATIC}


@cache
def built(name):
    return MODELS[name]()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Using the Community license")
@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize(
    ("solver", "model"), [(name, model) for name in READERS for model in TAKES.get(name, MODELS)]
)
def test_the_optimum_is_the_same_in_every_solver(tmp_path, solver, model, suffix):
    m, optimum = built(model)
    remarks = dl.write_model(m, tmp_path / f"m{suffix}")
    is_negated = any("objective is negated" in remark for remark in remarks)
    assert is_negated == (suffix == ".mps" and "maximised" in model)
    found = READERS[solver](tmp_path / f"m{suffix}")
    assert (-found if is_negated else found) == pytest.approx(optimum, rel=1e-6)


@pytest.mark.filterwarnings("ignore:Using the Community license")
@pytest.mark.parametrize("suffix", [".mps.gz", ".lp.gz"])
@pytest.mark.parametrize("solver", READERS)
def test_a_compressed_model_is_read_as_it_is(tmp_path, solver, suffix):
    m, optimum = built("by hand")
    dl.write_model(m, tmp_path / f"m{suffix}")
    assert READERS[solver](tmp_path / f"m{suffix}") == pytest.approx(optimum)


def test_writing_leaves_a_maximised_model_as_it_was(tmp_path):
    m = maximised(dl.build("wood3"))
    stated = m.profit.expr
    dl.write_model(m, tmp_path / "m.mps")
    assert m.profit.expr is stated and m.profit.sense == pyo.maximize
