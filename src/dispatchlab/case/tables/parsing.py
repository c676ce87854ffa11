"""A grid of cells to a typed table: find the header, name the columns, read the cells."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import chain
from math import isinf, nan
from typing import Any

from dispatchlab.case.quantities import QUANTITIES, Quantity
from dispatchlab.case.tables import cells
from dispatchlab.case.tables.cells import CellError
from dispatchlab.case.tables.schema import FLAGS, LETTERS, NOTE, UNITS, Schema, squeezed
from dispatchlab.case.tables.table import Grid, Report, Table

ROWS_SEARCHED_FOR_HEADER = 30
_LABELLED_HEADING = re.compile(r"(.+?) ?(?:[(\[]|, | in )(.*?)[)\]]?")
_PLAIN_NUMBERS = re.compile(r"[-+.\deE\n]*", re.ASCII)


class _Headings:
    """Matches headings to the schema's columns, and to the `names` that head wide columns."""

    def __init__(self, schema: Schema, names: Collection[str], letters: Mapping[str, str]) -> None:
        self.schema, self.names = schema, names
        self.spellings = {**schema.spellings, **letters}
        self.folded = {name.casefold(): name for name in names}

    def match(self, heading: str, taken: Collection[str] = ()) -> tuple[str, bool, str] | None:
        """The column's name, whether it is a wide one, and the unit that it is labelled with."""
        split = _LABELLED_HEADING.fullmatch(heading) if len(heading) < 200 else None
        for stem, label in [(heading, ""), *([(split[1], split[2])] if split else [])]:
            reserved = stem != NOTE and stem in self.schema.columns and stem not in taken
            if stem in self.names and not reserved:
                return stem, True, label
            if column := self.spellings.get(squeezed(stem)):
                return column, False, label
            if stem.casefold() in self.folded:
                return self.folded[stem.casefold()], True, label
        return None


def parse(
    grid: Grid,
    schema: Schema,
    report: Report,
    names: Collection[str] = (),
    letters: Mapping[str, str] | None = None,
) -> Table:
    """`names` may head the columns of a wide table. `letters` says what a, b and c stand for."""
    headings = _Headings(schema, names, letters or {})
    header, body, labels = _split(grid, headings, report)
    table = Table(grid.source, report, labels)
    if not any(header):
        table.refuse(None, f"is empty: it needs a header such as {','.join(schema.columns[:3])}")
        return table
    found = list(_named_columns(table, header, body, headings))
    if letters and not any(
        squeezed(heading.split("(")[0].split("[")[0]) in letters for heading in header
    ):
        table.fault(None, None, "coefficients gives the order of a, b and c, but none is a column")
    numeric = [column for key, wide, _, column in found if wide or schema.quantity(key)]
    marks = _decimal_marks(numeric, grid.separator)
    for key, wide, label, column in found:
        quantity = QUANTITIES[schema.wide] if wide and schema.wide else schema.quantity(key)
        if quantity:
            values = _numbers(table, key, column, quantity, label, marks)
        else:
            values = _each(table, key, column, cells.flag if key in FLAGS else cells.name, None)
        (table.wide if wide else table.columns)[key] = values
        if wide or key in schema.required:
            require(table, key, column)
    for key in schema.required:
        if key not in table.columns:
            table.refuse(None, f"the column {key} is missing")
    return table


def require(table: Table, column: str, values: Sequence[object]) -> None:
    for row, value in enumerate(values):
        if value is None or (isinstance(value, str) and not value.strip()):
            table.fault(row, column, "is empty, and has no default")


def _split(
    grid: Grid, headings: _Headings, report: Report
) -> tuple[list[str], Sequence[Sequence[object]], Sequence[object]]:
    """The header is the row near the top that names the most columns. A title may lie above."""
    if grid.header is not None:
        return [cells.text(cell) for cell in grid.header], grid.columns, grid.labels
    top = [column[:ROWS_SEARCHED_FOR_HEADER] for column in grid.columns]
    rows = [[cells.text(cell) for cell in row] for row in zip(*top, strict=True)]
    if not rows:
        return [], [], []
    known = [sum(headings.match(cell) is not None for cell in row if cell) for row in rows]
    widths = [sum(map(bool, row)) for row in rows]
    at = max(range(len(rows)), key=lambda r: (known[r], widths[r], -r))
    for row, width, label in zip(rows[:at], widths, grid.labels, strict=False):
        numbers = sum(bool(cell and _PLAIN_NUMBERS.fullmatch(cell)) for cell in row)
        if numbers and width >= widths[at]:
            report.faults.append(f"{grid.source}, row {label}: data above the header row")
    return rows[at], [column[at + 1 :] for column in grid.columns], grid.labels[at + 1 :]


