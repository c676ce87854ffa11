"""What commits 7c090b3 and 12683a5 saved, in tests/released, opens whole and is still its own."""

import json
import shutil
from dataclasses import dataclass, field, fields, make_dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from released.commit_12683a5 import save as second
from released.save import CASES, GRID
from typer.testing import CliRunner

import dispatchlab as dl
from dispatchlab.cli.app import app
from dispatchlab.options import Options
from dispatchlab.readers import write_case
from dispatchlab.studies.bench import executors
from dispatchlab.studies.bench import run as run_module
from dispatchlab.studies.bench.fingerprint import case_hash
from dispatchlab.studies.bench.run import Run

RELEASED = Path(__file__).parents[1] / "released"
SECOND = "commit_12683a5"
STORED = {f.stem: json.loads(f.read_bytes()) for f in sorted(RELEASED.glob("store/runs/*.json"))}
HASHES = {saved["run"]["case"]: saved["run"]["case_hash"] for saved in STORED.values()}


@pytest.fixture
def old(tmp_path):
    return shutil.copytree(RELEASED, tmp_path / "old")


def command(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def extended(record, value, default=0.0):
    """The record as a later version might have it, with one more field."""
    more = [("novelty", object, field(default=default))]
    later = make_dataclass("Later", more, bases=(type(record),), frozen=True, kw_only=True)
    return later(**{f.name: getattr(record, f.name) for f in fields(record)} | {"novelty": value})


def with_part(part, change):
    if part == "case":
        return change(GRID)
    if part == "ties":
        return replace(GRID, ties=(GRID.ties[0], change(GRID.ties[1])))
    *others, (name, last) = getattr(GRID, part).items()
    return replace(GRID, **{part: {**dict(others), name: change(last)}})


@pytest.mark.parametrize("name", CASES)
def test_a_case_opens_whole(name):
    assert dl.load(RELEASED / name) == CASES[name]


@pytest.mark.parametrize("name", [*CASES, "model.lp"])
def test_an_export_is_replaced_by_a_new_one(old, name):
    def content():
        return (old / name / "units.csv" if (old / name).is_dir() else old / name).read_bytes()

    before = content()
    source = "multifuel10" if name == "model.lp" else old / "day.json"
    demand = replace(dl.load(old / "day.json"), demand={"system": (100.0, 200.0, 100.0)})
    if name == "day.json":
        write_case(demand, source := old / "other")
    assert command("export", source, "--to", old / name).exit_code == 0
    assert content() != before
    assert name == "model.lp" or dl.load(old / name) == dl.load(source)


def test_a_result_is_verified_and_its_keys_are_still_written(old):
    saved = json.loads((old / "result/result.json").read_bytes())
    for name in ("result.json", "schedule.csv"):
        checked = dl.verify_schedule(old / "day.json", old / "result" / name)
        assert checked.verified and checked.cost == pytest.approx(8265)
    assert command("solve", old / "day.json", "--out", old / "result").exit_code == 0
    new = json.loads((old / "result/result.json").read_bytes())
    assert saved.keys() <= new.keys() and new["seconds"] != saved["seconds"]
    for key in ("format", "status", "commitment", "flows", "unserved", "violations"):
        assert new[key] == saved[key]
    for key in ("cost", "period_costs", "reserve_prices", "losses"):
        assert new[key] == pytest.approx(saved[key])
    for key in ("dispatch", "prices", "cost_breakdown"):
        for name, value in saved[key].items():
            assert new[key][name] == pytest.approx(value)
    for unit, account in saved["settlement"].items():
        assert {key: new["settlement"][unit][key] for key in account} == pytest.approx(account)


@pytest.mark.parametrize("name", second.CASES)
def test_a_case_of_the_second_release_opens_whole(name):
    assert dl.load(RELEASED / SECOND / name) == second.CASES[name]


def test_a_case_of_format_2_is_replaced_by_a_new_export(old):
    folder = old / SECOND
    assert "format = 2" in (folder / "system/case.toml").read_text()
    assert command("export", folder / "free", "--to", folder / "system").exit_code == 0
    assert dl.load(folder / "system") == second.FREE


def test_a_free_unit_stays_free_in_an_export_and_in_a_result():
    assert dl.solve(RELEASED / SECOND / "free").cost == pytest.approx(40 * 30)
    result = dl.load_result(RELEASED / SECOND / "free-result")
    assert (result.case, result.status) == (second.FREE, "optimal")
    assert result.dispatch.iloc[0].to_dict() == pytest.approx({"dam": 60, "gas": 40})


def test_a_result_with_scenarios_opens_whole_and_is_replaced_by_a_new_one(old):
    case, folder = old / SECOND / "uncertain", old / SECOND / "result"
    result = dl.load_result(folder)
    assert (result.case, result.status) == (second.UNCERTAIN, "optimal")
    assert (result.cost, result.bound) == pytest.approx((0.8 * 1200 + 0.2 * 2100,) * 2)
    for name, cost, outputs, price in (("low", 1200, 20, 10), ("high", 2100, 50, 20)):
        own = result.scenarios[name]
        assert list(own.dispatch.iloc[0]) == pytest.approx([outputs, outputs, 0])
        assert (own.cost, own.prices.iloc[0, 0]) == pytest.approx((cost, price))
    for name in ("result.json", "schedule.csv"):
        checked = dl.verify_schedule(case, folder / name)
        assert checked.verified and checked.cost == pytest.approx(1380)
    assert command("solve", old / SECOND / "free", "--out", folder).exit_code == 0
    assert dl.load_result(folder).cost == pytest.approx(1200)


@pytest.mark.parametrize("kept", [3, 2])
def test_saved_windows_are_resumed(old, kept):
    folder = old / SECOND / "rolled"
    assert dl.load_result(folder).cost == pytest.approx(6600)
    if kept == 2:
        # As a run leaves them that is killed in its last window.
        (folder / "windows/000003.npz").unlink()
        run = folder / "windows/run.json"
        run.write_text(json.dumps(json.loads(run.read_bytes()) | {"finished": False}))
    assert command("solve", old / SECOND / "hours", *second.ROLLING, "--out", folder).exit_code == 0
    result = dl.load_result(folder)
    assert result.statistics["resumed_windows"] == kept
    assert list(result.period_costs) == pytest.approx([400, 2100, 300, 1900, 200, 1700])


@pytest.mark.parametrize(("plan", "runs"), [("plan.toml", 6), ("methods.toml", 2)])
def test_stored_runs_are_reused_and_not_made_again(old, plan, runs, monkeypatch):
    monkeypatch.setattr(executors, "supervise", lambda run, *_: pytest.fail(f"made {run.name}"))
    findings = dl.bench(old / plan, old / "store")
    assert findings.reused == len(findings.results) == runs
    for row in findings.results.to_dict("records"):
        saved = STORED[row["run"]]["outcome"]
        # The count of rounds is stored, and has never been a column.
        shown = {k: v for k, v in saved.items() if v is not None and k != "rounds"}
        assert {key: row[key] for key in shown} == shown


@pytest.mark.parametrize("part", ["case", "units", "ties", "renewables", "exchange_limits"])
def test_a_new_field_changes_the_hash_only_when_it_is_used(part):
    def hashed(value):
        return case_hash(with_part(part, lambda record: extended(record, value)))

    assert hashed(0.0) == HASHES["grid"]
    assert len({hashed(0.0), hashed(1.0), hashed(2.0), hashed((1.0, 2.0))}) == 4


def test_the_whole_of_a_new_series_or_record_is_hashed():
    @dataclass(frozen=True)
    class Store:
        energy: float

    values = [np.zeros(5000), np.eye(1, 5000, 2500)[0], {"a": Store(1.0)}, {"a": Store(2.0)}]
    assert len({case_hash(extended(GRID, value, None)) for value in values}) == 4


def test_labels_do_not_change_the_hash():
    times = tuple(datetime(2026, 1, 1) + timedelta(minutes=m) for m in (0, 30, 60))
    relabelled = replace(GRID, name="a", title="b", currency="c", notes=("d",), timestamps=times)
    assert case_hash(relabelled) == HASHES["grid"]


@pytest.mark.parametrize("key", STORED)
def test_a_new_setting_changes_the_key_only_when_it_is_used(key, monkeypatch):
    monkeypatch.setattr(run_module, "Options", type(extended(Options(), 0.0)))
    run = Run(**STORED[key]["run"])
    for value, same in {0.0: True, 1.0: False}.items():
        assert (extended(run, value).key == key) == same
        assert (replace(run, options=run.options | {"novelty": value}).key == key) == same
