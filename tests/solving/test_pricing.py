"""The three kinds of price, against hand arithmetic and Hua and Baldick's examples."""

import json
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx
from typer.testing import CliRunner

import dispatchlab as dl
from dispatchlab.case import Case, Renewable, Segment, Store, Tie, Unit
from dispatchlab.cli.app import app
from dispatchlab.formulations.components import COMPONENTS
from dispatchlab.strategies.lagrangian_dual.dual import Dual

CASES = Path(__file__).parents[1] / "cases"
BLOCK = CASES / "hull-price"


@pytest.mark.parametrize(
    ("name", "pricing", "prices", "lost", "bound"),
    [
        ("hull-price", None, [10], 700, None),
        ("hull-price", "fixed", [10], 700, None),
        ("hull-price", "relaxed", [30], 500, None),
        ("hull-price", "convex-hull", [30], 500, 800),
        # Unit 2 forgoes 50 × 40 − 100, and unit 1 loses the 100 of its start.
        ("hull-price-hua1", "fixed", [50], 2000, None),
        ("hull-price-hua1", "convex-hull", [12], 1850 - 420, 420),
        ("hull-price-hua2", "convex-hull", [60, 60, 65.6], 20960 - 20792, 20792),
    ],
)
def test_known_prices(name, pricing, prices, lost, bound):
    result = dl.solve(CASES / name, pricing=pricing)
    assert result.prices["system"].tolist() == approx(prices)
    assert result.settlement["lost_opportunity"].sum() == approx(lost)
    assert (result.status, result.hull_bound) == ("optimal", approx(bound))
    assert result.pricing == (pricing or "fixed")


def test_each_unit_has_its_own_lost_opportunity():
    # At 30, A would sell 10 MW more at a margin of 20. B earns 600 and spends 900.
    rows = dl.solve(BLOCK, pricing="convex-hull").settlement
    assert rows["lost_opportunity"].to_dict() == approx({"A": 200, "B": 300})
    assert rows["make_whole"].to_dict() == approx({"A": 0, "B": 300})


def test_a_methods_multipliers_do_not_pass_for_fixed_prices():
    found = dl.solve(BLOCK, method="lagrangian")
    assert (found.pricing, found.prices.iloc[0, 0]) == ("lagrangian", approx(30, abs=0.01))
    fixed = found.repriced("fixed")
    assert (fixed.prices.iloc[0, 0], fixed.lost_opportunity) == approx((10, 700))


def test_weighted_prices_do_not_pass_for_fixed_prices():
    # A is marginal at a true slope of 10, and is half as efficient as B.
    case = dl.load(BLOCK)
    units = {g: replace(case.units[g], efficiency=e) for g, e in {"A": 0.2, "B": 0.4}.items()}
    case = replace(case, units=units, demand={"system": (30,)})
    found = dl.solve(case, efficiency=True)
    assert (found.pricing, found.prices.iloc[0, 0]) == ("weighted", approx(20))
    fixed = found.repriced("fixed")
    assert fixed.prices.iloc[0, 0] == approx(10)
    assert ["prices" in " ".join(r.notes) for r in (found, fixed)] == [True, False]
    assert [t.get_text() for t in found.plot("prices").axes[1].get_yticklabels()][-1] == "weighted"


@pytest.mark.parametrize("pricing", ["fixed", "relaxed", "convex-hull"])
def test_repricing_keeps_the_notes_on_the_case(pricing):
    case = replace(dl.load(BLOCK), notes=("The costs are assumed.",))
    assert dl.solve(case, pricing="convex-hull").repriced(pricing).notes == case.notes


def test_a_saved_result_with_an_unknown_pricing_is_refused(tmp_path):
    file = tmp_path / "result.json"
    file.write_text(json.dumps(dl.solve(BLOCK).to_dict() | {"pricing": "nodal"}))
    with pytest.raises(dl.InputError, match="no pricing is called 'nodal'"):
        dl.load_result(file)


