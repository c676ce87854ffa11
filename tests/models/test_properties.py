"""What must hold of every case. `--seeds FIRST:LAST` runs these on other cases."""

from dataclasses import replace
from random import Random

import numpy as np
import pyomo.environ as pyo
import pytest
from brute_force import optimum
from mixed_cases import mixed_case
from pyomo.gdp import Disjunct
from random_cases import restated

import dispatchlab as dl
from dispatchlab.formulations.selection import presets_for

STEP = 1e-3


def some_formulation(case, seed):
    """Half are the default. `exact` may need SCIP, and `linearised` has another optimum."""
    presets = sorted(set(presets_for(case)) - {"exact", "linearised"})
    return Random(seed).choice([*presets, *[None] * len(presets)])


@pytest.mark.slow
@pytest.mark.seeds(48)
def test_a_restated_case_gives_the_restated_answer(seed):
    random, case = Random(seed), mixed_case(seed)
    money = random.choice([1e-4, 1e8, 10 ** random.uniform(-4, 8)])
    power = random.choice([1e-3, 1e3, 10 ** random.uniform(-3, 3)])
    formulation = some_formulation(case, seed)
    usual = dl.solve(case, formulation=formulation)
    other = dl.solve(restated(case, money, power), formulation=formulation)
    assert usual.status in ("optimal", "infeasible")
    assert (other.status, other.notes) == (usual.status, usual.notes)
    if usual.status == "optimal":
        assert other.cost / money == pytest.approx(usual.cost, rel=2e-6)
        assert other.bound / money <= usual.cost + 1e-7 * abs(usual.cost)
        if np.allclose(other.dispatch / power, usual.dispatch, atol=1e-6, rtol=0) and (
            other.commitment.equals(usual.commitment) and other.fuel.equals(usual.fuel)
        ):
            prices = other.prices.to_numpy() * power / money
            assert prices == pytest.approx(usual.prices.to_numpy(), rel=1e-4, abs=1e-3)


def cost_with_choices_held(case, solved):
    """The least cost near the solved model's schedule, from costs alone and no dual.

    Outputs stay within a small box, as valve points and losses make the problem non-convex.
    """
    m = dl.build(case)
    for g, t in m.output:
        if case.problem == "commitment":
            m.on[g, t].fix(round(solved.on[g, t].value))
    if solved.component("uses_piece") is not None:
        assert m.uses_piece.ctype is Disjunct
        for key, disjunct in m.uses_piece.items():
            disjunct.indicator_var.fix(solved.uses_piece[key].indicator_var.value)
    m.nearby = pyo.ConstraintList()
    for key, mw in m.output.items():
        at = pyo.value(solved.output[key])
        m.nearby.add((at - 100 * STEP, mw, at + 100 * STEP))
    return dl.solve(m, gap=1e-9).cost


def finite_difference(solved, base, moved):
    """Of one more MW, or else of one less. `moved` gives the case at that many MW more."""
    for step in (STEP, -STEP):
        if (case := moved(step)) and (cost := cost_with_choices_held(case, solved)) is not None:
            return (cost - base) / step / case.hours_per_period
    return None


def raised(series, t, step):
    return [mw + step * (period == t) for period, mw in enumerate(series, start=1)]


@pytest.mark.slow
@pytest.mark.seeds(32)
def test_prices_are_finite_differences(seed):
    random, case = Random(seed), mixed_case(seed)
    m = dl.build(case, some_formulation(case, seed))
    result = dl.solve(m, gap=random.choice([1e-6, 0.05]))
    if result.status == "infeasible":
        return
    base = cost_with_choices_held(case, m)
    assert base == pytest.approx(result.cost, rel=1e-8, abs=1e-4)
    area, t = random.choice(case.areas), random.choice(case.periods)

    def more_demand(step):
        return replace(case, demand={**case.demand, area: raised(case.demand[area], t, step)})

    def more_reserve(step):
        reserve = raised(case.reserve, t, step)
        return min(reserve) >= 0 and replace(case, reserve=reserve)

    priced = [(result.prices.loc[t, area], more_demand)]
    priced += [(result.reserve_prices[t - 1], more_reserve)] if any(case.reserve) else []
    for price, moved in priced:
        if (slope := finite_difference(m, base, moved)) is not None:
            assert price == pytest.approx(slope, rel=1e-3, abs=0.02)


def has_brute_force(case):
    has_valves = any(s.valve_e for unit in case.units.values() for s in unit.segments)
    is_grid = any(tie.reactance for tie in case.ties)
    is_small = len(case.units) <= 3 and (case.problem == "dispatch" or len(case.periods) == 4)
    return is_small and not (has_valves or is_grid or case.has_losses)


@pytest.mark.slow
@pytest.mark.seeds(48)
def test_no_bound_that_is_shown_is_above_the_optimum(seed):
    """Where there is no brute force, any verified cost is at least the optimum."""
    random, case, shown = Random(seed), mixed_case(seed), []
    result = dl.solve(
        case,
        formulation=some_formulation(case, seed),
        gap=random.choice([1e-6, 1e-4, 1e-2]),
        progress=lambda seconds, cost, bound: shown.append(bound),
    )
    if not result.verified:
        assert (result.status, result.trace) == ("infeasible", ())
        return
    least = optimum(case) if has_brute_force(case) else dl.solve(case, plain=True, gap=1e-8).cost
    bounds = [bound for bound in (*shown, *(p[2] for p in result.trace)) if bound is not None]
    assert bounds
    assert max(*bounds, result.bound) <= least + 1e-7 * abs(least) + 1e-5
    assert not result.notes


@pytest.mark.slow
def test_most_mixed_cases_have_a_schedule():
    assert sum(dl.solve(mixed_case(seed), gap=0.5).verified for seed in range(32)) >= 22
