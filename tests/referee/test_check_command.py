import json
import shlex
import signal
from pathlib import Path

import pytest
from typer.testing import CliRunner

import dispatchlab as dl
from dispatchlab.case import Segment, Startup, Unit
from dispatchlab.cli.app import app
from dispatchlab.referee import trial
from dispatchlab.referee.checking import SYSTEM_CASES, UNIT_CASES
from dispatchlab.solvers import catalogue

MINE = """\
import pyomo.environ as pyo
from dispatchlab.formulations.components import COMPONENTS
def right(m, case):
    COMPONENTS["ramping"]["damci-kurt"](m, case)

def never_starts(m, case):
    m.never = pyo.Constraint(m.units, rule=lambda m, g: m.start[g, 1] <= 0)

def looks_ahead(m, case):
    right(m, case)
    m.on["A", 2]

def reads_output(m, case):
    m.above_min

def lonely(m):
    pass

def nothing(m, case):
    pass

def free_starts(m, case):
    m.startup_cost = pyo.Expression(m.units, initialize=0)

def mistyped(m, case):
    m.fleet["A"].rampup
"""


@pytest.fixture(autouse=True)
def mine(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(MINE)
    Path("broken.py").write_text("x = 1\ny = x / 0\n")


def run(line):
    return CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)


def test_a_pass_is_called_evidence_and_writes_nothing():
    ran = run("check mine.py:right --slot ramping --cases 2")
    assert ran.exit_code == 0 and "evidence, not proof" in ran.stdout
    assert ["damci-kurt", "equal"] in [line.split()[:2] for line in ran.stdout.splitlines()]
    assert not Path("fault").exists()


def test_the_commands_in_a_report_show_the_fault():
    ran = run("check mine.py:never_starts --slot ramping")
    assert ran.exit_code == 1 and "never[A]:  start[A,1] <= 0   (broken by 1)" in ran.stdout
    assert Path("fault/fault.txt").read_text() == ran.stdout
    verify, solve = (s.split(None, 1)[1] for s in ran.stdout.splitlines() if "  dispatchlab" in s)
    assert (run(verify).exit_code, run("solve fault").exit_code) == (0, 0)
    assert "Contradiction" in run(solve).stdout


def test_a_component_that_raises_is_a_fault_with_its_line():
    ran = run("check mine.py:looks_ahead --slot ramping --json --out here")
    fault = json.loads(ran.stdout)["fault"]
    assert (ran.exit_code, fault["kind"], fault["folder"]) == (1, "raises", "here")
    assert "mine.py, line 11: KeyError" in fault["message"]
    assert len(dl.load("here").periods) == 1


def test_the_saved_case_of_an_error_has_a_schedule_and_raises_it_again():
    ran = run("check mine.py:mistyped --slot curves")
    (solve,) = (s.split(None, 1)[1] for s in ran.stdout.splitlines() if "  dispatchlab" in s)
    assert dl.solve("fault").status == "optimal"
    with pytest.raises(AttributeError, match="rampup"):
        run(solve)


@pytest.mark.parametrize(
    ("slot", "said"),
    [
        ("curves", "states no cost for unit A in period 1: call charge"),
        ("cost", "states no cost for unit B in period 1: call charge"),
        ("startup", "does not define m.startup_cost"),
        ("status", "does not define m.on"),
    ],
)
def test_solve_names_a_duty_that_a_component_leaves_out(slot, said):
    kinked = Unit((Segment(1, 3),), curve=((1, 1), (2, 2), (3, 4)))
    units = {"A": kinked, "B": Unit((Segment(1, 3, c2=1),))}
    case = dl.Case(problem="commitment", units=units, demand={"system": (2, 2)})
    with pytest.raises(dl.InputError, match=said):
        dl.solve(case, slots={slot: "mine.py:nothing"})


def test_solve_blames_a_component_that_undercharges():
    unit = Unit((Segment(20, 100, c1=1),), startups=(Startup(1, 400),), initial_hours=-2)
    case = dl.Case(problem="commitment", units={"A": unit}, demand={"system": (0, 40)})
    notes = " ".join(dl.solve(case, slots={"startup": "mine.py:free_starts"}).notes)
    assert "charges 40.00 for a schedule that costs 440.00" in notes and "tolerances" not in notes


