"""The extended formulation's LP against the Lagrangian dual, which shares no row with it."""

from dataclasses import replace
from random import Random

import pytest
from random_cases import CONVEX, commitment_case

import dispatchlab as dl
from dispatchlab.case import Profile, Startup


def with_everything(unit, random, periods):
    """Profiles and floors, and no start that is cheaper after a longer stop."""

    def series(*values):
        return tuple(random.choice(values) for _ in range(periods))

    def floor(*limits):
        return min(unit.p_min + 4, *limits) if random.random() < 0.3 else None

    profile = Profile(
        p_max=series(None, None, unit.p_max - 20),
        p_min=series(None, None, unit.p_min + 3),
        cost_factor=series(1, 1, 0.5, 2),
        c1_extra=series(0, 7),
    )
    costs = sorted(startup.cost for startup in unit.startups)
    return replace(
        unit,
        profile=profile if random.random() < 0.5 else None,
        startups=tuple(map(Startup, (startup.hours_off for startup in unit.startups), costs)),
        startup_floor=floor(unit.startup_limit),
        shutdown_floor=floor(unit.shutdown_limit, unit.shutdown_output_limit),
    )


def hull_case(seed):
    case, random = commitment_case(seed, CONVEX, units=4, periods=6), Random(seed)
    units = {g: with_everything(unit, random, 6) for g, unit in case.units.items()}
    return replace(case, units=units, shed_price=400, surplus_price=50, reserve=[3, 0, 2] * 2)


@pytest.mark.slow
@pytest.mark.seeds(6)
def test_its_lp_is_the_hull_bound(seed):
    case = hull_case(seed)
    relaxed, best = (
        dl.solve(case, formulation="extended", relax=True),
        dl.solve(case, pricing="convex-hull"),
    )
    assert relaxed.bound == pytest.approx(best.hull_bound, rel=2e-6)


@pytest.mark.slow
def test_those_cases_tell_the_hull_from_the_tight_preset():
    def bound(seed, preset):
        return dl.solve(hull_case(seed), formulation=preset, relax=True).bound

    assert sum(bound(s, "extended") > 1.0001 * bound(s, "tight") for s in range(6)) >= 3
