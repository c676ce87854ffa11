"""What `--out` does to a folder that holds something already: a result, or a case."""

import json
import shutil
import signal

import pytest
from command_line import run

import dispatchlab as dl
from dispatchlab import api
from dispatchlab.readers.files import write_directory
from dispatchlab.results.report import contents
from dispatchlab.studies import comparison, parallel, pareto, uncertainty

UNITS = "unit,p_min,p_max,c1,e1,startup_cost\nA,10,100,10,2,0\nB,10,100,20,1,50\n"
# A gives 80 and 100 MW at 10, and B 50 MW at 20 after a start at 50.
DEMAND, COST = "period,demand\n1,80\n2,150\n", 2850
TOO_MUCH = "period,demand\n1,80\n2,250\n"
STUDIES = {
    "compare": ["--formulation", "tight", "--solver", "highs", "--method", "none"],
    "sweep": ["--vary", "demand", "--values", "99,100", "--percent"],
    "pareto": ["--points", "2"],
    "uncertainty": [],
}


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    """Pictures take most of a report's time, and none is looked at."""
    monkeypatch.setattr("dispatchlab.results.plots.style.svg", lambda figure: "<svg/>")
    monkeypatch.setattr(contents, "pictures", lambda result: {})
    monkeypatch.chdir(tmp_path)
    (tmp_path / "case").mkdir()
    (tmp_path / "case/units.csv").write_text(UNITS)
    (tmp_path / "case/demand.csv").write_text(DEMAND)
    return tmp_path


@pytest.fixture
def out(here):
    assert run("solve", "case", "--out", "out").returncode == 0
    return here / "out"


def files(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.is_file()}


def press_ctrl_c(monkeypatch):
    """As a solve begins."""
    solve = api._solve_case

    def interrupted(*arguments):
        signal.raise_signal(signal.SIGINT)
        return solve(*arguments)

    monkeypatch.setattr(api, "_solve_case", interrupted)


@pytest.mark.parametrize("cause", ["ctrl-c", "time", "infeasible", "violated"])
def test_a_run_without_a_schedule_destroys_none(here, out, monkeypatch, cause):
    before, command = files(out), ["solve", "case"]
    with monkeypatch.context() as patch:
        if cause == "ctrl-c":
            press_ctrl_c(patch)
        elif cause == "time":
            command += ["--time-limit", "1e-9"]
        elif cause == "infeasible":
            (here / "case/demand.csv").write_text(TOO_MUCH)
        else:
            (here / "mine.csv").write_text("unit,period,mw\nA,1,80\nA,2,90\nB,1,0\nB,2,50\n")
            command = ["verify", "case", "mine.csv"]
        done = run(*command, "--out", "out", "--json")
    assert files(out) == before and {"schedule.csv", "prices.csv"} <= before.keys()
    assert done.returncode == 1 and "out keeps the results of an earlier run" in done.stderr
    assert dl.load_result(out).cost == pytest.approx(COST)
    assert dl.load_result(out / "last-attempt").status == json.loads(done.stdout)["status"]

    (here / "case/demand.csv").write_text("period,demand\n1,80\n2,90\n")
    assert run("solve", "case", "--out", "out").returncode == 0
    assert dl.load_result(out).cost == pytest.approx(1700)
    assert not (out / "last-attempt").exists()


def test_with_no_schedule_to_keep_the_folder_is_written_as_ever(here):
    assert run("solve", "case", "--relax", "--out", "out").returncode == 0
    assert dl.load_result("out").status == "relaxation"
    (here / "case/demand.csv").write_text(TOO_MUCH)
    assert "keeps" not in run("solve", "case", "--out", "out").stderr
    assert dl.load_result("out").status == "infeasible"


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("solve case --relax", "--relax gives none"),
        ("solve case --solver none-such", "keeps the results of an earlier run"),
        ("compare case", "another command's output (result.json)"),
        ("pareto case", "another command's output (result.json)"),
        ("fit coal8 --synthetic", "another command's output (result.json)"),
        ("verify case out/schedule.csv", "would replace it"),
        ("verify case out", "would replace it"),
        ("solve case --emission-cap 390 --start out/result.json", "would replace it"),
    ],
)
def test_what_could_only_lose_the_schedule_is_refused(out, command, cause):
    before, done = files(out), run(*command.split(), "--out", "out")
    assert done.returncode == 2 and cause in done.stderr and files(out) == before


def test_a_solve_may_go_on_from_the_schedule_that_it_replaces(out):
    assert run("solve", "case", "--start", "out", "--out", "out").returncode == 0
    assert dl.load_result(out).cost == pytest.approx(COST)


