"""A stored run serves only the software and the inputs that made it."""

import json
import shutil
import sys
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pandas as pd
import pytest
from command_line import run

import dispatchlab as dl
from dispatchlab.case import Segment, Unit
from dispatchlab.formulations.presets import PRESETS
from dispatchlab.readers import write_case
from dispatchlab.studies.bench import driver, executors, fingerprint, versions

RELEASED = Path(__file__).parents[2] / "released"
DAY = dl.Case(
    problem="commitment",
    units={"only": Unit((Segment(10, 100, c1=10, c0=100),))},
    demand={"system": (50,)},
)
PLAN = """cases = ["day"]
formulations = ["tight", { name = "mine", preset = "compact", slots = { ramping = "mine.py:f" } }]
methods = ["theirs.search:f"]
"""
FILES = {
    "mine.py": "def f(m, case):\n    import helper\n",
    "helper.py": "from deeper import x\n",
    "deeper.py": "x = 1\n",
    "path/theirs/__init__.py": "",
    "path/theirs/search.py": "def f(case, seed, evaluate):\n    from . import tuning\n",
    "path/theirs/tuning.py": "x = 1\n",
    "plan.toml": PLAN,
}
EVERY = {"tight", "mine", "theirs.search:f"}


@pytest.fixture
def made(tmp_path, monkeypatch):
    """The contenders whose runs are made. Each run costs 1 more than the one before."""
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
    write_case(DAY, "day")
    monkeypatch.syspath_prepend(tmp_path / "path")
    runs = []

    def supervise(asked, *_):
        runs.append(asked.contender)
        return {"status": "feasible", "cost": len(runs), "total_seconds": 1.0, "trace": []}

    monkeypatch.setattr(executors, "supervise", supervise)
    monkeypatch.setattr(driver, "write_report", lambda *_, **__: None)
    monkeypatch.setattr("dispatchlab.studies.bench.findings.Findings.report", lambda *_: None)
    yield runs
    for name in ("theirs", "theirs.search"):
        sys.modules.pop(name, None)


def edit(file):
    return lambda _: Path(file).write_text(f"{FILES[file]}y = 2\n")


def setting(name, value):
    return lambda monkeypatch: monkeypatch.setattr(versions, name, value)


def other_preset(monkeypatch):
    monkeypatch.setitem(PRESETS, "tight", PRESETS["one-binary"])


def other_demand(_):
    write_case(replace(DAY, demand={"system": (51,)}), "day")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "again", "cause"),
    [
        (setting("__version__", "9.0"), EVERY, f"dispatchlab {dl.__version__}, not 9.0"),
        (setting("_source_hash", lambda: "edited"), EVERY, "dispatchlab source"),
        (setting("version", lambda _: "99"), EVERY, "pyomo"),
        (setting("solver_version", lambda _: "99"), EVERY, "highs"),
        (other_preset, {"tight"}, "other components"),
        (other_demand, EVERY, "other data in the case"),
        (edit("mine.py"), {"mine"}, "your file"),
        (edit("helper.py"), {"mine"}, "what your code imports"),
        (edit("deeper.py"), {"mine"}, "what your code imports"),
        (edit("path/theirs/tuning.py"), {"theirs.search:f"}, "what your code imports"),
    ],
)
def test_a_change_repeats_the_runs_that_it_bears_on(made, monkeypatch, change, again, cause):
    first = dl.bench("plan.toml", "out").results.set_index("contender")
    change(monkeypatch)
    findings = dl.bench("plan.toml", "out")
    assert (set(made[3:]), findings.reused) == (again, 3 - len(again))
    new, old = (table.set_index("contender") for table in (findings.results, findings.old_runs))
    assert all(new.loc[list(again), "cost"] > 3) and findings.summary["runs"].sum() == 3
    assert old["cost"].to_dict() == first.loc[list(again), "cost"].to_dict()
    assert all(cause in text for text in old["made_with"])
    assert any("are old" in note and cause in note for note in findings.notes())


def test_the_runs_of_another_plan_are_not_old_and_an_undone_edit_finds_its_own(made):
    dl.bench("plan.toml", "out")
    Path("plan.toml").write_text('cases = ["day"]\nformulations = ["pglib"]')
    assert dl.bench("plan.toml", "out").old_runs.empty
    Path("plan.toml").write_text(PLAN)
    edit("mine.py")(None)
    dl.bench("plan.toml", "out")
    Path("mine.py").write_text(FILES["mine.py"])
    Path("out/runs/cut-short.json").write_text("{")
    findings = dl.bench("plan.toml", "out")
    assert (findings.reused, list(findings.old_runs["cost"])) == (3, [5])
    assert any("runs/cut-short.json: is damaged" in note for note in findings.notes())


