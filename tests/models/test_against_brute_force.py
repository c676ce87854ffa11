from functools import cache
from math import inf
from random import Random

import numpy as np
import pytest
from brute_force import optimum
from random_cases import ANY_COST, CONVEX, CUT_BY_A_ZONE, commitment_case, dispatch_case, twins_case

import dispatchlab as dl
from dispatchlab.case import Case, Segment, Startup, Unit
from dispatchlab.formulations.components import COMPONENTS
from dispatchlab.formulations.presets import PRESETS
from dispatchlab.formulations.selection import COMMITMENT_SLOTS, presets_for
from dispatchlab.strategies.clusters import aggregate
from dispatchlab.strategies.lp_guided import neighbourhoods as guided

COMMITMENT_PRESETS = [name for name, preset in PRESETS.items() if preset.about == "status"]
known_optimum = cache(optimum)


def mixtures(seed):
    names = {slot: list(COMPONENTS[slot]) for slot in (*COMMITMENT_SLOTS, "curves")}
    names["status"].remove("one-binary")
    random = Random(seed)
    for own in names.values():
        random.shuffle(own)
    for k in range(max(map(len, names.values()))):
        yield {slot: own[k % len(own)] for slot, own in names.items()}


def assert_finds(case, cost, **options):
    result = dl.solve(case, **options)
    if cost == inf:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.cost) == ("optimal", pytest.approx(cost, rel=2e-6, abs=1e-4))
    return result


@pytest.mark.slow
@pytest.mark.seeds(24)
def test_every_preset_and_component_of_commitment(seed):
    """Presets take turns, and the mixtures of one case hold each component at least once."""
    case = commitment_case(seed)
    cost = known_optimum(case)
    assert_finds(case, cost)
    if cost < inf:
        for preset in COMMITMENT_PRESETS[seed % 2 :: 2]:
            assert_finds(case, cost, formulation=preset, plain=True)
        for slots in mixtures(seed):
            assert_finds(case, cost, slots=slots, plain=seed % 3 > 0)


def test_most_random_commitment_cases_have_a_schedule():
    feasible = [known_optimum(commitment_case(seed)) < inf for seed in range(20)]
    assert 12 <= sum(feasible) < 20


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(15))
def test_long_runs_of_two_units(seed):
    case = commitment_case(seed, units=2, periods=7)
    assert_finds(case, optimum(case), plain=True)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("cost", ["tangents", "perspective", "exact", "extended"])
def test_quadratic_commitment(seed, cost):
    case = commitment_case(seed, CONVEX, periods=3)
    assert_finds(case, known_optimum(case), slots={"cost": cost})


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_commitment_with_fuels_zones_and_areas(seed):
    case = commitment_case(seed, ANY_COST, periods=2, areas=("north", "south"))
    cost = optimum(case)
    for formulation in {"tight", "bigm", "carrion-arroyo"} & set(presets_for(case)):
        assert_finds(case, cost, formulation=formulation)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_dispatch(seed):
    case = dispatch_case(seed)
    cost = optimum(case)
    for formulation in set(presets_for(case)) - {"linearised"}:
        assert_finds(case, cost, formulation=formulation)
    if cost < inf:
        linearised = dl.solve(case, segments=3)
        assert linearised.bound - 1e-4 <= cost <= linearised.cost + 1e-4
        assert linearised.cost <= cost + (linearised.error_bound or 0) + 1e-2
        assert dl.solve(case, relax=True).bound <= cost + 1e-4


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_zones_over_the_ends_of_the_range(seed):
    for case in (
        dispatch_case(seed, CUT_BY_A_ZONE),
        commitment_case(seed, CUT_BY_A_ZONE, periods=2),
    ):
        cost = optimum(case)
        for curves in list(COMPONENTS["curves"])[seed % 3 :: 3]:
            assert_finds(case, cost, slots={"curves": curves})
        if cost < inf:
            linearised = dl.solve(case, segments=3)
            assert linearised.bound - 1e-4 <= cost <= linearised.cost + 1e-4


