"""A unit's data in the terms that formulations use: periods, and MW above minimum output."""

from dataclasses import dataclass
from math import ceil
from typing import Self

from dispatchlab.case import Case, Unit
from dispatchlab.case.pieces import Piece, pieces
from dispatchlab.case.unit import HOUR_ROUNDING


@dataclass(frozen=True, slots=True)
class Machine:
    """What `m.fleet[g]` holds. No room or ramp exceeds `span`, which is p_max − p_min.

    `start_room` and `stop_room` cap output plus reserve in the first and last period of a run,
    and `stop_output_room` caps output alone in the last. Minimum times are at least one period.
    `count` is the number of identical machines, and `initially_on` the number that are on.
    """

    pieces: tuple[Piece, ...]
    p_min: float
    span: float
    start_room: float
    stop_room: float
    stop_output_room: float
    ramp_up: float
    ramp_down: float
    min_up: int
    min_down: int
    count: int
    initially_on: int

    def __deepcopy__(self, memo: object) -> Self:
        return self


def machine(case: Case, unit: Unit) -> Machine:
    p_min, p_max, hours = unit.p_min, unit.p_max, case.hours_per_period
    return Machine(
        pieces=pieces(unit),
        p_min=p_min,
        span=p_max - p_min,
        start_room=min(p_max, unit.startup_limit) - p_min,
        stop_room=min(p_max, unit.shutdown_limit) - p_min,
        stop_output_room=min(p_max, unit.shutdown_limit, unit.shutdown_output_limit) - p_min,
        ramp_up=min(p_max - p_min, hours * unit.ramp_up),
        ramp_down=min(p_max - p_min, hours * unit.ramp_down),
        min_up=max(1, periods_covering(case, unit.min_up)),
        min_down=max(1, periods_covering(case, unit.min_down)),
        count=unit.count,
        initially_on=unit.count * unit.initially_on,
    )


def periods_covering(case: Case, hours: float) -> int:
    """The fewest periods that last at least `hours`."""
    return ceil((hours - HOUR_ROUNDING) / case.hours_per_period) if hours > 0 else 0


def window(t: int, length: int) -> range:
    """The `length` periods that end with t, less those before the horizon."""
    return range(max(1, t - length + 1), t + 1)
