"""The charge and energy of stores, where a schedule does not state them, as a linear program."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from dispatchlab.case import Floats
from dispatchlab.verify.devices import DeviceCheck, Series
from dispatchlab.verify.program import Columns, Program

# Against 1 for a reserve requirement, so that no store is overdrawn to meet one.
STORE_WEIGHT = 100.0
# Between a requirement's weight and a store's own, so that the reserve gives way first.
BACKING_WEIGHT = 10.0


class StoreColumns(NamedTuple):
    """`level` is the energy divided by the hours of a period, so that it is in MW too."""

    charge: Columns
    level: Columns


def add_store(program: Program, check: DeviceCheck, given: Series, s: int) -> StoreColumns:
    store, hours = check.devices[s], check.case.hours_per_period
    net, count = given["storage_output"][s], len(check.case.periods)
    own = partial(check.row, s)
    if "charge" not in given:
        charge = _add_charge(program, own, net)
    else:
        charge = program.columns(given["charge"][s], given["charge"][s])
    # The balance gives way only where the energies cannot: if stated, or to close a cycle.
    leeway = np.full(count, 0.0 if "energy" not in given else np.inf)
    if store.cyclic:
        leeway[0] = np.inf
    if "energy" not in given:
        level = program.columns(np.full(count, -np.inf), np.inf)
        floor = own("energy_min")
        floor[-1] = max(floor[-1], store.final_energy or 0.0)
        below, above = (program.slack(count, STORE_WEIGHT) for _ in range(2))
        program.rows(floor / hours, own("energy_max") / hours, (1, level), (1, below), (-1, above))
    else:
        level = program.columns(given["energy"][s] / hours, given["energy"][s] / hours)
    carried = (1 - own("standing_loss")) ** hours
    known = -net / own("discharge_efficiency")
    if not store.cyclic:
        known[0] += carried[0] * store.starting_energy / hours
        carried[0] = 0.0
    program.rows(
        known,
        known + own("inflow"),
        (1, level),
        (-carried, np.roll(level, 1)),
        (1 / own("discharge_efficiency") - own("charge_efficiency"), charge),
        (1, program.slack(count, STORE_WEIGHT, leeway)),
        (-1, program.slack(count, STORE_WEIGHT, leeway)),
    )
    return StoreColumns(charge, level)


def _add_charge(program: Program, own: Callable[[str], Floats], net: Floats) -> Columns:
    """A store goes one way, or else both ways at once, each at its least rate or more."""
    one_way, tolerance = np.maximum(-net, 0.0), program.tolerance
    low = np.maximum(own("charge_min"), own("discharge_min") - net)
    high = np.maximum(one_way, np.minimum(own("charge_max"), own("discharge_max") - net))
    both_ways = (own("simultaneous") > 0) & (low <= high + tolerance)
    high = np.where(both_ways, high, one_way)
    low = np.clip(low, one_way, high)
    least_rate = np.where(net < 0, own("charge_min"), own("discharge_min"))
    too_slow = np.minimum(np.abs(net), least_rate - np.abs(net)) > tolerance
    price = own("charge_cost") + own("discharge_cost")
    charge = program.columns(np.where(too_slow, low, one_way), high, price)
    for t in np.flatnonzero(~too_slow & (low > one_way + tolerance)):
        # The charge is `extra` above one way's, and is `short` of `low` only if there is no extra.
        extra, short = program.columns(np.zeros(2), np.inf)
        program.rows(one_way[t], one_way[t], (1, charge[t]), (-1, extra))
        program.rows(low[t], np.inf, (1, charge[t]), (1, short))
        program.either(extra, short, high[t] - one_way[t])
    return charge


def back_with_energy(
    program: Program, check: DeviceCheck, s: int, held: Mapping[str, list[Columns]], level: Columns
) -> None:
    """The rows are in MW of reserve, as the check's tolerance is."""
    own = partial(check.row, s)
    for way, mwh, worth in (
        ("up", own("energy_min"), own("discharge_efficiency")),
        ("down", own("energy_max"), -1 / own("charge_efficiency")),
    ):
        terms = [(worth, level), (1, program.slack(len(level), BACKING_WEIGHT))]
        terms += [(-1, product[s]) for product in held[way]]
        program.rows(worth * mwh / check.case.hours_per_period, np.inf, *terms)


def with_solution(
    check: DeviceCheck, given: Series, stores: dict[int, StoreColumns], found: Series, x: Floats
) -> dict[str, Floats]:
    """What was `given` stays as it was, to the last digit."""
    charge, energy = np.array(found["charge"]), np.array(found["energy"])
    for s, columns in stores.items():
        if "charge" not in given:
            charge[s] = x[columns.charge]
        if "energy" not in given:
            energy[s] = check.case.hours_per_period * x[columns.level]
    return {**found, "charge": charge, "energy": energy}
