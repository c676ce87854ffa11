"""Stored energy has a value in every window, whatever the plan has seen of it."""

from dataclasses import replace
from random import Random

import numpy as np
import pandas as pd
import pytest
from rolling_cases import case_of

import dispatchlab as dl
from dispatchlab.case import Tie
from dispatchlab.solving.rolling import driver, horizon, plan

GAS = {"unit": "gas", "p_max": 100, "c1": 50}


@pytest.fixture(params=["every period", "samples", "none"])
def any_plan(request, monkeypatch):
    if request.param == "samples":
        monkeypatch.setattr(horizon.Horizon, "affordable", 4)
        monkeypatch.setattr(plan, "FEWEST_SAMPLES", 4)
    if request.param == "none":
        monkeypatch.setattr(driver, "plan_for", lambda *_: plan.Plan({}))


def river(units, inflow, demand, **columns):
    store = {"unit": "lake", "energy_max": 120, "charge_max": 0, "discharge_max": 60} | columns
    profiles = pd.DataFrame({"unit": "lake", "period": range(1, len(inflow) + 1), "inflow": inflow})
    return case_of(units, demand, storage=pd.DataFrame([store]), profiles=profiles)


def test_a_day_of_rain_serves_the_three_dry_days_after_it():
    """Eighteen units make the plan a sampled one. The lake holds just what the dry days need."""
    units = [GAS | {"unit": f"g{k}", "c1": 50 + k} for k in range(18)]
    case = river(
        units, ([80] * 24 + [0] * 72) * 3 + [80] * 24 + [0] * 24, [20] * 336, energy_max=1440
    )
    result = dl.solve(case, window=48, step=24, window_bound="none")
    assert result.cost == pytest.approx(0, abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(("window", "step"), [(1, 1), (2, 2), (4, 2), (6, 1)])
def test_the_merit_order_sees_a_dry_spell_beyond_any_window(window, step, monkeypatch):
    monkeypatch.setattr(plan, "_stride", lambda horizon: 5)
    result = dl.solve(river([GAS], ([80] * 2 + [0] * 6) * 2, [20] * 16), window=window, step=step)
    assert (result.status, result.cost) == ("optimal", pytest.approx(0, abs=1e-6))


@pytest.mark.slow
@pytest.mark.parametrize("problem", ["dispatch", "commitment"])
@pytest.mark.seeds(2)
def test_water_is_spilled_only_from_a_full_lake(any_plan, problem, seed):
    random = Random(seed)
    inflow = [random.choice([0, 0, 50, 90]) for _ in range(12)]
    demand = [random.choice([10, 30, 90]) for _ in inflow]
    case = replace(river([GAS | {"c2": 0.01 * (seed % 2)}], inflow, demand), problem=problem)
    result = dl.solve(case, window=3, step=2, window_bound="none")
    energy, used = result.storage["lake"]["energy"].to_numpy(), result.dispatch["lake"].to_numpy()
    kept = np.minimum(np.append(0, energy[:-1]) + inflow - used, 120)
    assert energy == pytest.approx(kept, abs=1e-4)


def windy(units, **others):
    store = {"unit": "battery", "energy_max": 40, "charge_max": 20, "discharge_max": 20}
    wind = pd.DataFrame({"unit": "wind", "period": range(1, 7), "p_max": 50})
    return case_of(units, [10] * 6, storage=pd.DataFrame([store]), renewables=wind, **others)


def test_wind_is_not_curtailed_beside_an_empty_battery(any_plan):
    result = dl.solve(windy([GAS]), window=2)
    assert result.storage["battery"]["energy"].tolist() == pytest.approx([20] + [40] * 5)
    assert result.prices["system"].tolist() == pytest.approx([0] * 6)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("unit", "store"),
    [
        ({"c2": 0.01}, {}),
        ({"c2": 0.01}, {"charge_efficiency": 0.5}),
        ({}, {"charge_min": 2}),
        ({}, {"discharge_min": 2}),
        ({}, {"charge_min": 5, "discharge_min": 1}),
    ],
)
def test_no_mode_or_least_rate_that_a_solve_happened_on_is_kept(any_plan, unit, store):
    """There are 4 MW to spare for eight hours, which is too little for a least rate of 5."""
    battery = {"unit": "battery", "energy_max": 100, "charge_max": 20, "discharge_max": 20} | store
    wind = pd.DataFrame({"unit": "wind", "period": range(1, 13), "p_max": [24] * 8 + [20] * 4})
    case = case_of([GAS | unit], [20] * 12, storage=pd.DataFrame([battery]), renewables=wind)
    result = dl.solve(case, window=4, window_bound="none")
    kept = 32 * store.get("charge_efficiency", 1) * (store.get("charge_min", 0) <= 4)
    assert result.storage["battery"]["energy"][12] == pytest.approx(kept, abs=1e-4)


def test_a_battery_is_filled_only_as_fast_as_a_late_limit_allows(any_plan):
    """Two lines of 15 MW bring 10 for the demand, and after an outage only 5 more."""
    case = windy([GAS])
    case = replace(
        case,
        demand={"system": (10,) * 6, "coast": (0,) * 6},
        renewables={"wind": replace(case.renewables["wind"], area="coast")},
        ties=[Tie("coast", "system", 15, reactance=0.1)] * 2,
    )
    result = dl.solve(case, window=2, contingencies="all", slots={"network": "ptdf"})
    assert result.storage["battery"]["energy"].tolist() == pytest.approx([5, 10, 15, 20, 25, 30])
