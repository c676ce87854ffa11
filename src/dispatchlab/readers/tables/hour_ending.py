"""A date in one column and its hour in another, as market operators publish them.

Hours from 1 to 24 name the end of their period, and hours from 0 to 23 its start.
"""

import re
from collections.abc import Collection, Sequence
from datetime import datetime, timedelta
from typing import Any

from dispatchlab.case.timestamps import HOUR
from dispatchlab.readers.tables import cells
from dispatchlab.readers.tables.column import Column
from dispatchlab.readers.tables.schema import NOTE
from dispatchlab.readers.tables.spellings import HOUR_BEGINNING, HOUR_ENDING, squeezed
from dispatchlab.readers.tables.table import Table
from dispatchlab.readers.tables.times import is_meant_as_time, read_times

_DAY = 24 * HOUR
_EDGES = {0 * HOUR, _DAY}
_WRAPPED = [22 * HOUR, 23 * HOUR, 0 * HOUR]
_NUMBERED = re.compile(r"(?:he? ?)?(\d{1,7})(?:\.0+)?", re.ASCII | re.IGNORECASE)
_MIDNIGHT = re.compile(r"[ t](?:0?0:00(?::00)?|12:00(?::00)? ?am)$", re.IGNORECASE)
_CLOCK = re.compile(r"\d:\d\d")
OWN_TIMES = "give one column of times, as in 2024-01-31 18:00+01:00"
SAY_WHICH = "head it 'Hour Ending' or 'Hour Beginning'"


def join_date_and_hour(table: Table, columns: list[Column], is_partial: bool) -> None:
    """Leave one column of whole times, and tell the table whether they are ends.

    A table that `is_partial` may have any few hours, which do not show how they are counted.
    """
    periods = [c for c in columns if c.key == "period" and not c.wide]
    unknown = {c.word: c for c in columns if not c.key}
    named = [c for word, c in unknown.items() if re.search("date|day", word)]
    dates = parts = [column for column in (*periods, *named) if _holds_dates(column)]
    hours = [column for column in periods if column not in dates]
    if not dates and unknown.keys() >= {"year", "month", "day"}:
        parts = [unknown["year"], unknown["month"], unknown["day"]]
        rows = zip(*(map(cells.text, part.cells) for part in parts), strict=True)
        dates = [Column(parts[2].heading, ["-".join(filter(None, row)) for row in rows])]
        parts[2].doubt = f"a date in parts is read only beside hours: otherwise {OWN_TIMES}"
    if len(dates) == 1 and not hours:
        _refuse_unknown_hours(table, dates[0], unknown.values())
    if len(dates) != 1 or len(hours) != 1:
        return
    (date,), (hour,) = dates, hours
    if not (_holds_clocks(hour) or _numbers_a_day(date, hour)):
        return
    before = len(table.report.faults)
    times = _times(table, date, hour, is_partial)
    if len(table.report.faults) > before:
        table.usable = False
    columns[:] = [column for column in columns if column not in (*parts, hour)]
    if table.usable:
        columns.append(Column("period", times, "period"))


def _refuse_unknown_hours(table: Table, date: Column, unknown: Collection[Column]) -> None:
    """The dates alone would pass for periods that are given many times over."""
    within = [c for c in unknown if _holds_clocks(c) or c.word.endswith(("period", "interval"))]
    if within and len(_texts(date)) < len(_texts(within[0])):
        cause = f"is not known as the time of day on the dates of '{date.heading}'"
        cure = f"head it 'Time' if it has clock times, or else {OWN_TIMES}"
        table.refuse(within[0].heading, f"{cause}: {cure}")
        for column in (date, *within):
            column.key = NOTE


def says_ending(heading: str) -> bool | None:
    """True if the heading names the ends of periods, and False if it names their starts."""
    words = {squeezed(heading), squeezed(re.split(r"[(\[]", heading)[0])}
    for is_ending, pattern in ((True, HOUR_ENDING), (False, HOUR_BEGINNING)):
        if any(re.fullmatch(pattern, word) for word in words):
            return is_ending
    return None


def names_hours(heading: str) -> bool:
    return bool(re.search("hour|hr|^h[eb]$", squeezed(heading)))


def _texts(column: Column) -> set[str]:
    return set(map(cells.text, column.cells)) - {""}


def _holds_dates(column: Column) -> bool:
    sample = {_MIDNIGHT.sub("", cells.text(cell)) for cell in column.cells[:200]} - {""}
    return any(map(is_meant_as_time, sample)) and not any(map(_CLOCK.search, sample))


