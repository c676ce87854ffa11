"""The fields that hold a value a period. They are found by their mark, and so need no list."""

from collections.abc import Iterator, Mapping
from dataclasses import MISSING, fields, is_dataclass, replace
from functools import cache
from itertools import chain
from operator import attrgetter
from typing import Any, NamedTuple

# The metadata of a field that holds a tuple with a value a period, or such tuples by name.
PER_PERIOD = {"per_period": True}


class Series(NamedTuple):
    """`table` is the table that states it, and `key` names its unit, device or area."""

    table: str
    key: str | None
    field: str
    values: Any


def series_in(record: Any) -> Iterator[Series]:
    """Every series that is stated. A case's own are in its demand table."""
    for name in _marked(record.__class__):
        value = getattr(record, name)
        if isinstance(value, Mapping):
            yield from (Series("demand", key, name, values) for key, values in value.items())
        elif _is_required(record, name) or not _is_unstated(value):
            yield Series("demand", None, name, value)
    for name in _holders(record):
        value = getattr(record, name)
        for table, held in value.items() if name == "devices" else [(name, value)]:
            for key, part in _parts(held):
                yield from (Series(table, key, s.field, s.values) for s in series_in(part))


def cut_fields(record: Any, kept: slice) -> dict[str, Any]:
    """The fields of a record that change when every series is cut to the `kept` periods."""
    changes = {name: _cut_series(getattr(record, name), kept) for name in _marked(record.__class__)}
    return changes | {name: _cut_within(getattr(record, name), kept) for name in _holders(record)}


def _cut_series(value: Any, kept: slice) -> Any:
    if isinstance(value, Mapping):
        return {key: values[kept] for key, values in value.items()}
    return None if value is None else value[kept]


def _cut_within(value: Any, kept: slice) -> Any:
    if isinstance(value, Mapping):
        return {key: _cut_within(part, kept) for key, part in value.items()}
    if isinstance(value, tuple | list):
        return tuple(_cut_within(part, kept) for part in value)
    return replace(value, **cut_fields(value, kept)) if _is_record(value) else value


def _parts(value: Any) -> list[tuple[str | None, Any]]:
    """The records that a field holds, each with its name or its number."""
    parts: list[tuple[str | None, Any]] = [(None, value)]
    if isinstance(value, Mapping):
        parts = list(value.items())
    elif isinstance(value, tuple | list):
        parts = [(str(number), part) for number, part in enumerate(value, start=1)]
    return [(key, part) for key, part in parts if _is_record(part)]


def _is_required(record: Any, name: str) -> bool:
    field = next(field for field in fields(record) if field.name == name)
    return field.default is MISSING and field.default_factory is MISSING


def _is_unstated(value: object) -> bool:
    return value is None or (isinstance(value, tuple) and not value)


def _is_record(value: object) -> bool:
    return is_dataclass(type(value))


@cache
def _marked(kind: Any) -> tuple[str, ...]:
    return tuple(field.name for field in fields(kind) if field.metadata.get("per_period"))


@cache
def _unmarked(kind: Any) -> tuple[str, ...]:
    return tuple(
        field.name
        for field in fields(kind)
        if field.name not in _marked(kind) and field.type not in (float, float | None, str, bool)
    )


def _holders(record: Any) -> list[str]:
    return [name for name in _unmarked(record.__class__) if _hold_series([getattr(record, name)])]


def _hold_series(values: list[Any]) -> bool:
    """A field at a time over all the records of a type, which is fast for a large fleet."""
    for kind in set(map(type, values)):
        if not (is_dataclass(kind) or issubclass(kind, Mapping | tuple | list)):
            continue
        alike: list[Any] = [value for value in values if type(value) is kind]
        if is_dataclass(kind):
            columns = (list(map(attrgetter(name), alike)) for name in _unmarked(kind))
            if _marked(kind) or any(map(_hold_series, columns)):
                return True
        else:
            held = (value.values() for value in alike) if issubclass(kind, Mapping) else alike
            if _hold_series(list(chain.from_iterable(held))):
                return True
    return False
