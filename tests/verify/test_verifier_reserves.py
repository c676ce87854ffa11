"""Reserve products, stated and found."""

from dataclasses import replace

import numpy as np
import pytest

import dispatchlab as dl
from dispatchlab.case import (
    Case,
    Offer,
    Product,
    Profile,
    Renewable,
    Schedule,
    Segment,
    Store,
    Unit,
)
from dispatchlab.verify import audit

UNIT = Unit((Segment(10, 100),))
BOTH = (Offer("up"), Offer("down"))
PRODUCTS = {"up": Product(), "down": Product(direction="down")}
WIND = Renewable((5,), (30,), offers=BOTH)
STORE = Store(100, 40, 30, initial_energy=50, offers=BOTH)


def check(source, mws, held=None, products=PRODUCTS, **settings):
    """Source A at `mws`, alone but for a unit that is off."""
    mw = np.array([mws], float)
    table = {Unit: "units", Renewable: "renewables", Store: "storage"}[type(source)]
    tables = {"units": {"idle": UNIT}, "renewables": {}, "storage": {}}
    tables[table]["A"] = source
    case = Case(
        **tables, demand={"system": mws}, reserves=products, problem="commitment", **settings
    )
    own = {name: mw if name == table else mw[:0] for name in tables}
    output = np.vstack([0 * mw, own["units"]])
    reserves = held and {p: np.array([[0] * len(mws), row], float) for p, row in held.items()}
    stated = {"renewable_output": own["renewables"], "storage_output": own["storage"]}
    return audit(case, Schedule(output, output != 0, stated, reserves=reserves))


def broken(found):
    return [(v.rule, v.period, v.where, pytest.approx(v.amount)) for v in found.violations]


def unit(**change):
    return replace(UNIT, **change)


ROOMS = [
    (UNIT, [40], "up", 60, "reserve_up"),
    (unit(profile=Profile(p_max=(70,))), [40], "up", 30, "reserve_up"),
    (unit(ramp_up=15, initial_output=30), [40], "up", 5, "reserve_up"),
    (unit(startup_limit=48, initial_hours=-1), [40], "up", 8, "reserve_up"),
    (unit(shutdown_limit=47), [40, 0], "up", 7, "reserve_up"),
    (UNIT, [40], "down", 30, "reserve_down"),
    (unit(profile=Profile(p_min=(25,))), [40], "down", 15, "reserve_down"),
    (unit(ramp_down=15, initial_output=46), [40], "down", 9, "reserve_down"),
    (unit(ramp_down=15, initial_hours=-1), [40], "down", 30, "reserve_down"),
    (unit(offers=(Offer("up", 12, offline_mw=50),)), [40], "up", 12, "offer"),
    (unit(offers=(Offer("up", 12, offline_mw=50),)), [0], "up", 50, "offer"),
    (unit(offers=(Offer("up", offline_mw=150),)), [0], "up", 100, "reserve_offline"),
    (
        unit(offers=(Offer("up", offline_mw=50),), profile=Profile(p_max=(-3,))),
        *([0], "up", 0, "reserve_offline"),
    ),
    (WIND, [20], "up", 10, "reserve_up"),
    (WIND, [20], "down", 15, "reserve_down"),
    (replace(WIND, offers=()), [20], "up", 0, "offer"),
    (STORE, [-10], "up", 40, "reserve_up"),
    (STORE, [5], "down", 45, "reserve_down"),
    (replace(STORE, discharge_efficiency=0.5, energy_min=10), [5], "up", 15, "reserve_energy"),
    (replace(STORE, charge_efficiency=0.5, energy_max=60), [-4], "down", 16, "reserve_energy"),
]


@pytest.mark.parametrize(("source", "mws", "p", "room", "rule"), ROOMS)
def test_planted_excess_of_reserve(source, mws, p, room, rule):
    later = [0] * (len(mws) - 1)
    assert broken(check(source, mws, {p: [room, *later]})) == []
    assert broken(check(source, mws, {p: [room + 2, *later]})) == [(rule, 1, "A", 2)]


@pytest.mark.parametrize(("source", "mws", "p", "room", "rule"), ROOMS)
def test_unstated_reserve_fills_the_room(source, mws, p, room, rule):
    def needing(mw):
        need = (mw, *[0] * (len(mws) - 1))
        return check(source, mws, products=PRODUCTS | {p: replace(PRODUCTS[p], requirement=need)})

    assert broken(needing(room)) == []
    assert broken(needing(room + 2)) == [("reserve", 1, p, 2)]


