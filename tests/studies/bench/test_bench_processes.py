"""Grids in real processes, which the tests start and kill themselves."""

import json
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress

import pandas as pd
import psutil
import pytest

import dispatchlab as dl
from dispatchlab.readers import write_case

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")

# Wood and Wollenberg's example 3A, and the quoted optimum of the four-area system.
COSTS = {"wood3": 8194.356, "area4": 7337.014}
# Each misbehaves only as it is called, which is in the process of its run.
COMPONENTS = """
import os, pathlib, subprocess, sys, time
from dispatchlab.formulations.components import component

def gated(m, case):
    gate = pathlib.Path({gate!r})
    if gate.exists():
        (gate / str(os.getpid())).touch()
    while gate.exists():
        time.sleep(0.05)
    component("cost", "tangents")(m, case)

def spawning(m, case):
    # Outside the run's process group, as every process is on Windows.
    sleep = [sys.executable, "-c", "import time; time.sleep(600)"]
    subprocess.Popen(sleep, start_new_session=True)
    time.sleep(1)
    gated(m, case)

def hungry(m, case):
    m.hoard = b"x" * 400_000_000
    time.sleep(600)

def broken(m, case):
    raise RuntimeError("a fault of my own")

def too_tight(m, case):
    component("cost", "tangents")(m, case)
    m.output["1", 1].setub(300)
"""


def write_plan(folder, cases, components, settings=""):
    (folder / "own.py").write_text(COMPONENTS.format(gate=str(folder / "gate")))
    entries = [f'{{ name = "{c}", slots = {{ cost = "own.py:{c}" }} }}' for c in components]
    text = f"cases = {json.dumps(cases)}\nformulations = [{', '.join(entries)}]\n{settings}"
    (folder / "plan.toml").write_text(text)
    return folder / "plan.toml"


def until(found):
    """The patience only keeps a failure from hanging the suite."""
    for _ in range(4000):
        if value := found():
            return value
        time.sleep(0.03)
    raise TimeoutError


@contextmanager
def started(*arguments, **options):
    command = [sys.executable, "-m", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def held_at_gate(folder):
    """The process of the next run to reach the gate."""
    mark = until(lambda: next((folder / "gate").iterdir(), None))
    mark.unlink()
    return psutil.Process(int(mark.name))


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.slow
def test_a_grid_outlives_a_killed_run_and_resumes_after_its_driver_is_killed(tmp_path):
    plan, out = write_plan(tmp_path, list(COSTS), ["gated"], 'methods = ["ccf"]'), tmp_path / "out"
    (tmp_path / "gate").mkdir()
    with started("dispatchlab", "bench", plan, "--out", out) as driver:
        held_at_gate(tmp_path).kill()
        orphan = held_at_gate(tmp_path)
        until(lambda: len(list(out.glob("runs/*.json"))) == 2)
        driver.kill()
    until(lambda: has_ended(orphan))
    (tmp_path / "gate").rmdir()
    before = {file: file.read_bytes() for file in out.glob("runs/*.json")}

    resumed = dl.bench(plan, out, jobs=2)
    assert resumed.reused == 2
    assert {file: file.read_bytes() for file in before} == before
    assert list(resumed.results["status"]) == ["crashed", "optimal", "optimal", "feasible"]
    assert "signal 9" in resumed.results["message"][0]

    assert dl.bench(plan, out, retry=True).reused == 3
    table = pd.read_csv(out / "results.csv")
    rows = [(case, contender) for case in COSTS for contender in ("gated", "ccf")]
    assert list(zip(table["case"], table["contender"], strict=True)) == rows
    assert list(table["cost"][:3]) == pytest.approx([8194.356, 8194.356, 7337.014], abs=1e-3)
    facts = ["rows", "build_seconds", "peak_memory_mb", "case_hash", "pyomo_version"]
    assert table.loc[0, [*facts, "solver_version", "dispatchlab_version"]].notna().all()


@pytest.mark.slow
def test_failures_become_rows_and_a_wrong_bound_is_flagged(tmp_path):
    components = ["hungry", "broken", "too_tight"]
    plan = write_plan(tmp_path, ["wood3"], components, 'methods = ["ccf"]\nmemory_limit = 400')
    with started("dispatchlab", "bench", plan, "--out", tmp_path / "out", "--json") as driver:
        document = json.loads(driver.communicate()[0])
    rows = document["results"]
    assert [row["status"] for row in rows] == ["out_of_memory", "crashed", "optimal", "optimal"]
    assert rows[0]["peak_memory_mb"] > 400
    assert "RuntimeError: a fault of my own" in rows[1]["message"]
    (contradiction,) = document["contradictions"]
    assert "too_tight gives the bound" in contradiction
    assert contradiction in (tmp_path / "out" / "report.html").read_text()
    assert driver.returncode == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "ending", ["the run finishes", "the run is killed", "the driver is killed"]
)
def test_a_solvers_own_process_ends_with_its_run(tmp_path, ending):
    plan = write_plan(tmp_path, ["wood3"], ["spawning"])
    (tmp_path / "gate").mkdir()
    with started("dispatchlab", "bench", plan, "--out", tmp_path / "out") as driver:
        run = held_at_gate(tmp_path)
        (solver,) = run.children()
        finish = (tmp_path / "gate").rmdir
        {"the run is killed": run.kill, "the driver is killed": driver.kill}.get(ending, finish)()
        until(lambda: has_ended(run) and has_ended(solver))