def test_twins_take_turns_to_stay_warm():
    """Two swaps and a last start are all hot: 660 MWh at 10, and three starts at 10."""
    unit = Unit((Segment(50, 100, c1=10),), startups=(Startup(0, 10), Startup(3, 1000)))
    case = Case(
        units={"A": unit, "B": unit}, demand={"system": [80] * 6 + [180]}, problem="commitment"
    )
    assert len(aggregate(case).units) == 1
    assert_finds(case, 6630)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_clusters_lose_nothing(seed):
    case = twins_case(seed)
    plain = dl.solve(case, plain=True)
    assert_finds(case, plain.cost if plain.verified else inf)


def test_most_twins_are_clustered():
    assert sum(len(aggregate(twins_case(seed)).units) < 6 for seed in range(25)) >= 15


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(15))
def test_search_by_decomposition(seed, monkeypatch):
    monkeypatch.setattr(guided, "DECOMPOSE_ABOVE_NONZEROS", 0)
    case = commitment_case(seed)
    cost = known_optimum(case)
    assert_finds(case, cost)
    if cost < inf:
        loose = dl.solve(case, gap=0.2)
        assert loose.bound - 1e-6 <= cost <= loose.cost + 1e-6


def two_units(seed):
    """With valve points, a concave cost or a negative price, and losses that need not be convex."""
    random = np.random.default_rng(seed)
    units = {}
    for g in "AB":
        valve = random.choice([0, 40]) * np.array([1, 0.002 * random.uniform(0.5, 3)])
        costs = random.choice([0.05, 0, -0.03]), random.uniform(-5, 20), 50
        segment = Segment(10, 90, *map(float, costs), None, *map(float, valve))
        units[g] = Unit((segment,), loss_b0=0.01)
    cross = float(random.choice([1e-4, 9e-4]))
    demand = {"system": (float(random.uniform(40, 140)),)}
    return Case(units=units, demand=demand, loss_b=((4e-4, cross), (cross, 6e-4)), loss_b00=0.3)


def scan(case):
    """A's output on a fine grid, with B's from the balance, which is a quadratic equation."""
    (b11, b12), (_, b22) = case.loss_b
    a = np.linspace(10, 90, 800_001)
    linear, constant = (
        2 * b12 * a + 0.01 - 1,
        b11 * a**2 - 0.99 * a + 0.3 + case.demand["system"][0],
    )
    b = (-linear - np.sqrt(linear**2 - 4 * b22 * constant)) / (2 * b22)
    cost = 0
    for unit, mw in zip(case.units.values(), (a, b), strict=True):
        s = unit.segments[0]
        cost += s.c2 * mw**2 + s.c1 * mw + s.c0 + abs(s.valve_e * np.sin(s.valve_f * (10 - mw)))
    return cost[(b >= 10) & (b <= 90)].min()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(16))
def test_valve_points_concave_costs_and_losses(seed):
    case = two_units(seed)
    result, cost = dl.solve(case), scan(case)
    assert result.status == "optimal"
    assert result.bound <= cost + 1e-4
    assert result.cost == pytest.approx(cost, abs=5e-3)
    assert dl.solve(case, formulation="exact").cost == pytest.approx(cost, abs=5e-3)


@pytest.mark.parametrize("units", [3, 60, 900])
@pytest.mark.parametrize("solver", ["highs", "ipopt"])
def test_convex_dispatch_agrees_with_ccf(units, solver):
    case = dl.fleet(units, periods=1, seed=units)
    result, baseline = dl.solve(case, solver=solver), dl.solve(case, method="ccf")
    assert result.status == "optimal"
    assert result.dispatch.to_numpy() == pytest.approx(baseline.dispatch.to_numpy(), abs=1e-4)
    assert result.prices.to_numpy() == pytest.approx(baseline.prices.to_numpy(), abs=1e-6)
