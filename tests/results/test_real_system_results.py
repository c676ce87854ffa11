"""Prices, settlement, diagnoses and fronts of the newer features, against hand arithmetic."""

import json
import pickle
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import pyomo.environ as pyo
import pytest

import dispatchlab as dl
from dispatchlab.case import (
    Case,
    Interface,
    Offer,
    Product,
    Profile,
    Segment,
    Startup,
    Store,
    Tie,
    Unit,
)
from dispatchlab.formulations.commitment.startup.matching import matching

CASES = Path(__file__).parents[1] / "cases"
STORAGE = ["storage-lp", "storage-binary", "storage-hull"]


def unit(p_max, c1, p_min=0, e1=0, **fields):
    return Unit((Segment(p_min, p_max, c1=c1, e1=e1),), **fields)


def one_area(demand, **fields):
    units = fields.pop("units", {"A": unit(100, 10), "B": unit(100, 50)})
    return Case(units=units, demand={"system": demand}, **fields)


def test_a_product_is_paid_for_every_requirement_that_it_serves():
    result = dl.solve(CASES / "nested-reserves")
    assert result.product_prices.loc[1].to_dict() == pytest.approx({"fast": 20, "slow": 4})
    assert result.reserves["slow"].loc[1].to_dict() == pytest.approx({"A": 0, "B": 20})
    # A sells 80 MWh at 30 and 20 MW of the fast product; B's offer costs what it is paid.
    assert result.settlement["revenue"].tolist() == pytest.approx([2400 + 400, 300 + 80])
    assert result.cost_breakdown["reserve"] == pytest.approx(80)


def test_a_shortfall_sets_the_price():
    product = Product((250,), shortfall_price=7)
    result = dl.solve(one_area((60,), reserves={"up": product}, hours_per_period=2))
    assert (result.shortfall.loc[1, "up"], result.product_prices.loc[1, "up"]) == pytest.approx(
        (110, 7)
    )
    assert result.prices.iloc[0, 0] == pytest.approx(10 + 7)


@pytest.mark.parametrize("formulation", STORAGE)
def test_a_store_arbitrages_and_is_paid_the_spread(formulation):
    store = Store(100, 20, 50, charge_efficiency=0.8)
    result = dl.solve(one_area((50, 130), storage={"S": store}), formulation=formulation)
    assert result.storage["S"].to_dict("list") == {
        "charge": pytest.approx([20, 0]),
        "discharge": pytest.approx([0, 16]),
        "energy": pytest.approx([16, 0]),
    }
    assert result.dispatch["S"].tolist() == pytest.approx([-20, 16])
    assert result.settlement.loc["S", "revenue"] == pytest.approx(16 * 50 - 20 * 10)


@pytest.mark.parametrize("formulation", STORAGE)
def test_an_idle_store_sets_the_price_whatever_its_binary_says(formulation):
    """A is full in period 2, so the next MWh is made in period 1 and stored."""
    store = Store(100, 20, 50, charge_efficiency=0.8)
    result = dl.solve(one_area((50, 100), storage={"S": store}), formulation=formulation)
    assert result.prices["system"].tolist() == pytest.approx([10, 10 / 0.8])


def test_the_storage_models_differ_in_their_relaxations():
    """10 MWh of room takes 12.5 MW. The binary's LP also burns, with 250/9 in and 110/9 out."""
    case = dl.load(CASES / "store-burns-energy", periods=(1, 1))
    bounds = {f: dl.solve(case, formulation=f, relax=True).bound for f in STORAGE}
    assert bounds["storage-lp"] == pytest.approx(-10 * (20 + 40 - (0.8 * 40 - 10)))
    assert bounds["storage-hull"] == pytest.approx(-10 * (20 + 12.5))
    assert bounds["storage-binary"] == pytest.approx(-10 * (20 + (250 - 110) / 9))


def test_the_plain_store_stays_linear_where_nothing_burns():
    store = Store(100, 20, 50, charge_efficiency=0.8)
    result = dl.solve(one_area((50, 130), storage={"S": store}))
    assert (result.statistics["integers"], result.statistics["rounds"]) == (0, 1)


