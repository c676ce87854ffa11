"""The solver's own options and log, a start, and the duals of added rows."""

import json
from dataclasses import replace

import pandas as pd
import pyomo.environ as pyo
import pytest
from brute_force import optimum
from command_line import run, run_in_a_process
from random_cases import commitment_case, dispatch_case, restated, twins_case

import dispatchlab as dl
from dispatchlab.case import Case, Segment, Unit

TWO = Case(
    units={"A": Unit((Segment(0, 100, 0.1, 10),)), "B": Unit((Segment(0, 100, 0.1, 20),))},
    demand={"system": (100,)},
)
UC4 = 26545.3124
TANGENTS = {"cost": "tangents"}


@pytest.mark.parametrize("plain", [False, True])
@pytest.mark.parametrize(("value", "is_on"), [("off", False), (False, False), ("on", True)])
def test_the_log_shows_that_an_option_arrives(value, is_on, plain, capfd):
    result = dl.solve("uc4", plain=plain, log=True, solver_options={"presolve": value})
    out, log = capfd.readouterr()
    assert (result.status, result.cost, out) == ("optimal", pytest.approx(UC4), "")
    assert "--- Round 1: MILP on highs" in log
    assert ("Presolving model" in log) == is_on


def test_without_the_option_there_is_no_log(capfd):
    dl.solve("uc4", solver_options={"presolve": "off"})
    assert capfd.readouterr() == ("", "")


@pytest.mark.needs("ipopt")
def test_ipopt_takes_options_as_text(capfd):
    options = {"max_iter": "2", "tol": "1e-8", "mu_strategy": "monotone"}
    result = dl.solve("loss6", solver="ipopt", log=True, solver_options=options)
    out, log = capfd.readouterr()
    assert (result.status == "optimal", out) == (False, "")
    assert "Number of Iterations....: 2" in log


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"solver_options": {"presolv": "off"}}, "did you mean 'presolve'"),
        ({"solver_options": {"presolve": "of"}}, "does not take 'of' for presolve"),
        ({"solver_options": {"mip_max_nodes": 2.5}}, "does not take 2.5"),
        ({"solver_options": {"mip_detect_symmetry": "perhaps"}}, "does not take"),
        ({"solver_options": {"time_limit": 5}}, "give --time-limit"),
        ({"solver_options": {"objective_bound": 5}}, "no longer be one on the case"),
        ({"solver_options": {"user_objective_scale": 1}}, "is scaled already"),
        ({"solver_options": {"user_bound_scale": -1}}, "is scaled already"),
        ({"solver_options": {"presolve": None}}, "as its value"),
        ({"solver_options": "presolve=off"}, "solver_options must be"),
        ({"method": "ccf", "log": True}, "log cannot be given"),
        ({"method": "ccf", "start": {"dispatch": {"A": [50], "B": [50]}}}, "start cannot be"),
        ({"relax": True, "start": {"dispatch": {"A": [50], "B": [50]}}}, "no use for a start"),
        ({"start": {"dispatch": {"A": [50]}}}, "has nothing for unit 'B'"),
        ({"start": "nowhere.csv"}, "nowhere.csv"),
        pytest.param(
            {"solver": "ipopt", "solver_options": {"tool": 1e-8}},
            "no option 'tool'",
            marks=pytest.mark.needs("ipopt"),
        ),
    ],
)
def test_refusals(options, message):
    with pytest.raises(dl.InputError, match=message):
        dl.solve(TWO, **options)


def test_a_misspelt_option_is_refused_even_where_no_solver_is_needed():
    with pytest.raises(dl.InputError, match="did you mean"):
        dl.solve(TWO, demand=900, solver_options={"presolv": "off"})


def test_a_limit_among_the_options_is_named_and_proves_nothing():
    result = dl.solve("kazarlis10", plain=True, solver_options={"mip_max_improving_sols": "1"})
    assert result.status == "feasible"
    assert result.notes[-1].startswith("The solver stopped at a limit among its own options")


@pytest.mark.parametrize("method", ["pdlp", "ipm"])
def test_an_inexact_method_gives_no_false_bound(method):
    case = replace(dl.load("wood3"), demand={"system": (850, 700, 600)})
    options = {"solver": method, "run_crossover": "off", "kkt_tolerance": 1e-2}
    usual, loose = (dl.solve(case, segments=5, solver_options=o) for o in (None, options))
    assert loose.cost == pytest.approx(usual.cost)
    assert loose.bound is None or loose.bound <= usual.bound + 1e-6


