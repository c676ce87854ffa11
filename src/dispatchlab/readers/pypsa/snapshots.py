"""PyPSA's three weightings of a snapshot, against a case's one length of period.

A period counts as many hours as its weighting in the objective, so that costs, energies and prices
are all PyPSA's.
"""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from dispatchlab.case import Floats
from dispatchlab.case.timestamps import HOUR, timestamp_faults
from dispatchlab.readers.pypsa.network import Network, listed


@dataclass(frozen=True)
class Clock:
    """`weights` are the objective's weighting over `hours`.

    `energy` is the generators' weighting over the objective's, and scales emissions and budgets.
    """

    hours: float
    weights: Floats
    energy: Floats
    timestamps: tuple[datetime, ...]


def clock_of(network: Network) -> Clock:
    table = network.snapshots
    # Before 0.18 there was one weighting.
    single = table.number("weightings", 1)
    weights = {
        key: np.where(key in table.static, table.number(key, 1), single)
        for key in ("objective", "stores", "generators")
    }
    for key, values in weights.items():
        table.refuse(~((values > 0) & np.isfinite(values)), key, "must be positive and finite")
    if unread := table.static.keys() - table.asked:
        network.notes.append(f"These fields of snapshots were left out: {listed(sorted(unread))}.")
    objective, stamps = weights["objective"], times_of(table.names)
    hours = _hours(network, objective, weights["stores"], stamps)
    if stamps and any(timestamp_faults(stamps, hours)):
        stamps = ()
        network.notes.append(
            f"The snapshots are not {hours:g} h apart, as their weighting has it, so the periods "
            "go by number."
        )
    # Rounded, as figures that vary in proportion to it must come out as one.
    energy = np.array([float(f"{ratio:.12g}") for ratio in weights["generators"] / objective])
    if (energy != 1).any():
        network.notes.append(
            "Energies are counted by the objective's weighting, and emissions and budgets by that "
            "of the generators."
        )
    return Clock(hours, objective / hours, energy, stamps)


def times_of(labels: list[str]) -> tuple[datetime, ...]:
    """Nothing, unless every label is a time."""
    try:
        stamps = tuple(datetime.fromisoformat(label) for label in labels if "-" in label)
    except ValueError:
        return ()
    is_alike = len({stamp.tzinfo is None for stamp in stamps}) == 1
    return stamps if is_alike and len(stamps) == len(labels) else ()


def _hours(
    network: Network, objective: Floats, stores: Floats, stamps: tuple[datetime, ...]
) -> float:
    """The length of a period, which only a store's energy depends on."""
    if network["storage_units"].names or network["stores"].names:
        cause = "differs from the first, and storage needs periods of one length: resample evenly"
        network.snapshots.refuse(~np.isclose(stores, stores[0], 1e-9, 0), "stores", cause)
        return float(stores[0])
    if (objective == objective[0]).all():
        return float(objective[0])
    step = (stamps[1] - stamps[0]) / HOUR if stamps else 1.0
    return 1.0 if any(timestamp_faults(stamps, step)) else step
