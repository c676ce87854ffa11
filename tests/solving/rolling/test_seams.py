"""What crosses a seam, on cases small enough to cost by hand."""

import gc
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from rolling_cases import case_of

import dispatchlab as dl
from dispatchlab.solving.rolling import horizon, plan

CASES = Path(__file__).parents[2] / "cases"
DEAR = {"unit": "dear", "p_max": 200, "c1": 50}


def rolled(case, window=1, step=None, **options):
    result = dl.solve(case, window=window, step=step, **options)
    assert result.verified, (result.diagnosis, result.notes, result.violations)
    return result


@pytest.fixture
def long(monkeypatch):
    """The case is treated as a year is: its plan has a few samples, and its slices are short."""
    monkeypatch.setattr(horizon.Horizon, "affordable", 4)
    monkeypatch.setattr(plan, "FEWEST_SAMPLES", 4)


def test_a_budget_is_not_granted_anew_in_each_window():
    result = rolled(CASES / "energy-budget", 2, 2)
    assert (result.status, result.statistics["windows"]) == ("optimal", 2)
    assert (result.cost, result.bound) == pytest.approx((4400, 4400))


def test_a_budget_is_kept_for_the_hours_that_need_it():
    hydro = {"unit": "hydro", "p_max": 100, "c1": 0, "energy_max": 100}
    result = rolled(case_of([hydro, DEAR], [100, 100, 100, 300]))
    assert result.dispatch["hydro"].tolist() == pytest.approx([0, 0, 0, 100])
    assert result.statistics["retries"] == 0


def test_a_cap_holds_over_the_whole_horizon():
    coal = {"unit": "coal", "p_max": 100, "c1": 10, "e1": 1}
    result = rolled(case_of([coal, DEAR], [50] * 4, emission_cap=70))
    assert result.emission == pytest.approx(70)
    assert (result.cost, result.bound) == pytest.approx((70 * 10 + 130 * 50,) * 2)


def test_a_ramp_starts_from_the_last_window_s_output():
    slow = {"unit": "slow", "p_max": 100, "c1": 10, "ramp_up": 20}
    result = rolled(case_of([slow, DEAR], [30, 100, 100, 100]))
    assert result.dispatch["slow"].tolist() == pytest.approx([30, 50, 70, 90])
    assert result.prices["system"].tolist() == pytest.approx([10, 50, 50, 50])


def test_hours_on_are_counted_over_several_seams():
    base = {"unit": "base", "p_max": 100, "c1": 10}
    peak = DEAR | {"p_min": 20, "min_up": 3, "initial_hours": -9}
    result = rolled(case_of([base, peak], [50, 150, 50, 50, 50]))
    assert result.commitment["dear"].tolist() == [0, 1, 1, 1, 0]


def test_hours_off_include_those_before_the_horizon():
    """By period 3 it has been off for four hours, and a cold start costs more than it saves."""
    cheap = {"unit": "cheap", "p_min": 50, "p_max": 100, "c1": 10, "initial_hours": -2}
    cheap |= {"startup_cost": 100, "cold_startup_cost": 9000, "cold_after": 4}
    assert rolled(case_of([cheap, DEAR], [10, 10, 100])).cost == pytest.approx(120 * 50)


def test_a_unit_does_not_stop_where_that_would_take_the_last_window_s_reserve():
    base = {"unit": "base", "p_max": 100, "c1": 10}
    spare = DEAR | {"p_min": 10, "shutdown_limit": 10, "initial_hours": 5}
    demand = pd.DataFrame({"demand": [100, 50, 50], "reserve": [60, 0, 0]})
    result = rolled(case_of([base, spare], demand))
    assert result.commitment["dear"].tolist() == [1, 1, 0]
    assert result.cost == pytest.approx(180 * 10 + 20 * 50)


def with_store(demand, **columns):
    store = {"unit": "store", "energy_max": 40, "charge_max": 20, "discharge_max": 20} | columns
    cheap = {"unit": "cheap", "p_max": 100, "c1": 10}
    return case_of([cheap, DEAR], demand, storage=pd.DataFrame([store]))


@pytest.mark.parametrize(
    ("columns", "energy"),
    [
        ({}, [20, 40, 20, 0]),
        ({"final_energy": 40}, [20, 40, 40, 40]),
        ({"cyclic": 1}, [20, 40, 20, 0]),
    ],
)
def test_a_store_s_end_condition_belongs_to_the_whole_horizon(columns, energy):
    result = rolled(with_store([50, 50, 150, 150], **columns), 2)
    assert result.storage["store"]["energy"].tolist() == pytest.approx(energy)
    assert result.status == "optimal"


