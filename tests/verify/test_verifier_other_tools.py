"""Surplus, least rates, and the profiles of stores and ties. Every figure is worked by hand."""

from dataclasses import replace

import numpy as np
import pytest

from dispatchlab.case import (
    Case,
    ExchangeLimits,
    Offer,
    Product,
    Schedule,
    Segment,
    Store,
    StoreProfile,
    Tie,
    TieProfile,
    Unit,
)
from dispatchlab.verify import audit

STORE = Store(100, 40, 30, "a", initial_energy=50)
SLOW = replace(STORE, charge_min=10, discharge_min=6)


def check(given, ties=(), store=None, settings=(), **stated):
    """A free unit in each area gives the MW in `given`, and there is no demand."""
    output = np.array(list(given.values()), float)
    case = Case(
        units={a: Unit((Segment(-500, 500),), a) for a in given},
        demand=dict.fromkeys(given, (0,) * output.shape[1]),
        ties=ties,
        storage={"B": store} if store else {},
        **dict(settings),
    )
    arrays = {name: np.array(rows, float) for name, rows in stated.items() if rows is not None}
    series = {k: arrays.pop(k) for k in ("storage_output", "charge", "energy") if k in arrays}
    return audit(case, Schedule(output, np.ones(output.shape, bool), series, **arrays))


def stored(store, net, settings=(), **stated):
    return check({"a": [-mw for mw in net]}, (), store, settings, storage_output=[net], **stated)


def varying(store=STORE, **series):
    return replace(store, profile=StoreProfile(**series))


def broken(found):
    return [(v.rule, v.period, pytest.approx(v.amount)) for v in found.violations]


def test_the_least_surplus_is_found_and_paid_for():
    priced = {"surplus_price": 7, "hours_per_period": 2}
    found = check({"a": [5, 0, -3]}, settings=priced)
    assert found.schedule.surplus.tolist() == [[5, 0, 0]]
    assert (list(found.costs["surplus"]), broken(found)) == ([70, 0, 0], [("balance", 3, 3)])


def test_a_stated_surplus_is_checked():
    found = check({"a": [5, -2]}, settings={"surplus_price": 7}, surplus=[[4, -2]])
    assert broken(found) == [("balance", 1, 1), ("surplus", 2, 2)]
    unpriced = check({"a": [5]}, surplus=[[5]])
    assert (broken(unpriced), "surplus" in unpriced.costs) == ([("surplus", 1, 5)], False)


@pytest.mark.parametrize(("cost", "flow", "total"), [(1, 20, 20 + 7 * 10), (5, 8, 40 + 7 * 16)])
def test_a_lossy_tie_burns_a_surplus_only_where_that_is_cheaper(cost, flow, total):
    ties = [Tie("a", "b", 20, cost, efficiency=0.5)]
    found = check({"a": [24], "b": [-4]}, ties, settings={"surplus_price": 7})
    assert broken(found) == []
    assert (found.schedule.flows[0, 0], found.cost) == pytest.approx((flow, total))


def test_a_surplus_is_no_export():
    ties = [Tie("a", "b", efficiency=0.5)]
    settings = {"surplus_price": 7, "exchange_limits": {"a": ExchangeLimits(export_limit=10)}}
    for flows in (None, [[10]]):
        found = check({"a": [24], "b": [-4]}, ties, settings=settings, flows=flows)
        assert (broken(found), list(found.schedule.surplus[:, 0])) == ([], pytest.approx([14, 1]))


@pytest.mark.parametrize(
    ("store", "good", "bad", "expected"),
    [
        (SLOW, [0, -10], [0, -7], ("charge_min", 2, 3)),
        (SLOW, [0, 6], [0, 2], ("discharge_min", 2, 2)),
        (varying(charge_min=(None, 9)), [-1, -9], [-1, -8], ("charge_min", 2, 1)),
        (varying(SLOW, discharge_min=(0, None)), [1, 6], [1, 5], ("discharge_min", 2, 1)),
        (varying(charge_max=(45, 2)), [-45, -2], [-45, -4], ("charge_max", 2, 2)),
        (varying(discharge_max=(None, 0)), [30, 0], [30, 4], ("discharge_max", 2, 4)),
        (varying(energy_min=(None, 40)), [20, -10], [20, -7], ("energy_min", 2, 3)),
        (varying(energy_max=(None, 55)), [-20, 15], [-20, 11], ("energy_max", 2, 4)),
        (varying(standing_loss=(None, 0.5)), [0, 25], [0, 27], ("energy_min", 2, 2)),
        (varying(discharge_efficiency=(None, 0.5)), [10, 20], [10, 21], ("energy_min", 2, 2)),
        (varying(charge_efficiency=(0.5, None)), [-40, -30], [-40, -33], ("energy_max", 2, 3)),
    ],
)
def test_planted_violation_of_a_store(store, good, bad, expected):
    assert (broken(stored(store, good)), broken(stored(store, bad))) == ([], [expected])


