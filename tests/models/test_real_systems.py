"""Profiles, storage, emissions, reserve products and outages, mixed, against a model in SCIP."""

from dataclasses import replace
from random import Random

import oracle
import pytest
from random_cases import restated
from real_cases import real_case, twins_case, varying_case

import dispatchlab as dl
from dispatchlab.formulations.components import COMPONENTS
from dispatchlab.formulations.selection import presets_for, slots_needed
from dispatchlab.verify import audit

pytestmark = pytest.mark.needs("scip")


def some_formulation(case, random):
    """Any preset that HiGHS can prove, with any choice for stores, outages and the grid."""
    presets = sorted(set(presets_for(case)) - {"exact", "linearised"})
    slots = sorted(slots_needed(case) & {"storage", "security", "network"})
    return {
        "formulation": random.choice(presets),
        "slots": {slot: random.choice(sorted(COMPONENTS[slot])) for slot in slots},
    }


def agrees(found, least):
    return found is least or (
        None not in (found, least) and found == pytest.approx(least, rel=3e-6, abs=1e-3)
    )


def assert_optimal(result, least, found=None):
    found = result.cost if found is None else found
    assert result.status == ("infeasible" if least is None else "optimal"), result.notes
    assert agrees(found, least), (found, least)
    assert not [note for note in result.notes if "doubt" in note or "no prices" in note]


def reference(case, found, minimise="cost"):
    """SCIP's presolve is sometimes wrong."""
    least = oracle.optimum(case, minimise)
    return least if agrees(found, least) else oracle.optimum(case, minimise, presolve=False)


@pytest.mark.slow
@pytest.mark.seeds(36)
def test_a_mixed_case_has_the_oracles_optimum(seed):
    case = real_case(seed)
    usual = dl.solve(case)
    least = reference(case, usual.cost)
    assert_optimal(usual, least)
    assert_optimal(dl.solve(case, plain=True, **some_formulation(case, Random(seed))), least)
    if least is None:
        assert "no schedule exists" not in usual.diagnosis[0]


@pytest.mark.slow
@pytest.mark.seeds(18)
def test_a_varying_case_has_the_oracles_optimum(seed):
    case = varying_case(seed)
    usual = dl.solve(case)
    least = reference(case, usual.cost)
    assert_optimal(usual, least)
    assert_optimal(dl.solve(case, plain=True, **some_formulation(case, Random(seed))), least)
    if least is not None:
        # From the outputs alone, the verifier finds the rest of an optimum.
        schedule, unstated = usual.audit.schedule, dict.fromkeys(("flows", "reserves", "surplus"))
        outputs = {name: mw for name, mw in schedule.series.items() if name.endswith("_output")}
        completed = audit(case, replace(schedule, series=outputs, **unstated))
        assert (completed.violations, agrees(completed.cost, least)) == ((), True)


@pytest.mark.slow
@pytest.mark.seeds(16)
def test_like_units_are_told_apart(seed):
    case = twins_case(seed)
    usual = dl.solve(case)
    least = reference(case, usual.cost)
    assert_optimal(usual, least)
    assert_optimal(dl.solve(case, plain=True), least)


@pytest.mark.slow
@pytest.mark.seeds(24)
def test_the_cleanest_schedule_has_the_oracles_emission(seed):
    if not (case := real_case(seed)).has_emissions:
        return
    result = dl.solve(case, minimise="emission", **some_formulation(case, Random(seed)))
    least = reference(case, result.emission, "emission")
    assert_optimal(result, least, result.emission)
    assert (result.bound, result.gap, result.prices) == (None, None, None)
    assert least is None or result.emission_bound <= least + 1e-6 * abs(least) + 1e-4


@pytest.mark.slow
@pytest.mark.seeds(14)
def test_a_restated_case_has_the_restated_optimum(seed):
    random, case = Random(seed), real_case(seed)
    money, power, mass = (random.choice(f) for f in ([1e-4, 1, 1e8], [1e-3, 1, 1e3], [1e-6, 1e6]))
    result = dl.solve(restated(case, money, power, mass), **some_formulation(case, random))
    found = result.cost and result.cost / money
    assert_optimal(result, reference(case, found), found)


def is_convex(case):
    return not (slots_needed(case) & {"status", "disjunction", "concave", "losses"})


@pytest.mark.seeds(40)
def test_prices_are_differences_of_the_optimum(seed):
    """At a negative price, the modes of stores and lossy ties are discrete choices that matter."""
    random, case, step = Random(seed), real_case(seed), 1e-3
    if (
        not is_convex(case)
        or not (result := dl.solve(case, gap=1e-9, **some_formulation(case, random))).verified
    ):
        return
    if "storage" in slots_needed(case) and result.prices.min().min() < 0:
        return
    area, t = random.choice(case.areas), random.choice(case.periods)

    def raised(series):
        return [
            mw + step * (at == t) for at, mw in zip(case.periods, series or [0] * 9, strict=False)
        ]

    hours = case.hours_per_period
    moves = [
        (
            {"demand": {**case.demand, area: raised(case.demand[area])}},
            hours * result.prices.loc[t, area],
        )
    ]
    for p, product in case.reserves.items():
        if product.requirement and not product.counts_toward:
            more = {**case.reserves, p: replace(product, requirement=raised(product.requirement))}
            moves.append(({"reserves": more}, hours * result.product_prices.loc[t, p]))
    if case.emission_cap is not None:
        moves.append(({"emission_cap": case.emission_cap + step}, -result.emission_shadow_price))
    for g, price in result.budget_prices.items():
        more = case.with_unit(g, energy_max=case.units[g].energy_max + step)
        moves.append(({"units": more.units}, -price))
    for changes, price in moves:
        if (moved := dl.solve(replace(case, **changes), gap=1e-9)).verified:
            assert (moved.cost - result.cost) / step == pytest.approx(price, rel=5e-3, abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1127, 1206])
def test_a_search_that_ends_in_infeasible_is_not_taken_for_solved(seed):
    """HiGHS reports an infinite bound just before its verdict."""
    assert_optimal(dl.solve(real_case(seed)), oracle.optimum(real_case(seed)))


@pytest.mark.slow
def test_a_dear_cap_is_kept_exactly_and_not_only_to_the_verifiers_tolerance():
    case = real_case(1006)
    assert_optimal(dl.solve(restated(case, 1, 1e-3, 1e-6)), oracle.optimum(case))
