"""Solver options, kept files, the primal integral and a user's columns, in a bench."""

import json
import shutil

import pandas as pd
import pytest
from typer.testing import CliRunner

import dispatchlab as dl
from dispatchlab.case import Segment, Unit
from dispatchlab.cli.app import app
from dispatchlab.readers import write_case
from dispatchlab.studies.bench import executors
from dispatchlab.studies.bench.cases import load_cases
from dispatchlab.studies.bench.findings import Findings, results_table
from dispatchlab.studies.bench.grid import runs_of
from dispatchlab.studies.bench.integral import primal_gap, primal_integral
from dispatchlab.studies.bench.plan import read_plan
from dispatchlab.studies.bench.run import Run

# The cheap unit gives 50 and 100 MW, and the dear one 20 MW in period 2: 1,500 + 600.
DAY = dl.Case(
    problem="commitment",
    units={"dear": Unit((Segment(10, 80, c1=30),)), "cheap": Unit((Segment(10, 100, c1=10),))},
    demand={"system": (50, 120)},
)
PRESOLVE = """cases = ["day"]
formulations = ["default", { name = "off", solver_options = { presolve = "off" } }]
plain = true
keep = ["schedule", "log"]
"""
# Wood and Wollenberg's example 3A costs 8,194.356, at an incremental cost of 9.148.
WOOD = 'cases = ["wood3"]\nmethods = ["ccf"]\n'


