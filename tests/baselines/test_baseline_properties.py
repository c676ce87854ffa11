"""What holds for every method on any case: units do not matter, and a price is a derivative."""

from dataclasses import replace
from math import inf
from random import Random

import numpy as np
import pytest
from baseline_helpers import case_of, run, unit
from pytest import approx
from random_cases import (
    ANY_COST,
    CONVEX,
    around,
    commitment_case,
    random_unit,
    restated,
    with_losses,
    with_ramps,
    with_valve_points,
)

import dispatchlab as dl
from dispatchlab.case import Case, Tie
from dispatchlab.methods.catalogue import METHODS as EVERY_METHOD

# The Lagrangian method only commits, and is tested beside the dual.
METHODS = [method for method in EVERY_METHOD if method != "lagrangian"]
PRICED = [method for method in METHODS if method != "pso"]
KINDS = {"ccf-paper": ("quadratic",), "lambda": CONVEX, "equal-lambda": CONVEX}


def case_for(method, seed):
    """Most are within the method's scope."""
    random = Random(seed)
    kinds = KINDS.get(method) or random.choice([CONVEX, ANY_COST])
    if method in ("ccf", "ccf-paper") and random.random() < 0.3:
        case = commitment_case(seed, kinds, periods=2)
    else:
        areas = ("north", "middle", "south") if method == "equal-lambda" else ("system",)
        units = [random_unit(random, random.choice(kinds), areas[g % len(areas)]) for g in range(4)]
        for change in (with_ramps, with_valve_points):
            units = [change(random, u) for u in units] if random.random() < 0.3 else units
        case = around(random, units, random.choice([1, 2]), "dispatch", areas)
    if method == "ccf-paper":
        case = replace(case, renewables={}, shed_price=None)
    elif "lambda" in method and (case.renewables or case.shed_price):
        case = replace(case, reserve=())
    return with_losses(random, case) if len(case.areas) == 1 and random.random() < 0.3 else case


def solved(case, method):
    try:
        return dl.solve(case, method=method)
    except dl.UnsupportedError:
        return None


def check_restated(method, seed):
    """Whether the method took the case."""
    random, case = Random(seed), case_for(method, seed)
    money = random.choice([1e-4, 1e8, 10 ** random.uniform(-4, 8)])
    power = random.choice([1e-3, 1e3, 10 ** random.uniform(-3, 3)])
    first, second = solved(case, method), solved(restated(case, money, power), method)
    if first is None or second is None:
        assert first is second
        return False
    assert second.status == first.status
    factors = {"cost": money, "bound": money, "dispatch": power, "prices": money / power}
    for key, factor in factors.items():
        one, other = getattr(first, key), getattr(second, key)
        if one is None or other is None:
            assert one is other, key
        else:
            assert np.array(other) / factor == approx(np.array(one), rel=1e-6, abs=1e-5), key
    return True


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_a_restated_case_gives_the_restated_answer(method):
    seeds = range(6 if method == "pso" else 25)
    assert sum(check_restated(method, seed) for seed in seeds) > 0.6 * len(seeds)


def check_prices(method, seed, step=1e-5):
    """Against the method's own cost at another demand. Gives the number of prices compared."""
    case = case_for(method, seed)
    # A price leaves out later periods and single lines, as the methods do.
    case = replace(
        case,
        demand={a: mw[:1] for a, mw in case.demand.items()},
        reserve=case.reserve[:1],
        renewables={},
        ties=[replace(tie, cost=0, limit=inf) for tie in case.ties],
    )
    if (result := solved(case, method)) is None or not result.verified:
        return 0

    def slope(area, mw):
        moved = replace(case, demand={**case.demand, area: (case.demand[area][0] + mw,)})
        other = dl.verify_schedule(moved, run(method, moved)[0].schedule, tolerance=step / 10)
        is_near = np.abs(other.dispatch - result.dispatch).to_numpy().max() < 10 * step
        if other.verified and is_near and other.commitment.equals(result.commitment):
            return (other.cost - result.cost) / mw / case.hours_per_period
        return None

    compared = 0
    for area in case.areas:
        slopes = [found for mw in (step, -step) if (found := slope(area, mw)) is not None]
        if slopes:
            assert result.prices.loc[1, area] == approx(slopes[0], rel=2e-3, abs=2e-3)
            compared += 1
    return compared


@pytest.mark.slow
@pytest.mark.parametrize("method", PRICED)
def test_a_price_is_the_cost_of_one_more_mwh(method):
    assert sum(check_prices(method, seed) for seed in range(40)) >= 10


STEPS = [unit(0, 100, 10), unit(0, 50, 20)]


@pytest.mark.parametrize("method", ["ccf", "ccf-enumerate", "lambda"])
@pytest.mark.parametrize(
    ("case", "price"),
    [
        (case_of(STEPS, 0), 10),
        (case_of(STEPS, 100), 20),
        (case_of(STEPS, 150), 20),
        (case_of(STEPS, 150, shed_price=70), 70),
        (case_of(STEPS, 0, shed_price=4), 4),
        (case_of(STEPS, 60, shed_price=4), 4),
        (case_of(STEPS, 100, reserve=(50,)), 10),
        (case_of([unit(0, 0.1, 10), unit(0, 0.2, 10), unit(0, 1, 20)], 0.3), 20),
    ],
)
def test_prices_at_a_step_of_supply(method, case, price):
    assert run(method, case)[0].prices.item() == approx(price)


@pytest.mark.parametrize(("shed_price", "price"), [(None, 50), (30, 30)])
def test_an_area_that_just_fills_its_tie_pays_its_own_price(shed_price, price):
    units = {"A": unit(0, 100, 10, area="west"), "B": unit(0, 100, 50, area="east")}
    demand, ties = {"west": (10,), "east": (30,)}, (Tie("west", "east", 30),)
    case = Case(units=units, demand=demand, ties=ties, shed_price=shed_price)
    assert run("equal-lambda", case)[0].prices[:, 0] == approx([10, price])
