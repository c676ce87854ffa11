import json
import subprocess
import sys
from pathlib import Path

import pytest
from command_line import run, run_in_a_process

import dispatchlab as dl

CASES = Path(__file__).parents[1] / "cases"
RESULT_KEYS = {
    *("format", "case", "problem", "formulation", "solver", "method", "status", "cost"),
    *("period_costs", "objective", "bound", "gap", "dispatch", "commitment", "fuel", "flows"),
    *("losses", "prices", "violations", "diagnosis", "seconds"),
}


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_help_imports_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "dispatchlab", "--help"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"pyomo", "pandas", "matplotlib", "scipy"}


@pytest.mark.slow
@pytest.mark.parametrize("words", ["solve wood3", "compare wood3 --solver none --method ccf"])
def test_a_closed_pipe_does_not_lose_the_files(tmp_path, words):
    command = [sys.executable, "-m", "dispatchlab", *words.split(), "--out", tmp_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        process.stdout.close()
    assert "8,194.356" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_solve_prints_one_document_and_what_it_writes_verifies(tmp_path):
    done = run_in_a_process("solve", "multifuel10", "--demand", 2400, "--json", "--out", tmp_path)
    document = strict(done.stdout)
    assert (done.returncode, document["format"], document["status"]) == (0, 1, "optimal")
    assert document.keys() >= RESULT_KEYS
    assert document["fuel"]["1"] == ["1"]
    for name in ("result.json", "schedule.csv"):
        checked = run("verify", "multifuel10", tmp_path / name, "--demand", 2400, "--json")
        assert (checked.returncode, strict(checked.stdout)["cost"]) == (0, pytest.approx(481.7226))
    wrong = run("verify", "multifuel10", tmp_path / "schedule.csv")
    assert wrong.returncode == 1
    assert "falls short of demand by 300 MW" in wrong.stdout


def test_exit_statuses():
    short = run("solve", CASES / "shortfall")
    assert short.returncode == 1
    assert "period 2: demand exceeds capacity by 20 MW" in short.stdout
    bad = run_in_a_process("solve", CASES / "cannot-start")
    assert bad.returncode == 2
    assert all(word in bad.stderr for word in ("'A'", "startup_limit", "p_min"))
    assert run("solve", "uc4", "--slot", "ramping").returncode == 2
    assert run("solve", "uc4", "--relax", "--slot", "min-times=aggregated").returncode == 0


def test_bad_input_under_json_is_one_document_too():
    done = run("solve", "wood3", "--gap", 2, "--json")
    assert done.returncode == 2
    assert "gap must be" in strict(done.stdout)["errors"][0]


def test_names_are_not_markup(tmp_path):
    (tmp_path / "units.csv").write_text("unit,p_max,c1\n[red],50,1\n[/b],50,2\n")
    done = run("solve", tmp_path / "units.csv", "--demand", 60)
    assert "[red]" in done.stdout
    assert "[/b]" in done.stdout


@pytest.mark.slow
@pytest.mark.needs("ipopt", "scip")
def test_list():
    catalogue = strict(run_in_a_process("list", "--json").stdout)
    assert {"highs", "ipopt", "scip"} <= {s["name"] for s in catalogue["solvers"] if s["works"]}
    assert len(catalogue["instances"]) == 25


@pytest.mark.slow
def test_compare_shows_bounds_and_sizes():
    rows = strict(run("compare", "multifuel10", "--solver", "highs", "--json").stdout)
    by_name = {row["formulation"] or row["method"]: row for row in rows}
    assert by_name["bigm"]["integrality_gap"] > 0.1 > by_name["hull"]["integrality_gap"]
    assert by_name["hull"]["rows"] > by_name["bigm"]["rows"]
    assert by_name["ccf"]["excess"] > 0.01


@pytest.mark.slow
def test_a_violated_baseline_is_never_ranked():
    table = dl.compare("uc4", formulations=["tight"], solvers=["highs"], methods=["ccf"])
    assert list(table["status"]) == ["optimal", "violated"]
    assert table["cost"][1] < table["cost"][0]
    assert list(table["excess"].isna()) == [False, True]
