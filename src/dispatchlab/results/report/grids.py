"""A result's tables for reading: the schedule as a grid, and periods with their times."""

from math import floor, log10

import pandas as pd

from dispatchlab.case import Case
from dispatchlab.case.timestamps import shown
from dispatchlab.results.report.congestion_listings import congestion_listings
from dispatchlab.results.report.markup import Cells, cells, one_line
from dispatchlab.results.report.terminal import OFF
from dispatchlab.results.result import Result

# So many units fit across a page, however few the periods.
UNITS_ACROSS = 12


def schedule_grid(result: Result, most: int) -> Cells:
    """At most so many units and periods. Of many units and fewer periods, a unit is a row."""
    assert result.dispatch is not None and result.commitment is not None and result.fuel is not None
    mw = result.dispatch.iloc[:most, :most]
    on = result.commitment.reindex_like(mw).fillna(1)
    fuels = result.fuel.reindex_like(mw)
    # Four digits of the largest, whether the case is in kW, MW or per unit.
    decimals = max(0, 3 - floor(log10(abs(mw.to_numpy()).max() or 1)))

    def cell(output: float, is_on: float, fuel: object) -> str:
        named = f" ({one_line(fuel)})" if isinstance(fuel, str) else ""
        return f"{output:z,.{decimals}f}{named}" if is_on else OFF

    by_period = zip(mw.to_numpy(), on.to_numpy(), fuels.to_numpy(), strict=True)
    body = [list(map(cell, *period)) for period in by_period]
    units, times = list(map(one_line, mw.columns)), _times(result.case)[:most]
    if len(result.dispatch.columns) > max(UNITS_ACROSS, len(result.case.periods)):
        corner, down, across = "unit", units, _headings(result.case)[:most]
        body = [list(unit) for unit in zip(*body, strict=True)]
    else:
        corner, down, across = "start" if result.case.timestamps else "period", times, units
    rows = [(label, *row) for label, row in zip(down, body, strict=True)]
    return Cells([corner, *across], rows, [False, *[True] * len(across)])


def with_times(case: Case, table: pd.DataFrame) -> Cells:
    """A table with a row a period gains each one's start, if the case has timestamps."""
    if case.timestamps and table.index.name == "period":
        times = _times(case)[: len(table)]
        index = pd.MultiIndex.from_arrays([table.index, times], names=["period", "start"])
        table = table.set_axis(index)
    return cells(table)


def result_grids(result: Result, tables: dict[str, pd.DataFrame], most: int) -> dict[str, Cells]:
    """`tables` are the result's. The schedule of one period is a row a unit already.

    The parts of the prices have no grid where they are all energy.
    """
    grids, in_short = {}, congestion_listings(result)
    for name, table in tables.items():
        if name == "schedule" and len(result.case.periods) > 1:
            grids[name] = schedule_grid(result, most)
        elif listing := in_short.get(name):
            header = [word.replace("_", " ") for word in listing.header]
            grids[name] = cells(pd.DataFrame(listing.rows[:most], columns=header))
        elif name != "price_parts":
            plain = table.drop(columns="timestamp", errors="ignore") if name == "periods" else table
            plain = plain.droplevel("period") if name == "schedule" else plain
            grids[name] = with_times(result.case, plain.iloc[:most, :most])
    return grids


def _headings(case: Case) -> list[str]:
    """Short times for columns: a date only where it changes, and no zone."""
    headings, day = [], None
    for stamp in case.timestamps:
        date, time = shown(stamp.replace(tzinfo=None)).split()
        headings.append(time if date == day else f"{date} {time}")
        day = date
    return headings or _times(case)


def _times(case: Case) -> list[str]:
    return list(map(shown, case.timestamps) if case.timestamps else map(str, case.periods))