def test_a_renewable_and_a_store():
    wind = {"wind": Renewable((0, 0), (5, 0), c1=(4, 4))}
    store = {"S": Store(10, 10, 10, charge_efficiency=0.5)}
    case = replace(dl.load(BLOCK), demand={"system": (30, 60)}, renewables=wind, storage=store)
    result = dl.solve(case, pricing="convex-hull")
    # The store buys 10 at 10 and sells 5 at 30. B must still run, for 20 MW, and leaves it no use.
    assert result.prices["system"].tolist() == approx([10, 30])
    lost = {"A": 200, "B": 300, "wind": 0, "S": 50}
    assert result.settlement["lost_opportunity"].to_dict() == approx(lost)
    assert result.hull_bound == approx(result.cost - 550)


def test_a_line_that_only_the_hull_fills_is_the_systems_loss():
    a, b = dl.load(BLOCK).units.values()
    case = Case(
        units={
            "A": replace(a, segments=(Segment(0, 100, c1=10),), area="a"),
            "B": replace(b, area="b"),
        },
        demand={"a": (0,), "b": (60,)},
        ties=(Tie("a", "b", 50),),
        problem="commitment",
    )
    result = dl.solve(case, pricing="convex-hull")
    assert result.prices.loc[1].tolist() == approx([10, 30])
    assert (result.lost_opportunity, result.system_lost_opportunity) == approx((300, 10 * 20))


def test_only_the_required_reserve_is_paid():
    case = replace(dl.load(BLOCK), demand={"system": (45,)}, reserve=(10,))
    result = dl.solve(case, pricing="convex-hull")
    # A tenth of B gives the 5 MW that are missing: 500 and 20 MW at 10 more, for each 50 MW.
    assert (result.reserve_prices, result.prices.loc[1, "system"]) == (approx([14]), approx(24))
    assert result.settlement["revenue"].sum() == approx(45 * 24 + 10 * 14)
    assert (result.hull_bound, result.lost_opportunity) == approx((520, 1150 - 520))


def test_a_convex_dispatch_has_one_price():
    for pricing in ("fixed", "relaxed", "convex-hull"):
        result = dl.solve(CASES / "quadratic", pricing=pricing)
        assert (result.prices.iloc[0, 0], result.lost_opportunity) == (approx(14), 0)


def test_the_hull_bound_can_be_the_proof():
    units = {g: Unit((Segment(10, 100, c2=c2, c1=10),)) for g, c2 in (("A", 0.01), ("B", 0.02))}
    case = Case(units=units, demand={"system": (150,)})
    assert dl.solve(case, segments=2).status == "feasible"
    result = dl.solve(case, segments=2, pricing="convex-hull", gap=1e-3)
    assert (result.status, result.bound) == ("optimal", approx(1500 + 100 + 50))


def test_a_saved_result_keeps_its_prices_and_can_be_repriced(tmp_path):
    arguments = ["solve", str(BLOCK), "--pricing", "convex-hull", "--out", str(tmp_path)]
    shown = CliRunner().invoke(app, arguments)
    assert "hull bound" in shown.stdout and "500.00" in shown.stdout
    assert "convex-hull" in (tmp_path / "prices.svg").read_text(encoding="utf-8")
    back = dl.load_result(tmp_path)
    assert (back.pricing, back.hull_bound, back.lost_opportunity) == approx(
        ("convex-hull", 800, 500)
    )
    assert json.loads((tmp_path / "result.json").read_text())["lost_opportunity"] == approx(500)
    fixed = back.repriced("fixed")
    assert (fixed.prices.iloc[0, 0], fixed.lost_opportunity) == approx((10, 700))
    assert (fixed.hull_bound, fixed.cost) == (None, back.cost)


def test_anyones_schedule_can_be_priced():
    dear = {"dispatch": {"A": [10], "B": [50]}, "commitment": {"A": [1], "B": [1]}}
    priced = dl.verify_schedule(BLOCK, dear).repriced("convex-hull")
    assert (priced.cost, priced.lost_opportunity) == approx((1600, 1600 - 800))


def test_the_picture_has_the_three_kinds():
    lines, bars = dl.solve(BLOCK).plot("prices").axes
    assert [line.get_data().values[0] for line in lines.patches] == approx([10, 30, 30])
    assert [bar.get_width() for bar in bars.patches] == approx([700, 500, 500])