@pytest.mark.slow
@pytest.mark.parametrize("study", STUDIES)
def test_a_study_that_is_interrupted_or_fails_replaces_no_earlier_one(here, monkeypatch, study):
    def give_demand(peak):
        rows = f"scenario,period,demand\nlow,1,80\nlow,2,90\nhigh,1,80\nhigh,2,{peak}\n"
        certain = f"period,demand\n1,80\n2,{peak}\n"
        (here / "case/demand.csv").write_text(rows if study == "uncertainty" else certain)

    def solved_and_then_interrupted(*arguments, **options):
        result = api.solve(*arguments, **options)
        object.__setattr__(result, "interrupted", True)
        return result

    if study == "uncertainty":
        (here / "case/scenarios.csv").write_text("scenario,probability\nlow,0.5\nhigh,0.5\n")
    give_demand(150)
    command = [study, "case", *STUDIES[study], "--out", "out"]
    assert run(*command).returncode == 0
    before = files(here / "out")
    with monkeypatch.context() as patch:
        for module in (comparison, parallel, pareto, uncertainty):
            patch.setattr(module, "solve", solved_and_then_interrupted)
        interrupted = run(*command)
    give_demand(250)
    for done, cause in ((interrupted, "was interrupted"), (run(*command), "has no verified")):
        assert done.returncode == 1 and f"earlier run, as this one {cause}" in done.stderr
    assert run("solve", "case", "--out", "out").returncode == 2
    assert files(here / "out") == before
    assert files(here / "out/last-attempt").keys() == before.keys()


def test_saved_windows_outlast_runs_that_have_no_schedule(here, monkeypatch):
    (here / "case/demand.csv").write_text(f"{DEMAND}3,150\n4,80\n")
    assert run("solve", "case", "--window", 1, "--out", "out").returncode == 0
    before = files(here / "out"), files(here / "out/windows")
    with monkeypatch.context() as patch:
        press_ctrl_c(patch)
        assert run("solve", "case", "--window", 2, "--out", "out").returncode == 1
    assert (files(here / "out"), files(here / "out/windows")) == before
    assert "of an earlier rolling run" in run("solve", "case", "--out", "out").stderr
    assert files(here / "out/windows") == before[1]


@pytest.mark.parametrize(
    "command",
    [
        "solve case --out case",
        "solve case/case.toml --out ./case/",
        "solve case --out alias",
        "solve wood3 --out case/new/..",
        "solve copies:case:2 --out case",
        "solve case/units.csv --demand 50 --out case",
        "solve wood3 --out case",
        "verify case best --out case",
        "compare case --out case",
        "sweep case --vary demand --values 50 --out case",
        "pareto case --out case",
        "uncertainty case --out case",
        "reproduce --out case",
        "fit case --synthetic --out case",
        "export case --periods 1:1 --to case",
        "export case --to case/copy.xlsx",
        "export uc4 --to case/case.json",
    ],
)
def test_a_case_s_folder_is_refused_before_anything_is_solved(here, monkeypatch, command):
    monkeypatch.setattr(api, "_solve_case", lambda *_: pytest.fail("it was solved"))
    (here / "case/case.toml").write_text('title = "mine"\n')
    (here / "alias").symlink_to("case")
    before, done = files(here / "case"), run(*command.split())
    assert done.returncode == 2 and files(here / "case") == before
    assert any(
        words in done.stderr for words in ("holds a case", "is the case", "part of the case")
    )


def test_results_may_lie_below_a_case_or_beside_a_lone_table(here):
    for command in (["solve"], ["sweep", *STUDIES["sweep"]]):
        assert run(*command, "case", "--out", f"case/{command[0]}").returncode == 0
    assert dl.solve("case").cost == pytest.approx(COST)
    shutil.copy("case/units.csv", here)
    for mw in (80, 90):
        assert run("solve", "units.csv", "--demand", mw, "--out", ".").returncode == 0
        assert dl.load_result(".").cost == pytest.approx(10 * mw)
    assert run("export", "case", "--to", "books/plant.xlsx").returncode == 0
    assert run("solve", "case", "--out", "books").returncode == 0


@pytest.mark.parametrize("name", ["copy", "copy.xlsx"])
def test_an_export_does_not_replace_the_export_that_it_reads(name):
    assert run("export", "case", "--to", name).returncode == 0
    assert run("export", name, "--periods", "1:1", "--to", f"./{name}").returncode == 2
    assert dl.load(name).demand == {"system": (80, 150)}


def test_a_case_is_not_exported_among_results(here):
    assert run("solve", "case", "--relax", "--out", "out").returncode == 0
    assert "another command's output" in run("export", "case", "--to", "out").stderr
    assert not (here / "out/units.csv").exists()


def test_a_fit_does_not_remove_the_log_that_it_reads(here):
    write_directory("out", {"synthetic-log.csv": "unit,mw,cost\nA,1,1\nA,2,4\nA,3,9\n"}, kind="fit")
    assert "would replace it" in run("fit", "out/synthetic-log.csv", "--out", "out").stderr
    assert (here / "out/synthetic-log.csv").exists()


def test_a_sweep_says_beside_its_json_why_a_value_has_no_schedule():
    done = run("sweep", "case", "--vary", "demand", "--values", "250", "--json")
    assert json.loads(done.stdout)[0]["status"] == "infeasible" and "At 250: " in done.stderr
