"""One unit at given prices, against every sequence of statuses with outputs on a grid."""

from dataclasses import replace
from itertools import product
from math import inf
from random import Random

import numpy as np
import pytest
from brute_force import convex_ranges, event_cost
from random_cases import CONVEX, random_unit, with_commitment, with_ramps

from dispatchlab.case import Case, Profile, Schedule
from dispatchlab.strategies.lagrangian_dual import compiling, single_unit_dp
from dispatchlab.strategies.lagrangian_dual.fleet import Fleet, covered
from dispatchlab.verify import audit

# Every limit, ramp and kink of these units is a multiple of this, so with straight costs the
# optimum is on the grid.
STEP = 0.5


def lone_unit(seed, periods):
    random = Random(seed)
    unit = with_ramps(random, with_commitment(random, random_unit(random, random.choice(CONVEX))))

    def series(*values):
        return tuple(random.choice(values) for _ in range(periods)) * (random.random() < 0.3)

    profile = Profile(
        p_max=series(None, None, unit.p_max - 15, unit.p_min - 1),
        p_min=series(None, None, unit.p_min + 6),
        status=series(None, None, None, False),
        cost_factor=series(0, 0.5, 1, 2),
        c1_extra=series(-10, 0, 7),
    )
    if not profile.p_max and not profile.status:
        profile = replace(profile, status=series(None, None, None, True))
    floors = {
        f"{event}_floor": min(limit, unit.p_min + 12) if random.random() < 0.15 else None
        for event, limit in (
            ("startup", unit.startup_limit),
            ("shutdown", min(unit.shutdown_limit, unit.shutdown_output_limit)),
        )
    }
    case = Case(
        units={"G": replace(unit, profile=profile, **floors)},
        demand={"system": [50] * periods},
        reserve=[1] * periods,
        problem="commitment",
        hours_per_period=random.choice([1, 1, 0.5, 2]),
    )
    energy = [random.choice([-20, 5, 30, 45, 80]) + random.random() for _ in range(periods)]
    reserve = [random.choice([0, 0, 3, 25]) for _ in range(periods)]
    return case, np.array(energy), np.array(reserve, dtype=float)


def least_loss_on_the_grid(case, energy, reserve):
    unit, count = case.units["G"], len(case.periods)
    return min(
        loss_of_statuses(case, unit, on, energy, reserve) for on in product([0, 1], repeat=count)
    )


def loss_of_statuses(case, unit, on, energy, reserve):
    h, own = case.hours_per_period, unit.profile or Profile()

    def stated(name, t, default):
        values = getattr(own, name)
        return values[t] if values and values[t] is not None else default

    plan = [True if flag else None for flag in on]
    events = [event_cost(case, unit, plan[: t + 1]) for t in range(len(on))]
    if events[-1] == inf:
        return inf
    was_on, before = unit.initial_hours > 0, unit.initial_output
    if was_on and not on[0] and before is not None and before < floor(unit.shutdown_floor):
        return inf
    mw = np.arange(unit.p_min, unit.p_max + STEP / 2, STEP)
    ((*_, c2, lines),) = convex_ranges(unit)
    cost = c2 * mw**2 + np.max([slope * mw + level for slope, level in lines], axis=0)
    losses, previous = np.zeros(1), np.array([np.nan if before is None else before])
    for t, is_on in enumerate(on):
        low, cap = stated("p_min", t, -inf), min(unit.p_max, stated("p_max", t, inf))
        is_out = stated("status", t, None) is False or max(low, unit.p_min) > cap
        if (is_on and is_out) or (
            not (is_on or is_out) and (unit.must_run or stated("status", t, 0))
        ):
            return inf
        event = events[t] - (events[t - 1] if t else 0)
        losses = losses + event * (stated("cost_factor", t, 1) if is_on else 1)
        if not is_on:
            losses, previous, was_on = losses.min(keepdims=True), np.array([np.nan]), False
            continue
        high = inf
        if not was_on:
            low, cap = max(low, floor(unit.startup_floor)), min(cap, unit.startup_limit)
        if on[t + 1 : t + 2] == (0,):
            low, cap = max(low, floor(unit.shutdown_floor)), min(cap, unit.shutdown_limit)
            high = unit.shutdown_output_limit
        ceiling = np.fmin(cap, previous + h * unit.ramp_up)[:, None]
        least = np.fmax(low, previous - h * unit.ramp_down)[:, None]
        now = stated("cost_factor", t, 1) * cost + (stated("c1_extra", t, 0) - energy[t]) * mw
        total = losses[:, None] + h * (now - reserve[t] * (ceiling - mw))
        allowed = (least <= mw) & (mw <= np.minimum(ceiling, high))
        losses, previous, was_on = np.where(allowed, total, inf).min(axis=0), mw, True
    return losses.min()