@pytest.mark.slow
@pytest.mark.parametrize("make", [commitment_case, dispatch_case, twins_case])
@pytest.mark.parametrize("seed", range(5))
def test_a_start_is_the_first_schedule_and_the_optimum_is_still_proven(make, seed):
    """The start is the optimum for a case whose first unit is five times as dear."""
    case = make(seed)
    dear = replace(case.units["G0"], gcv_ref=5, gcv=1)
    other = dl.solve(replace(case, units={**case.units, "G0": dear}))
    if not other.verified:
        assert dl.solve(case).status == "infeasible"
        return
    result, start = dl.solve(case, start=other), dl.verify_schedule(case, other)
    least = dl.solve(case, plain=True).cost if make is twins_case else optimum(case)
    assert (result.status, result.cost) == ("optimal", pytest.approx(least, rel=2e-6))
    assert result.trace[0][1] <= start.cost + 1e-6 * abs(start.cost)
    assert (result.trace[0][2], result.notes) == (None, ())


@pytest.mark.slow
@pytest.mark.parametrize("given", [dl.load, dl.build])
@pytest.mark.parametrize("name", ["valve3", "multifuel10", "uc4"])
def test_at_a_loose_gap_the_result_is_no_worse_than_its_start(name, given):
    best = dl.solve(name)
    result = dl.solve(given(name), start=best.dispatch, gap=0.5)
    assert result.cost == pytest.approx(best.cost, rel=1e-7)
    assert result.prices is not None


def test_with_no_time_the_start_is_the_answer():
    start = dl.solve("uc4")
    result = dl.solve("uc4", start=start, time_limit=1e-6)
    assert (result.status, result.cost, result.bound) == ("feasible", start.cost, None)


def test_a_start_that_breaks_a_rule_lends_its_statuses_or_is_set_aside():
    best = dl.solve("uc4")
    off_balance = dl.solve("uc4", start=best.dispatch * 1.01)
    assert off_balance.trace[0][1:] == (pytest.approx(UC4), None)
    all_off = dl.solve("uc4", start=best.dispatch * 0)
    assert (all_off.status, all_off.notes[-1][:22]) == ("optimal", "The start was not used")


@pytest.mark.slow
def test_the_commands(tmp_path):
    assert run("solve", "uc4", "--out", tmp_path).returncode == 0
    controls = ["--log", "--solver-option", "presolve=off", "--start", tmp_path / "schedule.csv"]
    for words in (
        ["solve", "uc4"],
        ["compare", "uc4", "--formulation", "compact", "--method", "none"],
        ["sweep", "uc4", "--vary", "demand", "--percent", "--values", "100"],
    ):
        done = run(*words, *controls, "--json")
        document = json.loads(done.stdout)
        rows = document if isinstance(document, list) else [document]
        assert [row["cost"] for row in rows] == pytest.approx([UC4])
        assert "HiGHS" in done.stderr
        assert "Presolving model" not in done.stderr
    refused = run("solve", "uc4", "--solver-option", "presolve")
    assert (refused.returncode, "KEY=VALUE" in refused.stderr) == (2, True)


def test_a_comparison_refuses_controls_that_no_run_takes():
    with pytest.raises(dl.InputError, match="name that solver alone"):
        dl.compare(TWO, solvers=["highs", "scip"], solver_options={"presolve": "off"})
    with pytest.raises(dl.InputError, match="start cannot be given"):
        dl.compare(TWO, solvers=[], start=pd.DataFrame({"A": [50], "B": [50]}))
    with pytest.raises(dl.InputError, match="did you mean"):
        dl.compare(TWO, solver_options={"presolv": "off"})


@pytest.mark.parametrize("money", [1, 1e7])
@pytest.mark.parametrize("formulation", ["exact", "tangents"])
def test_the_duals_of_added_rows(formulation, money):
    """A is held to 60 MW, where its incremental cost is 22 and B's is 28."""
    m = dl.build(restated(TWO, money, 1), formulation)
    m.cap = pyo.Constraint(m.units, rule=lambda m, g: m.output[g, 1] <= 60)
    assert dl.solve(m).duals == pytest.approx({"cap[A]": -6 * money, "cap[B]": 0})
    m.cap.deactivate()
    m.floor = pyo.Constraint(expr=2 * m.output["B", 1] >= 80)
    result = dl.solve(m)
    assert result.duals == result.to_dict()["duals"] == pytest.approx({"floor": 3 * money})
    assert dl.solve(TWO).duals == {}


