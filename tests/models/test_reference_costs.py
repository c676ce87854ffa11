"""The built-in instances against optima from a separate global solve, and the tiny cases."""

from pathlib import Path

import pytest

import dispatchlab as dl
from dispatchlab.case import Case, Segment, Unit
from dispatchlab.formulations.selection import presets_for
from dispatchlab.solvers import suiting

CASES = Path(__file__).parents[1] / "cases"
OPTIMA = {
    "multifuel10": {2400: 481.7226, 2500: 526.2388, 2600: 574.3808, 2700: 623.8092},
    "loss3": {
        350: 18564.4840,
        400: 20812.2936,
        450: 23112.3635,
        500: 25465.4691,
        550: 27872.4051,
        600: 30333.9858,
    },
    "loss6": {
        600: 32094.6783,
        650: 34482.5029,
        700: 36912.1444,
        750: 39383.9443,
        800: 41896.6286,
        850: 44450.2057,
    },
    "area4": {None: 7337.0140},
    "area4-exchange": {None: 7326.9228},
    "area2": {None: 377958.2985},
    "coal8": {800: 7655.7337, 850: 8719.0453},
    "uc4": {None: 26545.3124},
    "uc7": {None: 1540676.646},
    "uc10": {None: 82994.9229},
    "wood3": {None: 8194.3561},
    "kazarlis10": {None: 563937.687},
    "eed6-loss": {None: 605.9984},
    "gaing6": {None: 15449.8995},
    "gaing15": {None: 32704.4501},
    "korea140": {None: 1658002.73},
    "valve10-loss": {None: 111497.63},
    # These are the best costs that a search found.
    "valve3": {850: 8234.0717},
    "valve13": {1800: 17963.8292, 2520: 24169.9177},
    "valve40": {10500: 121412.5355},
    "multifuel10-valve": {2700: 623.8266},
}
TINY = {
    "startup-limit": 4400,
    "initial-ramp": 5200,
    "min-down-at-end": 3500,
    "min-up-met": 2900,
    "min-up-unmet": 9000,
    "short-run": 6800,
    "dear-start": 5000,
    "half-hours": 7000,
    "commitment-prices": 5800,
    "negative-price": 2700,
    "quadratic": 7400,
    "hull-price": 1300,
    "hull-price-hua1": 1850,
    "hull-price-hua2": 20960,
    "concave-curve": 3250,
    "store-burns-energy": -525,
    "standing-loss": 3180,
    "derated-below-minimum": 4400,
    "fuel-price-at-start": 2000,
    "energy-budget": 4400,
    "emission-of-a-start": 3200,
    "nested-reserves": 1180,
    "two-scenarios": 1020,
    "parallel-circuits": 3200,
    "lossy-tie-reversed": 500,
    "lossy-tie-burns-energy": -500,
    "curve-offset": 1800,
    "both-limits": 1977,
}


@pytest.mark.slow
@pytest.mark.parametrize(("name", "demand"), [(n, d) for n in OPTIMA for d in OPTIMA[n]])
def test_instance(name, demand):
    result = dl.solve(name, demand=demand)
    assert (result.status, result.cost) == (
        "optimal",
        pytest.approx(OPTIMA[name][demand], rel=1e-6),
    )
    assert 0 <= result.gap <= 1e-6
    assert result.prices.shape == (len(result.case.periods), len(result.case.areas))


@pytest.mark.parametrize(("name", "demand"), [("loss3", 350), ("loss6", 850)])
@pytest.mark.needs("ipopt")
def test_losses_without_ipopt(name, demand, monkeypatch):
    with_ipopt = dl.solve(name, demand=demand)
    monkeypatch.setattr(suiting, "is_installed", lambda name: False)
    result = dl.solve(name, demand=demand)
    assert (with_ipopt.solver, result.solver, result.status) == ("ipopt", "highs", "optimal")
    assert result.cost == pytest.approx(OPTIMA[name][demand], rel=1e-8)
    assert result.prices.iloc[0, 0] == pytest.approx(with_ipopt.prices.iloc[0, 0], rel=1e-6)


@pytest.mark.slow
def test_twenty_kazarlis_units():
    result = dl.solve(dl.copies(dl.load("kazarlis10"), 2))
    assert (result.status, result.cost) == ("optimal", pytest.approx(1123297.43, rel=1e-6))


