"""Commitment with losses or valve points, and the search over a long horizon."""

from dataclasses import replace
from math import inf
from random import Random

import pytest
from brute_force import optimum
from random_cases import unramped_commitment_case, with_losses, with_valve_points
from status_programme import by_grid, by_merit_order, committed_optimum

import dispatchlab as dl
from dispatchlab.strategies.lp_guided import neighbourhoods as guided

FEATURES = ["losses", "valve points", "losses and valve points"]


def linear_case(seed, units, periods):
    case = unramped_commitment_case(seed, "linear", units, periods)
    reserve = [0.15 * mw for mw in case.demand["system"]]
    return replace(case, reserve=reserve, shed_price=200)


@pytest.mark.parametrize("seed", range(3))
def test_the_programme_agrees_with_enumeration(seed):
    case = linear_case(seed, units=3, periods=4)
    assert committed_optimum(case, by_merit_order) == pytest.approx(optimum(case))


def check_nonconvex(feature, seed):
    """Whether the optimum starts or stops a unit."""
    random, case = Random(seed), unramped_commitment_case(seed, "quadratic", units=3, periods=3)
    if "valve" in feature:
        case = replace(case, units={g: with_valve_points(random, u) for g, u in case.units.items()})
    if "losses" in feature:
        case = with_losses(random, case)
    result, cost = dl.solve(case), committed_optimum(case, by_grid)
    if cost == inf:
        assert result.status == "infeasible"
        return False
    assert result.status == "optimal"
    assert result.bound <= cost + 1e-4
    assert result.cost == pytest.approx(cost, rel=2e-6, abs=5e-3)
    return result.commitment.diff().any(axis=None)


@pytest.mark.slow
@pytest.mark.parametrize("feature", FEATURES)
def test_commitment_with(feature):
    assert sum(check_nonconvex(feature, seed) for seed in range(6)) >= 3


@pytest.fixture
def steps(monkeypatch):
    """The dives that moved from the LP's point, and the windows that were searched."""
    seen, dive, solve_within = [], guided.dive, guided.Search._solve_within

    def spied_dive(highs, program, status, x, request):
        dived, undecided = dive(highs, program, status, x, request)
        seen.extend(["dive"] if (dived[status] != x[status]).any() else [])
        return dived, undecided

    def spied_solve(search, free, values):
        is_window = values is search.best and free.all(axis=0).sum() == guided.WINDOW
        seen.extend(["window"] if is_window else [])
        return solve_within(search, free, values)

    monkeypatch.setattr(guided, "dive", spied_dive)
    monkeypatch.setattr(guided.Search, "_solve_within", spied_solve)
    return seen


def check_long_horizon(seed):
    """At a loose gap the search can end in a window, whose own bound is no bound on the case."""
    case = linear_case(seed, units=5, periods=Random(seed).choice([17, 24, 30]))
    cost = committed_optimum(case, by_merit_order)
    for gap in (1e-6, 0.01):
        result = dl.solve(case, gap=gap)
        assert result.status == ("optimal" if cost < inf else "infeasible")
        if cost < inf:
            bounds = [result.bound, *(bound for *_, bound in result.trace if bound is not None)]
            assert max(bounds) - 1e-4 <= cost <= result.cost + 1e-4
            assert result.cost * (1 - gap) <= cost + 1e-4


@pytest.mark.slow
def test_the_search_by_dive_and_windows(steps):
    for seed in range(6):
        check_long_horizon(seed)
    assert min(steps.count("dive"), steps.count("window")) >= 4
