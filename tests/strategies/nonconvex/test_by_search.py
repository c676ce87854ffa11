"""Whole solves by the search, against the plain model and against enumeration."""

import signal
from dataclasses import replace
from math import inf

import pytest
from random_cases import restated
from rough_cases import optimum_on_a_grid, rough_case

import dispatchlab as dl
from dispatchlab.case import Case, Segment, Unit
from dispatchlab.refinement.attempt import Attempt
from dispatchlab.solving.problem import CaseProblem
from dispatchlab.strategies.nonconvex import boxes, compiling
from dispatchlab.strategies.nonconvex import strategy as nonconvex


@pytest.fixture
def searches(monkeypatch):
    """The searches that were made. Each goes before the model."""
    made, search = [], nonconvex.Search
    compiling.loops(inf)
    monkeypatch.setattr(nonconvex, "Search", lambda *given: made.append(search(*given)) or made[-1])
    monkeypatch.setattr(nonconvex, "_favours_the_search", lambda case: True)
    return made


@pytest.mark.slow
@pytest.mark.seeds(16)
def test_it_ends_at_the_plain_optimum(seed, searches):
    case = rough_case(seed, valves=seed % 4 > 0, losses=seed % 5 == 4, periods=1 + seed % 3)
    found, plain = dl.solve(case), dl.solve(case, plain=True, gap=1e-4)
    assert found.status == plain.status and not found.notes
    if plain.verified:
        slack = 2e-6 * abs(plain.cost)
        assert plain.bound - slack <= found.cost <= plain.cost + slack
        assert found.cost <= optimum_on_a_grid(case, 5) + slack
        assert len(searches) == 1 and found.prices is not None
        assert all(bound is None or bound <= plain.cost + slack for *_, bound in found.trace)


def test_the_five_unit_day_is_proven(searches):
    """42,524 is the best cost that is recalled from the literature."""
    result = dl.solve("ded5", gap=1e-4)
    assert (result.status, round(result.cost)) == ("optimal", pytest.approx(42_524, abs=5))
    assert result.bound <= 42_524.28 and searches[0].is_closed


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"plain": True},
        {"formulation": "tangents"},
        {"slots": {"cost": "tangents"}},
        {"solver_options": {"presolve": "off"}},
        {"log": True},
        {"shed_price": 1000},
    ],
    ids=lambda options: next(iter(options)),
)
def test_it_steps_aside(options, searches):
    assert dl.solve("valve3", gap=1e-3, **options).bound <= 8234.0718 and not searches


def test_the_model_takes_over_from_boxes_that_fill_their_memory(searches, monkeypatch):
    monkeypatch.setattr(boxes, "MOST_BYTES", 0)
    monkeypatch.setattr(nonconvex, "TURN_SECONDS", 0.01)
    result = dl.solve("valve3")
    assert (result.status, result.cost) == ("optimal", pytest.approx(8234.0717))
    assert not searches[0].is_closed


def test_a_start_with_twins_out_of_order_is_kept_or_bettered(searches):
    case = dl.copies(dl.load("valve3"), 2)
    best = dl.solve(case)
    swapped = best.dispatch.set_axis(
        [*best.dispatch.columns[3:], *best.dispatch.columns[:3]], axis=1
    )
    for start in (best.dispatch, swapped):
        assert dl.solve(case, start=start, gap=0.5).cost <= best.cost * (1 + 1e-9)


def test_ctrl_c_gives_the_best_schedule_with_its_prices(searches):
    def press(seconds, cost, bound):
        if bound is not None and not pressed:
            pressed.append(cost)
            signal.raise_signal(signal.SIGINT)

    pressed = []
    result = dl.solve("ded5", progress=press)
    assert (result.status, result.interrupted) == ("feasible", True)
    assert result.bound < 42_524.28 < result.cost <= pressed[0] and result.prices is not None


def test_an_initial_output_that_is_a_hair_out_of_reach(searches):
    case = dl.load("valve3")
    case = case.with_unit("3", initial_output=case.units["3"].p_max + 10 + 1e-7, ramp_down=10)
    result = dl.solve(case)
    assert result.status == "optimal" and result.dispatch["3"].iloc[0] == pytest.approx(200)


def test_a_case_with_no_schedule_is_diagnosed(searches):
    case = dl.load("ded5", periods="1:2")
    result = dl.solve(replace(case, demand={"system": (400, 700)}))
    assert result.status == "infeasible" and "ramp" in " ".join(result.diagnosis)


@pytest.mark.slow
@pytest.mark.parametrize("has_numba", [True, False])
def test_without_machine_code_the_model_solves_it(has_numba, monkeypatch):
    from numba import njit

    uncached = njit(lambda *arrays: None) if has_numba else None
    monkeypatch.setitem(vars(compiling.CODE[0]), "dispatcher", uncached)
    monkeypatch.setattr(nonconvex, "TURN_SECONDS", 1e-9)
    result = dl.solve("valve3", time_limit=25)
    assert (result.status, result.cost) == ("optimal", pytest.approx(8234.0717))
    assert result.notes == (nonconvex.NOT_COMPILED,) * has_numba


def test_a_first_schedule_a_hair_past_a_jump_refutes_no_bound(searches):
    """By mean slopes B gives 50.00005 MW, which the verifier costs on coal. B's oil is 2 a MW."""
    coal = Segment(10, 50, c1=6, c0=10, fuel="coal")
    oil = Segment(50, 100, c1=2, c0=800, fuel="oil")
    units = {"A": Unit((Segment(10, 60, c1=8),)), "B": Unit((coal, oil))}
    result = dl.solve(Case(units=units, demand={"system": (110.00005,)}))
    assert (result.status, result.cost) == ("optimal", pytest.approx(80 + 800 + 200))


def test_the_windows_of_a_rolling_horizon_are_searched(searches):
    result = dl.solve("ded5", periods="1:4", window=3, step=2, window_bound="none", gap=1e-4)
    assert result.verified and [search.is_closed for search in searches] == [True, True]


@pytest.mark.seeds(3)
def test_with_losses_a_restated_case_has_the_restated_cost_and_prices(seed, searches):
    case = rough_case(seed, losses=True, units=2, periods=3)
    usual, small = dl.solve(case), dl.solve(restated(case, 1e-3, 1e-3))
    assert usual.status == small.status
    if usual.verified:
        assert small.cost == pytest.approx(usual.cost / 1000, rel=3e-6) and small.prices is not None


def test_without_machine_code_the_first_schedule_is_kept_when_the_model_has_none(monkeypatch):
    def nothing(problem, *given):
        return Attempt(problem.formulation, "stopped")

    monkeypatch.setattr(compiling, "loops", lambda seconds: None)
    monkeypatch.setattr(CaseProblem, "attempt", nothing)
    result = dl.solve("ded5")
    assert (result.status, result.prices) == ("feasible", None)


def test_a_schedule_that_stays_the_best_is_priced_once(searches, monkeypatch):
    """The search stands still here, and the model has no time to better its start."""
    finals, attempt = [], CaseProblem.attempt

    def only_pricing(problem, retry, trace, known, *how):
        finals.append(known.is_final)
        if known.is_final:
            return attempt(problem, retry, trace, known, *how)
        return Attempt(problem.formulation, "stopped")

    monkeypatch.setattr(CaseProblem, "attempt", only_pricing)
    monkeypatch.setattr(
        "dispatchlab.strategies.nonconvex.search.Search.run", lambda *given, **named: None
    )
    result = dl.solve("valve3")
    assert sum(finals) == 1 and result.verified and result.prices is not None
