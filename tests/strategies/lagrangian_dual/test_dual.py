"""The dual against the LP, the optimum, and one large LP over every unit's schedules."""

from dataclasses import replace
from itertools import product
from math import inf

import numpy as np
import pytest
from brute_force import event_cost
from mixed_cases import mixed_case
from random_cases import commitment_case
from real_cases import real_case, varying_case
from scipy.optimize import linprog

import dispatchlab as dl
from dispatchlab.case.reserves import has_products
from dispatchlab.solvers.clock import Clock
from dispatchlab.solvers.request import Request
from dispatchlab.strategies.lagrangian_dual.dual import Dual


def corners(case, unit):
    """Every schedule of a unit without ramps whose outputs are at its limits, and its cost."""
    (segment,), hours = unit.segments, case.hours_per_period
    for mws in product([None, unit.p_min, unit.p_max], repeat=len(case.periods)):
        events = event_cost(case, unit, [None if mw is None else True for mw in mws])
        if events < inf and not (unit.must_run and None in mws):
            running = sum(segment.c0 + segment.c1 * mw for mw in mws if mw is not None)
            spare = [0 if mw is None else unit.p_max - mw for mw in mws]
            yield events + hours * running, [mw or 0 for mw in mws], spare


@pytest.mark.slow
@pytest.mark.seeds(15)
def test_the_dual_is_the_cheapest_mixture_of_all_schedules(seed):
    case = commitment_case(seed, ("linear",), units=4)
    limits = ("ramp_up", "ramp_down", "startup_limit", "shutdown_limit", "shutdown_output_limit")
    units = {
        g: replace(u, gcv=u.gcv_ref, **dict.fromkeys(limits, inf)) for g, u in case.units.items()
    }
    case = replace(case, units=units, renewables={}, shed_price=None)
    plans = [(k, *plan) for k, u in enumerate(units.values()) for plan in corners(case, u)]
    owner, cost, output, spare = map(np.array, zip(*plans, strict=True))
    mixture = linprog(
        cost,
        *(-spare.T, -np.array(case.reserve or [0] * 4)),
        np.vstack([output.T, owner == np.arange(4)[:, None]]),
        [*case.demand["system"], *[1] * 4],
    )
    dual = Dual(case)
    dual.ascend(1e-9, Request(Clock(60)))
    assert dual.is_within(1e-8) == mixture.success
    if mixture.success:
        assert dual.bound == pytest.approx(mixture.fun, rel=1e-7)


def check_between_lp_and_optimum(case):
    result = dl.solve(case, pricing="convex-hull")
    if not result.verified:
        assert (result.status, result.hull_bound, result.prices) == ("infeasible", None, None)
        return
    slack = 1e-5 * abs(result.cost) + 1e-3
    assert [note for note in result.notes if "ontradiction" in note or "not yet" in note] == []
    assert result.hull_bound <= result.cost
    # The hull relaxes the loss formula in another way than a model's LP does.
    if not case.has_losses:
        assert dl.solve(case, relax=True).bound <= result.hull_bound + slack
        assert result.system_lost_opportunity >= -slack
    assert result.settlement["lost_opportunity"].min() >= -slack
    has_own_choices = case.shed_price is not None or case.surplus_price is not None
    is_simple = len(case.areas) == 1 and case.emission_cap is None and not has_products(case)
    if is_simple and not (has_own_choices or case.has_losses):
        assert result.lost_opportunity == pytest.approx(result.cost - result.hull_bound, abs=slack)
        assert result.repriced("fixed").lost_opportunity >= result.lost_opportunity - slack


@pytest.mark.slow
@pytest.mark.seeds(16)
def test_mixed_cases(seed):
    check_between_lp_and_optimum(mixed_case(seed))


@pytest.mark.slow
@pytest.mark.seeds(10)
def test_real_systems(seed):
    check_between_lp_and_optimum((varying_case if seed % 3 == 0 else real_case)(seed))
