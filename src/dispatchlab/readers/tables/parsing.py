"""A grid of cells to a typed table."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from itertools import chain, islice
from math import inf, isinf, nan
from types import NoneType
from typing import Any

from dispatchlab.case.quantities import FRACTION, Quantity
from dispatchlab.case.round_off import are_equal
from dispatchlab.readers.tables import cells, equations, labels
from dispatchlab.readers.tables.cells import CellError
from dispatchlab.readers.tables.column import Column
from dispatchlab.readers.tables.columns import identify
from dispatchlab.readers.tables.currencies import marks_in
from dispatchlab.readers.tables.empty_costs import fill_empty_costs
from dispatchlab.readers.tables.header import is_missing, split_header, upright
from dispatchlab.readers.tables.headings import Headings
from dispatchlab.readers.tables.hour_ending import says_ending
from dispatchlab.readers.tables.schema import FLAGS, UNITS, Schema
from dispatchlab.readers.tables.table import Grid, Report, Table
from dispatchlab.readers.tables.times import is_meant_as_time, read_times

_PLAIN_NUMBERS = re.compile(r"[-+.\deE\n]*", re.ASCII)


def parse(
    grid: Grid,
    schema: Schema,
    report: Report,
    names: Collection[str] = (),
    letters: Mapping[str, str] | None = None,
) -> Table:
    """`names` may head the columns of a wide table. `letters` says what a, b and c stand for."""
    headings = Headings(schema, names, {} if grid.is_made else report.choices.columns)
    grid = upright(grid, headings, report) if schema is UNITS else grid
    header, body, rows = split_header(grid, headings, report)
    table = Table(grid.source, report, rows, separator=grid.separator)
    table.period_length = grid.period_length
    if grid.blanks and len(rows) < len(grid.labels):
        header_row: Any = grid.labels[-len(rows) - 1]
        table.blanks = {row: blank for row, blank in grid.blanks.items() if row > header_row}
    for mark, cell in grid.currencies.items():
        report.saw_currency(mark, f"{grid.source}, cell {cell}")
    if not any(header) or (grid.header is None and is_missing(header, headings)):
        cause = "has no row that names its columns" if any(header) else "is empty"
        example = "unit,p_min,p_max,c2,c1,c0" if schema is UNITS else ",".join(schema.columns[:3])
        table.refuse(None, f"{cause}: it needs a header such as {example}")
        return table
    found = identify(table, header, body, headings, letters or {})
    if not schema.is_sparse:
        _fill_from_all_scenarios(found)
    _read_columns(table, found, schema, grid)
    if table.is_hour_ending is None:
        said = says_ending(table.headings.get("period", ""))
        table.is_hour_ending = False if table.period_length else said
    if schema.wide == "demand":
        report.is_hour_ending = table.is_hour_ending
    if schema is UNITS and "unit" not in table.columns:
        table.columns["unit"] = [str(row) for row in range(1, len(table) + 1)]
        table.note("no column names the units, so they are numbered from 1.")
    for key in schema.required:
        if key not in table.columns:
            table.refuse(None, f"the column {key} is missing")
    return table


def _fill_from_all_scenarios(found: list[Column]) -> None:
    """In a wide table, a scenario's empty cell is that of the period's row for all scenarios."""
    keys = {c.key: c.cells for c in found if not c.wide}
    if "scenario" not in keys or "period" not in keys:
        return
    periods = list(map(cells.text, keys["period"]))
    common = {
        periods[row]: row for row, name in enumerate(keys["scenario"]) if cells.is_empty(name)
    }
    for column in (column for column in found if column.wide and common):
        column.cells = [
            column.cells[common[period]] if period in common and cells.is_empty(cell) else cell
            for period, cell in zip(periods, column.cells, strict=True)
        ]


def _read_columns(table: Table, found: list[Column], schema: Schema, grid: Grid) -> None:
    if len({c.label.casefold() for c in found if c.label and c.key in ("gcv", "gcv_ref")}) > 1:
        table.fault(None, "gcv", "must be in the same unit as gcv_ref")
    quantities = {
        c: schema.quantity((schema.wide if c.wide else c.key) or "")
        for c in found
        if c.wide or c.key != "period" or not _has_times(c.cells)
    }
    numeric = [c.cells for c in found if quantities.get(c) and c.key not in schema.equations]
    marks = _decimal_marks(numeric, grid, table.report)
    converted = []
    for column in found:
        key, values = column.key or "", list[Any]()
        if column not in quantities:
            values = read_times(table, column.cells, column.label)
        elif (quantity := quantities[column]) and key in schema.equations:
            values = _equations(table, column, quantity)
        elif quantity:
            values = _numbers(table, key, column.cells, quantity, column.label, marks)
            if not (column.label or grid.is_made):
                table.report.scales.add_bare(table.source, column, quantity, values)
            elif labels.factor(column.label, quantity) not in (1, None):
                converted.append(f"{key} from {column.label} to {quantity.unit}")
                table.report.scales.add_converted(table.source, column, quantity)
            if column.wide and schema.wide == "c1" and any(values):
                gaps = [row for row, value in enumerate(values) if value is None]
                fill_empty_costs(table, key, values, gaps, [key])
        else:
            is_flag = (schema.wide if column.wide else key) in FLAGS
            values = _each(table, key, column.cells, cells.flag if is_flag else cells.name, None)
        if not column.wide:
            table.columns[key], table.headings[key] = values, column.heading
            table.units[key] = column.label
        else:
            table.wide[key] = [schema.wide_default if v is None else v for v in values]
        is_whole = schema.wide_default is None and not schema.is_sparse
        if is_whole if column.wide else key in schema.required:
            require(table, key, column.cells)
    if converted:
        table.note(f"converted {'; '.join(converted[:10])}{'; …' if converted[10:] else '.'}")


def _equations(table: Table, column: Column, quantity: Quantity) -> list[Any]:
    key = column.key or ""
    if quantity.is_money:
        _tell_currencies(table, key, column.label, ())
    if labels.factor(column.label, quantity) != 1:
        cause = f"the unit '{column.label}' is not understood: give it in {quantity.unit}"
        table.fault(None, key, cause)
    return _each(table, key, column.cells, equations.coefficients, None)


def require(table: Table, column: str, values: Sequence[object]) -> None:
    for row, value in enumerate(values):
        if value is None or (isinstance(value, str) and not value.strip()):
            table.fault(row, column, "is empty, and has no default")


def _has_times(column: Sequence[object]) -> bool:
    """Eight digits are too many for a period's number, and may be a date."""
    filled = islice(filter(lambda cell: cell not in (None, ""), column), 100)
    if set(map(type, column)) <= {int, float, NoneType}:
        filled = islice(filled, 1)
    return any(is_meant_as_time(c) for c in filled if not (str(c).isdigit() and len(str(c)) < 8))