def floor(mw):
    return -inf if mw is None else mw


def respond(case, energy, reserve, calls=0):
    h = case.hours_per_period
    return Fleet(case, dict.fromkeys(covered(case), 0), calls).respond(
        h * energy[None], h * reserve
    )


def require_a_true_schedule(case, found, energy, reserve):
    """The verifier passes it, and finds the cost and the reserve that the programme claims."""
    checked = audit(case, Schedule(found.output, found.on), 1e-8)
    assert {violation.rule for violation in checked.violations} <= {"balance", "reserve"}
    assert found.reserve == pytest.approx(checked.reserve, abs=1e-8)
    revenue = case.hours_per_period * (found.output @ energy + checked.reserve @ reserve)
    assert checked.cost - revenue.sum() == pytest.approx(found.loss.sum(), abs=1e-6)


@pytest.mark.seeds(200)
def test_the_programme_equals_brute_force(seed):
    case, energy, reserve = lone_unit(seed, periods=3 + seed % 4)
    found, best = respond(case, energy, reserve), least_loss_on_the_grid(case, energy, reserve)
    if best == inf:
        assert found.loss[0] == inf
        return
    require_a_true_schedule(case, found, energy, reserve)
    if case.units["G"].segments[0].c2:
        # Off the grid, a true schedule can do a little better.
        assert best - 1 <= found.loss[0] <= best + 1e-7
    else:
        assert found.loss[0] == pytest.approx(best, abs=1e-7)


@pytest.mark.slow
@pytest.mark.seeds(6)
def test_long_runs_with_slow_ramps_outgrow_the_first_arrays(seed, monkeypatch):
    """The machine code checks no index, so plain Python, which does, must agree with it."""
    random, periods = Random(seed), 50
    unit = random_unit(random, CONVEX[seed % 3])
    unit = replace(unit, ramp_up=0.37, ramp_down=0.91, min_up=20, startup_limit=unit.p_min + 25)
    case = Case(
        units={"G": unit}, demand=[50] * periods, reserve=[1] * periods, problem="commitment"
    )
    energy = np.array([random.uniform(-40, 110) for _ in range(periods)])
    reserve = np.array([random.uniform(0, 9) for _ in range(periods)])
    fast = respond(case, energy, reserve, calls=10**6)
    monkeypatch.setattr(
        "dispatchlab.strategies.lagrangian_dual.fleet.responder", lambda *_: single_unit_dp.respond
    )
    plain = respond(case, energy, reserve)
    assert plain.loss == pytest.approx(fast.loss, rel=1e-10)
    require_a_true_schedule(case, plain, energy, reserve)


def test_threads_give_the_same_answer():
    units = {f"G{seed}": lone_unit(seed, 6)[0].units["G"] for seed in range(30)}
    case = replace(lone_unit(0, 6)[0], units=units)
    _, energy, reserve = lone_unit(1, 6)
    one, three = (
        Fleet(case, dict.fromkeys(units, 0), 10**6, threads).respond(energy[None], reserve)
        for threads in (1, 3)
    )
    assert compiling.SINGLE_UNIT_DP.compiled() is not None
    assert all(map(np.array_equal, one, three))
    assert one.on.any()
