"""Retries, the report of a window with no schedule, and what a rolling horizon refuses."""

import pandas as pd
import pytest
from rolling_cases import case_of

import dispatchlab as dl
from dispatchlab.solving.rolling import horizon, usual_seconds

BASE = {"unit": "base", "p_max": 100, "c1": 10}
PEAK = {"unit": "peak", "p_min": 20, "p_max": 100, "c1": 50, "min_down": 4, "initial_hours": 9}


def dated(demand):
    times = pd.date_range("2030-03-01", periods=len(demand), freq="h")
    return pd.DataFrame({"period": times, "demand": demand})


def test_a_stop_that_a_later_window_regrets_is_undone():
    result = dl.solve(case_of([BASE, PEAK], [150, 50, 50, 50, 150, 50]), window=1)
    assert result.commitment["peak"].tolist()[:5] == [1] * 5
    assert result.cost == pytest.approx(2 * 3500 + 3 * 1300 + 500)
    assert result.statistics["retries"] > 0


def test_a_shed_price_does_not_excuse_a_stop_that_one_step_back_undoes():
    """Staying on at 20 MW costs 800 more, against 50 MW shed at 1,000."""
    result = dl.solve(case_of([BASE, PEAK], [150, 50, 150], shed_price=1000), window=1)
    assert result.commitment["peak"].tolist() == [1, 1, 1]
    assert result.cost == pytest.approx(2 * 3500 + 1300)


def test_a_shortage_that_no_earlier_start_helps_is_shed():
    result = dl.solve(case_of([BASE], [50, 120, 130, 50], shed_price=1000), window=1)
    assert result.unserved["system"].tolist() == pytest.approx([0, 20, 30, 0])
    assert (result.cost, result.statistics["retries"]) == (pytest.approx(53000), 0)


def test_a_single_window_names_the_options_that_it_has_no_use_for(tmp_path):
    case, lines = case_of([BASE], [50] * 3), []
    assert len(dl.solve(case, window=3).notes) == 1
    given = {"step": 1, "window_bound": "none", "checkpoint": tmp_path, "on_window": lines.append}
    result = dl.solve(case, window=3, **given)
    assert (result.bound, lines) == (pytest.approx(1500), ["window 1 of 1, from period 1"])
    for note, words in zip(result.notes[1:], ("step", "window bound", "saved"), strict=True):
        assert words in note


def test_a_joined_schedule_can_be_repriced():
    result = dl.solve(case_of([BASE, PEAK], [150, 150]), window=1).repriced("relaxed")
    assert result.prices["system"].tolist() == pytest.approx([50, 50])


def test_what_arithmetic_rules_out_is_reported_before_any_window():
    lines = []
    result = dl.solve(case_of([BASE], dated([50, 50, 120, 50])), window=1, on_window=lines.append)
    assert (result.status, lines) == ("infeasible", [])
    assert result.diagnosis == ("period 3 (2030-03-01 02:00): demand exceeds capacity by 20 MW",)


def test_a_window_that_nothing_could_save_is_infeasible_with_its_date_and_cause():
    case = case_of([BASE | {"ramp_up": 30}], dated([50] * 6 + [90] + [50] * 3))
    result = dl.solve(case, window=2, step=1)
    assert (result.status, result.cost) == ("infeasible", None)
    heading, *causes = result.diagnosis
    assert "from period 6 (2030-03-01 05:00) to period 7" in heading
    assert any(c.startswith("period 7 (2030-03-01 06:00)") and "ramp" in c for c in causes)


def test_a_window_that_only_myopia_ruined_does_not_condemn_the_case(monkeypatch):
    monkeypatch.setattr(horizon.Horizon, "affordable", 2)
    case = case_of([BASE, PEAK | {"min_down": 9}], dated([50] * 7 + [150]))
    result = dl.solve(case, window=1)
    assert dl.solve(case).verified and result.status == "no_solution"
    assert "may have one: give a longer window" in result.diagnosis[0]
    assert any("period 8 (2030-03-01 07:00)" in cause for cause in result.diagnosis[1:])


def test_the_time_limit_names_the_window_that_it_ended():
    result = dl.solve(case_of([BASE], [50] * 4), window=1, time_limit=1e-9)
    assert result.status == "no_solution"
    assert "The time limit came in the window from period 1" in result.notes[-1]


def test_the_usual_time_limit_grows_with_the_windows():
    year = case_of([BASE], [50] * 8760)
    assert (usual_seconds(year, 24, None), usual_seconds(year, 4380, None)) == (365 * 30, 300)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"step": 1}, "step cannot be given: give a window too"),
        ({"window": 0}, "window must be a positive number of hours"),
        ({"window": True}, "window must be a positive number of hours, not True"),
        ({"window": 2, "step": True}, "step must be a positive number of hours, not True"),
        ({"window": 1, "pricing": "relaxed"}, "leave out pricing or window"),
        ({"window": 1.5}, "not a whole number of the periods"),
        ({"window": 1, "step": 2}, "give a step that is no longer than the window"),
        ({"window": 1, "window_bound": "hull"}, "must be relaxed, integer or none"),
        ({"window": 1, "method": "ccf"}, "method cannot be given"),
        ({"window": 1, "relax": True}, "relax cannot be given"),
        ({"window": 1, "minimise": "emission"}, "minimises only the cost"),
        ({"window": 1, "start": pd.DataFrame({"base": [50] * 3}, [1, 2, 3])}, "start cannot be"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(dl.InputError, match=message):
        dl.solve(case_of([BASE], [50] * 3), **options)


def test_what_cannot_be_rolled_says_so(tmp_path):
    case = case_of([BASE | {"e1": 1}], [50] * 3)
    with pytest.raises(dl.InputError, match="window cannot be given: the model has been built"):
        dl.solve(dl.build(case), window=1)
    with pytest.raises(dl.InputError, match="window cannot be given: a front"):
        dl.pareto(case, window=1)
    with pytest.raises(dl.InputError, match="checkpoint cannot be given"):
        dl.sweep(case, "demand", [90], percent=True, window=1, checkpoint=tmp_path)
    swept = dl.sweep(case, "demand", [100, 120], percent=True, window=1)
    assert swept["cost"].tolist() == pytest.approx([1500, 1800])
