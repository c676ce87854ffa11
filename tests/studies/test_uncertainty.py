"""The value of information, a commitment out of sample, and the files that hold scenarios."""

import json
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import dispatchlab as dl
from dispatchlab.case import Profile
from dispatchlab.cli.app import app
from dispatchlab.readers import write_case

FOLDER = Path(__file__).parents[1] / "cases" / "two-scenarios"
TWO = dl.load(FOLDER)
# The mean demand of 52 MW does not pay for B, and the two scenarios do.
DEAR = TWO.with_unit("C", c1=200)
LOW = DEAR.scenario("low")


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def demands(case, **mws):
    return dl.Case.from_scenarios({name: case.with_demand(mw) for name, mw in mws.items()})


@pytest.mark.slow
def test_the_figures_of_a_case_worked_by_hand(tmp_path):
    write_case(DEAR, tmp_path / "dear")
    done = run("uncertainty", tmp_path / "dear", "--json", "--out", tmp_path / "out")
    found = json.loads(done.stdout)
    expected = {"stochastic": 1380, "wait_and_see": 740, "evpi": 640}
    expected |= {"expected_value": 0.8 * 400 + 0.2 * (500 + 50 * 200), "vss": 1040}
    assert {key: found[key] for key in expected} == pytest.approx(expected)
    assert found["ranges"]["vss"] == pytest.approx([1040, 1040], abs=0.01)
    table = pd.read_csv(tmp_path / "out" / "scenario_costs.csv", index_col="scenario")
    assert table.loc["high"].tolist() == pytest.approx([0.2, 2100, 2100, 10500])
    assert "1,020" in run("uncertainty", FOLDER).stdout
    assert dl.verify_schedule(DEAR, tmp_path / "out").cost == pytest.approx(1380)
    assert "--scenario cannot be" in run("uncertainty", FOLDER, "--scenario", "low").output


def test_a_mean_commitment_that_fails_has_no_finite_value():
    found = dl.uncertainty(TWO.with_unit("C", p_max=10))
    assert (found.stochastic, found.expected_value, found.vss) == (pytest.approx(1380), None, None)
    assert "scenario 'high'" in found.notes[-1] and "shed_price" in found.notes[-1]
    with pytest.raises(dl.InputError, match="has no scenarios"):
        dl.uncertainty(LOW)


def test_a_commitment_is_tried_on_other_scenarios():
    plan, others = dl.solve(DEAR), demands(LOW, mild=30, cold=110)
    statuses = pd.DataFrame({"unit": ["A", "B", "C"], "period": 1, "on": 1})
    for commitment in (plan, plan.to_dict(), plan.commitment, statuses):
        tried = dl.verify_schedule(others, commitment)
        assert (tried.status, tried.bound, tried.cost) == ("feasible", None, pytest.approx(1700))
        assert [own.cost for own in tried.scenarios.values()] == pytest.approx([1100, 2300])
    assert tried.scenarios["mild"].prices.iloc[0, 0] == pytest.approx(10)
    assert dl.verify_schedule(others.scenario("cold"), plan).cost == pytest.approx(2300)


def test_the_same_names_are_checked_as_they_are_unless_redispatched():
    plan, moved = dl.solve(DEAR), demands(LOW, low=30, high=110)
    assert dl.verify_schedule(moved, plan).status == "violated"
    assert dl.verify_schedule(moved, plan, redispatch=True).cost == pytest.approx(1700)
    with pytest.raises(dl.InputError, match="jobs cannot be given: only redispatch"):
        dl.verify_schedule(moved, plan, jobs=2)
    with pytest.raises(dl.InputError, match="unit 'B' differs between its scenarios"):
        dl.verify_schedule(moved, dl.solve(DEAR.with_unit("B", fast_start=1)), redispatch=True)


def test_a_mistyped_scenario_shows_in_the_error():
    names = ["Low", "low", "low", "high", "high", "high"]
    table = pd.DataFrame({"scenario": names, "unit": [*"ABC"] * 2, "period": 1, "mw": 20})
    with pytest.raises(dl.InputError, match=r"'A' in its scenario 'low'.*\(Low, low, high\)"):
        dl.verify_schedule(DEAR, table)


def test_one_scenario_of_a_schedule_is_checked_as_it_is(tmp_path):
    """Moving 5 MW from A to B adds 50 to 1,200, which a redispatch would take off again."""
    document, file = dl.solve(DEAR).to_dict(), tmp_path / "plan.json"
    document["scenarios"]["low"]["dispatch"] |= {"A": [15], "B": [25]}
    file.write_text(json.dumps(document))
    write_case(DEAR, tmp_path / "dear")
    command = "verify", tmp_path / "dear", file, "--scenario", "low", "--json"
    assert json.loads(run(*command).stdout)["cost"] == pytest.approx(1250)
    assert json.loads(run(*command, "--redispatch").stdout)["cost"] == pytest.approx(1200)
    table = pd.DataFrame({"scenario": ["low", "high"], "A": [15, 50], "B": [25, 50], "C": 0})
    for schedule in (document, table):
        assert dl.verify_schedule(DEAR, schedule, scenario="low").cost == pytest.approx(1250)


