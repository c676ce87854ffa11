"""Excel workbooks to grids of cells."""

import io
import re
import warnings
import zipfile
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, fromstring, iterparse

from dispatchlab.errors import InputError
from dispatchlab.private_names import number_formats, path_in_archive
from dispatchlab.readers.delimited import MOST_CELLS, grid_of_rows
from dispatchlab.readers.packed import checked_archive
from dispatchlab.readers.tables.currencies import marks_in
from dispatchlab.readers.tables.schema import NOTE, UNITS
from dispatchlab.readers.tables.table import Grid
from dispatchlab.readers.text import read_bytes

_MOST_ROWS = 2**20
_TIMES = (datetime, time, timedelta)
_MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_FALSE = ("0", "false")

Rows = dict[int, list[object]]


class Sheet(NamedTuple):
    """`uncomputed` has the cells whose formula has no value that can be trusted."""

    grid: Grid
    uncomputed: list[str]

    def computed(self) -> Grid:
        if self.uncomputed:
            raise InputError(
                f"{self.grid.source}, cell {', '.join(self.uncomputed[:10])}: the formula has no "
                "stored value that a spreadsheet program computed. Write the value itself, or "
                "open the workbook, recalculate it (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in "
                "LibreOffice) and save it again"
            )
        return self.grid


def read_workbook(path: Path) -> dict[str, Grid]:
    """Each sheet that is not empty, by its title."""
    return {title: sheet.computed() for title, sheet in read_sheets(path).items()}


def read_sheets(path: Path) -> dict[str, Sheet]:
    """The same, for a reader that does not use every sheet, and so need not refuse its formulas."""
    data = read_bytes(path)
    try:
        with checked_archive(path, data) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles, which do not matter here.
            sheets = _sheets(path, data, archive)
    except InputError:
        raise
    except Exception as error:  # A damaged workbook raises almost anything inside openpyxl.
        raise InputError(f"{path}: is not a readable .xlsx workbook ({error})") from None
    return {title: s for title, s in sheets.items() if s.grid.labels or s.uncomputed}


def _sheets(path: Path, data: bytes, archive: zipfile.ZipFile) -> dict[str, Sheet]:
    from openpyxl.reader.excel import ExcelReader

    reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True)
    reader.read()
    book: Any = reader.wb
    is_stale = _awaits_calculation(archive.read(reader.parser.workbook_part_name))
    has_currencies = any(map(_format_marks, number_formats(book)))
    sheets = {}
    for sheet in book.worksheets:
        source = f"{path}, sheet {sheet.title}"
        rows = _rows(source, sheet)
        uncomputed, merged = _formulas_and_merges(archive.read(path_in_archive(sheet)), is_stale)
        notes = _note_columns(rows) if uncomputed else ()
        uncomputed = [cell for cell in uncomputed if cell.rstrip("0123456789") not in notes]
        for cells in merged:
            _fill_down(rows, cells)
        # Rows that a sheet does not store are empty too, up to the last that it does.
        every = ((number, rows.get(number, ())) for number in range(1, max(rows, default=0) + 1))
        currencies = _currencies(sheet) if has_currencies else {}
        grid = replace(grid_of_rows(source, every), currencies=currencies)
        sheets[sheet.title] = Sheet(grid, uncomputed)
    return sheets


def _rows(source: str, sheet: Any) -> Rows:
    sheet.reset_dimensions()  # Some programs state a wrong size, which would hide rows.
    rows: Rows = {}
    cells = 0
    for number, row in enumerate(sheet.iter_rows(values_only=True), start=1):
        cells += len(row)
        if cells > MOST_CELLS or number > _MOST_ROWS:
            raise InputError(f"{source}: has more than the limit of {MOST_CELLS:,} cells")
        if row:
            rows[number] = [_to_the_second(c) if type(c) in _TIMES else c for c in row]
    return rows


