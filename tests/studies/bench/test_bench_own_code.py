"""A user's files in a plan: their names in the outputs, and what cannot run."""

import tempfile

import pandas as pd
import pytest
from command_line import run

import dispatchlab as dl
from dispatchlab.studies.bench import executors
from dispatchlab.studies.parallel import Workers

MINE = """from pathlib import Path
from dispatchlab.formulations.components import component

print("loading")

def ramps(m, case):
    component("ramping", "damci-kurt")(m, case)

def reading(m, case):
    (Path(__file__).parent / "data.csv").read_text()

def idle(m, case):
    pass

def short(m):
    pass
"""


@pytest.fixture(autouse=True)
def folder(tmp_path):
    (tmp_path / "day").mkdir()
    (tmp_path / "day/demand.csv").write_text("period,demand\n1,50\n2,60\n")
    # A table on its side brings a note that names the file.
    (tmp_path / "day/units.csv").write_text("unit,A\np_min,10\np_max,100\nc1,10\nc0,100\n")
    (tmp_path / "day/case.toml").write_text('problem = "commitment"')
    (tmp_path / "mine.py").write_text(MINE)
    (tmp_path / "broken.py").write_text("x = 1\n1 / 0\n")
    return tmp_path


def bench(folder, text, *options, cases='["day"]'):
    (folder / "plan.toml").write_text(f"cases = {cases}\n{text}")
    return run("bench", folder / "plan.toml", "--out", folder / "out", *options)


def with_slot(choice, slot="ramping"):
    return f'formulations = ["default", {{ name = "a", slots = {{ {slot} = "{choice}" }} }}]'


@pytest.mark.slow
def test_a_component_has_the_plans_name_for_it_in_every_output(folder):
    plan = """slots = { ramping = ["mine.py:ramps", "mine.py:reading"] }
    relax = true
    keep = ["log"]"""
    done = bench(folder, plan, "--json")
    ramps, reading = pd.read_csv(folder / "out/results.csv").to_dict("records")
    assert ramps["formulation"] == "tight with ramping=mine.py:ramps"
    # 110 MWh at 10, and a share of the 100 an hour for each MW of the 100.
    assert ramps["bound"] == pytest.approx(1100 + 110)
    assert "units.csv" in ramps["message"]
    assert reading["message"].endswith("No such file or directory: 'data.csv'")
    assert 'File "mine.py", line 10' in (folder / "out" / reading["log_file"]).read_text()
    assert (done.returncode, done.stdout[0]) == (1, "{")
    assert "mine.py:ramps" in (folder / "out/results.tex").read_text()
    files = [*folder.glob("out/*.*"), *folder.glob("out/runs/*")]
    for text in (done.stdout, *(file.read_text("utf-8") for file in files)):
        assert str(folder) not in text and f"{tempfile.gettempdir()}/" not in text


def test_a_solve_in_another_process_has_that_name_too(folder, monkeypatch):
    monkeypatch.chdir(folder)
    front = Workers(jobs=2).solve([(dl.load("day"), {"slots": {"ramping": "mine.py:ramps"}})])
    (result,) = front
    assert (result.slots["ramping"], result.cost) == ("mine.py:ramps", pytest.approx(1300))


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        (with_slot("mine.py:rampz"), "mine.py has no function 'rampz'; did you mean 'ramps'"),
        (with_slot("mien.py:ramps"), "there is no file mien.py"),
        (with_slot("minepy:ramps"), "No module named 'minepy'"),
        (with_slot("mine.py:"), "must be written as file.py:function"),
        (with_slot("mine.py"), "no component 'mine.py'"),
        (with_slot("mine.py:short"), "must take two arguments"),
        (with_slot("broken.py:f"), "ZeroDivisionError at line 2 of broken.py"),
        (with_slot("damci-kurz"), "did you mean 'damci-kurt'"),
        (with_slot("damci-kurt", "rampng"), "did you mean 'ramping'"),
        (with_slot("mine.py:ramps", "cost"), "which none of the cases has"),
        ('slots = { ramping = ["*", "mine.py:rampz"] }', "no function 'rampz'"),
        ('formulations = ["default", { name = "a", preset = "tigt" }]', "did you mean 'tight'"),
        ('formulations = ["default", { name = "tigt", relax = true }]', "did you mean 'tight'"),
        ('formulations = [{ name = "Carrion_Arroyo", plain = true }]', "'carrion-arroyo'"),
        ('methods = ["ccf", "cff"]', "did you mean 'ccf'"),
        ('methods = ["ccf", "mine.py:search"]', "has no function 'search'"),
        ('solvers = ["highs", "hihgs"]', "did you mean 'highs'"),
        ('solvers = ["highs", "baron"]', "baron, but it is not installed here"),
    ],
)
def test_what_cannot_run_is_refused_before_any_run(folder, plan, cause):
    done = bench(folder, plan)
    assert (done.returncode, (folder / "out").exists()) == (2, False)
    assert cause in " ".join(done.stderr.split())


@pytest.mark.slow
def test_a_component_that_fails_its_duty_is_no_case_that_does_not_apply(folder):
    (folder / "plan.toml").write_text(f'cases = ["day"]\n{with_slot("mine.py:idle", "startup")}')
    findings = dl.bench(folder / "plan.toml", folder / "out", jobs=2)
    assert list(findings.results["cost"]) == pytest.approx([1300])
    assert any("Could not run a for day" in s and "mine.py:idle" in s for s in findings.unmet)


@pytest.mark.parametrize(
    ("formulations", "cases", "unmet"),
    [
        ('["tight", { name = "tight2", plain = true }]', '["day", "wood3"]', None),
        ('["tight", "hull"]', '["day"]', "hull has no result"),
        ('["tight"]', '["day", "wood3"]', "The case wood3 has no result"),
    ],
)
def test_the_exit_status_is_0_only_if_each_contender_and_case_ran(
    folder, monkeypatch, formulations, cases, unmet
):
    outcome = {"status": "optimal", "cost": 1.0, "total_seconds": 1.0, "trace": []}
    monkeypatch.setattr(executors, "supervise", lambda *_: dict(outcome))
    done = bench(folder, f"formulations = {formulations}", cases=cases)
    assert done.returncode == bool(unmet)
    assert (unmet or "Not run: tight for wood3") in done.stdout