def _holds_clocks(column: Column) -> bool:
    first = next((cell for cell in column.cells if not cells.is_empty(cell)), None)
    return bool(re.match(r"\d\d?(?::\d\d| ?[ap]m)|1 day", cells.text(first).casefold()))


def _numbers_a_day(date: Column, hour: Column) -> bool:
    """Not so where the numbers run on through the days, or may count shorter periods."""
    numbers = [int(found[1]) for text in _texts(hour) if (found := _NUMBERED.fullmatch(text))]
    pairs = set(zip(map(cells.text, date.cells), map(cells.text, hour.cells), strict=True))
    starts_again = len(pairs - {("", "")}) > len(_texts(hour))
    if not numbers:
        return False
    is_of_a_day = max(numbers) <= 25 or not any(number % 100 for number in numbers)
    return starts_again or (names_hours(hour.heading) and is_of_a_day)


def _times(table: Table, date: Column, hour: Column, is_partial: bool) -> list[Any]:
    label = hour.label if hour.label.casefold() in ("utc", "gmt") else date.label
    days, is_clock = read_times(table, date.cells, label), _holds_clocks(hour)
    offsets = _clocks(table, hour) if is_clock else _numbers(table, hour)
    for row, (day, offset) in enumerate(zip(days, offsets, strict=True)):
        if (day is None) != (offset is None):
            empty = date if day is None else hour
            table.fault(row, empty.heading, "is empty: give each row both its date and its hour")
        elif offsets[max(row - 2, 0) : row + 1] == _WRAPPED and day == days[row - 1]:
            cure = "write 24 if it ends that day, or put it first if it starts it"
            table.fault(row, hour.heading, f"hour 0 follows hour 23 of the same date: {cure}")
    stated = {offset for offset in offsets if isinstance(offset, timedelta)}
    if not (is_clock or is_partial) and len(set(days)) == len(days) > 1 and not stated & _EDGES:
        table.fault(None, hour.heading, "has only one hour of each day: give a row for every hour")
    table.is_hour_ending = _is_ending(table, hour.heading, stated, is_clock, is_partial)
    return [
        day + offset if isinstance(day, datetime) and isinstance(offset, timedelta) else None
        for day, offset in zip(days, offsets, strict=True)
    ]


def _clocks(table: Table, hour: Column) -> Sequence[object]:
    # A spreadsheet holds 24:00 as its day 1.
    clocks = [_DAY if cell == datetime(1900, 1, 1) else cell for cell in hour.cells]
    offsets = read_times(table, clocks, hour.label)
    for row, offset in enumerate(offsets):
        if isinstance(offset, datetime) or (isinstance(offset, timedelta) and offset > _DAY):
            cause = f"'{cells.text(hour.cells[row])[:40]}' is no time of day"
            table.fault(row, hour.heading, f"{cause}. If the clocks changed then, {OWN_TIMES}")
    return offsets


def _numbers(table: Table, hour: Column) -> Sequence[object]:
    offsets: list[object] = []
    for row, text in enumerate(map(cells.text, hour.cells)):
        found = _NUMBERED.fullmatch(text)
        if found and int(found[1]) <= 24:
            offsets.append(int(found[1]) * HOUR)
            continue
        offsets.append(text or None)
        if text:
            cause = f"'{text[:40]}' is no hour from 1 to 24 or from 0 to 23, nor a time as 01:00"
            reason = "If the clocks changed then, or the periods are shorter"
            table.fault(row, hour.heading, f"{cause}. {reason}, {OWN_TIMES}")
    return offsets


def _is_ending(
    table: Table, heading: str, stated: Collection[timedelta], is_clock: bool, is_partial: bool
) -> bool:
    """By the heading, by an hour 0 or 24, or else as in the demand."""
    known, said = table.report.is_hour_ending, says_ending(heading)
    # A clock's 00:00 may end the day before its date.
    says_start = said is False or (timedelta(0) in stated and not (said and is_clock))
    says_end = bool(said) or _DAY in stated
    if table.period_length:  # Intervals state both their ends.
        return False
    if says_start and says_end:
        cure = "count the hours from 1 to 24 by their end, or from 0 to 23 by their start"
        table.fault(None, heading, f"names both the starts and the ends of hours: {cure}")
    elif says_start or says_end:
        known = says_end
    elif known is None and is_clock:
        known = False
    elif known is None and HOUR in stated and not is_partial:
        known = True
    elif known is None:
        cause = "has no hour 0 or 24 to show how the hours are counted"
        table.fault(None, heading, f"{cause}: {SAY_WHICH}")
    return bool(known)
