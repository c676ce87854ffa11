"""Two-stage commitment against a model in SCIP, and against costs worked out by hand."""

import json
import pickle
from dataclasses import replace
from pathlib import Path
from random import Random

import oracle
import pyomo.environ as pyo
import pytest
from scenario_cases import futures, together

import dispatchlab as dl
from dispatchlab.formulations.selection import presets_for
from dispatchlab.strategies.benders import search as benders

TWO = dl.load(Path(__file__).parents[1] / "cases" / "two-scenarios")
# With a dearer C, it pays to have B on: 0.8 × (600 + 400 + 200) + 0.2 × (600 + 1000 + 500).
DEAR = TWO.with_unit("C", c1=200)


def near(cost):
    return cost and pytest.approx(cost, rel=3e-6, abs=1e-3)


def least(cases, weights, found):
    """SCIP's presolve is sometimes wrong."""
    cost = oracle.two_stage_optimum(cases, weights)
    return cost if found == near(cost) else oracle.two_stage_optimum(cases, weights, False)


@pytest.mark.slow
@pytest.mark.needs("scip")
@pytest.mark.seeds(10)
def test_a_random_case_has_the_oracles_optimum(seed, monkeypatch):
    cases, weights = futures(seed)
    case = together(cases, weights)
    assert dl.Case.from_frames(**case.to_frames()) == case
    preset = Random(seed).choice(sorted(set(presets_for(case)) - {"exact", "linearised"}))
    plain = dl.solve(case, plain=True, formulation=preset)
    cost = least(cases, weights, plain.cost)
    monkeypatch.setattr(benders, "DECOMPOSE_ABOVE_NONZEROS", 0)
    for result in (plain, dl.solve(case)):
        assert result.status == ("infeasible" if cost is None else "optimal"), result.notes
        assert result.cost == near(cost)
        assert not [note for note in result.notes if "doubt" in note or "no prices" in note]
    if cost is not None:
        parts = [
            dl.verify_schedule(c, r) for c, r in zip(cases, plain.scenarios.values(), strict=True)
        ]
        assert all(part.verified for part in parts)
        assert sum(w * part.cost for w, part in zip(weights, parts, strict=True)) == near(cost)


@pytest.mark.slow
@pytest.mark.needs("scip")
@pytest.mark.seeds(5)
def test_foresight_costs_least_and_the_mean_most(seed):
    cases, weights = futures(100 + seed)
    found = dl.uncertainty(together(cases, weights))
    assert found.stochastic == near(least(cases, weights, found.stochastic))
    if found.stochastic is not None:
        alone = [
            least([c], [1], r.cost) for c, r in zip(cases, found.foresight.values(), strict=True)
        ]
        assert found.wait_and_see == near(sum(map(float.__mul__, alone, weights)))
        slack = 1e-6 * abs(found.stochastic) + 1e-3
        assert found.evpi >= -slack and (found.vss is None or found.vss >= -slack)


@pytest.mark.parametrize("preset", presets_for(DEAR))
def test_every_preset_shares_the_commitment(preset):
    result = dl.solve(DEAR, formulation=preset)
    assert (result.status, result.cost) == ("optimal", near(1380))
    low, high = result.scenarios.values()
    assert (low.cost, high.cost) == (near(1200), near(2100))
    assert (low.prices.iloc[0, 0], high.prices.iloc[0, 0]) == (near(10), near(20))
    assert result.dispatch["B"].tolist() == [near(0.8 * 20 + 0.2 * 50)]


def test_a_fast_start_waits_for_the_scenario():
    result = dl.solve(TWO.with_unit("B", fast_start=1))
    assert result.cost == near(740)
    assert [own.commitment["B"][1] for own in result.scenarios.values()] == [0, 1]
    broken = dl.verify_schedule(TWO, result)
    assert (broken.status, broken.cost) == ("violated", near(740))
    assert ("shared_commitment", "B") in {(v.rule, v.where) for v in broken.violations}


def test_each_scenario_is_verified_on_its_own():
    """The two errors cancel in the expectation."""
    document = json.loads(json.dumps(dl.solve(TWO).to_dict()))
    document["scenarios"]["low"]["dispatch"]["A"][0] += 1
    document["scenarios"]["high"]["dispatch"]["C"][0] -= 4
    result = dl.verify_schedule(TWO, document)
    assert [str(v)[:14] for v in result.violations] == ["scenario 'low'", "scenario 'high"]


