"""Stores, stated in full and by their net output alone."""

from dataclasses import replace

import numpy as np
import pytest

from dispatchlab.case import Case, Schedule, Segment, Store, Unit
from dispatchlab.verify import audit

IDEAL = Store(100, 40, 30, initial_energy=50)
LOSSY = replace(IDEAL, charge_efficiency=0.8, discharge_efficiency=0.5)
CYCLIC = Store(100, 40, 30, cyclic=True)


def check(store, net, charge=None, energy=None, hours=1.0, power=1.0):
    """Store B, beside a free unit that keeps the balance."""
    case = Case(
        units={"S": Unit((Segment(-500 * power, 500 * power),))},
        demand={"system": (0,) * len(net)},
        storage={"B": store},
        hours_per_period=hours,
    )
    net, charge, energy = (
        None if v is None else np.array([v], float) for v in (net, charge, energy)
    )
    stated = {"storage_output": net, "charge": charge, "energy": energy}
    series = {name: own for name, own in stated.items() if own is not None}
    return audit(case, Schedule(-net, np.ones(net.shape, bool), series))


def broken(found):
    return [(v.rule, v.period, pytest.approx(v.amount)) for v in found.violations]


@pytest.mark.parametrize(
    ("store", "good", "bad", "expected"),
    [
        (IDEAL, ([-40], [40], [90]), ([-43], [43], [93]), ("charge_max", 1, 3)),
        (IDEAL, ([30], [0], [20]), ([32], [0], [18]), ("discharge_max", 1, 2)),
        (IDEAL, ([5], [0], [45]), ([5], [-2], [45]), ("charge", 1, 2)),
        (IDEAL, ([-5], [5], [55]), ([-5], [1], [55]), ("discharge", 1, 4)),
        (IDEAL, ([5], [0], [45]), ([5], [3], [45]), ("simultaneous", 1, 3)),
        (LOSSY, ([-10], [10], [58]), ([-10], [10], [60]), ("energy_balance", 1, 2)),
        (LOSSY, ([10], [0], [30]), ([10], [0], [27]), ("energy_balance", 1, 3)),
        (replace(IDEAL, inflow=(6,)), ([0], [0], [50]), ([0], [0], [49]), ("energy_balance", 1, 1)),
        (replace(IDEAL, inflow=(6,)), ([0], [0], [56]), ([0], [0], [58]), ("energy_balance", 1, 2)),
        (replace(IDEAL, energy_min=30), ([20], [0], [30]), ([24], [0], [26]), ("energy_min", 1, 4)),
        (
            replace(IDEAL, energy_max=60),
            ([-10], [10], [60]),
            ([-15], [15], [65]),
            ("energy_max", 1, 5),
        ),
        (
            replace(IDEAL, final_energy=45),
            ([9, -4], [0, 4], [41, 45]),
            ([9, -2], [0, 2], [41, 43]),
            ("final_energy", 2, 2),
        ),
        (CYCLIC, ([9, -9], [0, 9], [1, 10]), ([9, -6], [0, 6], [1, 7]), ("cyclic", 2, 3)),
    ],
)
def test_planted_violation_of_a_store(store, good, bad, expected):
    assert broken(check(store, *good)) == []
    assert broken(check(store, good[0])) == []
    found = check(store, *bad)
    assert broken(found) == [expected]
    assert ("period" in str(found.violations[0])) == (expected[0] not in ("final_energy", "cyclic"))


def test_a_standing_loss_is_compounded_and_costs_are_at_the_grid():
    store = replace(LOSSY, standing_loss=0.1, charge_cost=3, discharge_cost=7)
    energy = [0.81 * 50 + 16, 0.81 * 56.5 - 20]
    for found in (check(store, [-10, 5], [10, 0], energy, 2), check(store, [-10, 5], hours=2)):
        assert (broken(found), list(found.costs["running"])) == ([], [60, 70])
        assert list(found.schedule.series["energy"][0]) == pytest.approx(energy)
        assert list(found.source_costs) == [0, 130]


def test_net_output_that_overdraws_a_store():
    assert broken(check(LOSSY, [20, 10])) == [("energy_min", 2, 10)]


def test_inflow_is_spilled_early_to_make_room():
    store = replace(IDEAL, initial_energy=90, inflow=(20, 0), final_energy=100)
    found = check(store, [0, -8])
    assert (broken(found), list(found.schedule.series["energy"][0])) == (
        [],
        pytest.approx([92, 100]),
    )


def test_the_initial_energy_of_a_cyclic_store_is_found():
    found = check(replace(CYCLIC, energy_max=30), [30, -30])
    assert (broken(found), list(found.schedule.series["energy"][0])) == ([], pytest.approx([0, 30]))
    assert broken(check(CYCLIC, [30, -26])) == [("cyclic", 2, 4)]
    leaking = check(replace(CYCLIC, standing_loss=0.1), [-4])
    assert (broken(leaking), leaking.schedule.series["energy"][0, 0]) == ([], pytest.approx(40))


def test_only_a_simultaneous_store_burns_energy_and_no_more_than_it_must():
    full = replace(LOSSY, initial_energy=100, charge_cost=1)
    assert broken(check(full, [-6])) == [("energy_max", 1, 4.8)]
    # 0.8 × 10 − 4 / 0.5 = 0.
    for stated in ({}, {"energy": [100]}):
        found = check(replace(full, simultaneous=True), [-6], **stated)
        assert (broken(found), found.cost) == ([], pytest.approx(10))


def test_a_simultaneous_store_that_is_paid_to_charge_does_so():
    found = check(replace(IDEAL, simultaneous=True, charge_cost=-2), [5])
    assert (broken(found), found.cost) == ([], pytest.approx(-2 * 25))


def test_rounded_outputs_do_not_add_up_to_a_violation():
    store = replace(IDEAL, initial_energy=10)
    assert broken(check(store, [1.00005] * 10)) == []
    assert [rule for rule, *_ in broken(check(store, [1.0005] * 10))] == ["energy_min"]


@pytest.mark.parametrize("money", [1e-9, 1, 1e5])
@pytest.mark.parametrize("power", [1e-3, 1, 1e4])
def test_the_same_verdicts_in_any_units(money, power):
    store = replace(
        LOSSY,
        **{"energy_max": 100 * power, "initial_energy": 100 * power, "charge_cost": money / power},
        **{"charge_max": 40 * power, "discharge_max": 30 * power, "simultaneous": True},
    )
    found = check(store, [-6 * power], power=power)
    assert (broken(found), found.cost / money) == ([], pytest.approx(10))
    assert broken(check(store, [-30 * power], power=power)) == [("energy_max", 1, 12 * power)]
