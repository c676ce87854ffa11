"""The tables of demand, areas and losses to the fields of a case."""

from collections.abc import Collection
from math import fsum, nan

from dispatchlab.readers.tables.parsing import require
from dispatchlab.readers.tables.periods import Horizon, only_period, stated_periods
from dispatchlab.readers.tables.positions import periods_by_position
from dispatchlab.readers.tables.table import Table, series_of
from dispatchlab.readers.tables.totals import refuse_total_period

Series = tuple[float, ...]


def read_demand(
    table: Table, only_area: str | None, horizon: Horizon
) -> tuple[dict[str, Series], Series, Series]:
    """Demand by area, reserve and weights. `only_area` is the area of a table that names none."""
    by_area = table.filled("area")
    if table.wide and ("demand" in table.columns or by_area):
        table.refuse(None, "give a column for each area, or the columns area and demand, not both")
    elif not table.wide and "demand" not in table.columns:
        table.refuse(None, "the column demand is missing")
    elif not len(table):
        table.refuse(None, "has no rows")
    elif not (table.wide or by_area or only_area):
        table.refuse(None, "the case has several areas, so the demand must be given by area")
    if not table.usable:
        return {}, (), ()
    for column in () if table.wide else ("area", "demand") if by_area else ("demand",):
        if column == "area" or None in table[column]:
            require(table, column, table[column])
    if table.filled("period"):
        periods = stated_periods(table, horizon)
    elif by_area:
        periods = only_period(table)
    else:
        periods = periods_by_position(table)
        stated = table.wide.values() or [table["demand"]]
        refuse_total_period(table, [series_of(column, range(len(table))) for column in stated])
    count, horizon.first = max(filter(None, periods.numbers), default=1), periods.first
    groups = table.groups("area") if by_area else {only_area or "": list(range(len(table)))}
    for area, rows in groups.items():
        owner = f" of area '{area}'" if by_area else ""
        table.origins[area] = periods.in_order(rows, count, owner) or []
    if not (groups and all(table.origins.values())):
        # The other tables can still be checked against the areas, if not against the periods.
        table.usable = False
        return dict.fromkeys(table.wide or groups, (nan,)), (), ()
    _note_missing_reserve(table)
    reserves = table.values("reserve", 0.0)
    by_period = zip(*table.origins.values(), strict=True)
    reserve = tuple(fsum(reserves[row] for row in rows) for rows in by_period)
    weights = _weights(table) if table.filled("weight") else ()
    if table.wide:
        table.origins = dict.fromkeys(table.wide, table.origins[only_area or ""])
    columns = table.wide or dict.fromkeys(groups, table["demand"])
    demand = {area: series_of(columns[area], rows) for area, rows in table.origins.items()}
    return demand, reserve, weights


def _weights(table: Table) -> Series:
    """A period's weight may stand in any of its areas' rows."""
    weights = []
    for rows in zip(*table.origins.values(), strict=True):
        stated = {table["weight"][row] for row in rows} - {None}
        if len(stated) != 1:
            cause = "differs between this period's rows" if stated else "is empty"
            table.fault(rows[0], "weight", f"{cause}: give each period one, which may be 1")
        weights.append(min(stated, default=1.0))
    return tuple(weights)


def _note_missing_reserve(table: Table) -> None:
    stated = table["reserve"]
    by_period = zip(*table.origins.values(), strict=True)
    lacking = [rows[0] for rows in by_period if all(stated[row] is None for row in rows)]
    if lacking and table.filled("reserve"):
        table.report.notes.append(
            f"{table.place(lacking[0], 'reserve')} is empty, so that period needs no reserve"
            + (f", nor do {len(lacking) - 1} more." if len(lacking) > 1 else ".")
        )


def read_loss_matrix(table: Table, units: Collection[str]) -> tuple[Series, ...]:
    """Rows and columns are matched to the units by name, in whatever order they come."""
    if not (len(table) or table.wide):
        return ()
    rows = dict(only_rows(table, "unit"))
    for name, row in rows.items():
        if name not in units:
            table.fault(row, "unit", table.report.unknown("unit", name, units))
    for kind, present in (("row", rows), ("column", table.wide)):
        if missing := [name for name in units if name not in present]:
            size = f"the B matrix must be {len(units)} × {len(units)}"
            table.refuse(None, f"{size}, but has no {kind} for unit {', '.join(missing[:10])}")
    if not table.usable:
        return ()
    order = [rows[name] for name in units]
    return tuple(zip(*(series_of(table.wide[name], order) for name in units), strict=True))


def only_rows(table: Table, column: str) -> list[tuple[str, int]]:
    table.origins = table.groups(column)
    for name, (first, *others) in table.origins.items():
        for row in others:
            table.fault(row, column, f"'{name}' is already in row {table.labels[first]}")
    return [(name, rows[0]) for name, rows in table.origins.items()]
