"""PyPSA's three weightings of a snapshot, against a case's one length of period.

A snapshot lasts as many hours as its weighting in the objective. Costs, energies and prices are
then all PyPSA's. Snapshots of unequal length are divided into periods of one length.
"""

from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from math import lcm

import numpy as np
from numpy.typing import NDArray

from dispatchlab.case import Floats
from dispatchlab.case.timestamps import HOUR, timestamp_faults
from dispatchlab.errors import InputError
from dispatchlab.readers.pypsa.network import Network, listed

# A leap year of quarter hours.
MOST_DIVIDED_PERIODS = 35_136
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Clock:
    """For each period, `snapshot` is the one that it is a part of.

    `energy` is the generators' weighting over the objective's, and scales emissions and budgets.
    `storage` is the objective's over the stores', and scales stored energy.
    """

    hours: float
    snapshot: NDArray[np.intp]
    energy: Floats
    storage: float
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
    objective = weights["objective"]
    hours, parts = _division(table.place, objective)
    if (parts > 1).any():
        _refuse_coupling(network)
        network.notes.append(
            f"The weightings are uneven, so each snapshot is as many periods of {hours:g} h as its "
            f"weighting holds: {parts.sum():,} periods for {len(parts):,} snapshots."
        )
    snapshot = np.repeat(np.arange(len(parts)), parts)
    # Rounded, as figures that vary in proportion to it must come out as one.
    energy = np.array([float(f"{ratio:.12g}") for ratio in weights["generators"] / objective])
    if (energy != 1).any():
        network.notes.append(
            "Energies are counted by the objective's weighting, and emissions and budgets by that "
            "of the generators."
        )
    storage = _storage_scale(network, hours, weights["stores"])
    return Clock(hours, snapshot, energy[snapshot], storage, _timestamps(network, hours, parts))


def divide(network: Network, clock: Clock) -> None:
    """Give every series a value for each period."""
    if len(clock.snapshot) == len(network.snapshots.names):
        return
    for table in network.tables.values():
        table.periods = len(clock.snapshot)
        table.series = {
            key: {name: values[clock.snapshot] for name, values in columns.items()}
            for key, columns in table.series.items()
        }


def times_of(labels: list[str]) -> tuple[datetime, ...]:
    """Nothing, unless every label is a time."""
    try:
        stamps = tuple(datetime.fromisoformat(label) for label in labels if "-" in label)
    except ValueError:
        return ()
    is_alike = len({stamp.tzinfo is None for stamp in stamps}) == 1
    return stamps if is_alike and len(stamps) == len(labels) else ()


def _division(place: str, weights: Floats) -> tuple[float, NDArray[np.intp]]:
    """The longest period that divides every snapshot, and how many of it each has."""
    shortest, most = weights.min(), max(MOST_DIVIDED_PERIODS, len(weights))
    if (ratios := weights / shortest).sum() <= most * (1 + _ROUNDING):
        fractions = (Fraction(ratio).limit_denominator(most) for ratio in np.unique(ratios))
        in_shortest = min(lcm(*(fraction.denominator for fraction in fractions)), most)
        parts = np.rint(ratios * in_shortest).astype(np.intp)
        if parts.sum() <= most and np.allclose(parts, ratios * in_shortest, _ROUNDING, 0):
            return float(shortest / in_shortest), parts
    raise InputError(
        f"{place}, objective: a case has periods of one length, and these weightings divide into "
        f"more than the limit of {most:,}: round them to multiples of a longer period"
    )


def _refuse_coupling(network: Network) -> None:
    """A snapshot equals its parts only where nothing ties one period to the next."""
    cause = (
        "needs snapshots of one length, and the objective's weighting is uneven: resample the "
        "network evenly, or give every snapshot the same weighting"
    )
    for kind in ("storage_units", "stores"):
        network[kind].refuse(np.ones(len(network[kind].names)), "its energy", cause)
    table = network["generators"]
    table.refuse(table.flag("committable"), "committable", cause)
    for key in ("ramp_limit_up", "ramp_limit_down", "ramp_limit_start_up", "ramp_limit_shut_down"):
        table.refuse(~np.isnan(table.varying(key, np.nan)), key, cause)


def _storage_scale(network: Network, hours: float, weights: Floats) -> float:
    if not (network["storage_units"].names or network["stores"].names):
        return 1.0
    cause = "differs from the first, and storage needs periods of one length: resample evenly"
    network.snapshots.refuse(~np.isclose(weights, weights[0], _ROUNDING, 0), "stores", cause)
    if (scale := float(hours / weights[0])) != 1:
        network.notes.append(
            f"Each MWh counts {scale:g} times, which is the objective's weighting over the "
            "stores'. So does stored energy, and to_pypsa gives the levels on PyPSA's scale."
        )
    return scale


def _timestamps(network: Network, hours: float, parts: NDArray[np.intp]) -> tuple[datetime, ...]:
    if not (starts := times_of(network.snapshots.names)):
        return ()
    try:
        pairs = zip(starts, parts.tolist(), strict=True)
        stamps = tuple(start + k * hours * HOUR for start, count in pairs for k in range(count))
        if not any(timestamp_faults(stamps, hours)):
            return stamps
    except OverflowError:
        pass
    network.notes.append(
        "The snapshots are not as far apart as their weighting has it, so the periods go by number."
    )
    return ()
