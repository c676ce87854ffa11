"""A price is the derivative of the optimal cost."""

from math import cos, sin
from pathlib import Path

import pyomo.environ as pyo
import pytest
from random_cases import restated

import dispatchlab as dl
from dispatchlab.case import Case, Segment, Tie, Unit
from dispatchlab.refinement import marginal

FAULTS = Path(__file__).parents[1] / "faults"
SHORT = Case(
    units={
        "A": Unit((Segment(0, 100, c1=10),)),
        "B": Unit((Segment(0, 100, c1=30),), ramp_up=0, initial_output=40),
    },
    demand={"system": (140, 90)},
    reserve=(5, 20),
    shed_price=100,
)


@pytest.mark.parametrize(("money", "power"), [(1, 1), (1e8, 1e-3), (1e-4, 1e3)])
@pytest.mark.parametrize("formulation", ["angle", "ptdf"])
@pytest.mark.parametrize(
    ("name", "prices"), [("price-above-shed", [20, 1000, 1000]), ("price-ptdf-at-limit", [20, 50])]
)
def test_prices_on_a_grid(name, prices, formulation, money, power):
    result = dl.solve(restated(dl.load(FAULTS / name), money, power), formulation=formulation)
    assert list(result.prices.loc[1] * power / money) == pytest.approx(prices)


def test_the_price_at_a_loose_gap_is_the_slope_at_the_schedule():
    result = dl.solve(FAULTS / "price-valve-loose-gap", gap=0.05)
    mw = result.dispatch.loc[1, "G1"]
    angle = 0.084 * (mw - 35)
    slope = 2 * 0.1 * mw + 7.33 + 150 * 0.084 * cos(angle) * (1 if sin(angle) > 0 else -1)
    assert result.prices.iloc[0, 0] == pytest.approx(slope) == pytest.approx(16.957, abs=1e-3)


@pytest.mark.parametrize("solver", ["highs", "ipopt", "scip"])
def test_each_period_has_its_own_derivative_where_a_ramp_just_binds(solver):
    """More in period 2 needs the dear unit, though more in both periods together would not."""
    units = {"A": Unit((Segment(0, 200, c1=10),), ramp_up=20), "B": Unit((Segment(0, 99, c1=50),))}
    result = dl.solve(Case(units=units, demand={"system": (50, 70)}), solver=solver)
    assert list(result.prices["system"]) == pytest.approx([10, 50])


def test_where_demand_cannot_rise_the_price_is_that_of_one_less():
    units = {"A": Unit((Segment(0, 50, c1=10),)), "B": Unit((Segment(0, 50, c1=30),))}
    result = dl.solve(Case(units=units, demand={"system": (100, 50, 0)}))
    assert list(result.prices["system"]) == pytest.approx([30, 30, 10])


def negated(m):
    for row in m.balance.values():
        row.set_value(-row.body == -row.ub)


def in_kilowatts_elsewhere(m):
    m.kilowatts = pyo.Constraint(
        m.periods,
        rule=lambda m, t: 1e3 * m.balance["system", t].ub == 1e3 * m.balance["system", t].body,
    )
    m.balance.deactivate()


def reindexed(m):
    m.del_component(m.reserve_requirement)
    m.reserve_requirement = pyo.Constraint(
        range(2), rule=lambda m, k: m.case.reserve[k] - sum(m.reserve[:, k + 1]) <= 0
    )


@pytest.mark.parametrize("change", [lambda m: None, negated, in_kilowatts_elsewhere, reindexed])
def test_a_restated_row_has_the_same_prices(change):
    """In period 1 demand is shed, so reserve costs the shed price less what B then saves."""
    m = dl.build(SHORT)
    change(m)
    for model in (m, m.clone()):
        result = dl.solve(model)
        assert list(result.prices["system"]) == pytest.approx([100, 10])
        assert result.reserve_prices == pytest.approx([70, 0])


def test_a_row_beyond_recognition_has_no_price():
    m = dl.build(SHORT)
    m.reserve_requirement.deactivate()
    m.each = pyo.Constraint(m.periods, rule=lambda m, t: m.reserve["A", t] >= m.case.reserve[t - 1])
    result = dl.solve(m)
    assert result.reserve_prices is None
    assert "the reserve were changed" in result.notes[-1]
    assert result.prices.iloc[0, 0] == pytest.approx(100)


@pytest.mark.parametrize("formulation", ["hull", "bigm"])
@pytest.mark.parametrize("kink", [30, 45, 60])
def test_at_a_concave_kink_the_price_is_the_slope_above_it(kink, formulation):
    curve = (
        (20, 400),
        (kink, 400 + 34 * (kink - 20)),
        (80, 400 + 34 * (kink - 20) + 24 * (80 - kink)),
    )
    units = {"A": Unit((Segment(20, 80),), curve=curve), "B": Unit((Segment(0, 50, c1=47),))}
    result = dl.solve(Case(units=units, demand={"system": (kink,)}), formulation=formulation)
    assert result.prices.iloc[0, 0] == pytest.approx(24)


def test_the_dual_of_a_degenerate_added_row_is_its_derivative():
    units = {"A": Unit((Segment(0, 100, c1=10),)), "B": Unit((Segment(0, 200, c1=20),))}
    m = dl.build(Case(units=units, demand={"system": (150, 150)}))
    m.floor = pyo.Constraint(expr=m.output["B", 1] >= 50)
    m.twice = pyo.Constraint([1, 2], rule=lambda m, _: m.output["A", 2] <= 80)
    assert dl.solve(m).duals == pytest.approx({"floor": 10, "twice[1]": 0, "twice[2]": 0})


def test_a_maximised_cost_has_its_own_derivative_for_a_price():
    units = {"A": Unit((Segment(0, 100, c1=10),)), "B": Unit((Segment(0, 200, c1=20),))}
    m = dl.build(Case(units=units, demand={"system": (150,)}))
    m.total_cost.sense = pyo.maximize
    assert dl.solve(m).prices.iloc[0, 0] == pytest.approx(20)


def test_on_a_meshed_grid_only_the_prices_in_doubt_take_an_lp(monkeypatch):
    """Two like circuits bind together, so their own duals are not unique, but the buses' are."""
    units = {"A": Unit((Segment(0, 500, c1=10),), "a"), "C": Unit((Segment(0, 500, c1=40),), "c")}
    ties = [Tie("a", "c", 30, reactance=0.2)] * 2 + [
        Tie(*ends, reactance=0.1) for ends in ("ab", "bc")
    ]
    case = Case(units=units, demand={"a": (0,), "b": (0,), "c": (200,)}, ties=ties)
    by_lp, derivatives = [], marginal.Directions.derivatives

    def counted(directions, shifts):
        by_lp.append((shifts.size, shifts.rows.nnz))
        return derivatives(directions, shifts)

    monkeypatch.setattr(marginal.Directions, "derivatives", counted)
    result = dl.solve(case)
    assert result.prices.loc[1].tolist() == pytest.approx([10, 25, 40])
    assert result.line_prices.loc[1].tolist() == pytest.approx([0, 0])
    # Those of the two limits, which are bounds of the flows and move no row.
    assert by_lp == [(2, 0)]


def test_a_row_of_a_users_may_have_a_name_that_the_case_leaves_free():
    m = dl.build("area2")
    m.soft_limit = pyo.Constraint(expr=sum(m.output.values()) >= 0)
    assert dl.solve(m).line_prices.equals(dl.solve("area2").line_prices)
