"""The tables of units, curves, zones and start-ups to units."""

from collections.abc import Mapping
from dataclasses import fields, replace
from math import nan
from typing import Any

from dispatchlab.case.unit import Segment, Startup, Unit
from dispatchlab.case.unit_columns import STARTUP_COLUMNS, startups_of
from dispatchlab.case.unit_rules import EMISSION_NUMBERS
from dispatchlab.readers.tables.empty_costs import (
    PER_MWH,
    fill_empty_costs,
    priced_by_profiles,
    unpriced_rows,
)
from dispatchlab.readers.tables.schema import NOTE
from dispatchlab.readers.tables.table import Table
from dispatchlab.readers.tables.totals import refuse_totals

Pairs = tuple[tuple[float, float], ...]
_UNIT_FIELDS = [field.name for field in fields(Unit)]


def read_units(tables: Mapping[str, Table], default_area: str) -> dict[str, Unit]:
    table = tables["units"]
    table.origins = table.groups("unit")
    curves = _pairs(tables["curves"], table, "mw", "cost")
    zones = _pairs(tables["zones"], table, "zone_min", "zone_max")
    categories = _pairs(tables["startups"], table, "hours_off", "cost")
    count = max(map(len, tables["demand"].origins.values()), default=1)
    by_profile = priced_by_profiles(tables["profiles"], count)
    segments = _priced(table, curves, by_profile, _segments(table, curves))
    stated = [key for key in table.columns if key in _UNIT_FIELDS or key in STARTUP_COLUMNS]
    has_startups = any(key in stated for key in STARTUP_COLUMNS)
    if 0 in table["cold_after"]:
        table.report.notes.append("Where cold_after is 0, every start costs cold_startup_cost.")
    marked = [name for name in table.origins if name[0] == "#"]
    if marked and len(marked) < len(table.origins) and table.report.is_export:
        table.note(f"'{marked[0]}' is read as a unit: # does not disable a row.")
    elif marked and len(marked) < len(table.origins):
        cure = "remove the row, or if it is a unit, take the # off its name"
        table.fault(table.origins[marked[0]][0], "unit", f"# does not disable a row: {cure}")
    units = {}
    for name, rows in table.origins.items():
        if len(rows) == 1:
            row = rows[0]
            given = {k: value for k in stated if (value := table.columns[k][row]) is not None}
            own: tuple[Segment, ...] = (segments[row],)
        else:
            given = _fuel_rows(table, name, rows, stated, segments)
            own = tuple(segments[row] for row in rows)
        if has_startups or name in categories:
            given["startups"] = _startups(table, name, given, categories.get(name, ()))
        given.setdefault("area", default_area)
        units[name] = Unit(own, curve=curves.get(name, ()), zones=zones.get(name, ()), **given)
    return units


def offer_numbers(table: Table) -> None:
    """Units often bear the name of their plant. Read on as if they were numbered instead."""
    repeated = {name: rows for name, rows in table.groups("unit").items() if len(rows) > 1}
    heading = table.headings.get("unit", "")
    if not repeated or heading in table.report.choices.columns:
        return
    # Segments differ in their fuel or follow each other in output, and are no separate units.
    fuels, lows, highs = table["fuel"], table.values("p_min", 0.0), table.values("p_max", 0.0)
    for rows in repeated.values():
        overlap = max(lows[row] for row in rows) < min(highs[row] for row in rows)
        is_alike = len({(lows[row], highs[row]) for row in rows}) == 1
        if len({fuels[row] for row in rows}) > 1 or not (overlap or is_alike):
            return
    name, (first, second, *_) = next(iter(repeated.items()))
    more = f" (the first of {len(repeated):,} repeated names)" if len(repeated) > 1 else ""
    table.report.cures.faults.append(
        f"{table.place(second, 'unit')}: duplicate unit: '{name}' is already in row "
        f"{table.labels[first]}{more}. If each row is a unit, pass the names over as a note, and "
        "the units are numbered"
    )
    table.report.cures.columns[heading] = NOTE
    table.columns["unit"] = [str(row) for row in range(1, len(table) + 1)]


def _pairs(table: Table, units: Table, first: str, second: str) -> dict[str, Pairs]:
    """Each unit's rows of a side table, in order."""
    pairs = list(zip(table.values(first, nan), table.values(second, nan), strict=True))
    table.origins = table.groups("unit")
    for name, rows in table.origins.items():
        rows.sort(key=pairs.__getitem__)
        if name not in units.origins:
            table.fault(rows[0], "unit", table.report.unknown("unit", name, units.origins))
    return {name: tuple(pairs[row] for row in rows) for name, rows in table.origins.items()}


