"""Each feature of a case, by hand arithmetic and against brute force."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from baseline_helpers import case_of, run, unit
from pytest import approx

from dispatchlab.case import Case, Renewable, Segment, Tie, Unit
from dispatchlab.errors import UnsupportedError
from dispatchlab.methods.catalogue import METHODS

EXACT = ["ccf", "ccf-enumerate", "lambda"]
WIND = {"wind": Renewable((0.0,), (40.0,))}

BY_HAND = {
    # Wind gives 40 and A the other 60, for half an hour.
    "renewable": (case_of([unit(0, 100, 10)], 100, renewables=WIND, hours_per_period=0.5), 300, 10),
    # Poor coal makes A cost 20, so B runs first.
    "coal": (case_of([unit(0, 60, 10, gcv_ref=4000, gcv=2000), unit(0, 60, 15)], 100), 1700, 20),
    # The pump values power at 30, so A runs flat out and the pump takes the 20 MW left.
    "pump": (case_of([unit(0, 100, 10), unit(-50, 0, 30)], 80), 400, 30),
    "shedding": (case_of([unit(0, 100, 10), unit(0, 50, 90)], 120, shed_price=50), 2000, 50),
    "initial output": (
        case_of([unit(0, 100, 10, ramp_up=20, initial_output=30), unit(0, 100, 20)], 80),
        1100,
        20,
    ),
    # A gives 50 at 10, B 30 at 15, and A another 20 at 20.
    "curve": (
        case_of([unit(10, 100, 0, curve=((0, 0), (50, 500), (100, 1500))), unit(0, 30, 15)], 100),
        1350,
        20,
    ),
}


@pytest.mark.parametrize("method", [*EXACT, "pso"])
@pytest.mark.parametrize("feature", BY_HAND)
def test_features_by_hand(method, feature):
    case, cost, price = BY_HAND[feature]
    proposal, checked = run(method, case)
    assert not checked.violations
    assert checked.cost == approx(cost, rel=1e-4 if method == "pso" else 1e-9)
    if method != "pso":
        assert (proposal.bound, proposal.prices.item()) == approx((cost, price))


def test_reserve_is_kept_by_shedding():
    case = case_of([unit(0, 100, 10)], 90, reserve=(30,), shed_price=50)
    proposal, checked = run("ccf", case)
    assert not checked.violations
    assert (checked.cost, proposal.bound, proposal.prices.item()) == approx((1700, 1700, 50))
    assert not run("pso", case)[1].violations
    with pytest.raises(UnsupportedError, match="reserve"):
        run("lambda", case)


def test_reserve_commits_another_unit():
    case = case_of([unit(0, 100, 10), unit(10, 50, 20, c0=5)], 90, 90, problem="commitment")
    _, checked = run("ccf", replace(case, reserve=(0, 30)))
    assert not checked.violations
    assert checked.period_costs == approx([900, 1005])


def test_a_must_run_unit_stays_on():
    case = case_of([unit(0, 100, 10), unit(10, 50, 20, must_run=True)], 50, problem="commitment")
    assert run("ccf", case)[1].cost == approx(600)


@pytest.mark.parametrize("method", EXACT)
def test_a_binding_ramp_is_obeyed_and_left_out_of_the_bound(method):
    case = case_of([unit(0, 100, 10, ramp_up=20), unit(0, 100, 20)], 30, 80)
    proposal, checked = run(method, case)
    assert not checked.violations
    assert (checked.cost, proposal.bound) == approx((1400, 1100))


@pytest.mark.parametrize("method", [*EXACT, "ccf-paper", "pso"])
def test_a_demand_out_of_reach_shows_as_a_shortfall(method):
    _, checked = run(method, case_of([unit(0, 100, 10, 0.01)], 120))
    assert [(v.rule, v.amount) for v in checked.violations] == [("balance", approx(20))]


@pytest.mark.parametrize("method", EXACT)
def test_the_dearest_linear_unit_runs_flat_out_in_a_shortfall(method):
    proposal, _ = run(method, case_of([unit(0, 100, 10), unit(0, 50, 20)], 170))
    assert proposal.schedule.output[:, 0] == approx([100, 50])


def test_time_can_run_out_between_periods():
    assert METHODS["ccf"].run(case_of([unit(0, 9, 1)], 1, 2), 0, lambda: True).schedule is None


def test_lambda_claims_no_bound_where_losses_are_not_convex():
    units = [unit(0, 100, 10, 0.01), unit(0, 100, 11, 0.01)]
    proposal, checked = run("lambda", case_of(units, 100, loss_b=((1e-5, 2e-4), (2e-4, 1e-5))))
    assert not checked.violations
    assert proposal.bound is None


def test_equal_lambda_follows_the_limit_of_each_direction():
    units = {"A": unit(0, 100, 10, area="west"), "B": unit(0, 100, 20, area="east")}
    tie = Tie("east", "west", limit=90, reverse_limit=30)
    case = Case(units=units, demand={"west": (10,), "east": (50,)}, ties=(tie,))
    proposal, checked = run("equal-lambda", case)
    assert not checked.violations
    assert (checked.cost, proposal.bound) == approx((800, 800))
    assert proposal.prices[:, 0] == approx([10, 20])


def random_unit(random, kinds):
    low = int(random.integers(-2, 4))
    ends = low + np.cumsum([0, *random.integers(3, 6, 2)])
    kind = random.choice(kinds)

    def segment(a, b, fuel=None):
        return Segment(a, b, random.choice([0, 0.3]), *random.uniform(1, 9, 2), fuel)

    if kind == "fuels":
        return Unit((segment(*ends[:2], "x"), segment(*ends[1:], "y")))
    if kind == "curve":
        points = zip(ends.tolist(), np.cumsum(random.uniform(1, 30, 3)).tolist(), strict=True)
        return Unit((Segment(low, ends[-1]),), curve=tuple(points))
    return Unit((segment(low, ends[-1]),), zones=((low + 1, low + 3),) if kind == "zone" else ())


def cost_on_grid(unit, may_stop):
    """The cost of every quarter MW that the unit can give."""
    table = {0.0: 0.0} if may_stop else {}
    for s in unit.segments:
        for mw in np.arange(s.p_min, s.p_max + 0.1, 0.25).tolist():
            cost = s.c2 * mw**2 + s.c1 * mw + s.c0
            if unit.curve:
                cost = np.interp(mw, *zip(*unit.curve, strict=True))
            if not any(low < mw < high for low, high in unit.zones):
                table[mw] = min(cost, table.get(mw, np.inf))
    return table


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize(
    ("method", "problem", "kinds"),
    [
        ("lambda", "dispatch", ["plain"]),
        ("ccf", "dispatch", ["plain"]),
        ("ccf", "commitment", ["plain", "fuels", "curve", "zone"]),
        ("ccf-enumerate", "dispatch", ["plain", "fuels", "curve", "zone"]),
    ],
)
def test_random_cases_agree_with_a_search_of_a_grid(method, problem, kinds, seed):
    random = np.random.default_rng(seed)
    units = [random_unit(random, kinds) for _ in range(3)]
    a, b, c = (cost_on_grid(u, problem == "commitment") for u in units)
    demand = float(sum(random.choice(list(table)) for table in (a, b, c)))
    best = min(a[x] + b[y] + c.get(demand - x - y, np.inf) for x, y in product(a, b))
    proposal, checked = run(method, case_of(units, demand, problem=problem))
    assert not checked.violations
    # A grid point is within a quarter MW of each output: 3 × c2 × 0.25² at most.
    assert best - 0.06 <= checked.cost <= best + 1e-7
    assert proposal.bound == (approx(checked.cost) if problem == "dispatch" else None)