def _named_columns(
    table: Table, header: list[str], body: Sequence[Sequence[object]], headings: _Headings
) -> Iterator[tuple[str, bool, str, Sequence[object]]]:
    schema = headings.schema
    taken: dict[bool, dict[str, str]] = {False: {}, True: {}}
    for position, (heading, column) in enumerate(zip(header, body, strict=True)):
        if not heading:
            filled = [row for row, cell in enumerate(column) if not cells.is_empty(cell)]
            if not filled or _counts_rows(column, position, schema):
                continue
            if schema.wide == "loss_b" and not any(header[:position]):
                heading = "unit"  # The corner of a matrix is often blank.
            else:
                cause = f"'{cells.text(column[filled[0]])[:40]}' is in a column with no heading"
                hint = "if it is part of a number with a comma, put the number in quotes"
                table.fault(filled[0], str(position + 1), f"{cause}; {hint}")
                continue
        match = headings.match(heading, taken[False])
        if match is None:
            _unknown_column(table, heading, headings)
            continue
        key, wide, label = match
        if key == NOTE and not wide:
            continue
        if key in taken[wide]:
            table.fault(None, heading, f"repeats the column '{taken[wide][key]}'")
            continue
        taken[wide][key] = heading
        yield key, wide, label, column


def _counts_rows(column: Sequence[object], position: int, schema: Schema) -> bool:
    """Is this the index that DataFrame.to_csv puts first?"""
    counted = all(cells.text(cell) == str(row) for row, cell in enumerate(column))
    return position == 0 and schema.wide != "loss_b" and counted


def _unknown_column(table: Table, heading: str, headings: _Headings) -> None:
    if headings.schema is UNITS and squeezed(re.split(r"[(\[]", heading)[0]) in LETTERS:
        table.fault(
            None,
            heading,
            "books disagree on whether a is the quadratic or the constant term. For a P² + b P + c "
            'pass --coefficients c2,c1,c0 or put coefficients = "c2,c1,c0" in case.toml; '
            "for a + b P + c P² the order is c0,c1,c2",
        )
        return
    known = [*headings.schema.columns, *headings.names]
    table.fault(None, None, table.report.unknown("column", heading[:60], known))


def _decimal_marks(columns: list[Sequence[object]], separator: str) -> str:
    """The marks left possible. Semicolons hint at a locale where 1.234 is a whole number."""
    texts = [cell for cell in chain.from_iterable(columns) if isinstance(cell, str)]
    if separator != ";" and not any("," in cell for cell in texts):
        return "."
    proven = cells.decimal_marks(texts)
    return proven.pop() if len(proven) == 1 else ".,"


def _numbers(
    table: Table, key: str, column: Sequence[Any], quantity: Quantity, label: str, marks: str
) -> list[float | None]:
    values = _plain_numbers(column, marks)
    if values is None:
        values = _each(table, key, column, lambda cell: cells.number(cell, quantity, marks), nan)
    try:
        cells.check_label(label, quantity)
    except CellError as error:
        table.fault(None, key, str(error))
    if "%" in label:
        values = [
            value if value is None or "%" in str(cell) else cells.from_percent(value)
            for value, cell in zip(values, column, strict=True)
        ]
    low, high = quantity.low, quantity.high
    for row, value in enumerate(values):
        if value is not None and (value < low or value > high):
            hint = "; an empty cell means no limit" if quantity.unlimited else ""
            cause = f"must be finite{hint}" if isinf(value) else quantity.objection(value)
            table.fault(row, key, str(cause))
            values[row] = nan
    return values


def _plain_numbers(column: Sequence[Any], marks: str) -> list[float | None] | None:
    """The quick way, for a column in which nothing is unusual."""
    kinds = set(map(type, column))
    try:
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