DIRTY = {"A": unit(100, 10, e1=1), "B": unit(100, 40, e1=0.4)}


def test_the_shadow_price_of_a_cap_is_the_cost_of_switching_fuel():
    case = one_area((100,), units=DIRTY)
    capped = dl.solve(case, emission_cap=70)
    assert (capped.cost, capped.emission) == pytest.approx((2500, 70))
    assert capped.emission_shadow_price == pytest.approx(30 / 0.6)
    assert capped.prices.iloc[0, 0] == pytest.approx(10 + 50)
    priced = dl.solve(case, emission_price=60)
    assert (priced.cost, priced.cost_breakdown["emission"]) == pytest.approx((6400, 2400))
    assert dl.solve(case).emission_shadow_price is None


def test_a_budget_is_worth_the_dearer_unit_that_it_saves():
    assert dl.solve(CASES / "energy-budget").budget_prices == pytest.approx({"A": 30})


def test_the_cleaner_fuel_may_be_chosen_where_two_meet():
    fuels = (Segment(0, 50, c1=10, fuel="coal", e1=1), Segment(50, 90, c1=20, fuel="gas", e1=0.4))
    case = one_area((50,), units={"A": Unit(fuels)})
    result = dl.solve(case, emission_cap=30)
    assert (result.status, result.cost, result.fuel.loc[1, "A"]) == ("optimal", 1000, "gas")
    assert dl.verify_schedule(result.case, result).cost == 1000


def test_of_the_cleanest_schedules_the_cheapest_is_taken():
    units = {**DIRTY, "C": unit(100, 30, e1=0.4), "D": unit(100, 35, e1=0.4)}
    result = dl.solve(one_area((150,), units=units), minimise="emission")
    assert (result.status, result.bound, result.gap) == ("optimal", None, None)
    assert (result.emission, result.emission_bound, result.cost) == pytest.approx((60, 60, 4750))


@pytest.mark.slow
@pytest.mark.parametrize("solver", [None, "highs"])
def test_the_published_front(solver):
    front = dl.pareto("eed6-loss", 4, solver=solver)
    assert {point.status for point in front} == {"optimal"}
    assert front[0].emission == pytest.approx(0.194179, abs=1e-6)
    assert front[0].emission_bound == pytest.approx(0.194179, abs=1e-6)
    assert (front[0].cost, front[-1].cost) == pytest.approx((646.21, 605.9984), abs=5e-3)
    assert front[-1].emission == pytest.approx(0.220729, abs=1e-6)
    for cleaner, cheaper in pairwise(front[1:]):
        slope = (cleaner.cost - cheaper.cost) / (cheaper.emission - cleaner.emission)
        assert cleaner.emission_shadow_price > slope > (cheaper.emission_shadow_price or 0)


def test_the_front_has_a_point_that_no_price_reaches():
    """One unit serves the demand. M is above the line from C to D."""
    figures = {"C": (30, 0), "M": (24, 0.5), "D": (10, 1)}
    units = {g: unit(10, c1, p_min=10, e1=e1) for g, (c1, e1) in figures.items()}
    case = one_area((10,), units=units, problem="commitment")
    assert [(p.emission, p.cost) for p in dl.pareto(case, 3)] == [(0, 300), (5, 240), (10, 100)]
    assert {dl.solve(case, emission_price=price).emission for price in (0, 12, 19, 21, 28, 99)} == {
        0,
        10,
    }


def test_no_point_of_a_front_is_dominated():
    units = {"A": unit(100, 10, e1=1), "B": unit(100, 10, e1=0.5), "C": unit(100, 10, e1=0.8)}
    assert {point.emission for point in dl.pareto(one_area((100,), units=units), 3)} == {50}


GRID = dl.load(CASES / "parallel-circuits")


