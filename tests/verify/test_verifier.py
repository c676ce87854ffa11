from dataclasses import replace

import numpy as np
import pytest
from random_cases import commitment_case, restated

import dispatchlab as dl
from dispatchlab.case import Case, ExchangeLimits, Renewable, Schedule, Segment, Startup, Tie, Unit
from dispatchlab.verify import audit

PLAIN = Unit((Segment(10, 100, 0.1, 2, 5),))
SLACK = Unit((Segment(-500, 500),))


def check(unit, mws, on=None, **settings):
    """Unit A at `mws`, beside a free unit that keeps the balance."""
    output = np.array([mws, np.negative(mws)], dtype=float)
    status = np.array([on or [mw != 0 for mw in mws], [1] * len(mws)], dtype=bool)
    settings = {"problem": "commitment", "demand": {"system": (0,) * len(mws)}} | settings
    case = Case(units={"A": unit, "S": SLACK}, **settings)
    return audit(case, Schedule(output, status))


def broken(found):
    return [(v.rule, v.period, v.where, pytest.approx(v.amount)) for v in found.violations]


@pytest.mark.parametrize(
    ("change", "good", "bad", "expected"),
    [
        ({}, [10, 100], [10, 103], ("p_max", 2, 3)),
        ({}, [10, 100], [8, 100], ("p_min", 1, 2)),
        ({"zones": ((30, 60),)}, [30, 60], [30, 56], ("zone", 2, 4)),
        ({"ramp_up": 20}, [10, 30, 0, 90], [10, 35, 0, 90], ("ramp_up", 2, 5)),
        ({"ramp_down": 20}, [90, 70, 0], [90, 65, 0], ("ramp_down", 2, 5)),
        ({"ramp_up": 20, "initial_output": 40}, [60], [61], ("ramp_up", 1, 1)),
        ({"startup_limit": 30, "initial_hours": -1}, [30, 90], [32, 90], ("startup_limit", 1, 2)),
        ({"shutdown_limit": 30}, [30, 0, 90], [37, 0, 90], ("shutdown_limit", 2, 7)),
        ({"shutdown_limit": 30, "initial_output": 50}, [30, 0], [0, 0], ("shutdown_limit", 1, 20)),
        ({"min_up": 3, "initial_hours": 1}, [10, 10, 0], [10, 0, 0], ("min_up", 2, 1)),
        ({"min_down": 2}, [0, 0, 10, 0], [10, 0, 10, 0], ("min_down", 3, 1)),
        ({"must_run": True}, [10, 10], [10, 0], ("must_run", 2, 1)),
        (
            {"segments": (Segment(10, 40, fuel="a"), Segment(50, 90, fuel="b"))},
            [40, 50],
            [43, 50],
            ("fuel", 1, 3),
        ),
    ],
)
def test_planted_violation_of_a_unit_rule(change, good, bad, expected):
    unit, (rule, period, amount) = replace(PLAIN, **change), expected
    assert broken(check(unit, good)) == []
    assert broken(check(unit, bad)) == [(rule, period, "A", amount)]


def test_output_while_off():
    assert broken(check(PLAIN, [20], on=[False])) == [("off", 1, "A", 20)]


def test_every_unit_of_a_dispatch_is_on():
    assert broken(check(PLAIN, [0], problem="dispatch")) == [("must_run", 1, "A", 1)]


def test_balance_with_losses():
    found = check(replace(PLAIN, loss_b0=0.1), [50], loss_b=((0.001, 0), (0, 0)), loss_b00=1)
    assert broken(found) == [("balance", 1, "system", 2.5 + 5 + 1)]


@pytest.mark.parametrize(
    ("change", "room"),
    [({}, 60), ({"ramp_up": 35}, 5), ({"shutdown_limit": 55}, 15)],
)
def test_reserve_fits_under_every_cap(change, room):
    unit, held_elsewhere = replace(PLAIN, **change), 540
    assert broken(check(unit, [10, 40, 0], reserve=(0, held_elsewhere + room, 0))) == []
    found = check(unit, [10, 40, 0], reserve=(0, held_elsewhere + room + 2, 0))
    assert broken(found) == [("reserve", 2, "system", 2)]


def test_cost_by_hand():
    starts = (Startup(0, 100), Startup(1, 700))
    unit = replace(PLAIN, startups=starts, shutdown_cost=9, initial_hours=-0.5, gcv_ref=6, gcv=4)
    found = check(unit, [10, 0, 0, 20], hours_per_period=0.5)
    assert list(found.period_costs) == pytest.approx([100 + 0.75 * 35, 9, 0, 700 + 0.75 * 85])