@pytest.mark.parametrize(
    ("found", "cause"),
    [
        ({"versions": {"pyomo": "5.0"}}, "pyomo 5.0, not"),
        ({"versions": {"helper": "stale"}}, "helper stale, not"),
        ({"solver": "highs", "solver_version": "1.0.0"}, "highs 1.0.0, not"),
    ],
)
def test_a_run_that_other_software_made_is_not_stored(made, monkeypatch, found, cause):
    Path("plan.toml").write_text(PLAN.replace('"tight", ', ""))
    monkeypatch.setattr(executors, "supervise", lambda *_: {"status": "hung", **found})
    with pytest.raises(dl.InputError, match=cause):
        dl.bench("plan.toml", "out")
    assert not any("mine.py" in file.read_text() for file in Path().glob("out/runs/*"))


@pytest.mark.slow
@pytest.mark.needs("cluster")
def test_workers_of_another_version_make_no_run_of_this_one(made, tmp_path, monkeypatch):
    import distributed

    loopback = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, processes=False, local_directory=tmp_path, **loopback
    ) as cluster:
        address, here = cluster.scheduler_address, versions.installed()
        with monkeypatch.context() as patch:
            patch.setattr(versions, "installed", lambda _: here | {"dispatchlab": "9.0"})
            with pytest.raises(dl.InputError, match=r"has dispatchlab 9\.0, not"):
                dl.bench("plan.toml", "out", scheduler=address)
        assert not made
        # One that joins later is known only by what it answers.
        late = {"status": "optimal", "dispatchlab_version": "0.1.0", "host": "late"}
        monkeypatch.setattr(executors, "supervise", lambda *_: late)
        with pytest.raises(dl.InputError, match=r"the worker on late has dispatchlab 0\.1\.0"):
            dl.bench("plan.toml", "out", scheduler=address)
    assert not Path("out/runs").exists()


@pytest.mark.slow
def test_a_relaxation_of_an_earlier_release_is_solved_again(tmp_path):
    """`carrion-arroyo` named other rows in that release, and its stored bound is of those."""
    folder = shutil.copytree(RELEASED / "renamed_preset", tmp_path / "old")
    done = run("bench", folder / "plan.toml", "--out", folder / "store")
    assert done.returncode == 0
    for shown in (done.stdout, done.stderr, (folder / "store/report.html").read_text("utf-8")):
        assert "are old, as they were made with dispatchlab 0.1.0" in " ".join(shown.split())
    new, old = (pd.read_csv(folder / f"store/{name}.csv") for name in ("results", "old_runs"))
    assert list(new["bound"]) == pytest.approx([554_325.46], abs=0.01)
    assert list(old["bound"]) == pytest.approx([557_130.37], abs=0.01)
    assert [*new["dispatchlab_version"], *old["dispatchlab_version"]] == [dl.__version__, "0.1.0"]
    document = json.loads((folder / "store/bench.json").read_bytes())
    assert (document["reused"], len(document["old_runs"])) == (0, 1)


def test_the_hash_of_a_case_follows_every_digit_and_no_label():
    labels = {"name": "a", "title": "b", "currency": "c", "notes": ("d",)}
    relabelled = replace(DAY, **labels, timestamps=(datetime(2026, 1, 1),))
    assert fingerprint.case_hash(relabelled) == fingerprint.case_hash(DAY)
    series = [(50.0,) * 5000, (50.0,) * 2500 + (50 + 1e-12,) + (50.0,) * 2499]
    assert len({fingerprint.case_hash(replace(DAY, demand={"system": s})) for s in series}) == 2


def test_the_hash_of_code_is_the_same_in_any_folder_and_with_any_line_ending(tmp_path):
    hashes = []
    for name, text in {"a": b"x = 1\n", "b": b"x = 1\r\n", "c": b"x = 2\n"}.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "m.py").write_bytes(text)
        hashes.append(fingerprint.code_hash(fingerprint.python_files("p", [tmp_path / name])))
    assert hashes[0] == hashes[1] != hashes[2]
