"""Ordering interchangeable units loses no optimum, and units that only look alike keep theirs."""

from dataclasses import replace
from math import inf
from random import Random

import pytest
from brute_force import optimum
from random_cases import around, random_unit, with_losses, with_ramps, with_valve_points
from status_programme import by_grid

import dispatchlab as dl
from dispatchlab.case import Case, Segment, Tie, Unit
from dispatchlab.strategies.nonconvex import compiling
from dispatchlab.strategies.unit_order import Order


@pytest.fixture
def orders(monkeypatch):
    made = []
    monkeypatch.setattr(Order, "__init__", lambda order: made.append(order))
    return made


def dearer_by(constant, unit):
    if unit.curve:
        return unit
    return replace(unit, segments=tuple(replace(s, c0=s.c0 + constant) for s in unit.segments))


def check_twins(seed):
    """Three units that differ by a constant cost, over several periods with ramps."""
    random = Random(seed)
    unit = with_ramps(random, random_unit(random, random.choice(["fuels", "zone", "bent curve"])))
    twins = [dearer_by(random.choice([0, 30, 500]), unit) for _ in range(3)]
    case = around(random, twins, 3 if unit.zones else 2, "dispatch")
    result, cost = dl.solve(case), optimum(case)
    if cost == inf:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.cost) == ("optimal", pytest.approx(cost, rel=2e-6))
    return cost < inf


@pytest.mark.slow
def test_twins_with_ramps(orders):
    assert sum(map(check_twins, range(10))) >= 6
    assert len(orders) >= 6


def check_valve_twins(seed, matrix):
    random = Random(seed)
    unit = with_valve_points(random, Unit(random_unit(random, "quadratic").segments, loss_b0=0.01))
    twins = {f"G{g}": dearer_by(random.choice([0, 30]), unit) for g in range(3)}
    case = Case(units=twins, demand={"system": (3 * unit.p_max * random.uniform(0.5, 0.8),)})
    case = replace(with_losses(random, case), units=twins) if matrix else case
    cost = pytest.approx(by_grid(case, 0, list(twins)), rel=2e-6, abs=5e-3)
    # The search has an order of its own, and a named formulation leaves the case to the model.
    for result in (dl.solve(case), dl.solve(case, formulation="tangents")):
        assert (result.status, result.cost) == ("optimal", cost)


@pytest.mark.slow
@pytest.mark.parametrize(("matrix", "ordered"), [(False, 4), (True, 0)])
def test_twins_with_valve_points_are_told_apart_only_by_a_loss_matrix(orders, matrix, ordered):
    # Until the search is compiled, the model goes first.
    compiling.loops(inf)
    for seed in range(4):
        check_valve_twins(seed, matrix)
    assert len(orders) == ordered


LOW, HIGH = Segment(10, 30, c1=10, fuel="coal"), Segment(60, 100, c1=10, fuel="gas")
FIRST = Unit((LOW, HIGH), "here", ramp_up=40, ramp_down=40, initial_output=60)
# One unit must run low and the other high. Each change makes the second one better at running high.
NEAR_TWINS = {
    "c1": ({}, {"segments": (LOW, replace(HIGH, c1=9))}),
    "c0 of one fuel": ({}, {"segments": (LOW, replace(HIGH, c0=-50))}),
    "calorific value": ({}, {"gcv_ref": 4000, "gcv": 5000}),
    "zone": ({"zones": ((50, 101),)}, {}),
    "initial output": ({"initial_output": 10}, {}),
    "ramp up": ({"initial_output": 30, "ramp_up": 5}, {"initial_output": 30}),
    "ramp down": ({}, {"ramp_down": 5}),
    "area": ({"area": "there"}, {}),
}


@pytest.mark.parametrize("difference", NEAR_TWINS)
def test_near_twins_are_not_ordered(orders, difference):
    first, second = (replace(FIRST, **change) for change in NEAR_TWINS[difference])
    case = Case(
        units={"A": first, "B": second},
        demand={"here": (90, 95), "there": (0, 0)},
        ties=(Tie("there", "here", cost=1),),
    )
    result = dl.solve(case)
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum(case)))
    assert result.dispatch.loc[1, "A"] < result.dispatch.loc[1, "B"]
    assert not orders