def test_a_negative_reserve_makes_no_room():
    assert broken(check(UNIT, [40], {"up": [-2]}))[0] == ("offer", 1, "A", 2)


def test_minutes_limit_a_product_with_the_faster_ones():
    products = {"fast": Product(minutes=10), "slow": Product(minutes=30), "any": Product()}
    ramped = unit(ramp_up=60, ramp_down=6)

    def holding(fast, slow):
        return broken(check(ramped, [10], {"fast": [fast], "slow": [slow], "any": [40]}, products))

    assert holding(10, 20) == []
    assert holding(13, 0) == holding(10, 23) == [("reserve_minutes", 1, "A", 3)]
    down = {"down": Product(direction="down", minutes=30)}
    assert broken(check(ramped, [50], {"down": [4]}, down)) == [("reserve_minutes", 1, "A", 1)]
    offline = replace(ramped, offers=(Offer("fast", offline_mw=50),))
    assert broken(check(offline, [0], {"fast": [50]}, products)) == []


def nested(money=1.0, power=1.0):
    price = money / power
    products = {
        "fast": Product((10 * power,), counts_toward=("slow",), shortfall_price=50 * price),
        "slow": Product((25 * power,), counts_toward=("spinning",)),
    }
    offers = (Offer("fast", 6 * power, 4 * price), Offer("slow", price=price))
    source = Unit((Segment(10 * power, 100 * power),), offers=offers)
    return {"source": source, "mws": [40 * power], "products": products, "hours_per_period": 2}


def test_nesting_and_shortfall_by_hand():
    found = check(**nested(), held={"fast": [6], "slow": [19], "spinning": [5]}, reserve=(30,))
    assert broken(found) == []
    assert {p: mw[0] for p, mw in found.shortfall.items()} == {"fast": 4, "slow": 0, "spinning": 0}
    assert (found.costs["reserve"][0], found.costs["shortfall"][0]) == (2 * 43, 2 * 200)
    assert (list(found.source_costs), found.reserve[1, 0]) == ([0, 86], 60)
    # The fast product's shortfall is no help to the others.
    found = check(**nested(), held={"fast": [6], "slow": [15]}, reserve=(30,))
    assert broken(found) == [("reserve", 1, "slow", 4), ("reserve", 1, "spinning", 9)]


@pytest.mark.parametrize("money", [1e-9, 1, 1e5])
@pytest.mark.parametrize("power", [1e-3, 1, 1e4])
def test_the_cheapest_reserves_in_any_units(money, power):
    found = check(**nested(money, power))
    assert (broken(found), found.cost / money) == ([], pytest.approx(2 * 243))
    assert found.schedule.reserves["slow"][1, 0] == pytest.approx(19 * power)
    found = check(**nested(money, power), reserve=(63 * power,))
    assert broken(found) == [("reserve", 1, "spinning", 3 * power)]
    assert found.cost / money == pytest.approx(2 * 243)


def test_an_offer_is_paid_offline_too():
    source = unit(offers=(Offer("up", 5, 3, 20),))
    found = check(source, [0], {"up": [20]})
    assert (found.cost, "shortfall" in found.costs) == (60, False)


def test_a_cyclic_store_begins_where_it_can_hold_its_reserves():
    store = Store(50, 40, 40, cyclic=True, offers=BOTH)
    products = {"up": Product((20, 0)), "down": Product((0, 20), "down")}
    found = check(store, [10, -10], products=products)
    assert (broken(found), list(found.schedule.series["energy"][0])) == (
        [],
        pytest.approx([20, 30]),
    )


def test_a_store_is_judged_with_its_stated_reserves():
    store = Store(50, 40, 40, cyclic=True, offers=BOTH)
    found = check(store, [10, -10], {"up": [20, 0], "down": [0, 20]})
    assert (broken(found), list(found.schedule.series["energy"][0])) == (
        [],
        pytest.approx([20, 30]),
    )
    found = check(store, [10, -10], {"up": [20, 0], "down": [0, 23]})
    assert {v.rule for v in found.violations} == {"reserve_energy"}
    assert sum(v.amount for v in found.violations) == pytest.approx(3)


def test_reserves_that_do_not_fit_the_case_are_refused():
    with pytest.raises(dl.InputError, match="no reserve product 'upp'"):
        check(UNIT, [40], {"upp": [1]})
    with pytest.raises(dl.InputError, match="reserve 'up' holds NaN"):
        check(UNIT, [40], {"up": [np.nan]})
