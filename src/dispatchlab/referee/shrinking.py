"""Simpler cases than a given one: fewer units and periods, rules dropped, and round numbers.

Shrinking ends, since no change can be undone. Periods and records only go. A value at its default
stays there, and any other is rounded at most once, but for the minimum times, which only fall.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import MISSING, fields, replace
from functools import partial
from itertools import islice
from math import ceil, isfinite
from typing import Any

from dispatchlab.case import Case, Unit
from dispatchlab.case.devices import devices, with_each_device
from dispatchlab.errors import InputError

Change = Callable[[], Case]
NAMES = ("area", "from_area", "to_area", "name", "fuel")
TIMES = ("min_up", "min_down")
SETTINGS = (
    "reserve",
    "loss_b",
    "loss_b00",
    "base_mva",
    "emission_cap",
    "hours_per_period",
    "problem",
)


def shrunk(case: Case, will_do: Callable[[Case], bool]) -> Case:
    """A change that failed is not tried again until all the others have been."""
    failed, is_worth_another_pass = 0, False
    while True:
        for simpler in islice(_simpler_cases(case), failed, None):
            if will_do(simpler):
                case, is_worth_another_pass = simpler, failed > 0
                break
            failed += 1
        else:
            if not is_worth_another_pass:
                return case
            failed, is_worth_another_pass = 0, False


def _simpler_cases(case: Case) -> Iterator[Case]:
    """The boldest changes come first."""
    for change in _changes(case):
        with suppress(InputError):
            if (simpler := change()) != case:
                yield simpler


def _changes(case: Case) -> Iterator[Change]:
    last = len(case.periods)
    yield from (partial(_without_unit, case, g) for g in case.units if len(case.units) > 1)
    yield from (partial(case.window, 1, end) for end in range(1, last))
    if last > 1 and any(map(any, case.demand.values())):
        yield partial(case.window, last, last)
    yield from (partial(_with_device, case, name, None) for name in devices(case))
    for name in case.contingencies:
        others = {k: v for k, v in case.contingencies.items() if k != name}
        yield partial(replace, case, contingencies=others)
    yield from (partial(replace, case, ties=ties) for ties in _one_fewer(case.ties))
    for setting in (field for field in fields(case) if field.name in SETTINGS):
        yield partial(replace, case, **{setting.name: setting.default})
    for g, unit in case.units.items():
        for simpler in _simpler_units(unit):
            if len(alike := _changed_alike(case, unit, simpler)) > 1:
                yield partial(replace, case, units={**case.units, **alike})
            yield partial(replace, case, units={**case.units, g: simpler})
    for name, device in devices(case).items():
        yield from (partial(_with_device, case, name, simpler) for simpler in _simpler(device))
    yield from (partial(replace, case, ties=ties) for ties in _one_simpler(case.ties))


def _with_device(case: Case, name: str, device: Any) -> Case:
    return replace(case, **with_each_device(case, lambda _, g, own: device if g == name else own))


def _without_unit(case: Case, name: str) -> Case:
    kept = [k for k, g in enumerate(case.units) if g != name]
    loss_b = tuple(tuple(case.loss_b[i][j] for j in kept) for i in kept) if case.loss_b else ()
    return replace(case, units={g: u for g, u in case.units.items() if g != name}, loss_b=loss_b)


def _changed_alike(case: Case, unit: Unit, simpler: Unit) -> dict[str, Unit]:
    """The same change to each unit that has the same value, so that twins stay twins."""
    names = [f.name for f in fields(unit) if getattr(unit, f.name) != getattr(simpler, f.name)]
    return {
        g: replace(other, **{name: getattr(simpler, name) for name in names})
        for g, other in case.units.items()
        if all(getattr(other, name) == getattr(unit, name) for name in names)
    }


def _simpler_units(unit: Unit) -> Iterator[Unit]:
    yield from _simpler(unit)
    for table in ("startups", "curve", "zones", "segments"):
        yield from (replace(unit, **{table: rest}) for rest in _one_fewer(getattr(unit, table)))  # type: ignore[arg-type]
    for time in TIMES:
        hours = ceil(getattr(unit, time))
        yield from (replace(unit, **{time: h}) for h in sorted({hours // 2, hours - 1}) if h > 0)
    yield from (replace(unit, segments=segments) for segments in _one_simpler(unit.segments))
    yield from (replace(unit, startups=startups) for startups in _one_simpler(unit.startups))


def _one_fewer(items: tuple[Any, ...]) -> Iterator[tuple[Any, ...]]:
    return (items[:k] + items[k + 1 :] for k in range(len(items)))


def _one_simpler(records: tuple[Any, ...]) -> Iterator[tuple[Any, ...]]:
    for k, record in enumerate(records):
        yield from ((*records[:k], simpler, *records[k + 1 :]) for simpler in _simpler(record))


def _simpler(record: Any) -> Iterator[Any]:
    """With one field at its default, or rounded to one digit."""
    for field in (field for field in fields(record) if field.name not in NAMES):
        value = getattr(record, field.name)
        if value == field.default:
            continue
        if field.default is not MISSING:
            yield replace(record, **{field.name: field.default})
        may_round = field.name not in TIMES and isinstance(value, float | int) and isfinite(value)
        if may_round and (rounded := float(f"{value:.1g}")) != value:
            yield replace(record, **{field.name: rounded})