@pytest.mark.parametrize(
    "options",
    [
        {"relax": True},
        {"window": 1},
        {"method": "ccf"},
        {"efficiency": True},
        {"minimise": "emission"},
    ],
)
def test_pricing_is_never_ignored(options):
    with pytest.raises(dl.InputError, match="pricing"):
        dl.solve(BLOCK, pricing="relaxed", **options)


def test_other_refusals():
    with pytest.raises(dl.InputError, match="fixed, relaxed or convex-hull, not 'hull'"):
        dl.solve(BLOCK, pricing="hull")
    with pytest.raises(dl.InputError, match="repriced"):
        dl.solve(dl.build(BLOCK), pricing="relaxed")
    with pytest.raises(dl.InputError, match="the status is infeasible"):
        dl.solve(CASES / "shortfall").repriced("relaxed")


def test_compare_measures_each_lp_against_the_hull():
    table = dl.compare(CASES / "hull-price-hua2", formulations="tight", solvers="highs", methods=[])
    assert (table["hull_bound"][0], table["hull_share"][0]) == approx((20792, 1))
    # Half of this unit gives 50 MW at its best point, for 50 + 50. Without the perspective, the LP
    # pays 0.01 × 50² for the same.
    case = Case(
        units={"A": Unit((Segment(0, 100, c2=0.01, c0=100),))},
        demand={"system": (50,)},
        problem="commitment",
    )
    table = dl.compare(case, formulations=["tight", "tangents"], solvers="highs", methods=[])
    assert table["hull_bound"].tolist() == approx([100, 100])
    assert table["hull_share"].tolist() == approx([1, 0.75], rel=1e-5)


def test_prices_that_the_time_leaves_far_from_the_hull_are_not_given(monkeypatch):
    result, step = dl.solve("kazarlis10", gap=0.01), Dual._step

    def last_step(dual, centre, box, request):
        found = step(dual, centre, box, request)
        request.clock.seconds = 0
        return found

    monkeypatch.setattr(Dual, "_step", last_step)
    late = result.repriced("convex-hull")
    assert (late.prices, late.hull_bound, late.lost_opportunity) == (None, None, None)
    assert "not found in time" in late.notes[-1]


def test_lagrangian_sheds_where_that_is_cheaper_than_running():
    # Running costs 1,000 + 30 × 10, and shedding 30 × 25.
    units = pd.DataFrame({"unit": ["A"], "p_min": 20, "p_max": 100, "c1": 10, "c0": 1000})
    case, heard = Case.from_frames(units, 30, problem="commitment", shed_price=25), []
    result = dl.solve(case, method="lagrangian", progress=lambda *point: heard.append(point))
    assert result.cost == approx(750)
    assert heard[-1][1:] == (result.cost, result.bound)


@pytest.mark.slow
@pytest.mark.parametrize("policy", [{"emission_price": 10}, {"emission_cap": 500}])
def test_a_clean_unit_with_a_budget_is_priced_beside_one_that_emits(policy):
    """Hydro gives its 30 MWh at 1, and coal the other 100 at 20 and any price of its emission."""
    coal = {"unit": "coal", "p_min": 20, "p_max": 100, "c1": 20, "e1": 1}
    hydro = {"unit": "hydro", "p_max": 50, "c1": 1, "energy_max": 30}
    case = dl.Case.from_frames(
        pd.DataFrame([coal, hydro]), [60, 70], problem="commitment", **policy
    )
    result = dl.solve(case, pricing="convex-hull")
    cost = 30 + 100 * (20 + policy.get("emission_price", 0))
    assert (result.cost, result.hull_bound) == pytest.approx((cost, cost))


def test_relaxed_prices_of_an_own_component_are_not_those_of_another():
    def own(m, case):
        COMPONENTS["min_times"]["takriti"](m, case)

    result = dl.solve("uc4", slots={"min_times": own}).repriced("relaxed")
    assert result.prices is None and "Solve again with pricing='relaxed'" in result.notes[-1]