def test_a_store_begins_at_its_own_energy_min():
    store = varying(replace(STORE, initial_energy=None, energy_min=5), energy_min=(20,))
    assert broken(stored(store, [-12])) == [("energy_min", 1, 3)]


def test_each_period_has_its_own_costs_and_may_be_simultaneous():
    store = varying(simultaneous=(True, None), charge_cost=(-2, -2), discharge_cost=(None, 1))
    found = stored(store, [5, 5])
    assert (broken(found), list(found.costs["running"])) == ([], pytest.approx([-50, 5]))
    assert broken(stored(store, [5, 5], charge=[[3, 3]])) == [("simultaneous", 2, 3)]


def test_a_simultaneous_store_reaches_its_least_rates_by_going_both_ways():
    store = replace(SLOW, simultaneous=True, charge_cost=1)
    found = stored(store, [2, -7, 0, 8, 25])
    assert (broken(found), list(found.schedule.series["charge"][0])) == (
        [],
        pytest.approx([10, 13, 0, 0, 0]),
    )
    assert broken(stored(replace(store, discharge_max=11), [2])) == [("discharge_min", 1, 2)]


def test_energy_is_burnt_at_the_least_rates_and_in_one_period():
    """Without least rates, 2 MW each way would make the room."""
    full = replace(SLOW, simultaneous=True, charge_cost=1, initial_energy=92)
    found = stored(replace(full, discharge_efficiency=0.5), [0, -10])
    assert (broken(found), list(found.schedule.series["charge"][0])) == ([], pytest.approx([0, 16]))


def test_reserve_is_backed_by_each_periods_own_limits():
    offering = replace(STORE, offers=(Offer("up"),))
    store = varying(offering, energy_min=(None, 42, None), discharge_max=(None, None, 5))
    found = stored(store, [0, 0, 0], {"reserves": {"up": Product((20,) * 3, shortfall_price=1)}})
    assert (broken(found), list(found.shortfall["up"])) == ([], pytest.approx([0, 12, 15]))


SENT = {"a": [30, 30], "b": [-30, -30]}


@pytest.mark.parametrize(
    ("tie", "series", "flow", "expected"),
    [
        (Tie("a", "b", 20), {"limit": (30, None)}, 30, ("tie_limit", 2, 10)),
        (Tie("b", "a", 30), {"limit": (None, 26)}, -30, ("tie_limit", 2, 4)),
        (Tie("b", "a"), {"reverse_limit": (None, 25)}, -30, ("tie_limit", 2, 5)),
        (Tie("a", "b"), {"forced_flow": (30, 32)}, 30, ("forced_flow", 2, 2)),
        (Tie("a", "b"), {"efficiency": (None, 0.9)}, 30, ("balance", 2, 3)),
    ],
)
def test_planted_violation_of_a_tie(tie, series, flow, expected):
    ties = [replace(tie, profile=TieProfile(**series))]
    assert broken(check(SENT, ties, flows=[[flow] * 2])) == [expected]
    assert {v.period for v in check(SENT, ties).violations} == {2}


def test_flows_follow_each_periods_costs_and_prices():
    ties = [Tie("a", "b", 20, 1, profile=TieProfile(cost=(None, 3))), Tie("a", "b", 25, 2)]
    assert list(check(SENT, ties).costs["transfer"]) == pytest.approx([20 + 20, 15 + 50])
    soft = [Tie("a", "b", 20, overload_price=4, profile=TieProfile((25, None), (), (), (), (9, 5)))]
    assert list(check(SENT, soft).costs["overload"]) == pytest.approx([45, 50])


def test_each_period_has_its_own_emergency_limit():
    profile = TieProfile(emergency_limit=(30, 22))
    ties = [Tie("a", "b", reactance=0.1, profile=profile), Tie("a", "b", reactance=0.1)]
    outage = {"contingencies": {"second": ("2",)}}
    found = check(SENT, ties, settings=outage)
    assert broken(found) == [("emergency_limit", 2, 8)]
    assert [pair.limit for pair in found.binding] == [30, 22]
    bypassed = check(SENT, [*ties, Tie("a", "b", cost=1)], settings=outage)
    assert (broken(bypassed), list(bypassed.costs["transfer"])) == ([], pytest.approx([0, 8]))