def command(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def bench(folder, text, **options):
    (folder / "plan.toml").write_text(text)
    return dl.bench(folder / "plan.toml", folder / "out", **options)


def forbid_runs(monkeypatch):
    monkeypatch.setattr(executors, "supervise", lambda run, *_: pytest.fail(f"made {run.name}"))


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("presolve")
    write_case(DAY, folder / "day")
    return folder, bench(folder, PRESOLVE)


@pytest.fixture
def folder(made, tmp_path):
    return shutil.copytree(made[0], tmp_path / "copy")


@pytest.mark.slow
def test_an_option_reaches_the_solver_as_its_kept_log_shows(made):
    folder, findings = made
    on, off = ((folder / "out" / name).read_text() for name in findings.results["log_file"])
    assert "Presolving model" in on
    assert "Presolving model" not in off and "Presolve is switched off" in off
    assert list(findings.results["solver_options"].fillna("")) == ["", "presolve=off"]
    assert list(findings.results["cost"]) == pytest.approx([2100, 2100])


def test_a_kept_schedule_is_taken_by_verify_and_as_a_start(made):
    folder, findings = made
    file = folder / "out" / findings.results["schedule_file"][1]
    for words in (("verify", folder / "day", file), ("solve", folder / "day", "--start", file)):
        done = command(*words, "--json")
        assert (done.exit_code, json.loads(done.stdout)["cost"]) == (0, pytest.approx(2100))


def test_the_trace_is_stored_and_a_plan_that_keeps_less_reuses_the_runs(made, folder, monkeypatch):
    forbid_runs(monkeypatch)
    again = bench(folder, PRESOLVE.replace('keep = ["schedule", "log"]', ""))
    assert again.traces == made[1].traces
    assert [again.traces[key][-1][1] for key in again.results["run"]] == pytest.approx([2100] * 2)
    assert all(again.results["primal_integral"] > 0) and "log_file" not in again.results


def test_columns_come_from_the_stored_results_and_follow_their_functions(folder, monkeypatch):
    forbid_runs(monkeypatch)
    plan = PRESOLVE + 'columns = { energy = "mine.py:energy" }'
    given = {
        "peak": lambda result: result.prices.max().max(),
        "proven": lambda result: result.status == "optimal" and result.gap <= 1e-6,
        "by": lambda result: result.solver,
        "nothing": lambda result: None,
    }
    for unit, mwh in (("dear", 20), ("cheap", 150)):
        (folder / "mine.py").write_text(f"def energy(r): return r.dispatch['{unit}'].sum()")
        findings = bench(folder, plan, columns=given)
        row = findings.summary.loc["off"]
        assert list(row[["energy", "peak", "proven"]]) == pytest.approx([mwh, 30, 1])
    saved = pd.read_csv(folder / "out/results.csv")
    assert (list(saved["energy"]), list(saved["by"])) == (pytest.approx([150] * 2), ["highs"] * 2)
    assert "by" not in findings.summary and saved["nothing"].isna().all()


@pytest.mark.parametrize(
    ("body", "cause"),
    [("1 / 0", "ZeroDivisionError"), ("r.dispatch", "gave a DataFrame"), ("1e999", "gave inf")],
)
def test_a_column_that_fails_is_reported_and_loses_no_run(folder, monkeypatch, body, cause):
    forbid_runs(monkeypatch)
    (folder / "mine.py").write_text(f"def f(r): return {body}")
    (folder / "plan.toml").write_text(PRESOLVE + 'columns = { mine = "mine.py:f" }')
    done = command("bench", folder / "plan.toml", "--out", folder / "out")
    assert done.exit_code == 1
    assert "off for day (optimal): the column mine failed" in done.stdout and cause in done.stdout


@pytest.mark.slow
def test_a_run_that_lacks_what_is_needed_is_made_again_beside_the_first(tmp_path):
    bench(tmp_path, WOOD)
    (first,) = (tmp_path / "out/runs").iterdir()
    before, said = first.read_bytes(), []
    price = {"price": lambda result: result.prices.iloc[0, 0]}
    findings = bench(tmp_path, WOOD, columns=price, progress=said.append)
    assert (findings.reused, findings.results["price"][0]) == (0, pytest.approx(9.148, abs=1e-3))
    assert said[1].startswith("1 are made again") and first.read_bytes() == before
    assert list(bench(tmp_path, WOOD).results["run"]) == [first.stem]

    kept = tmp_path / "out" / findings.results["schedule_file"][0]
    assert bench(tmp_path, WOOD + 'keep = ["schedule"]').reused == 1
    kept.write_text("{}")
    with pytest.raises(dl.InputError, match="is damaged: remove it"):
        bench(tmp_path, WOOD, columns=price)
    kept.unlink()
    assert bench(tmp_path, WOOD + 'keep = ["schedule"]').reused == 0
    assert dl.verify_schedule("wood3", kept).cost == pytest.approx(8194.356, abs=1e-3)


@pytest.mark.slow
def test_a_crashed_run_keeps_its_log_and_has_empty_cells(tmp_path):
    (tmp_path / "own.py").write_text("def cost(m, case):\n    print('so far')\n    1 / 0")
    own = 'formulations = [{ name = "own", slots = { cost = "own.py:cost" } }]\nkeep = ["log"]'
    findings = bench(tmp_path, WOOD + own, columns={"one": lambda result: 1})
    assert list(findings.results["status"]) == ["crashed", "optimal"]
    assert list(findings.results["one"].fillna(0)) == [0, 1]
    log = (tmp_path / "out" / findings.results["log_file"][0]).read_text()
    assert log.startswith("so far") and "ZeroDivisionError" in log
    assert findings.skipped == ["ccf with a log: it uses no solver"]


def test_a_formulation_may_name_its_solver_and_its_options_change_the_key(tmp_path):
    def runs(value):
        (tmp_path / "plan.toml").write_text(
            'cases = ["wood3"]\nsolvers = ["highs", "scip"]\nformulations = ["default", '
            f'{{ name = "a", solver = "highs", solver_options = {{ presolve = "{value}" }} }}]'
        )
        plan = read_plan(tmp_path / "plan.toml")
        return runs_of(plan, load_cases(plan))[0]

    names = ["default on highs", "default on scip", "a on highs"]
    assert [run.contender for run in runs("on")] == names
    assert [a.key == b.key for a, b in zip(runs("on"), runs("off"), strict=True)] == [1, 1, 0]


def with_options(options):
    return f'formulations = [{{ name = "a", solver_options = {{ {options} }} }}]'


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        (with_options('presolv = "off"'), "a: solver_options: highs has no option 'presolv'; did"),
        (with_options('presolve = "of"'), "does not take 'of'"),
        (with_options("random_seed = 1"), "give the plan's seeds"),
        (with_options("mip.limit = 1"), "a name with a dot"),
        (with_options("mip_abs_gap = inf"), 'quotes around "inf"'),
        ('solver_options = { presolve = "off" }', "belongs to a formulation"),
        ('solvers = ["highs"]\nformulations = [{ name = "a", solver = "highs" }]', "no effect"),
        ('formulations = [{ name = "a", solver = "hihgs" }]', "did you mean 'highs'"),
        ('keep = ["logs"]', "did you mean 'log'"),
        ('keep = ["log"]\nmethods = ["ccf"]', "only a solver writes a log"),
        ('keep = ["schedule"]\nrelax = true', "a relaxation has no schedule"),
        ('columns = { cost = "math:sqrt" }', "a column 'cost' already"),
        ('columns = { solved = "math:sqrt" }', "a column 'solved' already"),
        ('columns = { a = "starts" }', "write it as mine.py:starts"),
        ('columns = { a = "none.py:f" }', "columns: a: cannot load 'none.py:f'"),
        ('columns = { a = "math:pi" }', "is not a function"),
    ],
)
def test_a_bad_plan_is_refused_before_any_run(tmp_path, plan, cause):
    with pytest.raises(dl.InputError, match=cause):
        bench(tmp_path, f'cases = ["wood3"]\n{plan}')
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("columns", "cause"),
    [([len], "must map names"), ({"b": 1}, "must be a function"), ({"a": len}, "'a' already")],
)
def test_bad_columns_from_python_are_refused(tmp_path, columns, cause):
    with pytest.raises(dl.InputError, match=cause):
        bench(tmp_path, WOOD + 'columns = { a = "math:sqrt" }', columns=columns)


