"""Write a case as a folder, a workbook or pglib-uc JSON, so that it reads back equal."""

import io
import json
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

from dispatchlab.case import Case
from dispatchlab.case.features import Scope
from dispatchlab.errors import InputError, UnsupportedError
from dispatchlab.readers.case_files import SETTINGS
from dispatchlab.readers.csv_text import rows_as_csv
from dispatchlab.readers.files import STAMP, check_directory, write_directory, write_stamped
from dispatchlab.readers.folder import is_case_file
from dispatchlab.readers.json_case import json_text
from dispatchlab.readers.loading import load
from dispatchlab.readers.pglib_uc_writer import features_lost_in_pglib
from dispatchlab.readers.tables.tabulation import (
    IN_TABLES,
    Rows,
    differences,
    settings_of,
    tables_of,
)

_UNWRITTEN = (".csv", ".tsv", ".txt", ".toml", ".m", ".xls", ".xlsm", ".ods")
FOLDER = Scope("a case folder", IN_TABLES)
WORKBOOK = Scope("a workbook", IN_TABLES)


def write_case(case: Case, path: str | PathLike[str]) -> None:
    """Write `case` as a workbook (.xlsx), a pglib-uc file (.json), or else a folder.

    It is read back first, and refused if anything would be lost. An earlier export is replaced,
    unless it was edited since. No other file is ever touched.
    """
    target = Path(path)
    suffix = "" if target.is_dir() else target.suffix.lower()
    if suffix in _UNWRITTEN:
        raise InputError(f"{target}: a case is written as a folder, an .xlsx or a .json file")
    files: Mapping[str, str | bytes]
    if suffix == ".json":
        _refuse(target, list(features_lost_in_pglib(case)))
        files = {target.name: json_text(case)}
    elif suffix == ".xlsx":
        WORKBOOK.require(case)
        settings: Rows = [["setting", "value"], *map(list, settings_of(case).items())]
        files = {target.name: _workbook({**tables_of(case), SETTINGS: settings})}
    else:
        FOLDER.require(case)
        files = {f"{table}.csv": _csv(rows) for table, rows in tables_of(case).items()}
        files["case.toml"] = _toml(settings_of(case))
    is_folder = suffix not in (".json", ".xlsx")
    _refuse(target, _lost_on_reading(case, files, "" if is_folder else target.name))
    if not is_folder:
        write_stamped(target, files[target.name])
        return
    if target.is_dir():
        # A table that stayed behind would become part of the case.
        present = [file.name for file in target.iterdir() if is_case_file(file)]
        check_directory(target, present, kind="case")
    write_directory(target, files, kind="case")


def _refuse(target: Path, lost: list[str]) -> None:
    if lost:
        raise UnsupportedError(*(f"{target}: would lose {feature}" for feature in lost))


def _csv(rows: Rows) -> str:
    """Excel reads UTF-8 as such only after a byte-order mark."""
    text = rows_as_csv(rows)
    return text if text.isascii() else f"\ufeff{text}"


def _toml(settings: Mapping[str, object]) -> str:
    """JSON's numbers and strings are also TOML's."""
    values = {k: json.dumps(v, ensure_ascii=False, default=float) for k, v in settings.items()}
    return "".join(f"{key} = {value}\n" for key, value in values.items())


def _workbook(sheets: Mapping[str, Rows]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import Cell, WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    book = Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for row in rows:
            cells: list[Cell | None] = []
            for value in row:
                # Left alone, openpyxl makes a formula of "=1+1" and cuts numbers to 16 digits.
                is_text = isinstance(value, str)
                shown = str(int(value) if isinstance(value, bool) else value)
                cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", shown))
                cell.data_type = "s" if is_text else "n"
                cells.append(None if value is None else cell)
            sheet.append(cells)
    data = io.BytesIO()
    book.save(data)
    with ZipFile(data, "a") as archive:
        archive.comment = STAMP.encode()
    return data.getvalue()


def _lost_on_reading(case: Case, files: Mapping[str, str | bytes], entry: str) -> list[str]:
    with TemporaryDirectory() as scratch:
        for name, content in files.items():
            data = content.encode() if isinstance(content, str) else content
            Path(scratch, name).write_bytes(data)
        try:
            return list(differences(case, load(Path(scratch, entry))))[:20]
        except InputError as error:
            faults = (fault.replace(scratch, "") for fault in error.faults)
            return [f"what cannot be read back: {fault}" for fault in faults]
