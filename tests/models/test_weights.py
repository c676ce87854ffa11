"""A period that stands for several."""

from dataclasses import replace
from random import Random

import oracle
import pandas as pd
import pytest
from real_cases import real_case

import dispatchlab as dl
from dispatchlab.readers import write_case

UNITS = pd.DataFrame({"unit": ["a", "g"], "p_max": [60, 100], "c1": [10, 50]})
DEMAND = pd.DataFrame({"demand": [30, 90, 45], "weight": [1, 3, 2]})


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"window": 1},
        {"formulation": "linearised"},
        {"pricing": "fixed"},
        {"pricing": "relaxed"},
    ],
)
def test_energy_counts_by_weight_and_prices_stay_per_mwh(options):
    result = dl.solve(dl.Case.from_frames(UNITS, DEMAND), **options)
    assert (result.status, result.cost) == ("optimal", pytest.approx(300 * 10 + 90 * 50))
    assert result.prices["system"].tolist() == pytest.approx([10, 50, 10])
    assert result.settlement["energy"].tolist() == pytest.approx([300, 90])
    assert result.settlement["revenue"].tolist() == pytest.approx([300 + 9000 + 900, 4500])


@pytest.mark.parametrize("options", [{}, {"window": 1}])
def test_a_budget_counts_by_weight_and_a_start_once(options):
    units = UNITS.assign(energy_max=[240, None], startup_cost=[0, 7], initial_hours=[1, -1])
    result = dl.solve(dl.Case.from_frames(units, DEMAND), **options)
    assert result.cost == pytest.approx(240 * 10 + 150 * 50 + 7)


@pytest.mark.parametrize("name", ["folder", "book.xlsx"])
def test_weights_are_exported(tmp_path, name):
    case = dl.Case.from_frames(UNITS, DEMAND)
    write_case(case, tmp_path / name)
    assert dl.load(tmp_path / name).weights == (1, 3, 2)
    assert dl.load(case, periods=(2, 3)).weights == (3, 2)


@pytest.mark.parametrize(
    ("weights", "message"),
    [([2, 3], "differs between this period's rows"), ([0, 0], "weight")],
)
def test_a_period_has_one_weight_above_zero(weights, message):
    demand = pd.DataFrame({"area": ["x", "y"], "demand": 10, "weight": weights})
    with pytest.raises(dl.InputError, match=message):
        dl.Case.from_frames(UNITS.assign(area=["x", "y"]), demand)


@pytest.mark.parametrize("options", [{"method": "ccf"}, {"pricing": "convex-hull"}])
def test_what_does_not_know_weights_refuses_them(options):
    with pytest.raises(dl.UnsupportedError, match="weights"):
        dl.solve(dl.Case.from_frames(UNITS, DEMAND), **options)


@pytest.mark.slow
@pytest.mark.needs("scip")
@pytest.mark.seeds(10)
def test_the_optimum_is_that_of_an_independent_model(seed):
    case, random = real_case(seed), Random(seed)
    case = replace(case, weights=[random.choice([0.25, 0.5, 1, 1.5]) for _ in case.periods])
    least, result = oracle.optimum(case, "cost", presolve=False), dl.solve(case)
    assert result.status == ("infeasible" if least is None else "optimal")
    assert result.cost == (least and pytest.approx(least, rel=3e-6, abs=1e-3))
