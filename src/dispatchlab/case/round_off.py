"""Figures that contradict each other only by round-off, as 0.1 + 0.2 does a limit of 0.3.

The one that is out of line takes the value of the other, so every later comparison can be exact.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import isclose
from typing import Any

from immutabledict import immutabledict

from dispatchlab.case.device_kind import AnyCase
from dispatchlab.case.devices import with_each_device
from dispatchlab.case.system import Tie
from dispatchlab.case.unit import Unit
from dispatchlab.case.unit_rules import EVENT_LIMITS

# A share of a figure's size. No tolerance of the verifier is tighter.
ROUND_OFF = 1e-8


def are_equal(first: Any, second: Any, size: float = 0.0) -> bool:
    """Numbers may differ by round-off. Near 0, that is a share of the `size` of their like."""
    if isinstance(first, float | int) and isinstance(second, float | int):
        return isclose(first, second, rel_tol=ROUND_OFF, abs_tol=ROUND_OFF * size)
    return bool(first == second)


def without_round_off(case: AnyCase) -> dict[str, Any]:
    """The fields of a case whose numbers are each in range."""
    return {
        "units": immutabledict({g: _unit(unit) for g, unit in case.units.items()}),
        **with_each_device(case, lambda kind, name, device: kind.without_round_off(device)),
        "ties": tuple(map(_tie, case.ties)),
    }


def at_most(value: float, limit: float, size: float = 0.0) -> float:
    return limit if value > limit and are_equal(value, limit, size) else value


def at_least(value: float, limit: float, size: float = 0.0) -> float:
    return limit if value < limit and are_equal(value, limit, size) else value


def with_values(record: Any, **values: Any) -> Any:
    """The record itself, where nothing changes."""
    changed = {key: value for key, value in values.items() if value != getattr(record, key)}
    return replace(record, **changed) if changed else record


def mended_series(
    mend: Callable[[float, float], float],
    values: Sequence[float | None],
    limits: Sequence[float | None],
    usual: float,
) -> tuple[float | None, ...]:
    """Each stated value against its period's limit, or else the `usual` one."""
    return tuple(
        None if value is None else mend(value, usual if limit is None else limit)
        for value, limit in zip(values, limits or [None] * len(values), strict=False)
    )


def _unit(unit: Unit) -> Unit:
    if not unit.segments:
        return unit
    if unit.curve or len(unit.segments) > 1 or unit.p_min > unit.p_max:
        unit = _with_ordered_segments(unit)
    low, high = unit.p_min, unit.p_max
    if min(unit.startup_limit, unit.shutdown_limit, unit.shutdown_output_limit) < low:
        unit = with_values(
            unit, **{k: at_least(getattr(unit, k), low, abs(high)) for k in EVENT_LIMITS}
        )
    before = unit.initial_output
    if before and unit.initial_hours < 0 and are_equal(before, 0, max(high, -low)):
        unit = replace(unit, initial_output=0.0)
    if unit.zones:
        # A zone that only touches a limit leaves that output allowed.
        zones = tuple((at_least(start, low), at_most(end, high)) for start, end in unit.zones)
        unit = with_values(unit, zones=zones)
    if profile := unit.profile:
        highs = mended_series(
            lambda mw, least: at_least(mw, least, abs(high)), profile.p_max, (), low
        )
        lows = mended_series(
            lambda mw, most: at_most(mw, min(most, high)), profile.p_min, highs, high
        )
        unit = with_values(unit, profile=with_values(profile, p_min=lows, p_max=highs))
    return unit


def _with_ordered_segments(unit: Unit) -> Any:
    size, segments = max(abs(unit.p_min), abs(unit.p_max), 1.0), list[Any]()
    for segment in unit.segments:
        low, high = segment.p_min, segment.p_max
        if unit.curve:
            low = at_least(low, unit.curve[0][0], size)
            high = at_most(high, unit.curve[-1][0], size)
        if segments:
            low = at_least(low, segments[-1].p_max, size)
        segments.append(with_values(segment, p_min=low, p_max=at_least(high, low, size)))
    return with_values(unit, segments=tuple(segments))


def _tie(tie: Tie) -> Any:
    def within_limits(flow: float | None, own: Tie) -> float | None:
        return flow and at_most(at_least(flow, own.limits[0]), own.limits[1])

    if tie.profile and tie.profile.forced_flow:
        stated = enumerate(tie.profile.forced_flow, start=1)
        flows = tuple(within_limits(flow, tie.at(period)) for period, flow in stated)
        tie = with_values(tie, profile=with_values(tie.profile, forced_flow=flows))
    return (
        with_values(tie, forced_flow=within_limits(tie.forced_flow, tie))
        if tie.forced_flow
        else tie
    )
