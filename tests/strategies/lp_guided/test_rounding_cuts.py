"""The cuts against an LP for every commitment of one period."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from dispatchlab.strategies.lp_guided.rounding_cuts import Period, rounding_cuts


def best(period, objective, statuses=None):
    """The LP over z, p and y, with the statuses free or held."""
    rows, count = np.hstack([period.on, period.above, period.other]), len(period.span)
    within = np.hstack([-np.diag(period.span), np.eye(count), np.zeros((count, len(period.y)))])
    bounds = [(0, n) for n in period.machines] if statuses is None else [(z, z) for z in statuses]
    bounds += [(0, None)] * count + [(0, most) for most in period.reach]
    limits = np.append(period.limit[:-1], np.zeros(count))
    return linprog(
        objective, np.vstack([rows[:-1], within]), limits, rows[-1:], period.limit[-1:], bounds
    )


def solved(period, cost):
    z, p, y = np.split(best(period, cost).x, [len(period.span), 2 * len(period.span)])
    return period._replace(z=z, p=p, y=y)


def stated(factors, least, span, other, limit, machines, reach):
    on, none = factors * least, np.zeros(len(span))
    is_balance = np.arange(len(limit)) == len(limit) - 1
    return Period(
        on,
        factors,
        other,
        limit,
        is_balance,
        none,
        none,
        np.zeros(len(reach)),
        machines,
        span,
        reach,
    )


def test_a_large_unit_in_a_pocket_is_turned_on_in_full():
    # The pocket takes 50 of the 100 MW, and a line brings it 30. The LP runs its unit at 20 / 200.
    factors, ones = np.array([[-1.0, 0], [1, 1]]), np.ones(2)
    limit, none = np.array([30 - 50.0, 100]), np.zeros(0)
    period = stated(factors, 0 * ones, 200 * ones, np.zeros((2, 0)), limit, ones, none)
    cost = np.array([1000, 0, 50, 10])
    period = solved(period, cost)
    assert period.z[0] == pytest.approx(0.1)
    cuts, limits = rounding_cuts(period)
    rows = {key: getattr(period, key) for key in ("on", "above")}
    rows = {
        k: np.vstack([part, rows[k]])
        for k, part in zip(rows, np.hsplit(cuts.toarray(), 2), strict=True)
    }
    tighter = period._replace(
        **rows, other=np.zeros((len(limits) + 2, 0)), limit=np.append(limits, limit)
    )
    assert best(tighter, cost).fun == pytest.approx(1000 + 20 * 50 + 80 * 10)


@pytest.mark.slow
@pytest.mark.seeds(12)
def test_no_cut_removes_a_schedule(seed):
    rng = np.random.default_rng(seed)
    span, least = rng.uniform(20, 200, 4) * (rng.random(4) > 0.1), rng.uniform(5, 60, 4)
    factors = np.vstack([rng.normal(0, 0.4, (3, 4)), np.ones(4)])
    # A renewable, an overload on the first line, and shedding.
    other = np.column_stack([[*rng.normal(0, 0.4, 3), 1], [-1, 0, 0, 0], [0, 0, 0, 1]])
    limit, reach = np.array([*rng.uniform(5, 40, 3), 150]), np.array([30, np.inf, 150])
    period = stated(factors, least, span, other, limit, rng.choice([1.0, 1, 2], 4), reach)
    slopes = rng.uniform(10, 50, 4)
    period = solved(period, [*(slopes * least + rng.uniform(200, 900, 4)), *slopes, 0, 80, 300])
    cuts, limits = rounding_cuts(period)
    assert (cuts @ np.concatenate([period.z, period.p, period.y]) > limits).all()
    for statuses in product(*(range(int(n) + 1) for n in period.machines)):
        for cut, most in zip(cuts.toarray(), limits, strict=True):
            found = best(period, -cut, statuses)
            assert found.status == 2 or -found.fun <= most + 1e-7
