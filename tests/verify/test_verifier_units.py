"""Profiles, emissions and budgets, by hand."""

from dataclasses import replace
from math import exp

import numpy as np
import pytest

import dispatchlab as dl
from dispatchlab.case import Case, Profile, Renewable, Schedule, Segment, Startup, Unit
from dispatchlab.verify import audit

PLAIN = Unit((Segment(10, 100, 0.1, 2, 5),))
SLACK = Unit((Segment(-500, 500),))
DIRTY = Unit((Segment(10, 100, c1=2, e2=0.01, e1=1, e0=3),), startup_emission=7, initial_hours=-1)
COAL, GAS = Segment(0, 50, c0=10, e0=8, fuel="coal"), Segment(50, 90, c0=30, e0=3, fuel="gas")


def check(unit, mws, segment=None, **settings):
    """Unit A at `mws`, beside a free unit that keeps the balance."""
    output = np.array([mws, np.negative(mws)], dtype=float)
    on = np.array([[mw != 0 for mw in mws], [True] * len(mws)])
    settings = {"problem": "commitment", "demand": {"system": (0,) * len(mws)}} | settings
    case = Case(units={"A": unit, "S": SLACK}, **settings)
    stated = None if segment is None else np.array([segment, [-1] * len(mws)])
    return audit(case, Schedule(output, on, segment=stated))


def broken(found):
    return [(v.rule, v.period, v.where, pytest.approx(v.amount)) for v in found.violations]


@pytest.mark.parametrize("problem", ["dispatch", "commitment"])
@pytest.mark.parametrize(
    ("profile", "good", "bad", "expected"),
    [
        (Profile(p_max=(None, 60)), [100, 60], [100, 63], [("p_max", 2, 3)]),
        (Profile(p_min=(None, 30)), [10, 30], [10, 28], [("p_min", 2, 2)]),
        (Profile(p_max=(150, None)), [100, 10], [104, 10], [("p_max", 1, 4)]),
        (Profile(p_min=(2, None)), [10, 10], [9, 10], [("p_min", 1, 1)]),
        (Profile(status=(None, False)), [10, 0], [10, 10], [("status", 2, 1)]),
        (Profile(status=(True, None)), [10, 10], [0, 10], [("status", 1, 1)]),
        (Profile(p_max=(None, 6)), [10, 0], [10, 10], [("p_max", 2, 4), ("status", 2, 1)]),
    ],
)
def test_a_profile_narrows_a_unit(profile, good, bad, expected, problem):
    unit = replace(PLAIN, profile=profile, must_run=problem == "commitment")
    assert broken(check(unit, good, problem=problem)) == []
    assert broken(check(unit, bad, problem=problem)) == [(r, t, "A", mw) for r, t, mw in expected]


def test_no_ramp_and_no_cost_across_an_outage_under_dispatch():
    unit = replace(PLAIN, ramp_up=5, ramp_down=5, profile=Profile(p_max=(None, 0, None, None)))
    found = check(unit, [90, 0, 20, 27], problem="dispatch")
    assert (broken(found), found.period_costs[1]) == ([("ramp_up", 4, "A", 2)], 0)


def test_a_profile_caps_output_plus_reserve():
    unit, elsewhere = replace(PLAIN, profile=Profile(p_max=(60,))), 540
    assert broken(check(unit, [40], reserve=(elsewhere + 20,))) == []
    assert broken(check(unit, [40], reserve=(elsewhere + 23,))) == [("reserve", 1, "system", 3)]


def test_what_the_cost_factor_multiplies():
    unit = Unit(
        (Segment(10, 100, c1=2, valve_e=4, valve_f=np.pi / 20, e1=1),),
        startups=(Startup(0, 100),),
        shutdown_cost=9,
        initial_hours=-1,
        gcv_ref=6,
        gcv=4,
        profile=Profile(cost_factor=(3, 5), c1_extra=(7, 7)),
    )
    found = check(unit, [20, 0], hours_per_period=0.5, emission_price=11)
    assert {kind: list(cost) for kind, cost in found.costs.items()} == {
        "running": [pytest.approx(0.5 * (3 * 1.5 * (40 + 4) + 7 * 20)), 0],
        "startup": [300, 0],
        "shutdown": [0, 9],
        "transfer": [0, 0],
        "unserved": [0, 0],
        "emission": [11 * 0.5 * 20, 0],
    }
    assert list(found.source_costs) == pytest.approx([found.cost, 0])


