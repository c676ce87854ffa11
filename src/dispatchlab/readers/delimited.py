"""CSV and TSV files to grids of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice, zip_longest
from pathlib import Path
from typing import cast

from dispatchlab.errors import InputError
from dispatchlab.readers.csv_text import unescaped
from dispatchlab.readers.spaced import spaced_rows
from dispatchlab.readers.tables.cells import is_empty
from dispatchlab.readers.tables.header import ROWS_SEARCHED_FOR_HEADER
from dispatchlab.readers.tables.table import Blank, Grid
from dispatchlab.readers.text import read_text

MOST_CELLS = 30_000_000
_SEPARATORS = ",;\t|"
_NUMBER = re.compile(r"[-+]?\d[-+\d.,eE ]*")
_MARKDOWN_RULE = re.compile(r"\|?:?-+:? *(?:\|:?-+:? *)+\|?|\|:?-+:? *\|")
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[ ,;]*\n', re.IGNORECASE)


def read_delimited(path: Path, notes: list[str]) -> Grid:
    text = read_text(path, notes)
    if declared := _DECLARED_SEPARATOR.match(text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text)
    if text.count(separator) + text.count("\n") > MOST_CELLS:
        raise InputError(f"{path}: has more than the limit of {MOST_CELLS:,} cells")
    if not declared and (spaced := _spaced(path, text)):
        return spaced
    # A line of spaces is an empty line, and not an empty cell.
    text = re.sub(r"(?m)^ +$", "", text)
    rows: list[list[str]] = []
    try:
        rows.extend(_rows(text, separator))
    except (csv.Error, ValueError) as error:
        raise InputError(f"{path}, row {len(rows) + 1}: is not valid CSV: {error}") from None
    if "'" in text:
        rows = [[unescaped(cell) for cell in row] for row in rows]
    numbered: Iterable[tuple[int, list[str]]] = enumerate(rows, start=1)
    if separator == "|":
        numbered = [
            (at, row) for at, row in numbered if not _MARKDOWN_RULE.fullmatch("|".join(row))
        ]
    return grid_of_rows(str(path), numbered, separator)


def _spaced(path: Path, text: str) -> Grid | None:
    rows = spaced_rows(text)
    if rows is None:
        return None
    grid = grid_of_rows(str(path), enumerate(rows, start=1), " ")
    # Spaces cannot show which cell of a short row is the empty one.
    widths = [len(rows[label - 1]) for label in cast(list[int], grid.labels)]
    usual = Counter(reversed(widths)).most_common(1)[0][0]
    for label, width in list(zip(grid.labels, widths, strict=True))[widths.index(usual) :]:
        if width != usual:
            raise InputError(
                f"{path}, row {label}: has {width} cells between its spaces, and the others have "
                f"{usual}: fill in each cell, and put a name with a space in quotes"
            )
    return grid


def _rows(text: str, separator: str) -> Iterable[list[str]]:
    if text.count('"') % 2 and re.search(rf'(^|{re.escape(separator)}) *"[^"]*\Z', text, re.M):
        raise csv.Error("a quotation mark is never closed")
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)


def _separator(text: str) -> str:
    """The separator that splits the most rows as it splits the header."""
    scores = {separator: _fit(text[:1_000_000], separator) for separator in _SEPARATORS}
    # Decimal commas can split rows as evenly as the true separator does, so a comma loses ties.
    best = max(reversed(_SEPARATORS), key=scores.__getitem__)
    header, _, body = text.strip().partition("\n")
    if scores[best][0]:
        return best
    if any(separator in header for separator in _SEPARATORS):
        return max(_SEPARATORS, key=header.count)
    return ";" if re.search(r"\d,\d", body) else ","  # One column: its commas are in numbers.


def _fit(text: str, separator: str) -> tuple[int, int]:
    """How many rows are as wide as a row with words in it, and how many cells are numbers."""
    lines = filter(str.strip, io.StringIO(text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        rows = list(islice(reader, ROWS_SEARCHED_FOR_HEADER))
    except csv.Error:
        return 0, 0
    widths = Counter(map(len, rows))
    headers = [row for row in rows if len(row) > 1 and re.search(r"[^\W\d]", "".join(row))]
    alike = max((widths[len(row)] - 1 for row in headers), default=0)
    return alike, sum(bool(_NUMBER.fullmatch(cell)) for row in rows for cell in row)


def grid_of_rows(
    source: str, rows: Iterable[tuple[int, Sequence[object]]], separator: str = ""
) -> Grid:
    """The numbered rows that are neither empty nor a comment, as columns of equal length."""
    kept: dict[int, Sequence[object]] = {}
    blanks = {}
    for number, row in rows:
        if not _is_blank(row):
            kept[number] = row
        elif not (row and re.search(r"#.*\w", str(row[0]))):  # A comment stands for no row.
            blanks[number] = _blank(row, separator)
    if len(kept) * max(map(len, kept.values()), default=0) > MOST_CELLS:
        raise InputError(f"{source}: has more than the limit of {MOST_CELLS:,} cells")
    columns = list(zip_longest(*kept.values()))
    return Grid(source, columns, list(kept), separator=separator, blanks=blanks)


def _blank(row: Sequence[object], separator: str) -> Blank:
    if not separator:
        return Blank.SHEET_ROW
    if len(row) > 1:
        return Blank.CELLS
    return Blank.MISSING_VALUE if list(row) == [""] else Blank.LINE


def _is_blank(row: Sequence[object]) -> bool:
    """A row such as "#1,100,600" is a unit, so a comment is a row with no numbers in it."""
    if row and isinstance(row[0], str):
        if row[0][:1].isalnum():
            return False
        if re.match(r"\s*#+(\s+[^\d\s]|\s*$)", row[0]):
            return not any(_NUMBER.fullmatch(str(cell).strip()) for cell in row[1:])
    return all(map(is_empty, row))