def _segments(table: Table, curves: Mapping[str, Pairs]) -> list[Segment]:
    """A segment for each row. Limits that are left out are the ends of the unit's curve."""
    p_min, p_max = list(table["p_min"]), list(table["p_max"])
    for row, name in enumerate(table["unit"]):
        curve = curves.get(name)
        if p_min[row] is None:
            p_min[row] = curve[0][0] if curve else 0.0
        if p_max[row] is None:
            p_max[row] = curve[-1][0] if curve else nan
            if not curve:
                table.fault(row, "p_max", "is empty, and only a unit with a curve can do without")
    c2, c1, c0, e, f = (table.values(key, 0.0) for key in ("c2", "c1", "c0", "valve_e", "valve_f"))
    emissions = (table.values(key, 0.0) for key in EMISSION_NUMBERS)
    return list(map(Segment, p_min, p_max, c2, c1, c0, table["fuel"], e, f, *emissions))


def _priced(
    table: Table, curves: Mapping[str, Pairs], by_profile: set[str], segments: list[Segment]
) -> list[Segment]:
    """A row of totals, or a cost that was forgotten, would be a unit that runs for nothing."""
    names = table["unit"]
    costs = zip(names, table["c2"], table["c1"], table["c0"], strict=True)
    blank = {row: name for row, (name, *own) in enumerate(costs) if own == [None] * 3}
    free = dict.fromkeys(name for name in blank.values() if name and name not in curves)
    bare = free if curves or len(blank) < len(table) else ()
    figures = {
        name: (top.p_max, segments[rows[0]].p_min, top.c2, top.c1, top.c0)
        for name, rows in table.origins.items()
        for top in [segments[rows[-1]]]
    }
    # Earlier exports left a cost of 0 empty, so there it is no sign of a total.
    is_export = table.report.is_export
    totals = refuse_totals(
        table, "unit", figures, bare=bare, leading=1, real=curves, needs_label=is_export
    )
    settled = {*totals, *by_profile}
    rows = [row for row in unpriced_rows(table, curves) if names[row] not in settled]
    c1 = [segment.c1 for segment in segments]
    column = next((table.headings[key] for key in ("c1", *PER_MWH) if key in table.headings), "c1")
    fill_empty_costs(table, column, c1, rows, [names[row] for row in rows])
    for row in rows:
        segments[row] = replace(segments[row], c1=c1[row])
    return segments


def _fuel_rows(
    table: Table, name: str, rows: list[int], stated: list[str], segments: list[Segment]
) -> dict[str, Any]:
    """Put a unit's rows in order of output, and return what they say of the whole unit."""
    if unlabelled := [row for row in rows if segments[row].fuel is None]:
        row, other = (rows[1], rows[0]) if unlabelled == rows else (unlabelled[0], None)
        also = "has several rows" if other is None else f"is already in row {table.labels[other]}"
        cause = f"duplicate unit: '{name}' {also}. Fuel segments each need a name in column fuel"
        table.fault(row, "unit", cause)
        del rows[1:]
    given = {key: table.agreed(rows, key, f"unit '{name}'") for key in stated}
    rows.sort(key=lambda row: (segments[row].p_min, segments[row].p_max))
    return {key: value for key, value in given.items() if value is not None}


def _startups(
    table: Table, name: str, given: dict[str, Any], categories: Pairs
) -> tuple[Startup, ...]:
    """Take the start-up columns out of `given`, and return the categories that they mean."""
    hot, cold, cold_after = (given.pop(key, None) for key in STARTUP_COLUMNS)
    row = table.origins[name][0]
    if categories:
        if hot or cold is not None or cold_after is not None:
            column = "startup_cost" if hot else "cold_startup_cost"
            cause = f"unit '{name}' is also in the startups table: give one or the other"
            table.fault(row, column, cause)
        return tuple(Startup(*pair) for pair in categories)
    if cold is not None and cold_after is None:
        table.fault(row, "cold_startup_cost", "needs cold_after, the hours off that make it apply")
    if cold_after is not None and cold is None:
        table.fault(row, "cold_after", "has no effect without cold_startup_cost")
    return startups_of(hot, cold, cold_after)