@pytest.mark.parametrize("network", ["angle", "ptdf"])
@pytest.mark.parametrize("security", ["lodf", "full"])
def test_outages_set_prices_and_overloads_are_paid_once(security, network):
    slots = {"security": security, "network": network}
    result = dl.solve(GRID, slots=slots)
    assert result.prices.loc[1].tolist() == pytest.approx([10, 50])
    flow = {"tie": "L2", "period": 1, "mw": pytest.approx(70), "limit": 70}
    assert result.binding_contingencies == {"L1": [flow], "L2": [flow | {"tie": "L1"}]}
    soft = dl.solve(GRID, overload_price=15, slots=slots)
    assert (soft.cost, soft.prices.loc[1, "south"]) == pytest.approx((1200 + 2 * 15 * 50, 40))
    assert soft.overload.loc[1].to_dict() == pytest.approx({"L1": 50, "L2": 50})


@pytest.mark.parametrize("security", ["lodf", "full"])
def test_a_limit_that_is_just_met_after_an_outage_is_priced(security):
    case = replace(GRID, demand={"north": (0,), "south": (70,)})
    assert dl.solve(case, slots={"security": security}).prices.loc[1, "south"] == pytest.approx(50)


def test_every_outage_leaves_out_those_that_split_the_grid():
    ties = (*GRID.ties, Tie("south", "spur", 99, reactance=0.1))
    case = replace(GRID, ties=ties, contingencies={}, demand={**GRID.demand, "spur": (0,)})
    result = dl.solve(case, contingencies="all")
    assert result.cost == pytest.approx(3200)
    assert result.notes == ("A contingency that would split the grid is left out: 3.",)
    assert dl.solve(GRID, contingencies="none").cost == pytest.approx(1200)


ALONE = replace(GRID, units={"A": GRID.units["A"]})
HELD = unit(100, 10, p_min=10, min_up=3, initial_hours=1, profile=Profile(status=(None, False)))


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        (
            one_area((50, 50), units={"A": HELD, "B": unit(100, 50)}, problem="commitment"),
            "the profiles",
        ),
        (one_area((90,), units={"A": unit(100, 10, profile=Profile(p_max=(60,)))}), "the profiles"),
        (one_area((100,), units=DIRTY, emission_cap=30), "the emission cap"),
        (one_area((50, 50), units={"A": unit(100, 10, energy_max=60)}), "the energy budgets"),
        (
            one_area((220,), storage={"S": Store(10, 50, 50, initial_energy=10)}),
            "the stores' energy limits",
        ),
        (
            one_area((50,), storage={"S": Store(90, 20, 20, final_energy=30)}),
            "the stores' final energy",
        ),
        (one_area((50,), reserves={"down": Product((60,), "down")}), "the reserve"),
        (ALONE, "the limits after an outage"),
        (
            replace(ALONE, contingencies={}, interfaces={"I": Interface({"L1": 1}, 50)}),
            "the interface limits",
        ),
    ],
)
def test_each_is_named_when_it_rules_out_every_schedule(case, cause):
    result = dl.solve(case)
    assert result.status == "infeasible"
    assert any(f"easing {cause} would give a schedule" in line for line in result.diagnosis)


def test_what_cannot_combine_is_refused_by_name():
    concave = {"A": Unit((Segment(0, 100, c1=10, e2=-0.001, e1=1),))}
    assert dl.solve(one_area((50,), units=concave)).emission == pytest.approx(47.5)
    with pytest.raises(dl.UnsupportedError, match="unit A has a negative e2"):
        dl.solve(one_area((50,), units=concave), emission_cap=60)
    with pytest.raises(dl.UnsupportedError, match=r"case\.storage"):
        dl.solve(CASES / "standing-loss", method="ccf")
    with pytest.raises(dl.InputError, match="no unit has an emission"):
        dl.solve("wood3", emission_cap=5)
    with pytest.raises(dl.InputError, match="minimise cannot be given"):
        dl.solve(dl.build("eed6-loss"), minimise="emission")


def test_an_own_startup_component_must_know_the_cost_factor():
    def unaware(m, case):
        m.startup_cost = pyo.Expression(m.units, initialize=0)

    with pytest.raises(dl.UnsupportedError, match="has a cost_factor"):
        dl.solve(CASES / "fuel-price-at-start", slots={"startup": unaware})
    wrapped = {"startup": lambda m, case: matching(m, case)}
    assert dl.solve(CASES / "fuel-price-at-start", slots=wrapped).cost == pytest.approx(2000)