@pytest.mark.slow
def test_a_hang_becomes_a_row(tmp_path):
    (tmp_path / "gate").mkdir()
    plan = write_plan(tmp_path, ["wood3"], ["gated"], "kill_after = 0.5")
    assert list(dl.bench(plan, tmp_path / "out").results["status"]) == ["hung"]


@pytest.mark.slow
def test_a_method_that_refuses_a_case_is_listed_and_a_changed_case_is_run_again(tmp_path):
    plan = tmp_path / "plan.toml"
    write_case(dl.load("wood3"), tmp_path / "mine")
    plan.write_text('cases = ["mine", "uc4"]\nmethods = ["lambda"]')
    first = dl.bench(plan, tmp_path / "out")
    assert first.skipped == ["lambda for uc4: lambda dispatches units, and does not commit them"]
    write_case(dl.load("wood3", demand=300), tmp_path / "mine")
    plan.write_text('cases = ["mine"]\nmethods = ["lambda"]')
    at_minimum = sum(
        (s.c2 * s.p_min + s.c1) * s.p_min + s.c0
        for unit in dl.load("wood3").units.values()
        for s in unit.segments
    )
    assert list(dl.bench(plan, tmp_path / "out").results["cost"]) == pytest.approx([at_minimum])


@pytest.mark.slow
@pytest.mark.needs("cluster")
def test_dask_gives_the_local_costs_without_shared_files_and_survives_a_lost_worker(tmp_path):
    import distributed

    for name in COSTS:
        write_case(dl.load(name), tmp_path / "cases" / name)
    plan, out = write_plan(tmp_path, ["cases/*"], ["gated"]), tmp_path / "dask"
    local = dl.bench(plan, tmp_path / "local").results
    (tmp_path / "gate").mkdir()
    loopback = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    with ExitStack() as stack:
        file = tmp_path / "scheduler.json"
        scheduler = ("dask", "scheduler", *loopback, "--port", 0, "--scheduler-file", file)
        stack.enter_context(started(*scheduler))
        until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        worker = ("dask", "worker", address, *loopback, "--nthreads", 1, "--no-nanny")
        workers = [
            stack.enter_context(started(*worker, "--local-directory", tmp_path)) for _ in range(2)
        ]
        with distributed.Client(address) as client:
            client.wait_for_workers(2, timeout=180)
        command = ("dispatchlab", "bench", plan, "--out", out, "--scheduler", address)
        driver = stack.enter_context(started(*command))
        run = held_at_gate(tmp_path)
        other = held_at_gate(tmp_path)
        assert {run.ppid(), other.ppid()} == {worker.pid for worker in workers}
        # From here on, nothing of the plan is on the workers' disk.
        for name in ("cases", "own.py"):
            (tmp_path / name).rename(tmp_path / f"moved-{name}")
        next(worker for worker in workers if worker.pid == run.ppid()).kill()
        until(lambda: has_ended(run))
        (tmp_path / "gate").rmdir()
        assert driver.wait(180) == 0
    remote = pd.read_csv(out / "results.csv")
    assert list(remote["run"]) == list(local["run"])
    assert list(remote["cost"]) == pytest.approx(list(local["cost"]), rel=1e-9)
    assert list(remote["cost"]) == pytest.approx([COSTS["area4"], COSTS["wood3"]], abs=1e-3)
