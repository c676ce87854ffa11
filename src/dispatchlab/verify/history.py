"""What each unit did before each period, read from a schedule and the initial state."""

from dataclasses import dataclass
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from dispatchlab.case import Case, Floats, Schedule

Flags = NDArray[np.bool_]

# Hours are sums of period lengths, so they carry rounding.
HOUR_TOLERANCE = 1e-7


def column(case: Case, field: str) -> Floats:
    """A field of every unit, as a column that broadcasts over periods. None becomes NaN."""
    return np.array(list(map(attrgetter(field), case.units.values())), dtype=float)[:, None]


@dataclass(frozen=True)
class History:
    """Arrays with a row a unit and a column a period.

    `hours` is how long the unit had been in its previous state when the period began.
    `previous_output` is NaN in period 1 where the case gives no initial output.
    """

    starts: Flags
    stops: Flags
    stays_on: Flags
    stops_next: Flags
    hours: Floats
    previous_output: Floats


def history(case: Case, schedule: Schedule) -> History:
    on, initial_hours = schedule.on, column(case, "initial_hours")
    was_on = np.hstack([initial_hours > 0, on[:, :-1]])
    hours = np.empty(on.shape)
    hours[:, :1] = np.abs(initial_hours)
    for t in range(1, on.shape[1]):
        unchanged = on[:, t - 1] == was_on[:, t - 1]
        hours[:, t] = np.where(unchanged, hours[:, t - 1], 0.0) + case.hours_per_period
    stops = was_on & ~on
    return History(
        starts=on & ~was_on,
        stops=stops,
        stays_on=on & was_on,
        stops_next=np.hstack([stops[:, 1:], np.zeros_like(on[:, :1])]),
        hours=hours,
        previous_output=np.hstack([column(case, "initial_output"), schedule.output[:, :-1]]),
    )