def test_advice_names_only_the_prices_that_are_not_set():
    """The mean demand needs B, whose least output is more than the night's demand."""
    found = dl.uncertainty(demands(LOW, night=10, day=130), shed_price=1000)
    assert "surplus_price" in found.notes[-1] and "shed_price" not in found.notes[-1]


def test_a_shared_unit_that_is_held_both_ways_is_named():
    def held(on):
        unit = replace(LOW.units["B"], profile=Profile(status=(on,)))
        return replace(LOW, units={**LOW.units, "B": unit})

    (cause,) = dl.solve(dl.Case.from_scenarios({"a": held(True), "b": held(False)})).diagnosis
    assert "unit B is held on in scenario 'a' and off in 'b'" in cause


def test_a_commitment_that_fails_names_the_scenario_and_keeps_the_others(tmp_path):
    plan, file = dl.solve(DEAR), tmp_path / "tried.json"
    tried = dl.verify_schedule(demands(LOW, night=10, day=70), plan)
    file.write_text(json.dumps(tried.to_dict()))
    for result in (tried, dl.load_result(file)):
        assert result.status == "infeasible" and result.diagnosis[0].startswith("scenario 'night'")
        assert [own.cost for own in result.scenarios.values()] == [None, pytest.approx(1500)]
    failed = replace(LOW.units["B"], profile=Profile(status=(False,)))
    outage = dl.verify_schedule(replace(LOW, units={**LOW.units, "B": failed}), plan)
    assert outage.status == "infeasible" and "unit B is held off" in outage.diagnosis[0]


def test_the_files_of_a_result_hold_every_scenario(tmp_path):
    out = tmp_path / "out"
    done = run("solve", FOLDER, "--out", out)
    assert done.exit_code == 0 and "3,500" in done.stdout and (out / "scenarios.svg").exists()
    saved = dl.load_result(out)
    assert (saved.case, saved.status, saved.bound) == (TWO, "optimal", pytest.approx(1020))
    assert saved.scenarios["high"].prices.iloc[0, 0] == pytest.approx(60)
    assert saved.settlement["revenue"].sum() == pytest.approx(0.8 * 400 + 0.2 * 6000)
    for file in ("schedule.csv", "result.json"):
        checked = json.loads(run("verify", FOLDER, out / file, "--json").stdout)
        assert (checked["cost"], checked["notes"]) == (pytest.approx(1020), [])
        one = run("verify", FOLDER, out / file, "--scenario", "high", "--json")
        assert json.loads(one.stdout)["cost"] == pytest.approx(3500)
    assert dl.solve(DEAR, start=out / "schedule.csv").cost == pytest.approx(1380)


def test_a_case_with_scenarios_is_written_and_read_again(tmp_path):
    case = TWO.with_unit("C", fast_start=1)
    for name in ("folder", "book.xlsx"):
        write_case(case, tmp_path / name)
        assert dl.load(tmp_path / name) == case
    with pytest.raises(dl.InputError, match="scenario"):
        write_case(case, tmp_path / "pglib.json")


@pytest.mark.parametrize(
    ("table", "rows", "fault"),
    [
        ("scenarios", "scenario,probability\nlow,0.8\nhigh,0.3", "sum to 1.1: make them sum to 1"),
        ("scenarios", "scenario,probability\nlow,1\nhigh,0", "row 3.*must be above 0"),
        ("scenarios", None, "no probabilities: add a table scenarios"),
        ("demand", "period,scenario,demand\n1,low,40\n1,hihg,9", "row 3.*did you mean 'high'"),
        ("demand", "period,scenario,demand\n1,low,40", "in scenario 'high'"),
        ("demand", "period,scenario,demand\n1,low,4\n2,low,4\n1,high,9", "number of periods"),
    ],
)
def test_a_fault_in_the_tables_is_named(table, rows, fault, tmp_path):
    write_case(TWO, tmp_path)
    file = tmp_path / f"{table}.csv"
    file.write_text(rows) if rows else file.unlink()
    with pytest.raises(dl.InputError, match=fault):
        dl.load(tmp_path)


def test_a_scenarios_own_row_goes_before_a_row_for_all():
    wind = {"unit": "W", "period": [1, 2, 2], "scenario": [None, None, "high"], "p_max": [5, 6, 0]}
    frames = TWO.to_frames() | {"demand": [40, 50], "renewables": pd.DataFrame(wind)}
    case = dl.Case.from_frames(**frames)
    assert [case.scenario(s).renewables["W"].p_max for s in case.scenarios] == [(5, 6), (5, 0)]
    assert case.window(2, 2).scenario("high").renewables["W"].p_max == (0,)


def test_a_sweep_changes_every_scenario():
    """Half of the mean demand leaves 20 and 50 MW, which A serves alone."""
    assert dl.sweep(TWO, "demand", [26, 52])["cost"].tolist() == pytest.approx([260, 1020])
    # A reserve as large as the demand needs all three units where it is high.
    assert dl.sweep(TWO, "reserve", [100], percent=True)["cost"].tolist() == pytest.approx([1380])
