"""Seeded cases with every feature, against the optimum of a model in SCIP."""

import oracle
import pytest
from rolling_cases import long_case, window_for

import dispatchlab as dl
from dispatchlab.solving.rolling import horizon, plan


def optimum(case):
    """The oracle knows no floors, for which the case is solved at once."""
    if any(u.startup_floor or u.shutdown_floor for u in case.units.values()):
        return dl.solve(case).cost
    return oracle.optimum(case, "cost", presolve=False)


@pytest.mark.slow
@pytest.mark.needs("scip")
@pytest.mark.seeds(8)
def test_a_rolled_schedule_verifies_and_the_optimum_is_between_bound_and_cost(seed, monkeypatch):
    case = long_case(seed)
    least = optimum(case)
    # So small a model is cut into slices of one period, as a year is into longer ones.
    monkeypatch.setattr(horizon.Horizon, "affordable", len(case.periods))
    kind = ("relaxed", "integer")[seed % 2]
    result = dl.solve(case, **window_for(case, seed), window_bound=kind)
    if least is None:
        assert result.status == "infeasible" and len(result.diagnosis) > 1
        return
    assert result.verified, (result.diagnosis, result.notes, result.violations)
    assert dl.verify_schedule(case, result).cost == pytest.approx(result.cost)
    slack = 3e-6 * abs(least) + 1e-3
    assert result.bound is not None, result.notes
    assert result.bound - slack <= least <= result.cost + slack


@pytest.mark.slow
@pytest.mark.needs("scip")
@pytest.mark.seeds(3)
def test_a_window_as_long_as_the_horizon_gives_the_optimum(seed):
    case = long_case(seed)
    result = dl.solve(case, window=len(case.periods) * case.hours_per_period)
    least = optimum(case)
    assert result.status == ("infeasible" if least is None else "optimal")
    assert result.cost == (least and pytest.approx(least, rel=3e-6, abs=1e-3))


@pytest.mark.slow
@pytest.mark.seeds(4)
def test_a_sampled_plan_keeps_the_schedule_and_the_bound_valid(seed, monkeypatch):
    """A plan of every other period, as a year has, may cost more but may not mislead."""
    case = long_case(seed)
    whole = dl.solve(case)
    monkeypatch.setattr(plan, "_stride", lambda horizon: 2)
    result = dl.solve(case, **window_for(case, seed))
    assert result.verified == whole.verified, (result.diagnosis, result.notes, result.violations)
    if whole.verified:
        slack = 3e-6 * abs(whole.cost) + 1e-3
        assert result.bound - slack <= whole.cost <= result.cost + slack