@pytest.mark.slow
@pytest.mark.parametrize("name", TINY)
def test_tiny_case_in_every_exact_formulation(name):
    case = dl.load(CASES / name)
    for formulation in set(presets_for(case)) - {"linearised"}:
        result = dl.solve(case, formulation=formulation)
        assert (result.status, result.cost) == ("optimal", pytest.approx(TINY[name])), formulation


@pytest.mark.parametrize(
    ("name", "prices"),
    [
        ("half-hours", [50] * 4),
        ("commitment-prices", [10, 30]),
        ("negative-price", [-30, 50]),
        ("quadratic", [14, 14]),
    ],
)
@pytest.mark.parametrize("solver", ["highs", "scip", "ipopt"])
def test_prices_from_every_solver(name, prices, solver):
    case = dl.load(CASES / name)
    if solver == "ipopt" and case.problem == "commitment":
        with pytest.raises(dl.UnsupportedError, match="this model is MILP"):
            dl.solve(case, solver=solver)
    else:
        assert list(dl.solve(case, solver=solver).prices["system"]) == pytest.approx(prices)


@pytest.mark.parametrize("solver", ["highs", "ipopt", "scip"])
def test_the_price_is_that_of_the_next_megawatt(solver):
    """With every unit at its minimum, any lower price would be a dual too."""
    result = dl.solve("wood3", demand=300, solver=solver)
    assert result.prices.iloc[0, 0] == pytest.approx(7.85 + 2 * 0.00194 * 100)


@pytest.mark.parametrize("solver", ["highs", "ipopt", "scip"])
def test_at_full_capacity_the_price_is_that_of_the_last_megawatt(solver):
    units = {"A": Unit((Segment(0, 100, c1=10),)), "B": Unit((Segment(0, 100, c1=20),))}
    result = dl.solve(Case(units=units, demand={"system": (100, 200)}), solver=solver)
    assert list(result.prices["system"]) == pytest.approx([20, 20])


def test_reserve_is_priced_at_what_it_displaces():
    """In period 2, reserve needs the dear unit to have run higher in period 1, at 15 more a MW."""
    units = {"A": Unit((Segment(0, 100, c1=10),)), "B": Unit((Segment(0, 100, c1=25),), ramp_up=10)}
    result = dl.solve(Case(units=units, demand={"system": (50, 90)}, reserve=(0, 26)))
    assert list(result.dispatch["B"]) == pytest.approx([6, 0])
    assert result.reserve_prices == pytest.approx([0, 15])
    assert result.settlement.loc["B", "revenue"] == pytest.approx(6 * 10 + 16 * 15)


def test_make_whole_payment():
    result = dl.solve(CASES / "commitment-prices")
    assert result.settlement.loc["C", "make_whole"] == pytest.approx(1200)
    assert result.settlement["cost"].sum() == pytest.approx(sum(result.cost_breakdown.values()))


def test_quadratic_outputs():
    assert list(dl.solve(CASES / "quadratic").dispatch.loc[1]) == pytest.approx(
        [200, 100], abs=1e-7
    )


def test_linearised_error_bound():
    case, segments = dl.load("loss3", demand=500), 4
    result = dl.solve(case, segments=segments)
    worst = sum(
        u.segments[0].c2 * ((u.p_max - u.p_min) / segments) ** 2 / 4 for u in case.units.values()
    )
    assert (result.formulation, result.status) == ("linearised", "feasible")
    assert result.error_bound == pytest.approx(worst)
    assert result.bound == pytest.approx(result.objective - worst)
    assert result.bound < OPTIMA["loss3"][500] < result.cost < result.objective
    assert dl.solve(case, segments=400).status == "optimal"


def test_efficiency_moves_output_but_reports_the_fuel_cost():
    case = dl.load("coal8", demand=800)
    weighted = dl.solve(case, efficiency=True)
    best = max(unit.efficiency for unit in case.units.values())
    costs = weighted.settlement["cost"]
    assert (weighted.status, weighted.bound) == ("feasible", None)
    assert weighted.cost == pytest.approx(dl.verify_schedule(case, weighted.dispatch).cost)
    assert weighted.cost > OPTIMA["coal8"][800] + 1
    assert weighted.objective == pytest.approx(
        sum(costs[g] * best / u.efficiency for g, u in case.units.items())
    )
