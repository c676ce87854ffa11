"""Which period each row of a table belongs to: by its number, its time or its position."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

from dispatchlab.case.round_off import are_equal
from dispatchlab.case.timestamps import HOUR, daylight_saving_hint, shown, spacing_objections
from dispatchlab.readers.tables.hour_ending import SAY_WHICH, names_hours
from dispatchlab.readers.tables.parsing import require
from dispatchlab.readers.tables.table import Table
from dispatchlab.readers.tables.times import Moment, kind_of

# A spreadsheet's numbers for the years 1970 to 2100.
_SERIAL_DATES = (25_568, 73_051)


@dataclass
class Horizon:
    """The periods of a case. The first table with times sets them, and the rest must agree.

    The demand calls period 1 `first`.
    """

    count: int = 0
    times: Sequence[Any] = ()
    step: timedelta | None = None
    first: int = 1

    @property
    def timestamps(self) -> tuple[datetime, ...]:
        return tuple(time for time in self.times if isinstance(time, datetime))


@dataclass(frozen=True)
class RowPeriods:
    """Each row's period from 1, or None where it has none. The table calls period 1 `first`."""

    table: Table
    numbers: Sequence[int | None]
    first: int = 1
    times: Sequence[Moment] = ()

    def in_order(self, rows: Sequence[int], periods: int, owner: str = "") -> list[int] | None:
        """The row of each period, if `rows` hold every period exactly once."""
        table = self.table
        by_period: dict[int, int] = {}
        for row in rows:
            period = self.numbers[row]
            if period is None:
                continue
            if period > periods:
                cause = f"is beyond the case's last, {self._name(periods)}"
                table.fault(row, "period", f"period {self._name(period)} {cause}")
            elif period in by_period:
                cause = f"is already in row {table.labels[by_period[period]]}"
                hint = daylight_saving_hint(table["period"][row], HOUR) if self.times else ""
                table.fault(row, "period", f"period {self._name(period)}{owner} {cause}{hint}")
            else:
                by_period[period] = row
        if len(by_period) == periods:
            return [by_period[period] for period in range(1, periods + 1)]
        if all(self.numbers[row] for row in rows):
            missing = [
                p for p in range(1, min(periods, len(by_period) + 5) + 1) if p not in by_period
            ]
            more = ", …" if periods - len(by_period) > len(missing[:5]) else ""
            listed = ", ".join(map(self._name, missing[:5]))
            table.fault(None, "period", f"period {listed}{more}{owner} is missing")
        return None

    def _name(self, period: int) -> str:
        if period <= len(self.times):
            return shown(self.times[period - 1])
        return str(period - 1 + self.first)


def stated_periods(table: Table, horizon: Horizon, is_sparse: bool = False) -> RowPeriods:
    """From the column period, which holds whole numbers from 0 or from 1, or times.

    A table that `is_sparse` may leave periods out, and then does not show how it counts them.
    """
    values = table["period"]
    require(table, "period", values)
    if any(isinstance(value, Moment) for value in values):
        return _by_time(_by_starts(table, horizon), horizon, is_sparse)
    if values and all(value and _SERIAL_DATES[0] < value < _SERIAL_DATES[1] for value in values):
        cause = f"{values[0]:.10g} looks like a spreadsheet's count of days"
        table.fault(0, "period", f"{cause}: format the column as dates, or number it from 1")
        return RowPeriods(table, [None] * len(table))
    if (first := _first_number(table, horizon, is_sparse)) is None:
        cause = "has hours with no date, and the case's periods are not the hours of one day"
        table.fault(0, "period", f"{cause}: add a column Date, or number them in a column period")
        return RowPeriods(table, [None] * len(table))
    numbers: list[int | None] = []
    for row, value in enumerate(values):
        whole = value is not None and value == value and are_equal(value, round(value))
        number = round(value) + 1 - first if whole else None
        if not whole and value is not None and value == value:
            cure = "number them 1, 2, 3, … or give times, as in 2024-01-31 18:00"
            table.fault(row, "period", f"{value:.10g} is not a period: {cure}")
        elif number is not None and (number < 1 or (is_sparse and number > horizon.count)):
            span = f"whose periods are {first} to {first + horizon.count - 1}"
            table.fault(row, "period", f"period {round(value)} is outside the case, {span}")
            number = None
        numbers.append(number)
    return RowPeriods(table, numbers, first)