def test_the_cheaper_fuel_applies_within_the_tolerance():
    unit = Unit((Segment(0, 50, c0=10, fuel="coal"), Segment(50, 90, c0=99, fuel="oil")))
    assert list(check(unit, [50, 50.00005, 50.001]).period_costs) == [10, 10, 99]


def test_nan_is_refused():
    with pytest.raises(dl.InputError, match="NaN"):
        check(PLAIN, [np.nan])


def triangle(**settings):
    ties = (Tie("a", "b", 100, 1), Tie("b", "c", 100, 1), Tie("a", "c", 20, 1))
    wind = {"wind": Renewable((0,), (5,), "a")}
    demand = {"a": (0,), "b": (0,), "c": (60,)}
    base = {"units": {"A": replace(SLACK, area="a")}, "demand": demand, "ties": ties}
    return Case(renewables=wind, **(base | settings))


def sending(mw, flows=None, wind=0.0, unserved=None):
    flows, unserved = (None if v is None else np.array([v], float).T for v in (flows, unserved))
    return Schedule(
        np.array([[mw]], float),
        np.array([[True]]),
        {"renewable_output": np.array([[wind]])},
        flows,
        unserved,
    )


def test_cheapest_flows_are_found():
    found = audit(triangle(), sending(60))
    assert (broken(found), found.cost) == ([], pytest.approx(20 + 2 * 40))


def test_planted_violations_of_the_system():
    assert broken(audit(triangle(), sending(60, [35, 35, 25]))) == [("tie_limit", 1, "a → c", 5)]
    assert broken(audit(triangle(), sending(53, wind=7))) == [("p_max", 1, "wind", 2)]
    capped = triangle(
        exchange_limits={"a": ExchangeLimits(export_limit=58), "c": ExchangeLimits(57)}
    )
    assert broken(audit(capped, sending(60))) == [
        ("export_limit", 1, "a", 2),
        ("import_limit", 1, "c", 3),
    ]
    assert broken(audit(triangle(), sending(50, unserved=[0, 0, 10]))) == [("unserved", 1, "c", 10)]


def test_flows_must_obey_dc_power_flow():
    ends = ("ab", "bc", "ac")
    case = triangle(ties=tuple(Tie(*pair, reactance=0.1) for pair in ends))
    assert audit(case, sending(60)).schedule.flows[:, 0] == pytest.approx([20, 20, 40])
    assert broken(audit(case, sending(60, [20, 20, 40]))) == []
    wrong = audit(case, sending(60, [23, 23, 37]))
    assert broken(wrong) == [("power_flow", 1, " → ".join(pair), 3) for pair in ends]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_no_change_to_an_optimum_is_both_valid_and_cheaper(seed):
    case = replace(commitment_case(seed), shed_price=400)
    best, random, caught = dl.solve(case), np.random.default_rng(seed), 0
    if not best.verified:
        assert best.status == "infeasible"
        return
    for _ in range(40):
        document, t = best.to_dict(), random.integers(len(case.periods))
        g, h = random.choice(list(case.units), 2, replace=False)
        moved = random.choice([1, 10, document["dispatch"][g][t]])
        for unit, change in ((g, -moved), (h, moved)):
            document["dispatch"][unit][t] += float(change)
            document["commitment"][unit][t] = int(document["dispatch"][unit][t] != 0)
        changed = dl.verify_schedule(case, document)
        caught += not changed.verified
        assert not changed.verified or changed.cost >= best.bound - 1e-6
    assert caught > 0


def test_a_kilowatt_unit_in_a_large_system_burns_the_fuel_of_its_output():
    fuels = (Segment(0, 5e-4, c0=1, fuel="gas"), Segment(5e-4, 1e-3, c0=3, fuel="diesel"))
    assert list(check(Unit(fuels), [5e-4, 5.5e-4]).period_costs) == [1, 3]


@pytest.mark.parametrize("power", [1e-3, 1, 1e3])
def test_the_default_tolerance_follows_the_size_of_the_case(power):
    case = restated(Case(units={"A": PLAIN}, demand={"system": (50,)}), 1, power)

    def verdict(mw, **tolerance):
        return dl.verify_schedule(case, {"dispatch": {"A": [mw * power]}}, **tolerance).status

    assert (verdict(50 + 1e-7), verdict(50.001)) == ("feasible", "violated")
    assert verdict(50.001, tolerance=0.002 * power) == "feasible"


@pytest.mark.parametrize("money", [1e-9, 1, 1e5])
@pytest.mark.parametrize("power", [1e-3, 1, 1e3])
def test_cheapest_flows_are_the_same_in_any_units(money, power):
    ties = (Tie("a", "b", 100, 1), Tie("b", "c", 100, 1), Tie("a", "c", 50, 3))
    found = audit(restated(triangle(ties=ties), money, power), sending(60 * power))
    assert (broken(found), found.cost / money) == ([], pytest.approx(120))