def test_a_cap_holds_in_each_scenario():
    """C may give only 30 MW when demand is high, though its mean would be 10 MW."""
    case = TWO.with_unit("C", e1=1)
    assert dl.solve(case, emission_cap=30).cost == near(1380)
    cleanest = dl.solve(case, minimise="emission")
    assert (cleanest.status, cleanest.emission) == ("optimal", pytest.approx(0, abs=1e-6))


def test_a_built_model_takes_rows_in_either_stage():
    m = pickle.loads(pickle.dumps(dl.build(TWO)))
    m.committed = pyo.Constraint(expr=m.on["B", 1] == 1)
    assert dl.solve(m).cost == near(1380)
    high = m.scenario["high"]
    high.derated = pyo.Constraint(expr=high.output["B", 1] <= 40)
    assert dl.solve(m).cost == near(1380 + 0.2 * 10 * 40)


def test_the_diagnosis_names_the_scenarios():
    short = dl.solve(replace(TWO, units={"A": TWO.units["A"]}))
    assert short.status == "infeasible" and short.diagnosis[0].startswith("scenario 'high'")
    torn = dl.solve(TWO.with_unit("B", p_min=45).with_unit("C", p_max=10))
    assert "no one commitment serves 'low' and 'high'" in torn.diagnosis[0]


def ten_units(shed_price):
    """Eight hours of a fleet with linear costs and ramps, under three demands."""
    case = dl.load("kazarlis10", periods=(1, 8), shed_price=shed_price)
    for g, unit in case.units.items():
        case = case.with_unit(g, c2=0, ramp_up=unit.p_max / 3, ramp_down=unit.p_max / 3)
    (area, demand), shares = *case.demand.items(), (0.85, 1, 1.1)
    return together(
        [replace(case, demand={area: [x * mw for mw in demand]}) for x in shares], [1 / 3] * 3
    )


@pytest.mark.slow
@pytest.mark.parametrize("shed_price", [None, 500])
def test_the_decomposition_alone_proves_the_gap(shed_price, monkeypatch, capfd):
    case = ten_units(shed_price)
    optimum, relaxation = dl.solve(case, plain=True).cost, dl.solve(case, relax=True).bound
    monkeypatch.setattr(benders, "DECOMPOSE_ABOVE_NONZEROS", 0)
    gap = (optimum - relaxation) / optimum / 2
    result, log = dl.solve(case, gap=gap, log=True), capfd.readouterr().err
    assert "every status free" in log and "takes over" not in log
    assert result.status == "optimal" and not result.notes[len(case.notes) :]
    assert relaxation < result.bound <= optimum * (1 + 1e-9) and optimum <= result.cost * (1 + 1e-6)
    assert all(bound <= optimum * (1 + 1e-9) for _, _, bound in result.trace if bound)


@pytest.mark.parametrize(
    "use",
    [
        lambda: dl.solve(TWO, method="ccf"),
        lambda: dl.solve(TWO, window=1),
        lambda: dl.solve(TWO, method="lagrangian"),
        lambda: dl.solve(TWO, pricing="convex-hull"),
        lambda: dl.solve(TWO).repriced("relaxed"),
        lambda: dl.copies(TWO, 2),
        lambda: dl.pareto(TWO.with_unit("C", e1=1)),
    ],
)
def test_what_cannot_take_scenarios_says_so(use):
    with pytest.raises(dl.UnsupportedError, match=r"cannot take scenarios.*--scenario NAME"):
        use()


def test_a_series_that_the_scenarios_state_cannot_be_replaced():
    base = dl.load("uc4", periods="1:2")
    case = dl.Case.from_scenarios({"a": base, "b": replace(base, demand=[300, 310])})
    with pytest.raises(dl.InputError, match="the demand of 'system' cannot be replaced"):
        replace(case, demand=[10, 10])
    assert replace(case, reserve=[5, 5]).scenario("b").reserve == (5, 5)
    with pytest.raises(dl.InputError, match="'b' and 'c'"):
        dl.Case.from_scenarios({"a": base, "b": base}, {"a": 0.5, "c": 0.5})


def test_a_schedule_of_another_horizon_is_one_fault():
    with pytest.raises(dl.InputError) as raised:
        dl.verify_schedule(dl.load("ded5", periods="1:3"), "best")
    (fault,) = raised.value.faults
    assert "has 24 period(s), and the case has 3" in fault
