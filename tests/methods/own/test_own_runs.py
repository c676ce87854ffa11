"""A user's method in solve, compare, sweep and bench."""

import copy
import json
import pickle
import signal
import statistics
import time
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from command_line import run
from scipy.optimize import differential_evolution

import dispatchlab as dl
from dispatchlab.solvers import clock
from dispatchlab.studies.bench import executors
from dispatchlab.studies.bench.standings import standings

# The cost of x MW from A is x² + (10 − x)², which is least at 5 MW, where it is 50.
UNITS = "unit,p_min,p_max,c2\nA,0,10,1\nB,0,10,1\n"
FILE = """\
def search(case, seed, evaluate):
    evaluate([[0, 10]] * seed)
    if seed == 4:
        raise KeyError("lost")
    return [5 + seed, 5 - seed]
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("pair").mkdir()
    Path("pair/units.csv").write_text(UNITS)
    Path("pair/demand.csv").write_text("period,demand\n1,10\n")
    Path("mine.py").write_text(FILE)


def giving(answer):
    return lambda case, seed, evaluate: answer


def test_a_file_is_verified_counted_and_saved():
    words = ("solve", "pair", "--method", "mine.py:search", "--seed", 3)
    Path("saved.json").write_text(run(*words, "--json").stdout)
    result = dl.load_result("saved.json")
    assert (result.method, result.status, result.bound) == ("mine.py:search", "feasible", None)
    assert (result.cost, result.evaluations) == (68, 3)
    assert ["evaluations", "3"] in [line.split() for line in run(*words).stdout.splitlines()]


def test_a_module_a_partial_and_an_edited_file(monkeypatch):
    Path("my_module.py").write_text(FILE)
    monkeypatch.syspath_prepend(Path.cwd())
    assert dl.solve("pair", method="my_module:search", seed=1).cost == 52
    assert dl.solve("pair", method="mine.py:search", seed=1).cost == 52
    Path("mine.py").write_text(FILE.replace("5 + seed, 5", "6 + seed, 4"))
    assert dl.solve("pair", method="mine.py:search", seed=1).cost == 58

    def fixed(case, seed, evaluate, mw):
        return mw

    assert dl.solve("pair", method=partial(fixed, mw=[5, 5])).method == "fixed"


@pytest.mark.parametrize(
    "answer",
    [(4, 6), np.array([[4.0, 6.0]]), pd.DataFrame({"B": [6], "A": [4]}, index=[1])],
    ids=["vector", "table", "frame"],
)
def test_the_forms_of_an_answer(answer):
    result = dl.solve("pair", method=giving(answer))
    assert (result.cost, result.dispatch["A"][1], result.evaluations) == (52, 4, 0)


def test_a_method_that_never_evaluates_takes_any_case():
    best = dl.solve("uc4")
    for answer in (best, best.dispatch.to_numpy()):
        result = dl.solve("uc4", method=giving(answer))
        assert (result.status, result.cost) == ("feasible", pytest.approx(26545.31, abs=0.01))
    with pytest.raises(dl.UnsupportedError, match="does not commit"):
        dl.solve("uc4", method="mine.py:search")


def test_the_answer_is_judged_and_not_the_best_evaluated():
    def search(case, seed, evaluate):
        evaluate([5, 5])
        return [1, 1]

    result = dl.solve("pair", method=search)
    assert (result.status, result.cost) == ("violated", 2)
    assert "a feasible schedule that costs 50.0000" in result.notes[0]


def closing_in(case, seed, evaluate):
    """Costs 100, 82, 68, 58, 52 and 50, each after a cheaper schedule that misses the demand."""
    schedules = np.zeros((2, 2))
    for mw in count():
        schedules[1] = mw, 10 - mw
        try:
            copy.deepcopy(evaluate)(schedules)
        except Exception:
            continue


@pytest.mark.parametrize(("budget", "cost"), [(1, None), (5, 82), (6, 68), (40, 50)])
def test_the_budget_is_exact(budget, cost):
    seen = []
    result = dl.solve(
        "pair", method=closing_in, max_evaluations=budget, progress=lambda *p: seen.append(p[1])
    )
    assert (result.evaluations, result.cost) == (budget, cost)
    assert result.status == ("feasible" if cost else "no_solution")
    assert f"budget of {budget} evaluation{'s' * (budget > 1)}," in result.notes[0]
    assert seen == [100, 82, 68, 58, 52, 50][: budget // 2]
    assert [point[1] for point in result.trace[-1:]] == seen[-1:]


def test_the_swarm_takes_a_budget():
    spent = [dl.solve("pair", method="pso", max_evaluations=n).evaluations for n in (3, 45)]
    assert spent == [3, 40]


def test_the_time_limit_keeps_the_best(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(clock, "perf_counter", lambda: now[0])

    def search(case, seed, evaluate):
        for mw in count():
            evaluate([mw, 10 - mw])
            now[0] += 100

    result = dl.solve("pair", method=search, time_limit=250)
    assert result.trace == ((0, 100, None), (100, 82, None), (200, 68, None))
    assert (result.cost, result.evaluations) == (68, 3) and "time limit" in result.notes[0]


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="only an alarm ends a loop")
def test_a_method_is_stopped_outside_evaluate_too():
    def endless(case, seed, evaluate):
        while True:
            pass

    def interrupted(case, seed, evaluate):
        evaluate([4, 6])
        signal.raise_signal(signal.SIGINT)
        endless(case, seed, evaluate)

    assert dl.solve("pair", method=endless, time_limit=0.05).status == "no_solution"
    result = dl.solve("pair", method=interrupted)
    assert (result.cost, result.interrupted) == (52, True) and "Ctrl-C" in result.notes[0]


def untransposed(case, seed, evaluate):
    return differential_evolution(evaluate, [(0, 10)] * 2, vectorized=True, updating="deferred")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "mine.py"}, "write it as mine.py:search"),
        ({"method": "mine.py:"}, "file.py:function"),
        ({"method": "genetic"}, "or give your own as file.py:function"),
        ({"method": "other.py:search"}, "there is no file .*other.py"),
        ({"method": "mine.py:serch"}, "did you mean 'search'"),
        ({"method": "absent:search"}, "PYTHONPATH"),
        ({"method": "broken.py:search"}, "NameError at line 2 of broken.py"),
        ({"method": 3}, "a name, or a function"),
        ({"method": lambda case, seed: 0}, r"def search\(case, seed, evaluate\)"),
        ({"method": "mine.py:search", "seed": 4}, "line 4 of mine.py, with seed 4: KeyError"),
        ({"method": untransposed}, r"line \d+ of test_own_runs.py.*transpose it"),
        ({"method": lambda c, s, evaluate: pickle.dumps(evaluate)}, "another process"),
        ({"method": giving([1, 2, 3])}, r"returned an array of shape \(3,\)"),
        ({"method": giving([5, np.inf])}, "returned inf for unit B in period 1"),
        ({"method": giving(np.ones((3, 2)))}, "returned 3 schedules"),
        ({"method": giving(([5, 5], 50))}, "give only the outputs"),
        ({"method": giving({"x": [5, 5], "fun": 50})}, "return its x"),
        ({"method": giving({"dispatch": {"C": [1]}})}, "returned a schedule that cannot be read"),
        ({"method": "mine.py:search", "solver": "highs"}, "solver cannot be given"),
        ({"method": "mine.py:search", "max_evaluations": 0}, "at least 1"),
        ({"method": "ccf", "max_evaluations": 9}, "counts no evaluations"),
        ({"max_evaluations": 9}, "only a method"),
    ],
)
def test_mistakes_are_explained(options, words):
    Path("broken.py").write_text("\nundefined\n")
    with pytest.raises(dl.InputError, match=words):
        dl.solve("pair", **options)


def test_compare_measures_a_method_against_the_best_bound():
    table = dl.compare("pair", solvers=[], methods=["ccf", closing_in], max_evaluations=6)
    mine = table.set_index("method").loc["closing_in"]
    assert (mine["status"], mine["evaluations"]) == ("feasible", 6)
    assert [mine["best_bound"], mine["proven_gap"]] == pytest.approx([50, 18 / 68])
    methods = ("--method", "ccf", "--method", "mine.py:search")
    shown = run("compare", "pair", "--solver", "none", *methods, "--seed", 3).stdout
    assert ["mine.py:search", "3", "50.0000", "26.5%"] in map(str.split, shown.splitlines())


def test_a_sweep_takes_a_method():
    def halves(case, seed, evaluate):
        return evaluate.repair([0, 0])

    assert list(dl.sweep("pair", "demand", [4, 6], method=halves)["cost"]) == pytest.approx([8, 18])
    with pytest.raises(dl.InputError, match="name it as"):
        dl.sweep("pair", "demand", [4, 6], method=halves, jobs=2)


@pytest.mark.slow
def test_bench_ranks_against_the_bound_and_knows_the_file(monkeypatch):
    plan = 'cases = ["pair"]\nmethods = ["mine.py:search"]\nseeds = [1, 3, 4]\n'
    Path("plan.toml").write_text(plan + "bound = true\nmax_evaluations = 9")
    supervise = executors.supervise

    def without_the_file(*arguments):
        Path("mine.py").unlink(missing_ok=True)
        return supervise(*arguments)

    monkeypatch.setattr(executors, "supervise", without_the_file)
    shown = run("bench", "plan.toml", "--out", "grid").stdout
    assert "crashed: the method mine.py:search failed at line 4 of mine.py" in shown
    assert "3.8462" in shown and "<h2>Standings" in Path("grid/report.html").read_text("utf-8")
    mine = pd.read_csv("grid/standings.csv", index_col=[0, 1]).loc["pair", "mine.py:search"]
    assert mine.to_dict() == pytest.approx(
        {"runs": 3, "verified": 2, "proven": 0, "best": 52, "mean": 60, "worst": 68}
        | {"std": statistics.stdev([52, 68]), "evaluations": 2, "bound": 50}
        | {"best_gap": 2 / 52, "mean_gap": 10 / 60},
        rel=1e-4,
    )
    document = json.loads(Path("grid/bench.json").read_bytes())
    assert [row["evaluations"] for row in document["results"]] == [1, 3, None, None]
    assert {row["contender"] for row in document["intervals"]} == {"mine.py:search"}

    made = []
    monkeypatch.setattr("dispatchlab.studies.bench.driver.write_report", lambda *_, **__: None)
    monkeypatch.setattr(executors, "supervise", lambda r, *_: made.append(r) or {"status": "hung"})
    Path("mine.py").write_text(FILE)
    Path("plan.toml").write_text(plan + "max_evaluations = 9")
    findings = dl.bench("plan.toml", "grid")
    assert not made and "add bound = true" in " ".join(findings.notes())
    Path("mine.py").write_text(FILE + "# edited")
    Path("plan.toml").write_text(plan + "bound = true\nmax_evaluations = 9")
    assert dl.bench("plan.toml", "grid").reused == 1 and len(made) == 3


def test_standings_take_no_false_bound_and_no_broken_schedule():
    rows = [
        ("wrong", None, "optimal", 120, 120),
        ("right", None, "no_solution", None, 99.95),
        ("mine", "mine", "violated", 10, None),
        ("mine", "mine", "feasible", 100, None),
    ]
    results = pd.DataFrame(rows, columns=["contender", "method", "status", "cost", "bound"])
    table = standings(results.assign(case="a", case_hash="a", target_gap=1e-3)).loc["a"]
    assert list(table.index) == ["wrong", "mine", "right"]
    figures = table.loc["mine", ["verified", "proven", "best", "bound", "best_gap"]]
    assert list(figures) == pytest.approx([1, 1, 100, 99.95, 5e-4])


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ('methods = ["mine.py:serch"]', "plan.toml: the method mine.py:serch cannot be loaded"),
        ('methods = ["ccf"]\nmax_evaluations = 9', "the plan has neither"),
        ("bound = true", "the plan has none"),
    ],
)
def test_a_bad_plan_is_refused_before_any_run(settings, words):
    Path("plan.toml").write_text(f'cases = ["pair"]\n{settings}')
    with pytest.raises(dl.InputError, match=words):
        dl.bench("plan.toml", "grid")


def test_the_count_cannot_be_reset():
    def restarting(case, seed, evaluate):
        evaluate.count = 0

    with pytest.raises(dl.InputError, match="count"):
        dl.solve("valve3", method=restarting, max_evaluations=10)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="only an alarm ends a wait")
def test_the_time_limit_ends_a_wait():
    def waiting(case, seed, evaluate):
        evaluate(evaluate.repair(evaluate.lower))
        time.sleep(60)

    result = dl.solve("valve3", method=waiting, time_limit=0.5)
    assert result.verified
    assert "stopped at the time limit" in result.notes[0]
    assert not any("went on" in note for note in result.notes)


def test_a_gap_and_a_repeated_method_are_not_dropped_in_silence():
    done = run("solve", "valve3", "--method", "ccf", "--method", "pso")
    assert done.returncode == 2 and "takes one value" in done.stderr
    done = run("solve", "valve3", "--method", "pso", "--gap", "0.5")
    assert "the gap had no bearing" in done.stdout
