"""Carriers' emissions, and the global constraint on them."""

from math import nan

import numpy as np

from dispatchlab.case import Floats
from dispatchlab.readers.pypsa.network import Flags, Network, listed, varies
from dispatchlab.readers.pypsa.snapshots import Clock

_CAP = "primary_energy"
_ON_EXPANSION = (
    "transmission_volume_expansion_limit",
    "transmission_expansion_cost_limit",
    "tech_capacity_expansion_limit",
)


def emissions_of(network: Network, clock: Clock) -> tuple[Floats, float | None]:
    """Each generator's emission per MWh of its p, and the cap."""
    attribute, cap = _limit(network)
    carriers, table = network["carriers"], network["generators"]
    by_carrier = dict(zip(carriers.names, carriers.number(attribute).tolist(), strict=True))
    of_fuel = np.array([by_carrier.get(carrier, 0.0) for carrier in table.text("carrier")])[:, None]
    rates = np.where(of_fuel == 0, 0.0, of_fuel / table.varying("efficiency", 1) * clock.energy)
    unsteady = varies(rates) | ~np.isfinite(rates[:, 0])
    emitting = _emitting_storage(network, by_carrier)
    if cap is not None:
        cause = (
            "must be one figure above 0 under an emission limit, and the generators' weighting "
            "must be in proportion to the objective's"
        )
        table.refuse(unsteady, "efficiency", cause)
        cause = "storage cannot emit in a case: state its fuel as a generator with an e_sum_max"
        for kind, emits in emitting.items():
            network[kind].refuse(emits, "carrier", cause)
        if not rates.any():
            network.notes.append("The emission limit is left out, as no generator emits.")
            cap = None
    elif unstated := table.where(unsteady) + [
        name for kind, emits in emitting.items() for name in network[kind].where(emits)
    ]:
        # A total of the others alone would be taken for the whole.
        network.notes.append(
            f"No emissions are reported, as those of {listed(unstated)} are not one figure per "
            "MWh of a generator. They have no limit, so the cost is the same."
        )
        return np.zeros(len(rates)), None
    return rates[:, 0], cap


def binding_limit(network: Network) -> str | None:
    """The name of the lowest limit on emissions, which is the case's cap."""
    table = network["global_constraints"]
    limits = zip(table.number("constant"), table.names, table.text("type", _CAP), strict=True)
    return min(((most, name) for most, name, kind in limits if kind == _CAP), default=(0, None))[1]


def _limit(network: Network) -> tuple[str, float | None]:
    table = network["global_constraints"]
    kinds = np.array(table.text("type", _CAP), dtype=object)
    is_cap, is_idle = kinds == _CAP, np.isin(kinds, _ON_EXPANSION)
    table.refuse(~is_cap & ~is_idle, "type", "only primary_energy is read: remove the constraint")
    if idle := table.where(is_idle):
        network.notes.append(f"{listed(idle)} can limit only expansion, and is left out.")
    table.text("bus")
    senses = np.array(table.text("sense", "=="), dtype=object)
    table.refuse(is_cap & (senses != "<="), "sense", "only an upper limit is read: write <=")
    dated = ~np.isnan(table.number("investment_period", nan))
    table.refuse(is_cap & dated, "investment_period", "investment periods are not read: empty it")
    attributes = np.array(table.text("carrier_attribute", "co2_emissions"), dtype=object)
    limits = table.number("constant")[is_cap]
    if not len(limits):
        return "co2_emissions", None
    first = attributes[is_cap][0]
    cause = f"a case has one kind of emission, here {first}: remove the other limits"
    table.refuse(is_cap & (attributes != first), "carrier_attribute", cause)
    if first != "co2_emissions" and first not in network["carriers"].static:
        table.refuse(is_cap, "carrier_attribute", f"the carriers have no field '{first}'")
    return first, float(limits.min()) if limits.min() < np.inf else None


def _emitting_storage(network: Network, by_carrier: dict[str, float]) -> dict[str, Flags]:
    buses, emitting = network["buses"], {}
    of_bus = dict(zip(buses.names, buses.text("carrier", "AC"), strict=True))
    for kind, cyclic in (("storage_units", "cyclic_state_of_charge"), ("stores", "e_cyclic")):
        table = network[kind]
        carriers = table.text("carrier")
        if kind == "stores":
            at = table.choice("bus", of_bus)
            carriers = [own or of_bus[bus] for own, bus in zip(carriers, at, strict=True)]
        emits = np.array([bool(by_carrier.get(carrier)) for carrier in carriers], dtype=bool)
        emitting[kind] = emits & ~table.flag(cyclic)
    return emitting
