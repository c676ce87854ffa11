"""The days and months that a case's periods fall in. Without timestamps, it begins at midnight."""

from calendar import month_abbr

import numpy as np
from numpy.typing import NDArray

from dispatchlab.case import Case, Floats
from dispatchlab.case.unit import HOUR_ROUNDING

Indices = NDArray[np.intp]
HOURS_A_MONTH = 730
# A report draws each of these pictures for a horizon of at least so many days.
FEWEST_DAYS = {"duration": 7, "heatmap": 7, "monthly": 56}


def days_long(case: Case) -> float:
    return len(case.periods) * case.hours_per_period / 24


def periods_a_day(case: Case) -> int | None:
    """None unless a day is a whole number of periods, and more than one."""
    count = round(24 / case.hours_per_period)
    return count if count > 1 and abs(count * case.hours_per_period - 24) < 1e-4 else None


def clock_hours(case: Case) -> Floats:
    """From the first midnight to each period's start, at the first period's offset from UTC."""
    hours: Floats = np.arange(len(case.periods), dtype=float) * case.hours_per_period
    hours += HOUR_ROUNDING
    if not case.timestamps:
        return hours
    first = case.timestamps[0]
    return hours + first.hour + first.minute / 60 + first.second / 3600


def day_starts(case: Case) -> Indices:
    """The column of each day's first period."""
    return np.unique(clock_hours(case) // 24, return_index=True)[1]


def months(case: Case) -> tuple[Indices, list[str]]:
    """The column of each month's first period, and its name."""
    if not case.timestamps:
        numbers, starts = np.unique(clock_hours(case) // HOURS_A_MONTH, return_index=True)
        return starts, [f"{number + 1:.0f}" for number in numbers]
    starts = np.unique([12 * at.year + at.month for at in case.timestamps], return_index=True)[1]
    firsts = [case.timestamps[column] for column in starts]
    has_years = firsts[0].year != firsts[-1].year
    return starts, [month_abbr[at.month] + f" {at.year}" * has_years for at in firsts]


def means(values: Floats, starts: Indices) -> Floats:
    """Over the rows from each start to the next."""
    counts = np.diff(starts, append=len(values))
    return np.asarray((np.add.reduceat(values, starts).T / counts).T)
