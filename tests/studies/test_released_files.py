"""What commits 7c090b3 and 12683a5 saved, in tests/released, opens whole and is still its own."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from released.commit_12683a5 import save as second
from released.save import CASES
from typer.testing import CliRunner

import dispatchlab as dl
from dispatchlab.cli.app import app
from dispatchlab.readers import write_case
from dispatchlab.studies.bench import executors

RELEASED = Path(__file__).parents[1] / "released"
SECOND = "commit_12683a5"


@pytest.fixture
def old(tmp_path):
    return shutil.copytree(RELEASED, tmp_path / "old")


def command(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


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


def test_a_study_of_uncertainty_is_verified():
    checked = dl.verify_schedule(RELEASED / SECOND / "uncertain", RELEASED / SECOND / "uncertainty")
    assert checked.verified and checked.cost == pytest.approx(1380)


def test_a_front_is_replaced_by_a_new_one(old):
    def costs():
        return sorted(point["cost"] for point in json.loads(file.read_bytes())["points"])

    (file,) = (old / SECOND / "front").glob("*.json")
    assert costs() == pytest.approx([1200, 2400], abs=0.01)
    done = command("pareto", old / SECOND / "emitting", "--points", 3, "--out", file.parent)
    assert (done.exit_code, costs()) == (0, pytest.approx([1200, 1800, 2400], abs=0.01))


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


@pytest.mark.slow
@pytest.mark.parametrize(
    ("plan", "runs"),
    [("plan.toml", 6), ("methods.toml", 2), (f"{SECOND}/plan.toml", 4)],
)
def test_stored_runs_open_whole_as_old_ones_and_are_made_again(old, plan, runs, monkeypatch):
    store = (old / plan).parent / "store"
    before = {file: file.read_bytes() for file in store.glob("*/*.json")}
    report = {name: (store / name).read_bytes() for name in ("results.csv", "summary.csv")}
    monkeypatch.setattr(executors, "supervise", lambda *_: {"status": "hung"})
    findings = dl.bench(old / plan, store)
    assert (findings.reused, list(findings.results["status"])) == (0, ["hung"] * runs)
    assert findings.summary["verified"].sum() == 0

    assert {file: file.read_bytes() for file in before} == before
    assert {name: (store / "report-0.1.0" / name).read_bytes() for name in report} == report
    saved = {f.stem: json.loads(text) for f, text in before.items() if f.parent.name == "runs"}
    rows = findings.old_runs.set_index("run").to_dict("index")
    assert rows.keys() == saved.keys()
    for key, row in rows.items():
        assert row["made_with"] == f"dispatchlab 0.1.0, not {dl.__version__}"
        run, outcome = saved[key]["run"], saved[key]["outcome"]
        assert (row["case"], row["contender"]) == (run["case"], run["contender"])
        if run["sources"]:
            outcome["formulation"] = "tight with ramping=mine.py:ramps"
        # The count of rounds and the trace are stored, and have never been columns.
        shown = {k: v for k, v in outcome.items() if v is not None and k not in ("rounds", "trace")}
        assert {name: row[name] for name in shown} == shown


def test_the_schedules_that_a_store_kept_still_open():
    folder = RELEASED / SECOND
    results = [dl.load_result(file, folder / "hours") for file in folder.glob("store/schedules/*")]
    assert [r.cost for r in results if r.verified] == pytest.approx([6600, 6600])
    # Relaxed, B is on for 50/60, 40/60 and 30/60 of three hours, which saves 600 of its 1,800.
    assert [r.bound for r in results if not r.verified] == pytest.approx([6000, 6000])
