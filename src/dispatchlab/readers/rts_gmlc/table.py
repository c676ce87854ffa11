"""A source table, whose cells are asked for by heading and refused with their place."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from math import inf, isfinite
from pathlib import Path

from dispatchlab.case.quantities import Quantity
from dispatchlab.errors import InputError
from dispatchlab.readers.delimited import read_delimited
from dispatchlab.readers.strays import misspelt
from dispatchlab.readers.tables import cells
from dispatchlab.readers.tables.header import ROWS_SEARCHED_FOR_HEADER

_PLAIN = re.compile(r"-?\d{1,12}(\.\d+)?", re.ASCII)
_BARE = Quantity("the heading's unit", "", -inf, inf)
_LARGEST = 1e12


class Table:
    """Its header is the first row that has the heading `key`. Headings match in any case."""

    def __init__(self, path: Path, key: str, notes: list[str]) -> None:
        grid = read_delimited(path, notes)
        self.path, self.key, self.labels = path, key, grid.labels
        for at, row in enumerate(islice(zip(*grid.columns, strict=True), ROWS_SEARCHED_FOR_HEADER)):
            if key.casefold() in (cells.text(cell).casefold() for cell in row):
                self.rows = range(at + 1, len(grid.labels))
                break
        else:
            raise InputError(f"{path}: has no column '{key}'")
        self.headings = [heading for heading in map(cells.text, row) if heading]
        self.columns: dict[str, Sequence[object]] = {}
        for heading, column in zip(map(cells.text, row), grid.columns, strict=True):
            if heading.casefold() in self.columns:
                raise InputError(f"{path}: has the column '{heading}' twice")
            if heading:
                self.columns[heading.casefold()] = column
            elif filled := [k for k in self.rows if not cells.is_empty(column[k])]:
                raise InputError(f"{path}, row {self.labels[filled[0]]}: a cell has no heading")
        # The csv module gives an empty cell as text, so None is where a row has ended.
        last = self.columns[self.headings[-1].casefold()]
        if None in last[self.rows.start :]:
            label = self.labels[last.index(None, self.rows.start)]
            raise InputError(f"{path}, row {label}: has fewer cells than the header")
        self.marks = "."
        if grid.separator != ",":
            proven = cells.decimal_marks(chain.from_iterable(c[:1000] for c in grid.columns))
            self.marks = proven.pop() if len(proven) == 1 else ".,"
        self.asked = {key.casefold()}
        # Optional columns that were asked for, and are not there.
        self.lacking: set[str] = set()

    def __iter__(self) -> Iterator["Row"]:
        return (Row(self, at) for at in self.rows)

    def has(self, heading: str) -> bool:
        return heading.casefold() in self.columns

    def cell(self, heading: str, at: int) -> object:
        if (column := self.columns.get(folded := heading.casefold())) is None:
            raise InputError(f"{self.path}: has no column '{heading}'")
        self.asked.add(folded)
        return column[at]

    def by_key(self) -> dict[str, "Row"]:
        found: dict[str, Row] = {}
        for row in self:
            if found.setdefault(name := row.text(self.key), row) is not row:
                raise row.fault(self.key, f"'{name}' is given twice")
        return found

    def note_unknown(self, known: str, notes: list[str]) -> None:
        """Tell of each column that was not asked for, unless the pattern `known` covers it."""
        unasked = (h for h in self.headings if h.casefold() not in self.asked and self.rows)
        unknown = [h for h in unasked if not re.fullmatch(known, h, re.IGNORECASE)]
        for heading in unknown:
            if meant := misspelt(heading, sorted(self.lacking)):
                raise InputError(f"{self.path}: the column '{heading}' is unknown: write '{meant}'")
        if unknown:
            notes.append(f"{self.path}: unknown columns are not read: {', '.join(unknown)}.")


@dataclass(frozen=True, slots=True)
class Row:
    table: Table
    at: int

    def place(self, heading: str) -> str:
        return f"{self.table.path}, row {self.table.labels[self.at]}, {heading}"

    def fault(self, heading: str, cause: str) -> InputError:
        return InputError(f"{self.place(heading)}: {cause}")

    def text(self, heading: str) -> str:
        if not (words := cells.text(self.table.cell(heading, self.at))):
            raise self.fault(heading, "is empty")
        return words

    def names(self, heading: str) -> list[str]:
        """A list such as (1,2,3), or one name."""
        words = cells.text(self.table.cell(heading, self.at)).strip("()")
        return [name for part in words.split(",") if (name := part.strip())]

    def optional(self, heading: str) -> float | None:
        """None for NA, an empty cell, or a column that is not there."""
        if not self.table.has(heading):
            self.table.lacking.add(heading)
            return None
        cell = self.table.cell(heading, self.at)
        if isinstance(cell, str) and self.table.marks == "." and _PLAIN.fullmatch(cell):
            return float(cell)
        if cells.text(cell).upper() == "NA":
            return None
        try:
            value = cells.number(cell, _BARE, self.table.marks)
        except cells.CellError as error:
            raise self.fault(heading, str(error)) from None
        if value is not None and not (isfinite(value) and abs(value) < _LARGEST):
            raise self.fault(heading, f"{value:g} is beyond the limit of {_LARGEST:g}")
        return value

    def number(self, heading: str, least: float = 0.0) -> float:
        if (value := self.optional(heading)) is None:
            self.table.cell(heading, self.at)  # A missing column is the better thing to tell.
            raise self.fault(heading, "needs a number")
        if value < least:
            raise self.fault(heading, f"{value:g} is below {least:g}")
        return value
