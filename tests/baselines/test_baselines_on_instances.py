"""The methods on the papers' systems, against published figures and proven optima."""

from dataclasses import replace

import pytest
from baseline_helpers import CASES, run
from pytest import approx

from dispatchlab.case import ExchangeLimits
from dispatchlab.errors import UnsupportedError
from dispatchlab.methods.catalogue import METHODS
from dispatchlab.readers import load


@pytest.mark.parametrize(
    ("method", "name", "demand", "optimum"),
    [
        ("ccf", "wood3", None, 8194.3561),
        ("ccf", "coal8", 850, 8719.0453),
        ("ccf", "area2", None, 377958.2985),
        ("ccf", CASES / "both-limits", None, 1977),
        ("ccf", CASES / "curve-offset", None, 1800),
        ("ccf-enumerate", CASES / "concave-curve", None, 3250),
        ("ccf-enumerate", "multifuel10", 2400, 481.7226),
        ("ccf-enumerate", "multifuel10", 2600, 574.3808),
        ("lambda", CASES / "both-limits", None, 1977),
        ("lambda", "loss3", 350, 18564.4840),
        ("lambda", "loss6", 600, 32094.6783),
        ("lambda", "loss6", 850, 44450.2057),
        ("equal-lambda", "area2", None, 377958.2985),
    ],
)
def test_exact_methods_reach_and_prove_the_optimum(method, name, demand, optimum):
    proposal, checked = run(method, load(name, demand=demand))
    assert not checked.violations
    assert checked.cost == approx(optimum, rel=2e-7)
    assert proposal.bound == approx(optimum, rel=2e-7)


def test_the_textbook_price():
    assert run("ccf", load("wood3"))[0].prices.item() == approx(9.148, abs=5e-4)


@pytest.mark.parametrize(("demand", "cost"), [(2400, 481.8281), (2500, 528.8229), (2600, 574.7413)])
def test_two_stages_miss_the_best_fuels(demand, cost):
    proposal, checked = run("ccf", load("multifuel10", demand=demand))
    assert not checked.violations
    assert checked.cost == approx(cost, abs=1e-4)
    assert proposal.bound is None


def test_the_first_stage_as_written_picks_fuels_that_cannot_meet_the_demand():
    _, checked = run("ccf-paper", load("multifuel10", demand=2400))
    assert [violation.rule for violation in checked.violations] == ["balance"]


def test_fixing_every_violator_fails_beyond_both_limits():
    # A is fixed at 100 and C at 90 in the first round, which is 40 MW too much.
    proposal, checked = run("ccf-paper", load(CASES / "both-limits"))
    assert proposal.schedule.output[:, 0] == approx([100, 90, 0])
    assert [(v.rule, v.amount) for v in checked.violations] == [("balance", approx(40))]


@pytest.mark.parametrize("method", ["ccf", "ccf-paper"])
def test_hour_by_hour_commitment_keeps_four_units_on_and_breaks_a_ramp(method):
    proposal, checked = run(method, load("uc4"))
    assert proposal.schedule.on.all()
    assert proposal.schedule.output[:, 0] == approx([72, 138, 140, 60], abs=0.5)
    assert [(v.rule, v.period, v.where) for v in checked.violations] == [("ramp_down", 6, "2")]
    assert proposal.bound is None
    assert "ramps" in proposal.notes[0]


def test_losses_without_penalty_factors_balance_but_cost_more():
    proposal, checked = run("ccf", load("loss6", demand=800))
    assert not checked.violations
    assert checked.cost > 41896.6286 + 1
    assert proposal.bound is None


@pytest.mark.parametrize(
    ("limit", "generation"),
    [
        (0, [400, 200, 350, 300]),
        (50, [386.2684, 213.7317, 300, 350]),
        (200, [416.7153, 266.5694, 150, 416.7153]),
    ],
)
def test_equal_lambda_gives_table_iv(limit, generation):
    case = load("area4-exchange")
    case = replace(case, exchange_limits=dict.fromkeys(case.areas, ExchangeLimits(limit, limit)))
    proposal, checked = run("equal-lambda", case)
    assert not checked.violations
    assert proposal.schedule.output.reshape(4, 4).sum(axis=1) == approx(generation, abs=1e-3)
    assert proposal.bound == approx(checked.costs["running"].sum())
    assert "1 8.5556 (exporter), 2 7.4615 (exporter), 3 22.0498 (importer)" in proposal.notes[-1]


def test_central_dispatch_is_left_to_the_verifier():
    _, checked = run("ccf", load("area4-exchange"))
    assert [(v.rule, v.where) for v in checked.violations] == [("import_limit", "3")]


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("coal8", 7655.7337),
        ("loss6", 41896.6286),
        ("multifuel10-valve", 623.8266),
        ("gaing15", 32704.4501),
        ("valve13", 24169.9177),
    ],
)
def test_the_swarm_is_feasible_and_near_the_optimum(name, optimum):
    proposal, checked = run("pso", load(name))
    assert not checked.violations
    assert optimum - 1e-3 <= checked.cost <= 1.02 * optimum
    assert proposal.bound is None


def test_the_seed_decides_the_swarm():
    first, again, other = (run("pso", load("valve40"), seed)[1].cost for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("method", ["ccf-enumerate", "pso"])
def test_a_run_out_of_time_claims_no_bound(method):
    proposal, checked = run(method, load("multifuel10"), expired=lambda: True)
    assert proposal.bound is None
    assert checked.violations or checked.cost > 623.81


@pytest.mark.parametrize(
    ("method", "name", "reason"),
    [
        ("ccf", CASES / "concave-curve", "concave kinks"),
        ("ccf-enumerate", "uc4", "does not commit"),
        ("ccf-paper", CASES / "curve-offset", "divides by c2"),
        ("lambda", "multifuel10", "choice of fuels"),
        ("lambda", "gaing6", "prohibited zones"),
        ("equal-lambda", "wood3", "several areas"),
        ("pso", "area4", "one area"),
        ("pso", "uc4", "does not commit"),
    ],
)
def test_refusals_give_the_reason(method, name, reason):
    with pytest.raises(UnsupportedError, match=reason):
        METHODS[method].run(load(name), 0, lambda: False)


@pytest.mark.parametrize(("method", "name"), [("ccf", "uc10"), ("ccf-enumerate", "multifuel10")])
def test_exponential_methods_refuse_a_large_case(method, name):
    case = load(name)
    units = {f"{name}-{k}": unit for name, unit in case.units.items() for k in range(100)}
    with pytest.raises(UnsupportedError, match=r"about 10\^\d+ combinations"):
        run(method, replace(case, units=units))
