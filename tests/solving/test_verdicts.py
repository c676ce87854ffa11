"""No false optimum, "infeasible" or bound, whatever the units and whatever a solver says."""

import signal
from dataclasses import replace
from pathlib import Path

import pytest
from brute_force import optimum
from random_cases import commitment_case, restated

import dispatchlab as dl
from dispatchlab.case import Case, Renewable, Segment, Unit
from dispatchlab.solvers import catalogue
from dispatchlab.solvers.request import Outcome

FAULTS = Path(__file__).parents[1] / "faults"


def assert_optimal(result, cost, rel=1e-6):
    assert (result.status, result.cost) == ("optimal", pytest.approx(cost, rel=rel))


@pytest.mark.parametrize("solver", [None, "highs", "scip"])
@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("dear-money-false-optimal", 63_332_760_000),
        ("dear-money-infeasible", 2_133_218_053.76),
        ("kilowatt-fuel", 0.00309 * 300),
        ("carried-round-off", 10 * 50),
    ],
)
def test_optimum_in_unusual_units(name, cost, solver):
    result = dl.solve(FAULTS / name, solver=solver)
    assert_optimal(result, cost)
    assert not result.notes


def test_dear_money_with_losses():
    result = dl.solve(FAULTS / "dear-money-losses")
    assert_optimal(result, 7.9647e9, rel=1e-5)
    assert result.prices is not None


def test_kilowatts_with_losses():
    case = dl.load(FAULTS / "kilowatt-losses")
    assert_optimal(dl.solve(case), dl.solve(restated(case, 1e3, 1e3)).cost / 1e3)


@pytest.mark.slow
@pytest.mark.parametrize(("money", "power"), [(1e8, 1e-3), (1e-4, 1e3), (1e8, 1e3), (1e-4, 1e-3)])
@pytest.mark.parametrize(
    ("name", "cost", "options"),
    [
        ("wood3", 8194.3561, {}),
        ("multifuel10", 623.8092, {}),
        ("valve3", 8234.0717, {}),
        ("uc4", 26545.3124, {}),
        ("area4", 7337.0140, {}),
        ("loss6", 41896.63, {"solver": "highs"}),
        pytest.param("loss6", 41896.63, {"solver": "ipopt"}, marks=pytest.mark.needs("ipopt")),
        pytest.param(
            "valve3", 8234.0717, {"formulation": "exact"}, marks=pytest.mark.needs("scip")
        ),
    ],
)
def test_published_optima_when_restated(name, cost, options, money, power):
    assert_optimal(dl.solve(restated(dl.load(name), money, power), **options), cost * money)


def test_small_costs():
    units = {"A": Unit((Segment(0, 9, c1=3e-8),)), "B": Unit((Segment(0, 9, c1=2e-8),))}
    assert_optimal(dl.solve(Case(units=units, demand={"system": (12,)})), 9 * 2e-8 + 3 * 3e-8)


@pytest.mark.slow
@pytest.mark.parametrize("backstop", [Segment(0, 1e9, c1=1e9), Segment(0, 500, 1e3, 1e12)])
@pytest.mark.parametrize("name", ["wood3", "valve3", "multifuel10"])
def test_a_huge_dear_backstop_changes_nothing(name, backstop):
    case = dl.load(name)
    backed = replace(case, units={**case.units, "backstop": Unit((backstop,))})
    assert_optimal(dl.solve(backed), dl.solve(case).cost)


def test_costs_too_far_apart_are_refused():
    units = {"A": Unit((Segment(0, 100, c1=10),)), "B": Unit((Segment(0, 100, c1=1e18),))}
    with pytest.raises(dl.InputError, match="too large for a solver beside the others"):
        dl.solve(Case(units=units, demand={"system": (50,)}))


@pytest.mark.slow
@pytest.mark.parametrize("money", [1e-4, 1, 1e8])
@pytest.mark.parametrize("formulation", [None, "tangents"])
@pytest.mark.parametrize("problem", ["dispatch", "commitment"])
def test_a_total_cost_of_zero_is_proven(problem, formulation, money):
    """The units run at 75 and 25 MW, which costs 1,875 before the constants."""
    units = {
        "A": Unit((Segment(0, 100, 0.1, 10, -1000),)),
        "B": Unit((Segment(0, 100, 0.1, 20, -875),)),
    }
    case = Case(units=units, demand={"system": (100,)}, problem=problem)
    free = replace(
        case,
        units={"A": Unit((Segment(0, 100, 0.1, 10),))},
        renewables={"wind": Renewable((0,), (130,))},
    )
    for zero in (case, free):
        result = dl.solve(restated(zero, money, 1), formulation=formulation)
        assert (result.status, result.gap) == ("optimal", 0)
        assert result.cost == pytest.approx(0, abs=1e-6 * money)


@pytest.mark.slow
def test_a_partial_start_shows_no_bound_of_its_own():
    """Ctrl-C comes once the bound is within 0.1% of the optimum, 17,963.83, or above it."""
    shown = []

    def watch(seconds, cost, bound):
        if bound is not None and bound > 17_950 and not any(b > 17_950 for b in shown):
            signal.raise_signal(signal.SIGINT)
        shown.extend([] if bound is None else [bound])

    result = dl.solve("valve13", demand=1800, gap=1e-4, progress=watch)
    assert 17_950 < max(*shown, *(p[2] or 0 for p in result.trace), result.bound) <= 17_963.83


FALLING = Unit((Segment(30, 100, c1=90),), ramp_down=20, shutdown_limit=30, initial_hours=3)