@pytest.mark.parametrize(
    ("cost", "reference", "gap"),
    [(125, 100, 0.2), (0, 0, 0), (5, -5, 1), (-80, -100, 0.2), (3, 0, 1)],
)
def test_the_primal_gap(cost, reference, gap):
    assert primal_gap(cost, reference) == pytest.approx(gap)


def test_the_primal_integral_as_worked_by_hand():
    trace = [(1, None, 50), (2, 200, 50), (6, 125, 90)]
    # Nothing for 2 s, a gap of 1/2 for 4 s, and of 1/5 for 3 s or until the span ends.
    assert primal_integral(trace, (9, 100), 100, 20) == pytest.approx(2 + 2 + 0.6)
    assert primal_integral(trace, (9, 125), 100, 20) == pytest.approx(2 + 2 + 2.8)
    assert primal_integral(trace, (9, 100), 100, 7) == pytest.approx(2 + 2 + 0.2)
    assert primal_integral([(2, 90, None)], (9, 100), 100, 20) == pytest.approx(2)


def test_the_summary_averages_the_integrals_over_the_cases_that_have_a_schedule():
    rows = {
        ("p", "A"): ("optimal", 100.0, [(2, 200, None), (6, 100, None)]),  # 2 + 4 / 2
        ("q", "A"): ("hung", None, None),  # 20
        ("r", "A"): ("infeasible", None, []),
        ("p", "B"): ("feasible", 125.0, []),  # 10 + 10 / 5
        ("q", "B"): ("feasible", 7.0, [(1, 7, None)]),  # 1
        ("p", "C"): ("optimal", 100.0, [(3, 100, None)]),  # 3
        ("q", "C"): ("violated", 1.0, [(1, 1, None)]),  # 20
    }
    runs, outcomes = [], {}
    for (case, contender), (status, cost, trace) in rows.items():
        options = {"gap": 0.0, "time_limit": 20.0}
        run = Run(case=case, case_hash=case, contender=contender, options=options, kill_after=1)
        runs.append(run)
        outcomes[run.key] = {"status": status, "cost": cost, "total_seconds": 10.0}
        outcomes[run.key] |= {} if trace is None else {"trace": trace}
    found = Findings(results_table(runs, outcomes), [], 0)
    assert list(found.results["primal_integral"].fillna(-1)) == [4, 20, -1, 12, 1, 3, 20]
    assert found.summary["primal_integral"].fillna(-1).to_dict() == {"A": 12, "B": 6.5, "C": 11.5}
