"""Figures that contradict each other only by round-off, as 0.1 + 0.2 does a limit of 0.3.

The one that is out of line takes the value of the other, so every later comparison can be exact.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from math import isclose
from typing import Any, TypeVar

from immutabledict import immutabledict

from dispatchlab.case.devices import AnyCase
from dispatchlab.case.system import Renewable, Store, Tie
from dispatchlab.case.unit import Unit
from dispatchlab.case.unit_rules import EVENT_LIMITS

# A share of a figure's size. No tolerance of the verifier is tighter.
ROUND_OFF = 1e-8
Record = TypeVar("Record", Unit, Renewable, Store, Tie)


def are_equal(first: Any, second: Any, size: float = 0.0) -> bool:
    """Numbers may differ by round-off. Near 0, that is a share of the `size` of their like."""
    if isinstance(first, float | int) and isinstance(second, float | int):
        return isclose(first, second, rel_tol=ROUND_OFF, abs_tol=ROUND_OFF * size)
    return bool(first == second)


def without_round_off(case: AnyCase) -> dict[str, Any]:
    """The fields of a case whose numbers are each in range."""
    return {
        "units": _each(case.units, _unit),
        "renewables": _each(case.renewables, _renewable),
        "storage": _each(case.storage, _store),
        "ties": tuple(map(_tie, case.ties)),
    }


def _each(records: Mapping[str, Record], mend: Callable[[Record], Record]) -> Mapping[str, Record]:
    mended = {name: new for name, own in records.items() if (new := mend(own)) is not own}
    return immutabledict({**records, **mended}) if mended else records


def _at_most(value: float, limit: float, size: float = 0.0) -> float:
    return limit if value > limit and are_equal(value, limit, size) else value


def _at_least(value: float, limit: float, size: float = 0.0) -> float:
    return limit if value < limit and are_equal(value, limit, size) else value


def _with(record: Any, **values: Any) -> Any:
    """The record itself, where nothing changes."""
    changed = {key: value for key, value in values.items() if value != getattr(record, key)}
    return replace(record, **changed) if changed else record


def _series(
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
        unit = _with(unit, **{k: _at_least(getattr(unit, k), low, abs(high)) for k in EVENT_LIMITS})
    before = unit.initial_output
    if before and unit.initial_hours < 0 and are_equal(before, 0, max(high, -low)):
        unit = replace(unit, initial_output=0.0)
    if unit.zones:
        # A zone that only touches a limit leaves that output allowed.
        zones = tuple((_at_least(start, low), _at_most(end, high)) for start, end in unit.zones)
        unit = _with(unit, zones=zones)
    if profile := unit.profile:
        highs = _series(lambda mw, least: _at_least(mw, least, abs(high)), profile.p_max, (), low)
        lows = _series(lambda mw, most: _at_most(mw, min(most, high)), profile.p_min, highs, high)
        unit = _with(unit, profile=_with(profile, p_min=lows, p_max=highs))
    return unit


def _with_ordered_segments(unit: Unit) -> Any:
    size, segments = max(abs(unit.p_min), abs(unit.p_max), 1.0), list[Any]()
    for segment in unit.segments:
        low, high = segment.p_min, segment.p_max
        if unit.curve:
            low = _at_least(low, unit.curve[0][0], size)
            high = _at_most(high, unit.curve[-1][0], size)
        if segments:
            low = _at_least(low, segments[-1].p_max, size)
        segments.append(_with(segment, p_min=low, p_max=_at_least(high, low, size)))
    return _with(unit, segments=tuple(segments))


def _renewable(plant: Renewable) -> Any:
    pairs = list(zip(plant.p_max, plant.p_min, strict=True))
    if all(low <= high for high, low in pairs):
        return plant
    size = max(1.0, *map(abs, plant.p_max))
    return _with(plant, p_max=tuple(_at_least(high, low, size) for high, low in pairs))


def _store(store: Store) -> Any:
    ranges = [(f"{name}_min", f"{name}_max") for name in ("energy", "charge", "discharge")]
    pairs = [*ranges, ("initial_energy", "energy_max"), ("final_energy", "energy_max")]
    stated = {low: (getattr(store, low), getattr(store, high)) for low, high in pairs}
    store = _with(store, **{key: _at_most(*pair) for key, pair in stated.items() if pair[0]})
    profile = store.profile
    for low, high in ranges if profile else ():
        highs = _series(_at_least, getattr(profile, high), (), getattr(store, low))
        lows = _series(_at_most, getattr(profile, low), highs, getattr(store, high))
        profile = _with(profile, **{low: lows, high: highs})
    return _with(store, profile=profile)


def _tie(tie: Tie) -> Any:
    def within_limits(flow: float | None, own: Tie) -> float | None:
        return flow and _at_most(_at_least(flow, own.limits[0]), own.limits[1])

    if tie.profile and tie.profile.forced_flow:
        stated = enumerate(tie.profile.forced_flow, start=1)
        flows = tuple(within_limits(flow, tie.at(period)) for period, flow in stated)
        tie = _with(tie, profile=_with(tie.profile, forced_flow=flows))
    return _with(tie, forced_flow=within_limits(tie.forced_flow, tie)) if tie.forced_flow else tie