def test_a_preset_beside_one_binary_points_to_the_preset_that_suits_it():
    ran = run("solve uc4 --formulation tight --slot status=one-binary")
    assert ran.exit_code == 2 and "--formulation one-binary" in ran.stderr


def test_help_shows_no_type_after_a_flag_and_the_true_number_of_cases():
    assert not any("bool" in run(f"{name} --help").stdout for name in ("", "solve", "check"))
    shown = " ".join(run("check --help").stdout.replace("│", "").split())
    assert f"else {UNIT_CASES} for a slot of one unit, or {SYSTEM_CASES}." in shown


def test_no_file_of_the_user_is_replaced():
    assert run("export wood3 --to fault").exit_code == 0
    refused = run("check mine.py:looks_ahead --slot ramping --out fault")
    assert refused.exit_code == 2 and "is in the way" in refused.stderr
    for _ in range(2):
        assert "Saved in fault-2." in run("check mine.py:looks_ahead --slot ramping").stdout
    assert dl.load("fault") == dl.load("wood3")


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("mine.py:right", "name the slot"),
        ("mine.py:right --slot ramps", "did you mean 'ramping'"),
        ("mine.py:right --slot ramping --slot limits", "give one"),
        ("mine.py:wrong --slot ramping", "cannot load 'mine.py:wrong'"),
        ("absent.py:right --slot ramping", "cannot load 'absent.py:right'"),
        ("broken.py:right --slot ramping", "broken.py, line 2: loading it raises ZeroDivision"),
        ("mine.py:lonely --slot ramping", "must take two arguments"),
        ("mine.py:reads_output --slot min_times", "line 14: m.above_min does not exist yet"),
        ("mine.py:never_starts --slot startup", "does not define m.startup_cost"),
        ("mine.py:nothing --slot curves", "states no cost for unit A"),
        ("matching --slot ramping", "belongs to the slot startup"),
        ("matching --slot status=one-binary --cases 2", "refused on every case"),
        ("matching --slot startup=categories", "is the one on trial"),
        ("matching --slot network=ptdf", "has no use"),
        ("matching --formulation ptdf", "fills no other slot"),
        ("matching --formulation tigth", "did you mean 'tight'"),
        ("matching --cases 0", "cases must be"),
        ("matching --seed -1", "seed must be"),
        ("matching --time-limit 0", "time_limit must be"),
    ],
)
def test_bad_input(words, said):
    ran = run(f"check {words}")
    assert ran.exit_code == 2 and said in ran.stderr


def test_companions_can_be_named():
    seen = set()

    def spy(m, case):
        seen.add((m.formulation.status, m.formulation.ramping, m.formulation.min_times))

    dl.check(spy, "limits", formulation="tight", slots={"min-times": "aggregated"}, cases=1)
    assert seen == {("three-binaries", "damci-kurt", "aggregated")}


def test_the_seed_decides_the_cases():
    def cases_of(seed):
        seen = []
        dl.check(lambda m, case: seen.append(case) or 1 / 0, "network", cases=1, seed=seed)
        return seen[0]

    assert cases_of(1) == cases_of(1) != cases_of(2)


def test_ctrl_c_and_the_time_limit_say_how_much_was_done():
    def press(line):
        if line.startswith("case 3"):
            signal.raise_signal(signal.SIGINT)

    verdict = dl.check("matching", cases=99, progress=press)
    assert (verdict.cases, verdict.finished) == (2, False)
    assert "Ctrl-C ended the check after 2 of 99 cases." in verdict.notes


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="only an alarm ends a loop")
def test_the_time_limit_ends_a_component_that_never_returns():
    def endless(m, case):
        while True:
            pass

    verdict = dl.check(endless, "ramping", time_limit=0.1)
    assert not verdict.passed and "The time limit ended the check after 0" in str(verdict)


def test_a_missing_solver_is_named(monkeypatch):
    for module in (trial, catalogue):
        monkeypatch.setattr(module, "is_installed", lambda name: name == "highs")
    with pytest.raises(dl.UnsupportedError, match="scip is not installed"):
        dl.check("exact", "concave")