def test_a_users_own_names_are_free_where_the_case_has_no_such_feature():
    m = dl.build(one_area((50,)))
    for name in ("charge", "energy", "emission_cap", "shortfall", "overload", "sent"):
        m.add_component(name, pyo.Var(bounds=(0, 1)))
    assert dl.solve(m).cost == pytest.approx(500)


def test_everything_at_once_survives_a_pickle_a_file_and_a_start(tmp_path):
    offer = Offer("up", 30, 2, offline_mw=10)
    units = {
        "A": Unit(
            (Segment(10, 200, 0.01, 10, e2=0.001, e_exp=1, e_rate=0.01),), "north", offers=(offer,)
        ),
        "B": unit(
            200, 50, area="south", startups=(Startup(0, 9),), profile=Profile(cost_factor=(2,))
        ),
    }
    store = Store(50, 20, 20, "south", initial_energy=30, discharge_efficiency=0.9)
    more = {"storage": {"S": store}, "reserves": {"up": Product((20,))}, "emission_cap": 5}
    case = replace(GRID, units=units, problem="commitment", **more)
    result = dl.solve(case)
    assert (result.status, result.emission) == ("optimal", pytest.approx(5))
    copy = pickle.loads(pickle.dumps(dl.build(case)))
    assert dl.solve(copy, start=result).cost == pytest.approx(result.cost, rel=2e-6)
    (tmp_path / "r.json").write_text(json.dumps(result.to_dict()))
    back = dl.load_result(tmp_path / "r.json")
    assert (back.case, back.status, back.cost) == (case, "optimal", pytest.approx(result.cost))
    assert back.settlement.to_numpy() == pytest.approx(result.settlement.to_numpy())


def test_a_lossy_tie_is_blamed_only_for_its_own_limit():
    def across(p_max, limit):
        units, ties = {"A": unit(p_max, 10, area="a")}, (Tie("a", "b", limit, efficiency=0.9),)
        return dl.solve(Case(units=units, demand={"a": (0,), "b": (90,)}, ties=ties)).diagnosis

    assert not [line for line in across(95, 1e4) if "tie limits" in line]
    (cure,) = [line for line in across(200, 95) if "tie limits" in line]
    assert "carries 5 MW more than its limit" in cure


def test_a_tie_out_of_service_is_no_limit_to_ease():
    ties = [replace(tie, in_service=False) for tie in GRID.ties]
    case = replace(ALONE, ties=[*ties, Tie("north", "south", efficiency=0.5)], contingencies={})
    result = dl.solve(case)
    assert (result.status, [line for line in result.diagnosis if "tie" in line]) == (
        "infeasible",
        [],
    )


def test_a_window_says_that_it_keeps_the_whole_budget():
    assert "energy_max" in dl.load(CASES / "energy-budget", periods=(1, 2)).notes[0]
    assert not dl.load(CASES / "energy-budget", periods=(1, 4)).notes


@pytest.mark.parametrize("formulation", ["tight", "compact", "carrion-arroyo"])
def test_floors_hold_in_the_first_and_the_last_period_of_a_run(formulation):
    """B would give 10 MW in each. Its floors take 30 and 20 MW from A, at 40 more a MWh."""
    peaker = unit(100, 50, p_min=10, initial_hours=-9, startup_floor=40, shutdown_floor=30)
    case = one_area((110, 110, 5), units={"A": unit(100, 10), "B": peaker}, problem="commitment")
    result = dl.solve(case, formulation=formulation)
    assert result.cost == pytest.approx(205 * 10 + 20 * 50 + 50 * 40)
    low = dl.verify_schedule(case, {"dispatch": {"A": [100, 100, 5], "B": [10, 10, 0]}})
    assert [(v.rule, v.amount) for v in low.violations] == [
        ("startup_floor", 30),
        ("shutdown_floor", 20),
    ]
    assert Case.from_frames(**case.to_frames()) == case