def _note_columns(rows: Rows) -> set[str]:
    """Those that are headed as notes just above the first figures. A title stands in column A."""
    from openpyxl.utils.cell import get_column_letter

    for header, row in pairwise(rows.values()):
        if any(isinstance(cell, int | float) for cell in row):
            headed = enumerate(map(UNITS.column_of, header[1:]), start=2)
            return {get_column_letter(at) for at, column in headed if column == NOTE}
    return set()


def _to_the_second(moment: Any) -> object:
    """A workbook counts days in floating point, so 01:00 may be stored as 00:59:59.997."""
    if isinstance(moment, time):
        moment = datetime.combine(date.min, moment) - datetime.min
    origin = datetime(2000, 1, 1) if isinstance(moment, datetime) else timedelta(0)
    return origin + timedelta(seconds=round((moment - origin).total_seconds()))


def _currencies(sheet: Any) -> dict[str, str]:
    """The first number that is shown in each currency."""
    found: dict[str, str] = {}
    for row in sheet.iter_rows():
        for cell in row:
            if isinstance(cell.value, int | float):
                for mark in _format_marks(cell.number_format):
                    found.setdefault(mark, cell.coordinate)
    return found


@cache
def _format_marks(number_format: str) -> list[str]:
    """In [$€-407], the $ only opens the sign, and the code of a locale follows it."""
    return marks_in(re.sub(r"\[\$([^]-]*)[^]]*]|[_*].", r" \1 ", number_format))


def _awaits_calculation(workbook_xml: bytes) -> bool:
    """A library that cannot compute formulas stores any value, such as 0, and says so here.

    openpyxl's own record will not do, since it takes a missing fullCalcOnLoad to be true.
    """
    found = fromstring(workbook_xml).find("{*}calcPr")
    stated = {key: value.strip() for key, value in (() if found is None else found.items())}
    is_never_saved = stated.get("calcMode") == "manual" and stated.get("calcOnSave") in _FALSE
    is_asked_for = stated.get("fullCalcOnLoad", "0") not in _FALSE
    return is_asked_for or is_never_saved or stated.get("calcCompleted") in _FALSE


def _formulas_and_merges(xml: bytes, is_stale: bool) -> tuple[list[str], list[str]]:
    """The cells whose formula is not computed, and the merged ranges, which openpyxl drops."""
    from openpyxl.utils.cell import get_column_letter

    # XML has no other way to spell an element's name, unless it is in UTF-16, with its zeros.
    if not any(name in xml for name in (b"<f", b":f", b"mergeCell", b"\0")):
        return [], []
    uncomputed, merged, number = [], [], 0
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag == f"{_MAIN}mergeCell" and ":" in element.get("ref", ""):
            merged.append(element.attrib["ref"])
        elif element.tag == f"{_MAIN}row":
            number = int(float(element.get("r", number + 1)))
            for column, cell in enumerate(element, start=1):
                if cell.find(f"{_MAIN}f") is not None and (is_stale or not _has_value(cell)):
                    uncomputed.append(cell.get("r") or f"{get_column_letter(column)}{number}")
            element.clear()
    return uncomputed, merged


def _has_value(cell: Element) -> bool:
    """Only a formula that gives text can give an empty value."""
    if cell.get("t") == "inlineStr":
        return cell.find(f"{_MAIN}is") is not None
    value = cell.findtext(f"{_MAIN}v")
    return value is not None and (cell.get("t") == "str" or bool(value.strip()))


def _fill_down(rows: Rows, merged: str) -> None:
    """A value that is merged over several rows belongs to each of them."""
    from openpyxl.utils.cell import coordinate_to_tuple

    (top, left), (bottom, right) = map(coordinate_to_tuple, merged.split(":"))
    if left != right or len(rows.get(top, ())) < left:
        return
    for number in range(top + 1, min(bottom, next(reversed(rows))) + 1):
        if any(cell is not None for cell in rows.get(number, ())):
            rows[number] += [None] * (left - len(rows[number]))
            rows[number][left - 1] = rows[top][left - 1]
