"""The tables of profiles, both ways: what changes by period for a unit or a device."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any, NamedTuple

from dispatchlab.case.device_kind import AnyCase
from dispatchlab.case.devices import DEVICE_KINDS, KIND_OF_TABLE, SOURCES, ByKinds, kinds_in
from dispatchlab.case.unit import Profile
from dispatchlab.readers.tables.periods import Horizon
from dispatchlab.readers.tables.positions import periods_by_position
from dispatchlab.readers.tables.schema import Schema
from dispatchlab.readers.tables.sparse import rows_by_period, sparse_periods
from dispatchlab.readers.tables.table import Origin, Table

OF_UNITS = tuple(field.name for field in fields(Profile))
_KEYS = ("period", "scenario")


@ByKinds
def COLUMNS_OF() -> dict[str, tuple[str, ...]]:
    """By table. A kind of device that has a profile states all of its series here."""
    devices = {k.table: (*k.per_period, *k.profiled) for k in DEVICE_KINDS if k.profile}
    return {"units": OF_UNITS, **devices}


def schema() -> Schema:
    return Schema(("unit",), (*_KEYS, *_columns()), quantities=_quantities(), is_sparse=True)


def wide_schemas() -> dict[str, Schema]:
    return {key: replace(schema(), required=(), optional=_KEYS, wide=key) for key in _columns()}


def _columns() -> tuple[str, ...]:
    return tuple(dict.fromkeys(key for own in COLUMNS_OF.values() for key in own))


def _quantities() -> dict[str, str]:
    kinds = (kind for kind in DEVICE_KINDS if kind.profile)
    return {
        key: k.quantity(key) for k in kinds for key in COLUMNS_OF[k.table] if key not in OF_UNITS
    }


def _elsewhere(table: str, column: str) -> str:
    if table not in COLUMNS_OF:
        return f"is a {SOURCES[table]}: give its series in the table {table}"
    owners = " or a ".join(SOURCES[key] for key, own in COLUMNS_OF.items() if column in own)
    return f"is a {SOURCES[table]}, and only a {owners} has a profile of {column}: remove it"


class _Series(NamedTuple):
    """One column of one unit or tie. `first` is the first row that states it."""

    name: str
    column: str
    first: int
    values: Sequence[Any]
    origin: Origin

    @property
    def by_period(self) -> tuple[Any, ...]:
        return tuple(None if row is None else self.values[row] for row in self.origin.rows)


def add_profiles(
    table: Table, horizon: Horizon, sources: Mapping[str, dict[str, Any]], kinds: Mapping[str, str]
) -> None:
    """Give the units and devices their series. `kinds` has the table of each name."""
    stated: dict[str, dict[str, tuple[Any, ...]]] = {}
    for found in _all_series(table, horizon, kinds):
        name, column, first, _, origin = found
        if column not in COLUMNS_OF.get(kinds[name], ()):
            cause = _elsewhere(kinds[name], column)
            origin.table.fault(first, origin.column, f"'{name}' {cause}")
        elif (other := table.series_origins.setdefault((name, column), origin)) is not origin:
            cause = f"the {column} of '{name}' is also in {other.table.source}: give it once"
            origin.table.fault(first, origin.column, cause)
        else:
            stated.setdefault(name, {})[column] = found.by_period
    for name, series in stated.items():
        records, kind = sources[kinds[name]], KIND_OF_TABLE.get(kinds[name])
        own = [key for key in series if kind and key in kind.per_period]
        changes: dict[str, Any] = {key: [value or 0.0 for value in series.pop(key)] for key in own}
        if series:
            changes["profile"] = (kind.profile if kind else Profile)(**series)
        records[name] = replace(records[name], **changes)


def _all_series(table: Table, horizon: Horizon, kinds: Mapping[str, str]) -> Iterator[_Series]:
    yield from long_series(table, horizon, "unit", kinds, _columns())
    for column, wide in table.wide_tables.items():
        yield from _wide_series(wide, column, horizon)


def long_series(
    table: Table, horizon: Horizon, noun: str, known: Collection[str], columns: Sequence[str]
) -> Iterator[_Series]:
    """Of a table whose column `noun` has one of the `known` names in each row."""
    if len(table) and not table.columns.keys() & {*columns}:
        table.fault(None, None, f"states nothing: add any of the columns {', '.join(columns)}")
    periods = sparse_periods(table, horizon)
    for name, rows in table.groups(noun).items():
        if name not in known:
            table.fault(rows[0], noun, table.report.unknown(noun, name, known))
            continue
        for column in filter(table.columns.__contains__, columns):
            values = table[column]
            if own := [row for row in rows if values[row] is not None]:
                what = f"the {column} of '{name}'"
                held = rows_by_period(table, own, periods, horizon.count, what)
                yield _Series(name, column, own[0], values, Origin(table, column, held))


def _wide_series(table: Table, column: str, horizon: Horizon) -> Iterator[_Series]:
    if not table.wide:
        table.fault(None, None, "needs a column for each unit, headed by its name")
    periods: Sequence[int | None]
    if "period" in table.columns or not len(table):
        periods = sparse_periods(table, horizon)
    else:
        by_position = periods_by_position(table)
        is_whole = by_position.in_order(range(len(table)), horizon.count)
        periods = by_position.numbers if is_whole else [None] * len(table)
    for name, values in table.wide.items():
        if own := [row for row, value in enumerate(values) if value is not None]:
            held = rows_by_period(table, own, periods, horizon.count, f"the {column} of '{name}'")
            yield _Series(name, column, own[0], values, Origin(table, name, held))


def rows(case: AnyCase, periods: Sequence[object]) -> Iterator[Mapping[str, object]]:
    for name, unit in case.units.items():
        if unit.profile:
            series = {key: getattr(unit.profile, key) for key in OF_UNITS}
            yield from series_rows({"unit": name}, series, periods)
    for kind in (kind for kind in kinds_in(case) if kind.profile):
        for name, device in kind.of(case).items():
            series = {key: getattr(device.profile, key, ()) for key in kind.profiled}
            series |= {key: [v or None for v in getattr(device, key)] for key in kind.per_period}
            yield from series_rows({"unit": name}, series, periods)


def series_rows(
    owner: Mapping[str, str], series: Mapping[str, Sequence[object]], periods: Sequence[object]
) -> Iterator[Mapping[str, object]]:
    stated = {key: values for key, values in series.items() if values}
    for at, period in enumerate(periods if stated else ()):
        if row := {key: own[at] for key, own in stated.items() if own[at] is not None}:
            yield {**owner, "period": period, **row}
