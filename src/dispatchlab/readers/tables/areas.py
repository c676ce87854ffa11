"""The areas, or buses, that the tables name, and the table that lists them."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from math import inf

from dispatchlab.case.devices import SOURCES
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
    if _lists_every_bus(buses):
        for area in sorted({*mentions, *demand} - {*buses["area"]}):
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


def _lists_every_bus(areas: Table) -> bool:
    """A table of limits on exchange, or an export's, lists only the areas that have them."""
    has_limits = areas.columns.keys() & {"import_limit", "export_limit"} or areas.report.is_export
    return areas.filled("demand") or (areas.filled("area") and not has_limits)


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


def read_exchange_limits(table: Table) -> dict[str, ExchangeLimits]:
    """A bus that is only listed has none, but an export lists just what its case holds."""
    imports, exports = table.values("import_limit", inf), table.values("export_limit", inf)
    limits = {a: ExchangeLimits(imports[row], exports[row]) for a, row in only_rows(table, "area")}
    return {
        a: own for a, own in limits.items() if table.report.is_export or own != ExchangeLimits()
    }