def test_the_cost_factor_multiplies_a_curve():
    curve = ((10, 100), (30, 500))
    unit = Unit((Segment(10, 30),), curve=curve, profile=Profile(cost_factor=(2,)))
    assert check(unit, [20]).cost == 600


def test_renewables_cost_their_price():
    plants = {"wind": Renewable((0, 0), (9, 9), c1=(-4, 3))}
    case = Case(units={"S": SLACK}, demand={"system": (5, 2)}, renewables=plants)
    found = audit(
        case,
        Schedule(
            np.zeros((1, 2)), np.ones((1, 2), bool), {"renewable_output": np.array([[5.0, 2.0]])}
        ),
    )
    assert (list(found.costs["running"]), list(found.source_costs)) == ([-20, 6], [0, -14])


def test_emission_by_hand():
    unit = replace(DIRTY, segments=(replace(DIRTY.segments[0], e_exp=2, e_rate=0.05),))
    found = check(replace(unit, gcv_ref=6, gcv=4), [20, 0], hours_per_period=2)
    assert list(found.emission[0]) == pytest.approx([7 + 2 * (4 + 20 + 3 + 2 * exp(1)), 0])
    assert "emission" not in found.costs


def test_a_case_with_nothing_new_has_nothing_new_in_its_audit():
    found = check(PLAIN, [20])
    assert list(found.costs) == ["running", "startup", "shutdown", "transfer", "unserved"]
    assert (found.emission, found.shortfall, found.overload, found.binding) == (None, {}, None, ())


def test_the_cap_and_its_tolerance():
    total, slope = 7 + 2 * (27 + 14), 1.4

    def under(cap):
        return check(DIRTY, [20, 10], hours_per_period=2, emission_cap=cap)

    assert broken(under(total - 0.95e-4 * 2 * slope)) == []
    assert len(broken(under(total - 1.05e-4 * 2 * slope))) == 1
    assert broken(under(total - 5)) == [("emission_cap", 2, "system", 5)]
    assert str(under(total - 5).violations[0]) == "emission is 5 above its cap"


def test_a_budget_and_its_tolerance():
    def within(mwh):
        return check(replace(PLAIN, energy_max=mwh), [20, 10], hours_per_period=2)

    assert (broken(within(60 - 1.9e-4)), len(broken(within(60 - 2.1e-4)))) == ([], 1)
    assert broken(within(56)) == [("budget", 2, "A", 4)]
    assert str(within(56).violations[0]) == "unit A gives 4 MWh more than its energy_max"


@pytest.mark.parametrize(
    ("settings", "factor", "stated", "mw", "expected"),
    [
        ({}, 1, None, 50, 0),
        ({}, 1, 1, 50, 1),
        ({}, 1, 1, 49.999, 0),
        ({"emission_cap": 99}, 1, None, 50, 0),
        ({"emission_cap": 99}, 1, -1, 50, 0),
        ({"emission_cap": 99}, 1, 1, 50, 1),
        ({"emission_cap": 99}, 1, 1, 49.99995, 1),
        ({"emission_cap": 99}, 1, 1, 49.999, 0),
        ({"emission_cap": 99}, 0, None, 50, 1),
        ({"emission_price": 3}, 1, None, 50, 0),
        ({"emission_price": 4}, 1, None, 50, 1),
        ({"emission_price": 5}, 1, None, 50, 1),
        ({"emission_price": 5}, 2, None, 50, 0),
        ({"emission_price": 5}, 1, 0, 50, 0),
    ],
)
def test_which_fuel_applies(settings, factor, stated, mw, expected):
    unit = Unit((COAL, GAS), profile=Profile(cost_factor=(factor,)))
    found = check(unit, [mw], None if stated is None else [stated], **settings)
    fuel = unit.segments[expected]
    assert (found.segment[0, 0], found.emission[0, 0]) == (expected, fuel.e0)
    assert found.costs["running"][0] == factor * fuel.c0


def test_a_segment_that_the_unit_lacks_is_refused():
    with pytest.raises(dl.InputError, match="unit A has no segment 2, in period 1: give 0 to 1"):
        check(Unit((COAL, GAS)), [50], [2], emission_cap=99)
