"""Storage units and stores, both as a case's stores."""

from collections.abc import Iterator
from math import nan
from typing import Any

import numpy as np

from dispatchlab.case import Floats, Store, StoreProfile
from dispatchlab.readers.pypsa.network import Flags, Network, Table, Version, listed
from dispatchlab.readers.pypsa.ranges import departures, pinned, rated, set_points
from dispatchlab.readers.pypsa.snapshots import Clock


def storage_units(network: Network) -> Iterator[Store]:
    table = network["storage_units"]
    _refuse_others(network, table, p_set_since=(1, 1))
    for key in ("p_dispatch_set", "p_store_set"):
        is_set = ~np.isnan(set_points(network, table, key))
        table.refuse(is_set, key, "a case cannot fix a store's power: remove it")
    inflow, nominal = table.varying("inflow"), table.number("p_nom")
    table.refuse(inflow < 0, "inflow", "must not be negative")
    is_priced = (table.varying("spill_cost") != 0) & (inflow > 0)
    table.refuse(is_priced, "spill_cost", "spilling is free in a case: set it to 0")
    table.refuse(np.isinf(nominal), "p_nom", "must be finite")
    full = rated(np.broadcast_to(table.number("max_hours", 1)[:, None], inflow.shape), nominal)
    series = _levels(network, table, np.zeros_like(full), full, "state_of_charge_set") | {
        "charge_max": rated(-table.varying("p_min_pu", -1), nominal),
        "discharge_max": rated(table.varying("p_max_pu", 1), nominal),
        "charge_efficiency": table.varying("efficiency_store", 1),
        "discharge_efficiency": table.varying("efficiency_dispatch", 1),
        "discharge_cost": table.varying("marginal_cost"),
    }
    # An efficiency of 0 is PyPSA's usual way to say that a reservoir has no pump.
    no_pump = (series["charge_efficiency"] == 0) & (series["charge_max"] == 0)
    series["charge_efficiency"] = np.where(no_pump, 1.0, series["charge_efficiency"])
    cause = "must be above 0: for a store that cannot charge, set p_min_pu to 0"
    table.refuse(series["charge_efficiency"] <= 0, "efficiency_store", cause)
    initial, cyclic = table.number("state_of_charge_initial"), table.flag("cyclic_state_of_charge")
    return _stores(network, table, series, initial, cyclic, inflow)


def stores(network: Network, clock: Clock) -> Iterator[Store]:
    table = network["stores"]
    _refuse_others(network, table, p_set_since=(1, 2))
    nominal, initial = table.number("e_nom"), table.number("e_initial")
    table.refuse(np.isinf(nominal), "e_nom", "must be finite")
    low = rated(table.varying("e_min_pu"), nominal)
    high = rated(table.varying("e_max_pu", 1), nominal)
    table.refuse(low < 0, "e_min_pu", "a store's energy cannot be negative: raise all its levels")
    cost = table.varying("marginal_cost")
    # It has no limit on power, and cannot move more than it holds.
    most = np.maximum(high.max(axis=1), initial)
    power = np.broadcast_to(most[:, None] / clock.hours, low.shape)
    series = _levels(network, table, low, high, "e_set")
    series |= {"charge_max": power, "discharge_max": power}
    series |= {"discharge_cost": cost, "charge_cost": 0.0 - cost}
    cyclic = table.flag("e_cyclic")
    return _stores(network, table, series, initial, cyclic, np.zeros_like(low))


def _refuse_others(network: Network, table: Table, p_set_since: Version) -> None:
    table.refuse(table.number("sign", 1) != 1, "sign", "must be 1 for storage")
    for key in ("marginal_cost_quadratic", "marginal_cost_storage"):
        table.refuse(table.varying(key) != 0, key, "a case's store has no such cost: set it to 0")
    if network.version >= p_set_since:
        is_set = ~np.isnan(set_points(network, table, "p_set"))
        table.refuse(is_set, "p_set", "a case cannot fix a store's power: state it as a load")
    elif unheeded := table.where(np.nan_to_num(table.varying("p_set", nan)) != 0):
        network.notes.append(
            f"The p_set of {listed(unheeded)} is left out, as that version of PyPSA does."
        )


def _levels(
    network: Network, table: Table, low: Floats, high: Floats, key: str
) -> dict[str, Floats]:
    table.refuse(low > high, "its least energy", "is above its most, which is infeasible")
    low, high = pinned(low, high, set_points(network, table, key))
    table.refuse(low > high, key, "is outside the store's range, which is infeasible")
    return {"energy_min": low, "energy_max": high}


def _stores(
    network: Network,
    table: Table,
    series: dict[str, Floats],
    initial: Floats,
    cyclic: Flags,
    inflow: Floats,
) -> Iterator[Store]:
    loss = series["standing_loss"] = table.varying("standing_loss").copy()
    # PyPSA takes no standing loss from the initial energy.
    loss[~cyclic & (initial != 0), 0] = 0.0
    for at, bus in enumerate(table.choice("bus", network["buses"].names)):
        start = None if cyclic[at] else float(initial[at])
        own: dict[str, Any] = {key: float(values[at].max()) for key, values in series.items()}
        own["energy_min"] = float(series["energy_min"][at].min())
        own["energy_max"] = max(own["energy_max"], start or 0.0)
        changes: dict[str, Any] = {key: departures(series[key][at], own[key]) for key in series}
        yield Store(
            area=bus,
            initial_energy=start,
            cyclic=start is None,
            simultaneous=True,
            inflow=tuple(inflow[at].tolist()),
            profile=StoreProfile(**changes),
            **own,
        )