def test_a_battery_is_not_empty_at_every_seam_of_a_long_horizon(long):
    """Each window sees one price, so only a look beyond it gives a reason to charge."""
    result = rolled(with_store([50, 50, 150, 150] * 4), 2)
    assert result.storage["store"]["energy"].tolist() == pytest.approx([20, 40, 20, 0] * 4)


def test_a_reservoir_is_kept_for_the_dear_season(long):
    """It holds just what the last twenty days can use, and the plan sees one day in ten."""
    full = 20 * 24 * 20
    case = with_store([50] * 20 + [150] * 20, energy_max=full, initial_energy=full)
    result = rolled(replace(case, hours_per_period=24), 4 * 24)
    assert result.storage["store"]["energy"][20] >= 0.9 * full
    optimum = 24 * 20 * (50 * 10 + 100 * 10 + 30 * 50)
    assert 0.9 * optimum <= result.bound <= optimum + 1e-3 <= result.cost + 2e-3


def test_the_bound_shows_what_myopia_costs():
    """No single hour pays for the start, though four do: 2,500 + 4 × 500 against 4 × 2,500."""
    cheap = {"unit": "cheap", "p_min": 50, "p_max": 50, "c1": 10, "startup_cost": 2500}
    case = case_of([cheap | {"initial_hours": -9}, DEAR], [50] * 4)
    myopic, farsighted = rolled(case), rolled(case, 2, 1)
    assert (myopic.status, farsighted.status) == ("feasible", "optimal")
    assert (myopic.cost, myopic.bound, farsighted.cost) == pytest.approx((10000, 4500, 4500))
    assert rolled(case, window_bound="none").bound is None


def test_integer_slices_close_what_fractional_statuses_leave_open(long):
    unit = {"unit": "big", "p_min": 10, "p_max": 100, "c1": 10, "c0": 1000}
    case = case_of([unit, DEAR], [50] * 6, problem="commitment")
    assert rolled(case, 2).bound == pytest.approx(6 * 1000)
    assert rolled(case, 2, window_bound="integer").bound == pytest.approx(6 * 1500)


def test_quadratic_costs_are_bounded_to_the_gap():
    units = [{"unit": "A", "p_max": 300, "c2": 0.01}, {"unit": "B", "p_max": 300, "c2": 0.03}]
    demand = np.array([100, 230, 310, 170])
    result = rolled(case_of(units, demand))
    assert result.cost == pytest.approx(0.0075 * (demand**2).sum())
    assert result.status == "optimal"


def test_steps_are_in_hours():
    result = rolled(CASES / "half-hours", 0.5)
    assert result.cost == pytest.approx(7000)
    assert result.statistics["windows"] == len(result.case.periods)


@pytest.mark.slow
def test_no_model_outlives_its_window():
    def models():
        gc.collect()
        return sum(type(thing) is pyo.ConcreteModel for thing in gc.get_objects())

    lines, counts = [], []

    def hear(line):
        lines.append(line)
        if line.startswith("window 6"):
            counts.append(models())

    before = models()
    rolled(with_store([50, 150] * 3), on_window=hear)
    assert lines[:2] == ["window 1 of 6, from period 1", "window 2 of 6, from period 2"]
    assert counts == [before]


def test_a_sampled_plan_does_not_shed_in_place_of_a_dear_unit():
    # The cap moves energy from A to B, at (50 − 10) / (1 − 0.3) a tonne. H makes the usual price 1.
    units = pd.DataFrame(
        {"unit": list("ABH"), "p_max": [110, 35, 80], "c1": [10, 50, 1], "e1": [1, 0.3, 0]}
    ).assign(energy_max=[None, None, 3000])
    demand = 100 + 40 * np.sin(np.arange(2400) * 2 * np.pi / 24)
    case = dl.Case.from_frames(units, list(demand), emission_cap=223_000)
    moved = (240_000 - 3000 - 223_000) / 0.7
    optimum = 3000 + 10 * (237_000 - moved) + 50 * moved
    result = dl.solve(case, window=240, gap=0.001)
    assert (result.bound, result.cost) == pytest.approx((optimum, optimum), rel=0.001)
