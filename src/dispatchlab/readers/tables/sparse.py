"""Tables that may leave periods out, and in which a row without a period holds throughout."""

from collections.abc import Sequence
from dataclasses import replace

from dispatchlab.readers.tables.periods import Horizon, stated_periods
from dispatchlab.readers.tables.table import Table
from dispatchlab.readers.tables.times import Moment

THROUGHOUT = 0


def sparse_periods(table: Table, horizon: Horizon) -> list[int | None]:
    """Each row's period from 1, THROUGHOUT if it states none, or None if it is at fault."""
    stated = table["period"]
    rows = [row for row, value in enumerate(stated) if value is not None]
    labels, values = [table.labels[row] for row in rows], [stated[row] for row in rows]
    found = _numbers(replace(table, labels=labels, columns={"period": values}), horizon)
    by_row = dict(zip(rows, found, strict=True))
    return [by_row.get(row, THROUGHOUT) for row in range(len(table))]


def _numbers(table: Table, horizon: Horizon) -> Sequence[int | None]:
    distinct = set(table["period"])
    is_timed = any(isinstance(value, Moment) for value in distinct)
    if is_timed and not horizon.times and len(distinct) != horizon.count:
        cure = "give the demand its times too, or number these periods"
        table.fault(0, "period", f"is a time, and the demand has none to match it to: {cure}")
        return [None] * len(table)
    return stated_periods(table, horizon, is_sparse=True).numbers


def rows_by_period(
    table: Table, rows: Sequence[int], periods: Sequence[int | None], count: int, what: str
) -> list[int | None]:
    """Which of the `rows` holds in each period. A period's own row goes before one without."""
    found: dict[int, int] = {}
    for row in rows:
        if (period := periods[row]) is not None and found.setdefault(period, row) != row:
            cure = "give each row its period" if period == THROUGHOUT else "give it once a period"
            cause = f"{what} is already in row {table.labels[found[period]]}"
            table.fault(row, "period", f"{cause}: {cure}")
    throughout = found.get(THROUGHOUT)
    return [found.get(period, throughout) for period in range(1, count + 1)]
