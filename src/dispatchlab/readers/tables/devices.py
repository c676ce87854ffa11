"""The table of a kind of device, both ways, and its columns in a schedule."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from math import nan
from typing import Any

from dispatchlab.case import Case, Floats
from dispatchlab.case.device_kind import DeviceKind
from dispatchlab.readers.tables.cells import CellError, flag
from dispatchlab.readers.tables.periods import Horizon, only_period, stated_periods
from dispatchlab.readers.tables.schema import Schema
from dispatchlab.readers.tables.system import only_rows
from dispatchlab.readers.tables.table import Table, series_of
from dispatchlab.readers.tables.totals import refuse_totals

# Tells a fault by its unit, its column, its period from 0, and its cause.
Complaint = Callable[[str, str, int, str], None]
NO_DEFAULT = "is empty, and has no default"


class DeviceTable:
    """A column for each field of the record, and a row for each device.

    With series, a device has a row a period, or one row that holds throughout. The series of a kind
    that has a profile are in the table profiles.
    """

    def __init__(self, kind: DeviceKind) -> None:
        self.kind, self.scalars = kind, (*kind.numbers, *kind.flags, *kind.labels)
        self.series = () if kind.profile else kind.per_period
        self.required = tuple(key for key in self.scalars if key not in kind.defaults)

    def schema(self) -> Schema:
        figures = (*self.scalars, *self.series)
        required = () if self.series else self.required
        keys = ("area", "period", "scenario") if self.series else ("area",)
        return Schema(
            ("unit", *required),
            (*keys, *(key for key in figures if key not in required)),
            quantities={key: self.kind.quantity(key) for key in figures},
        )

    def wide(self) -> Mapping[str, Schema]:
        """The columns that may be a table of their own, with a column for each device."""
        return {}

    def read(self, table: Table, horizon: Horizon, default_area: str) -> dict[str, Any]:
        _read_flags(table, self.kind.flags)
        if self.series:
            groups = dict(rows_in_order(table, horizon))
        else:
            groups = {name: [row] for name, row in only_rows(table, "unit")}
        devices = {}
        for name, rows in groups.items():
            stated = {key: self._scalar(table, key, name, rows) for key in ("area", *self.scalars)}
            stated |= {key: self._series(table, key, rows) for key in self.series}
            given = {key: value for key, value in stated.items() if value is not None}
            devices[name] = self.kind.record(**{"area": default_area, **given})
        sizes = [key for key in self.required if key in self.kind.numbers]
        figures = {name: [getattr(own, key) for key in sizes] for name, own in devices.items()}
        refuse_totals(table, "unit", figures)
        return devices

    def rows(self, device: Any, periods: Sequence[object]) -> Iterator[Mapping[str, object]]:
        """They state one device, apart from its name and its area."""
        scalars = {key: getattr(device, key) for key in self.scalars}
        stated = {k: v for k, v in scalars.items() if v != self.kind.defaults.get(k)}
        series = {key: values for key in self.series if (values := getattr(device, key))}
        if not self.series:
            yield stated
        for at, period in enumerate(periods if self.series else ()):
            yield {"period": period, **stated, **{key: own[at] for key, own in series.items()}}

    def columns(self) -> tuple[str, ...]:
        """What a schedule's table and a result state of each device, beside its net output."""
        return self.kind.series[1:]

    def as_columns(self, series: Mapping[str, Floats]) -> list[Floats]:
        return [series[key] for key in self.columns()]

    def as_series(
        self, case: Case, net: Floats, columns: Mapping[str, Floats], complain: Complaint
    ) -> Mapping[str, Floats]:
        """NaN is what is not stated."""
        return columns

    def _scalar(self, table: Table, key: str, name: str, rows: Sequence[int]) -> Any:
        value = table.agreed(list(dict.fromkeys(rows)), key, f"'{name}'")
        if value is not None or key not in self.required:
            return value
        if self.series:  # Without them, the schema has required it.
            table.fault(rows[0], key, NO_DEFAULT)
        return nan if key in self.kind.numbers else False if key in self.kind.flags else ""

    def _series(self, table: Table, key: str, rows: Sequence[int]) -> tuple[float, ...]:
        values = table[key]
        gaps = [row for row in rows if values[row] is None]
        if key in self.kind.defaults and len(gaps) == len(rows):
            return ()
        for row in dict.fromkeys(gaps):
            table.fault(row, key, "is empty: give it in every period, with 0 for none")
        return series_of(values, rows)


def table_of(kind: DeviceKind) -> DeviceTable:
    table: DeviceTable = (kind.part("reader") or DeviceTable)(kind)
    return table


def rows_in_order(table: Table, horizon: Horizon) -> Iterator[tuple[str, list[int]]]:
    """Each device's row in each period. Without periods, its one row holds throughout."""
    by_period = table.filled("period")
    periods = stated_periods(table, horizon) if by_period else only_period(table)
    for name, own in table.groups("unit").items():
        if ordered := periods.in_order(own, horizon.count if by_period else 1, f" of '{name}'"):
            table.origins[name] = ordered if by_period else ordered * horizon.count
            yield name, table.origins[name]


def _read_flags(table: Table, keys: Sequence[str]) -> None:
    """A flag whose name no other table has is still text."""
    for key in filter(table.columns.__contains__, keys):
        for row, cell in enumerate(cells := table.columns[key]):
            try:
                cells[row] = flag(cell) if isinstance(cell, str) else cell
            except CellError as error:
                table.fault(row, key, str(error))
                cells[row] = None
