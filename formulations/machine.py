"""A unit's data in the terms that formulations use: periods, and MW above minimum output."""

from dataclasses import dataclass
from math import ceil, inf
from typing import Self

from dispatchlab.case import Case, Unit
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.case.pieces import Piece, pieces
from dispatchlab.case.unit import HOUR_ROUNDING


@dataclass(frozen=True, slots=True)
class Machine:
    """What `m.fleet[g]` holds. No room, `ramp_up` or `ramp_down` exceeds `span`, p_max − p_min.

    `start_room` and `stop_room` cap output plus reserve in the first and last period of a run,
    and `stop_output_room` caps output alone in the last. Minimum times are at least one period.
    The stated ramps are cut only at p_max, for rows that must hold a start or a stop as well.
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
    stated_ramp_up: float
    stated_ramp_down: float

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
        stated_ramp_up=min(max(p_max, p_max - p_min), hours * unit.ramp_up),
        stated_ramp_down=min(max(p_max, p_max - p_min), hours * unit.ramp_down),
    )


def periods_covering(case: Case, hours: float) -> int:
    """The fewest periods that last at least `hours`."""
    return ceil((hours - HOUR_ROUNDING) / case.hours_per_period) if hours > 0 else 0


def window(t: int, length: int) -> range:
    """The `length` periods that end with t, less those before the horizon."""
    return range(max(1, t - length + 1), t + 1)


def initial_reach(case: Case, unit: Unit, own: Machine) -> tuple[float, float]:
    """The least output, and the most output plus reserve, if the unit stays on in period 1.

    The initial output often comes from an earlier solve, and its round-off must decide nothing.
    """
    if not unit.initially_on or unit.initial_output is None:
        return -inf, inf
    tolerance, hours = 0.99 * magnitudes(case).tolerance, case.hours_per_period
    above_min = unit.initial_output - unit.p_min
    highest, lowest = above_min + hours * unit.ramp_up, above_min - hours * unit.ramp_down
    return lowest - _round_off(lowest, own, tolerance), 0 if -tolerance <= highest < 0 else highest


def _round_off(lowest: float, unit: Machine, tolerance: float) -> float:
    """By how little a falling unit would miss its range, or be a period late for a stop."""
    above_stop = lowest - unit.stop_output_room
    late = above_stop % unit.ramp_down if above_stop > 0 and unit.ramp_down else above_stop
    return max((mw for mw in (lowest - unit.span, late) if 0 < mw <= tolerance), default=0.0)
