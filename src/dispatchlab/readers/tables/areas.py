"""The areas, or buses, that the tables name, and the table that lists them."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import asdict, replace
from math import inf
from typing import Any

from dispatchlab.case import Case
from dispatchlab.case.devices import SOURCES
from dispatchlab.case.positions import AXES
from dispatchlab.case.system import ExchangeLimits
from dispatchlab.readers.tables.spellings import squeezed
from dispatchlab.readers.tables.system import only_rows
from dispatchlab.readers.tables.table import Table


def area_mentions(tables: Mapping[str, Table]) -> Counter[str]:
    """How many tables, other than the demand, name each area."""
    mentions: Counter[str] = Counter()
    ties = tables["ties"]
    for names in (
        [area for key in SOURCES for area in tables[key]["area"]],
        ties["from_area"] + ties["to_area"],
        tables["areas"]["area"],
    ):
        mentions.update(dict.fromkeys(filter(None, names), 1))
    return mentions


def areas_without_demand(tables: Mapping[str, Table], demand: Collection[str]) -> list[str]:
    """Those that are no typing error: two tables agree on them, or they are junctions."""
    mentions, buses, table = area_mentions(tables), tables["areas"], tables["demand"]
    unlisted = {*mentions, *demand} - {*buses["area"]}
    if _lists_every_bus(buses, unlisted):
        for area in sorted(unlisted):
            cause = f"lacks the bus '{area}', which another table names"
            buses.fault(None, None, f"{cause}: add its row, or write the two alike")
        return [area for area in mentions if area not in demand]
    junctions = _junctions(tables["ties"], mentions, demand)
    implied = [a for a, n in mentions.items() if a not in demand and (n > 1 or a in junctions)]
    for area in demand if implied and table.usable else ():
        if area not in mentions:
            cause = table.report.unknown("area", area, mentions)
            table.fault(table.origins[area][0], "area", cause)
    return implied


def _lists_every_bus(areas: Table, unlisted: Collection[str]) -> bool:
    """A table of limits or of positions, or an export's, may list only the areas that have them."""
    has_limits = areas.columns.keys() & {"import_limit", "export_limit"} or areas.report.is_export
    is_partial = has_limits or (unlisted and any(map(areas.filled, AXES)))
    return areas.filled("demand") or (areas.filled("area") and not is_partial)


def _junctions(ties: Table, mentions: Counter[str], demand: Collection[str]) -> set[str]:
    """The buses that only lines name, and through which power can pass between known ones."""
    neighbours: defaultdict[str, set[str]] = defaultdict(set)
    for ends in filter(all, zip(ties["from_area"], ties["to_area"], strict=True)):
        for bus, other in (ends, ends[::-1]):
            neighbours[bus] |= {other} - {bus}
    if mentions.keys() - neighbours.keys():
        return set()  # The lines may call the area that they miss by another name.
    known = {*demand, *(area for area, count in mentions.items() if count > 1)}
    spellings, unknown, found = set(map(squeezed, known)), neighbours.keys() - known, set[str]()
    while unknown:
        part, reached = [unknown.pop()], set[str]()
        for bus in part:  # It grows to all the unknown buses that are joined to the first.
            reached |= neighbours[bus] & known
            part += neighbours[bus] & unknown
            unknown -= neighbours[bus]
        if len(reached) > 1:
            found.update(b for b in part if len(neighbours[b]) > 1 and squeezed(b) not in spellings)
    return found


def demand_of_areas(areas: Table) -> Table:
    """The table's column of loads, as the demand of one period."""
    for row in (row for row, mw in enumerate(areas["demand"]) if mw is None):
        areas.fault(row, areas.headings["demand"], "is empty: write 0 for a bus with no load")
    columns = {"area": areas["area"], "demand": areas.values("demand", 0.0)}
    first_rows = [rows[0] for rows in areas.groups("area").values()]
    return replace(
        areas,
        labels=[areas.labels[row] for row in first_rows],
        columns={key: [cells[row] for row in first_rows] for key, cells in columns.items()},
        origins={},
    )


def read_areas(table: Table) -> dict[str, Any]:
    """The case's exchange limits and positions.

    A bus that is only listed has no limits, but an export lists just what its case holds.
    """
    imports, exports = table.values("import_limit", inf), table.values("export_limit", inf)
    xs, ys = table["x"], table["y"]
    limits, positions = {}, {}
    for area, row in only_rows(table, "area"):
        x, y, own = xs[row], ys[row], ExchangeLimits(imports[row], exports[row])
        if x is not None and y is not None:
            positions[area] = x, y
        elif x is not None or y is not None:
            given, lacking = ("x", "y") if y is None else ("y", "x")
            cause = f"area '{area}' has {given} and no {lacking}: give both, or neither"
            table.fault(row, table.headings[given], cause)
        if own != ExchangeLimits() or (table.report.is_export and area not in positions):
            limits[area] = own
    return {"exchange_limits": limits, "positions": positions}


def area_rows(case: Case) -> Iterator[dict[str, object]]:
    for area in {**case.exchange_limits, **case.positions}:
        row: dict[str, object] = {}
        if limits := case.exchange_limits.get(area):
            row = {key: mw for key, mw in asdict(limits).items() if mw != inf}
        if position := case.positions.get(area):
            row |= zip(AXES, position, strict=True)
        yield {"area": area, **row}
