"""The areas, or buses, that the tables name, and the table that lists them."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace
from math import inf

from dispatchlab.case.devices import DEVICE_KINDS
from dispatchlab.case.system import ExchangeLimits
from dispatchlab.readers.tables.spellings import hint, squeezed
from dispatchlab.readers.tables.system import only_rows
from dispatchlab.readers.tables.table import Table

SOURCES = ("units", *(kind.table for kind in DEVICE_KINDS))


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
    """An area that two tables or two lines agree on is no typing error.

    Lines may repeat one, though: another area's name in other capitals, or a slip of the finger
    away from that of an area which no line reaches.
    """
    mentions, ties = area_mentions(tables), tables["ties"]
    ends = Counter(ties["from_area"] + ties["to_area"])
    known = {*demand, *(area for area, count in mentions.items() if count > 1 or not ends[area])}
    spellings, cut_off = set(map(squeezed, known)), [area for area in known if not ends[area]]

    def is_junction(area: str) -> bool:
        return ends[area] > 1 and squeezed(area) not in spellings and not hint(area, cut_off, {})

    return [a for a, count in mentions.items() if a not in demand and (count > 1 or is_junction(a))]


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