SMALL = dl.load("uc4", periods=(1, 2))
NO_PRESOLVE = {
    "scip": ({"presolving/maxrounds": "0"}, "(round 1"),
    "glpk": ({"nointopt": "true", "nopresol": True}, "Preprocessing..."),
    "cbc": ({"preprocess": "off"}, "processed model has"),
    "gurobi": ({"presolve": "0"}, "Presolved:"),
    "cplex": ({"preprocessing.presolve": "off"}, "Reduced MIP has"),
    "xpress": ({"PRESOLVE": 0}, "Presolved problem has"),
}


@pytest.mark.slow
@pytest.mark.parametrize("solver", NO_PRESOLVE)
def test_a_solver_by_name_takes_options_and_writes_its_log(solver, capfd):
    options, mark = NO_PRESOLVE[solver]
    for given, has_mark in (({}, True), (options, False)):
        result = dl.solve(SMALL, solver=solver, slots=TANGENTS, log=True, solver_options=given)
        out, log = capfd.readouterr()
        assert (result.status, result.cost, out) == ("optimal", pytest.approx(optimum(SMALL)), "")
        assert (mark in log) == has_mark
    dl.solve(TWO, solver=solver, solver_options=options)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("solver", "options", "message"),
    [
        ("scip", {"limits/node": 5}, "did you mean 'limits/nodes'"),
        ("scip", {"limits/nodes": -7}, "does not take -7"),
        ("scip", {"limits/time": 5}, "give --time-limit"),
        ("glpk", {"gomry": True}, "did you mean 'gomory'"),
        ("glpk", {"cuts": False}, "is a flag"),
        ("glpk", {"nomip": True}, "give --relax"),
        ("cbc", {"maxNods": 5}, "did you mean 'maxNodes'"),
        ("cbc", {"export": "m.mps"}, "no option 'export'"),
        ("cbc", {"cuts": "of"}, "off on root"),
        ("cbc", {"cuto": 5}, "cutoff cannot be given"),
        ("gurobi", {"Presolv": 0}, "did you mean 'Presolve'"),
        ("gurobi", {"Presolve": 9}, "does not take 9"),
        ("gurobi", {"cutoff": 5}, "Cutoff cannot be given"),
        ("cplex", {"mip_limits_node": 5}, "did you mean 'mip.limits.nodes'"),
        ("cplex", {"emphasis.mip": 99}, "does not take 99"),
        ("xpress", {"presolv": 0}, "did you mean 'presolve'"),
        ("xpress", {"maxnode": "many"}, "does not take 'many'"),
    ],
)
def test_a_solver_by_name_refuses_a_bad_option(solver, options, message, capfd):
    with pytest.raises(dl.InputError, match=message):
        dl.solve(TWO, solver=solver, solver_options=options)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("solver", "option"),
    [
        ("scip", "limits/solutions"),
        ("cbc", "maxSolutions"),
        ("gurobi", "SolutionLimit"),
        ("cplex", "mip.limits.solutions"),
        ("xpress", "maxmipsol"),
    ],
)
def test_a_limit_among_the_options_ends_the_solve(solver, option):
    result = dl.solve(
        "valve13", demand=1800, solver=solver, formulation="tangents", solver_options={option: 1}
    )
    assert "stopped at a limit among its own options" in " ".join(result.notes)
    assert result.bound is None or result.bound <= 17963.83 <= result.cost + 0.01


@pytest.mark.needs("scip")
def test_a_long_log_does_not_hang_scip(capfd):
    """It is longer than a pipe holds."""
    options = {"display/freq": 1, "display/lpinfo": True}
    dl.solve("valve13", demand=1800, solver="scip", log=True, gap=0.005, solver_options=options)
    assert len(capfd.readouterr().err) > 2**16


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["scip", "gurobi", "cbc"])
def test_a_log_reaches_a_real_standard_error(solver):
    done = run_in_a_process("solve", "valve3", "--solver", solver, "--log", "--json", "--gap", 0.01)
    assert json.loads(done.stdout)["status"] == "optimal"
    assert done.stderr.count("\n") > 20


def test_a_start_that_breaks_a_rule_is_told_of():
    result = dl.solve(TWO, start=pd.DataFrame({"A": [40], "B": [30]}))
    assert result.status == "optimal"
    assert "supply falls short of demand by 30 MW" in result.notes[0]


def test_an_out_folder_is_a_start(tmp_path):
    (tmp_path / "result.json").write_text(json.dumps(dl.solve(TWO).to_dict()))
    assert dl.solve(TWO, start=tmp_path, time_limit=1e-9).cost == pytest.approx(1875)
