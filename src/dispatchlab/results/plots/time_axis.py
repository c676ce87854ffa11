"""Time in pictures: the case's timestamps where it has them, and else its period numbers."""

from datetime import UTC, timedelta

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from dispatchlab.case import Case, Floats
from dispatchlab.case.timestamps import shown


def time_axis(axes: Axes, case: Case) -> Floats:
    """Label the x axis, on which period t spans t ± 0.5, and return the edges of the periods."""
    periods, hours = len(case.periods), case.hours_per_period
    if case.timestamps:
        # The whole axis keeps the first period's offset from UTC, so that no hour shows twice.
        start = case.timestamps[0].replace(tzinfo=None)
        locator = dates.AutoDateLocator(UTC, minticks=3, maxticks=10)
        ticks = locator.tick_values(start, start + timedelta(hours=periods * hours))
        labels = dates.ConciseDateFormatter(locator, UTC).format_ticks(list(ticks))
        axes.set_xticks(0.5 + (np.array(ticks) - dates.date2num(start)) * 24 / hours, labels)
        axes.set_xlabel(f"Time from {shown(case.timestamps[0])} (periods of {hours:.4g} h)")
    else:
        axes.xaxis.set_major_locator(MaxNLocator(12, integer=True, min_n_ticks=1))
        axes.set_xlabel(f"Period ({hours:g} h each)")
    axes.set_xlim(0.5, periods + 0.5)
    return np.arange(0.5, periods + 1, dtype=np.float64)


def in_period(case: Case, period: int) -> str:
    """The end of a title. A lone period needs no number."""
    number = f" in period {period}" if len(case.periods) > 1 else ""
    return f"{number} ({shown(case.timestamps[period - 1])})" if case.timestamps else number