def _tell_currencies(table: Table, key: str, label: str, column: Sequence[object]) -> None:
    if label and labels.is_scaled_money(label):
        table.report.currencies.add_converted(label, table.place(None, key), table.report.faults)
    for row, words in [(None, label), *enumerate(column)]:
        if isinstance(words, str):
            for mark in marks_in(re.sub(r"\d", " ", cells.plain_signs(words))):
                table.report.saw_currency(mark, table.place(row, key))


def _tell_masses(table: Table, key: str, label: str, column: Sequence[object]) -> None:
    report = table.report
    report.masses.add_label(label, table.place(None, key), report.faults)
    for row, cell in enumerate(column):
        report.masses.add_cell(cell, table.place(row, key), report.faults)


def _decimal_marks(columns: list[Sequence[object]], grid: Grid, report: Report) -> str:
    """The marks left possible. Semicolons hint at a locale where 1.234 is a whole number."""
    with_text = (column for column in columns if str in set(map(type, column)))
    texts = [cell for cell in chain.from_iterable(with_text) if isinstance(cell, str)]
    if grid.separator != ";" and "," not in "".join(texts):
        return "."
    proven = cells.decimal_marks(texts)
    if len(proven) != 1:
        return ".,"
    mark = proven.pop()
    if grouped := next((c for c in texts if mark not in c and cells.is_ambiguous(c)), None):
        report.notes.append(
            f"{grid.source}: the decimal mark here is '{mark}', so '{grouped}' is in thousands."
        )
    return mark


def _numbers(
    table: Table, key: str, column: Sequence[Any], quantity: Quantity, label: str, marks: str
) -> list[float | None]:
    values = _plain_numbers(column, marks)
    if quantity.is_money:
        _tell_currencies(table, key, label, column if values is None else ())
    factor = labels.factor(label, quantity)
    if "mass" in quantity.unit and factor:
        _tell_masses(table, key, label, column if values is None else ())
    if factor is None:
        table.fault(None, key, f"the unit '{label}' is not understood: {cells.give_in(quantity)}")
    if values is None:
        # Where the heading is converted, a cell may repeat its unit but not state another.
        own = quantity
        if factor != 1:
            own = replace(quantity, unit=label, labels=rf"\$|{re.escape(labels.plain(label))}")
        values = _each(table, key, column, lambda cell: cells.number(cell, own, marks), nan)
    if factor and factor != 1:
        values = [value and labels.times(value, factor) for value in values]
    if "%" in label:
        values = [
            value if value is None or "%" in str(cell) else cells.from_percent(value)
            for value, cell in zip(values, column, strict=True)
        ]
    # Where an empty cell stands for another limit, only inf can say that there is none.
    takes_inf = quantity.unlimited and quantity.optional
    low, high = quantity.low, quantity.high
    for row, value in enumerate(values):
        if value is not None and (value < low or value > high) and not (takes_inf and value == inf):
            if are_equal(value, nearest := low if value < low else high, size=float(low == 0)):
                values[row] = float(nearest)
                continue
            hint = "; an empty cell means no limit" if quantity.unlimited and not takes_inf else ""
            cause = f"must be finite{hint}" if isinf(value) else quantity.objection(value)
            if quantity.unit == FRACTION and 1 < value <= 100:
                cause = f"{cause}: if it is a percentage, write {value:g}%"
            table.fault(row, key, str(cause))
            values[row] = nan
    return values


def _plain_numbers(column: Sequence[Any], marks: str) -> list[float | None] | None:
    """The quick way, for a column in which nothing is unusual."""
    kinds = set(map(type, column))
    try:
        if kinds == {float}:
            return list(column)
        if kinds <= {float, int, type(None)}:
            return [None if cell is None else float(cell) for cell in column]
        if kinds == {str} and marks == "." and _PLAIN_NUMBERS.fullmatch("\n".join(column)):
            return [float(cell) if cell else None for cell in column]
    except (ValueError, OverflowError):
        pass
    return None


def _each(
    table: Table, key: str, column: Sequence[object], read: Callable[[object], Any], failed: object
) -> list[Any]:
    values = []
    for row, cell in enumerate(column):
        try:
            values.append(read(cell))
        except CellError as error:
            table.fault(row, key, str(error))
            values.append(failed)
    return values
