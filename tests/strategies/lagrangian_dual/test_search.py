"""The Lagrangian dual as a strategy, and the classical method, against the plain model."""

from dataclasses import replace
from pathlib import Path

import pytest
from random_cases import CONVEX, commitment_case
from real_cases import real_case, varying_case

import dispatchlab as dl
from dispatchlab.solvers.clock import Clock
from dispatchlab.solvers.request import Request
from dispatchlab.strategies.lagrangian_dual import compiling, on_a_core
from dispatchlab.strategies.lagrangian_dual import strategy as lagrangian_dual
from dispatchlab.strategies.lagrangian_dual.branching import weakest_branch
from dispatchlab.strategies.lagrangian_dual.dual import Dual

CASES = Path(__file__).parents[2] / "cases"


@pytest.fixture
def cores(monkeypatch):
    """Every case counts as large. Gives the attempts on cores."""
    attempts = []

    def recorded(*arguments):
        attempts.append(on_a_core.attempt_on(*arguments))
        return attempts[-1]

    monkeypatch.setattr(lagrangian_dual, "LARGE", 0)
    monkeypatch.setattr(lagrangian_dual, "UNITS_A_MODEL", 0)
    monkeypatch.setattr(lagrangian_dual, "attempt_on", recorded)
    return attempts


def some_commitment(seed):
    if seed % 2:
        return commitment_case(seed, CONVEX, units=8, periods=6)
    case = (real_case if seed % 4 else varying_case)(seed)
    return replace(case, problem="commitment")


@pytest.mark.slow
@pytest.mark.seeds(20)
def test_the_search_ends_at_the_plain_optimum(seed, cores):
    case = some_commitment(seed)
    plain, found = dl.solve(case, plain=True), dl.solve(case)
    assert found.status == plain.status
    assert (found.cost or 0) == pytest.approx(plain.cost or 0, rel=3e-6)
    assert found.notes == plain.notes
    for core in cores:
        if core.ending == "solved" and core.best.held and not case.contingencies:
            assert core.best.audit.violations == ()
            assert core.best.objective == pytest.approx(core.best.audit.cost, rel=1e-5)


def bounds_with_and_without_branching(case):
    dual, request = Dual(case), Request(Clock(60), 0)
    dual.ascend(1e-9, request)
    return weakest_branch(dual, 1e-9, request)[1], dual.bound


def test_branching_closes_the_gap_of_one_lumpy_unit():
    # The mixture runs a fifth of B. It has to be on: 500 + 20 × 20, and A gives 40 MW at 10.
    found = bounds_with_and_without_branching(dl.load(CASES / "hull-price"))
    assert found == pytest.approx((1300, 800))


@pytest.mark.slow
@pytest.mark.seeds(10)
def test_a_branched_bound_lies_between_the_hulls_and_the_optimum(seed):
    case = commitment_case(seed, CONVEX, units=4, periods=3)
    if (best := dl.solve(case, plain=True)).verified:
        branched, hull = bounds_with_and_without_branching(case)
        assert hull <= branched <= best.cost + 1e-6 * abs(best.cost)


@pytest.mark.slow
def test_a_large_fleet_needs_no_whole_model():
    case = dl.load("fleet:80x24:1")
    found = dl.solve(case, gap=0.01)
    assert found.status == "optimal"
    assert found.statistics["integers"] < 80 * 24
    assert found.prices.shape == (24, 1)


def test_a_start_is_kept(cores):
    case = commitment_case(1, CONVEX, units=8, periods=6)
    best = dl.solve(case, plain=True)
    found = dl.solve(case, start=best, gap=0.5)
    assert found.cost <= best.cost * (1 + 1e-7)
    assert cores and found.prices is not None


def test_without_numba_every_case_is_still_solved(cores, monkeypatch):
    monkeypatch.setitem(vars(compiling.SINGLE_UNIT_DP), "dispatcher", None)
    result = dl.solve(CASES / "hull-price-hua2", pricing="convex-hull")
    assert (result.cost, result.hull_bound, len(cores)) == pytest.approx((20960, 20792, 0))


def test_a_short_time_limit_is_not_spent_on_compiling(cores, monkeypatch):
    from numba import njit

    uncached = njit(lambda *arrays: None)
    monkeypatch.setitem(vars(compiling.SINGLE_UNIT_DP), "dispatcher", uncached)
    result = dl.solve(CASES / "hull-price", time_limit=20)
    assert (result.status, cores, uncached.signatures) == ("optimal", [], [])
    assert result.notes == (lagrangian_dual.NOT_COMPILED,)
    monkeypatch.setattr(compiling, "WORTH_COMPILING", 0)
    assert dl.solve(CASES / "hull-price", method="lagrangian", time_limit=20).cost == 1300
    assert uncached.signatures == []


@pytest.mark.slow
@pytest.mark.seeds(12)
def test_the_classical_method_brackets_the_optimum(seed):
    case = commitment_case(seed, CONVEX, units=5, periods=4)
    best, found = dl.solve(case, pricing="convex-hull"), dl.solve(case, method="lagrangian")
    assert found.verified == best.verified
    if best.verified:
        slack = 2e-6 * abs(best.cost)
        assert 0.98 * best.hull_bound <= found.bound <= best.hull_bound + slack
        assert found.cost >= best.cost - slack


def test_the_classical_method_on_a_published_example():
    found = dl.solve(CASES / "hull-price-hua2", method="lagrangian")
    assert (found.cost, found.bound) == pytest.approx((20960, 20792), rel=1e-6)
    assert found.prices["system"].tolist() == pytest.approx([60, 60, 65.6], abs=0.01)


@pytest.mark.parametrize(
    ("case", "cause"),
    [("wood3", "for a dispatch, compare"), (CASES / "emission-of-a-start", "emission_cap")],
)
def test_the_classical_method_says_what_it_cannot_take(case, cause):
    with pytest.raises(dl.UnsupportedError, match=cause):
        dl.solve(case, method="lagrangian")