def _first_number(table: Table, horizon: Horizon, is_sparse: bool) -> int | None:
    """What the table calls period 1. None if its hours of the day fit no single period."""
    stated = set(table.all_periods or table["period"]) - {None}
    own = 0 if 0 in stated else 1
    is_partial = is_sparse and stated != set(range(own, own + horizon.count))
    is_ending, demand_is_ending = table.is_hour_ending, table.report.is_hour_ending
    if is_ending is None and is_partial and names_hours(table.headings.get("period", "")):
        is_ending = demand_is_ending
    if is_ending is None or not (horizon.count and stated):
        return horizon.first if is_partial else own
    if not horizon.times:
        by_ends = horizon.first == 1 if demand_is_ending is None else demand_is_ending
        return horizon.first - by_ends + is_ending
    start = horizon.times[0]
    hour = start.hour + start.minute / 60 if isinstance(start, datetime) else start / HOUR
    is_one_day = hour + horizon.count <= 24 or max(stated) > 24
    is_hourly = horizon.step in (None, HOUR) and hour.is_integer()
    return int(hour) + is_ending if is_one_day and is_hourly else None


def only_period(table: Table) -> RowPeriods:
    return RowPeriods(table, [1] * len(table))


def _by_starts(table: Table, horizon: Horizon) -> Table:
    """The table with the starts of its periods, if it names their ends."""
    if not table.is_hour_ending:
        return table
    ends: list[Any] = sorted({time for time in table["period"] if isinstance(time, Moment)})
    step = horizon.step or min((after - before for before, after in pairwise(ends)), default=HOUR)
    starts = [time - step if isinstance(time, Moment) else time for time in table["period"]]
    return replace(table, columns=table.columns | {"period": starts})


def _by_time(table: Table, horizon: Horizon, is_sparse: bool) -> RowPeriods:
    values = table["period"]
    first_rows: dict[Any, int] = {}
    for row, value in enumerate(values):
        if isinstance(value, Moment):
            first_rows.setdefault(value, row)
    unknown = RowPeriods(table, [None] * len(table))
    if not horizon.times and not _set_times(table, first_rows, horizon):
        return unknown
    own, known = kind_of(next(iter(first_rows))), kind_of(horizon.times[0])
    if own != known:
        table.fault(
            0, "period", f"this time has {own}, and the case's have {known}: write them alike"
        )
        return unknown
    if table.period_length and horizon.step and table.period_length != horizon.step:
        lengths = f"{table.period_length / HOUR:g} h long, and the case's {horizon.step / HOUR:g} h"
        table.fault(0, "period", f"these periods are {lengths}: give a row for each of the case's")
    numbers = {time: number for number, time in enumerate(horizon.times, start=1)}
    strays = [time for time in first_rows if time not in numbers]
    is_in_doubt = strays or (is_sparse and len(first_rows) < len(numbers))
    if is_in_doubt and table.report.is_hour_ending and table.is_hour_ending is None:
        cause = "the demand names the ends of its periods, and these times could be ends or starts"
        table.fault(None, table.headings.get("period", "period"), f"{cause}: {SAY_WHICH}")
        return unknown
    for time in strays[:5]:
        starts = f"{shown(horizon.times[0])} to {shown(horizon.times[-1])}"
        starts += f", {horizon.step / HOUR:g} h apart" if horizon.step else ""
        cause = f"{shown(time)} starts none of the case's periods, which start from {starts}"
        table.fault(first_rows[time], "period", cause)
    return RowPeriods(table, list(map(numbers.get, values)), times=horizon.times)


def _set_times(table: Table, first_rows: dict[Any, int], horizon: Horizon) -> bool:
    if not all(isinstance(value, Moment) for value in table["period"]):
        return False  # The cell is reported already, and would be again as a gap.
    # With no date to go by, a 00:00 that follows 23:00 would be sorted to the wrong day.
    is_dated = isinstance(next(iter(first_rows)), datetime)
    times = sorted(first_rows) if is_dated else list(first_rows)
    cure = "" if is_dated else ", or give their dates"
    found = [(first_rows[times[at]], cause + cure) for at, cause in spacing_objections(times)]
    step = next((after - before for before, after in pairwise(times)), table.period_length)
    if not found and table.period_length and step and step != table.period_length:
        lengths = f"{step / HOUR:g} h apart, and {table.period_length / HOUR:g} h long"
        found = [(first_rows[times[1]], f"the periods are {lengths}: give them with no gaps")]
    if not found and horizon.count not in (0, len(times)):
        found = [(0, f"has {len(times)} times, but the case has {horizon.count} periods")]
    for row, cause in found:
        table.fault(row, "period", cause)
    if not found:
        horizon.times, horizon.step = times, step
    return not found