@pytest.mark.slow
@pytest.mark.parametrize("hair", [1e-7, 1e-5])
@pytest.mark.parametrize(
    ("initial", "change", "demand"),
    [
        (30, {}, (10,)),
        (50, {}, (40, 10)),
        (70, {}, (60, 60, 60)),
        (120, {}, (100,)),
        (65, {}, (45,)),
        (-20, {"ramp_up": 10, "must_run": True}, (30,)),
        (-50, {"ramp_up": 10}, (160,)),
    ],
)
def test_round_off_in_an_initial_output_decides_nothing(initial, change, demand, hair):
    """A negative figure is an initial output that is a hair low, and a positive one a hair high."""

    def case(mw):
        units = {
            "A": replace(FALLING, initial_output=abs(mw), **change),
            "B": Unit((Segment(0, 100, c1=50),)),
        }
        return Case(units=units, demand={"system": demand}, problem="commitment")

    for solved in (case(initial + hair), dl.build(case(initial + hair))):
        assert_optimal(dl.solve(solved), optimum(case(initial)), rel=5e-6)


def lying(monkeypatch, lie, always=False):
    """HiGHS, with `lie` applied to what it says of any model with costs."""
    highs = catalogue.SOLVERS["highs"]

    def solve(master, request):
        outcome = highs.solve(master, request)
        is_fooled = master.minimises_cost and (always or request.presolve)
        return lie(outcome, request) if is_fooled else outcome

    monkeypatch.setitem(catalogue.SOLVERS, "highs", replace(highs, solve=solve))


def too_high(outcome, request):
    request.report(float("inf"), outcome.bound + 100)
    return replace(outcome, bound=outcome.bound + 100)


def infeasible(outcome, request):
    return Outcome("infeasible")


def failed(outcome, request):
    return Outcome("failed", message="It broke.")


@pytest.mark.parametrize("given", [dl.load, dl.build])
@pytest.mark.parametrize("lie", [too_high, infeasible, failed])
def test_a_false_verdict_is_solved_again(monkeypatch, lie, given):
    lying(monkeypatch, lie)
    result = dl.solve(given("wood3"))
    assert_optimal(result, 8194.3561)
    assert "solved again" in result.notes[-1]
    assert max(bound for *_, bound in result.trace if bound) <= result.cost


@pytest.mark.parametrize("given", [dl.load, dl.build])
@pytest.mark.parametrize("lie", [too_high, infeasible])
def test_a_contradiction_that_stands_is_said(monkeypatch, lie, given):
    lying(monkeypatch, lie, always=True)
    result = dl.solve(given("wood3"))
    assert (result.status, result.bound, result.diagnosis) == ("feasible", None, ())
    assert result.notes[-1].startswith("Contradiction")
    assert all(bound is None for *_, bound in result.trace)
    assert dl.verify_schedule("wood3", result).cost == pytest.approx(result.cost)


def test_a_component_that_rules_everything_out_is_not_believed():
    def never_on(m, case):
        m.on.fix(0)

    result = dl.solve("uc4", slots={"min_times": never_on})
    assert (result.status, result.bound) == ("feasible", None)
    assert result.notes[-1].startswith("Contradiction")


def test_an_unconfirmed_infeasible_is_no_verdict(monkeypatch):
    def solve(master, request):
        return Outcome("infeasible" if master.minimises_cost else "stopped")

    highs = replace(catalogue.SOLVERS["highs"], solve=solve)
    monkeypatch.setitem(catalogue.SOLVERS, "highs", highs)
    result = dl.solve("wood3")
    assert (result.status, result.diagnosis) == ("no_solution", ())
    assert "no second check confirmed" in result.notes[-1]


@pytest.mark.slow
def test_a_comparison_cut_short_has_its_lp_bound_and_no_integrality_gap(monkeypatch):
    def cut_short(outcome, request):
        is_search = outcome.nodes is not None
        return replace(outcome, status="stopped", bound=1.0) if is_search else outcome

    case = commitment_case(3, units=8, periods=12)
    lp_bound = dl.solve(case, formulation="compact", relax=True).bound
    lying(monkeypatch, cut_short)
    row = dl.compare(case, formulations="compact", solvers="highs", methods=[]).iloc[0]
    assert (row["bound"], row["lp_bound"]) == pytest.approx((lp_bound, lp_bound))
    assert row["gap"] == pytest.approx(1 - lp_bound / row["cost"])
    assert row.isna()["integrality_gap"]


@pytest.mark.slow
def test_no_bound_from_before_the_lp_is_shown():
    """The variables' limits alone bound this cost by a large negative number."""
    case = dl.copies(dl.load("kazarlis10"), 2)
    result = dl.solve(case, plain=True, gap=0.02)
    assert min(bound for *_, bound in result.trace if bound is not None) > 0.98 * 1_123_297


@pytest.mark.parametrize("problem", ["dispatch", "commitment"])
def test_huge_constant_costs_do_not_hide_the_slopes(problem):
    units = {
        g: Unit((Segment(0, 100, 0, c1, 1e12),), must_run=problem == "commitment")
        for g, c1 in (("A", 20), ("B", 10), ("C", 30))
    }
    result = dl.solve(Case(units=units, demand={"system": (150,)}, problem=problem))
    assert list(result.dispatch.loc[1]) == pytest.approx([50, 100, 0])
    assert result.prices.iloc[0, 0] == pytest.approx(20)


def test_a_hair_of_demand_beside_a_unit_that_takes_power():
    units = {"A": Unit((Segment(0, 500, 0.01, 10),)), "pump": Unit((Segment(-300, 0, 0.01, 30),))}
    result = dl.solve(Case(units=units, demand={"system": (1e-9,)}))
    assert_optimal(result, 2 * 0.01 * 300**2 + (10 - 30) * 300)
