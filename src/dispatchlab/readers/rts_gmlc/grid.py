"""Buses with their loads, lines, transformers and DC links."""

from collections.abc import Container, Mapping
from math import fsum, inf

from dispatchlab.case import Tie
from dispatchlab.readers.rts_gmlc.series import Series
from dispatchlab.readers.rts_gmlc.table import Row


def bus_of(row: Row, heading: str, buses: Container[str]) -> str:
    if (bus := row.text(heading)) not in buses:
        raise row.fault(heading, f"bus.csv has no bus '{bus}'")
    return bus


def demand(buses: Mapping[str, Row], series: Series) -> dict[str, tuple[float, ...]]:
    """A region's series is shared among its buses in proportion to their MW Load."""
    regions: dict[str, dict[str, float]] = {}
    for bus, row in buses.items():
        regions.setdefault(row.text("Area"), {})[bus] = row.number("MW Load", -inf)
    found = {}
    for region, loads in regions.items():
        own, total = series.take("Area", region, "MW Load"), fsum(loads.values())
        for bus, load in loads.items():
            if own and not total:
                raise buses[bus].fault("MW Load", f"sums to 0 in area {region}, which has a series")
            shunt = buses[bus].optional("MW Shunt G") or 0.0
            shares = tuple(mw * load / total + shunt for mw in own)
            found[bus] = shares or series.constant(load + shunt)
    return {bus: found[bus] for bus in buses}


def positions(buses: Mapping[str, Row]) -> dict[str, tuple[float, float]]:
    """Of the buses that have both a longitude and a latitude."""
    points = {
        bus: (row.optional("lng"), row.optional("lat"))
        for bus, row in buses.items()
        if row.table.has("lng") and row.table.has("lat")
    }
    return {bus: (x, y) for bus, (x, y) in points.items() if x is not None and y is not None}


def line(name: str, row: Row, buses: Container[str]) -> Tie:
    """As in MATPOWER, a rating of 0 is none, and a ratio of 0 is 1."""
    emergency = row.optional("STE Rating")
    return Tie(
        bus_of(row, "From Bus", buses),
        bus_of(row, "To Bus", buses),
        limit=row.number("Cont Rating") or inf,
        reactance=row.number("X", -inf) * (row.number("Tr Ratio") or 1.0),
        name=name,
        emergency_limit=inf if emergency == 0 else emergency,
    )


def dc_link(name: str, row: Row, buses: Container[str]) -> Tie:
    if row.table.has("Control Mode") and (mode := row.text("Control Mode")) != "Power":
        raise row.fault("Control Mode", f"'{mode}' is not read: state MW Load in the mode Power")
    ends = bus_of(row, "From Bus", buses), bus_of(row, "To Bus", buses)
    return Tie(*ends, limit=row.number("MW Load"), name=name)
