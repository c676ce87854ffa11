"""A case folder, a workbook or a lone table of units to a case."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from dispatchlab.case import Case
from dispatchlab.case.changes import Changes
from dispatchlab.errors import InputError
from dispatchlab.readers.case_files import (
    ASIDES,
    PLAIN_TEXT,
    READ_SUFFIXES,
    SETTINGS,
    TABLES,
    WORKBOOKS,
    CaseFile,
    Role,
    by_name,
    classify,
    starts_as_input,
    table_meant,
    table_named,
    tables_below,
)
from dispatchlab.readers.delimited import read_delimited
from dispatchlab.readers.packed import inner, is_packed, suffix_of
from dispatchlab.readers.shared_sheet import cut_table_below, split_demand_beside
from dispatchlab.readers.tables import cells
from dispatchlab.readers.tables.assembly import assemble
from dispatchlab.readers.tables.catalogue import SCHEMAS
from dispatchlab.readers.tables.frames import demand_grid
from dispatchlab.readers.tables.settings import overridden
from dispatchlab.readers.tables.spellings import squeezed
from dispatchlab.readers.tables.table import Grid, Report, listed
from dispatchlab.readers.text import read_bytes, read_start, read_toml
from dispatchlab.readers.workbook import read_sheets, read_workbook

_OTHER_SPREADSHEETS = (".xls", ".xlsb", ".ods", ".numbers")


@dataclass
class Contents:
    """The tables and settings found at a path, not yet read as a case."""

    path: Path
    settings_source: str
    grids: dict[str, Grid] = field(default_factory=dict)
    settings: dict[str, object] = field(default_factory=dict)
    unknown: dict[str, str] = field(default_factory=dict)
    report: Report = field(default_factory=Report)

    def add(self, table: str, grid: Grid) -> None:
        if table in self.grids:
            other = self.grids[table].source
            self.report.faults.append(f"{grid.source}: the {table} table is already in {other}")
        self.grids.setdefault(table, grid)

    def add_unknown(self, source: object, name: str, ending: str | None = "") -> None:
        """`ending` is what the name must keep, or None if no name would have it read."""
        meant = table_meant(name)
        if meant and meant not in self.grids:
            cure = f"did you mean '{meant}{ending}'?"
            cure = (
                cure
                if ending is not None
                else f"if it is the {meant} table, save it as {meant}.csv"
            )
        elif ending is None or ending.lower() == ".zip":
            cure = "if it is part of the case, save what it holds as .csv tables or as case.toml"
        else:
            cure = "if it is one of ours, rename it"
        self.unknown[str(source)] = f"unknown table '{name}': {cure}"


def is_case_file(file: Path) -> bool:
    """Could reading its folder as a case use this file, or refuse it?"""
    return classify(file).is_input


def is_workbook(path: Path) -> bool:
    """A name such as storage.zip does not say, but a workbook starts as every zip archive does."""
    suffix = suffix_of(path)
    return suffix in WORKBOOKS if suffix else read_start(path, 4).startswith(b"PK\3\4")


def read_table_file(path: Path, notes: list[str]) -> Grid:
    """A file that holds one table."""
    if suffix_of(path) in _OTHER_SPREADSHEETS:
        raise InputError(f"{path}: save it as .xlsx or .csv, since {suffix_of(path)} is not read")
    if not is_workbook(path):
        return read_delimited(path, notes)
    sheets = read_workbook(path)
    if len(sheets) != 1:
        raise InputError(
            f"{path}: is read as one table, and has {len(sheets)} sheets with one: save each as a "
            "file of its own or, if they are a whole case, give this workbook as the case"
        )
    return next(iter(sheets.values()))


def read_contents(path: Path, lone_table: str = "units") -> Contents:
    """What a folder or workbook holds. A single table is taken to be the `lone_table`."""
    contents = Contents(path, str(path))
    if path.is_dir():
        _read_folder(contents)
    elif is_workbook(path):
        _read_sheets(contents, lone_table)
    else:
        contents.add(lone_table, read_table_file(path, contents.report.notes))
    return contents


def read_case(path: Path, name: str, changes: Changes, options: Mapping[str, object]) -> Case:
    """`options` are the settings of reading that the user gave."""
    contents = read_contents(path)
    grids, report = contents.grids, contents.report
    if "units" not in grids:
        unknown = [f"{place}: {cause}" for place, cause in contents.unknown.items()][:10]
        cause = "has no units table (units.csv or generators.csv, or such a sheet)"
        raise InputError(*report.faults, *unknown, f"{path}: {cause}")
    if len(grids) == 1:
        units = cut_table_below(grids["units"], contents.unknown, report)
        grids |= split_demand_beside(units, report)
    lacks_demand = "demand" not in grids
    if lacks_demand and changes.demand is not None:
        grids["demand"] = demand_grid(changes.demand, SCHEMAS["demand"], report.notes)
    if log := grids.pop("measurements", None):
        report.notes.append(f"{log.source} is a plant log for fitting curves: it is not solved.")
    if by_name(path).subject == "units" and path.is_file():
        _note_neighbours(path, report)
    report.cures.offered_as = "options"
    settings, source = overridden(contents.settings, options), contents.settings_source
    case = assemble(Case, name, grids, settings, source, report, contents.unknown)
    has_taken_demand = lacks_demand and not report.has_bus_loads
    return (changes._replace(demand=None) if has_taken_demand else changes).made_to(case)


def _note_neighbours(path: Path, report: Report) -> None:
    """A file that is given by name is read alone."""
    try:
        files = [by_name(file) for file in sorted(path.parent.iterdir()) if not file.is_dir()]
    except OSError:
        return
    others = [file for file in files if file.subject not in ("units", "measurements")]
    if beside := [file.path.name for file in others if file.role is Role.READ]:
        report.notes.append(f"Only {path} was read. Give its folder to use {', '.join(beside)}.")


def _read_folder(contents: Contents) -> None:
    try:
        paths = sorted(contents.path.iterdir())
        files, folders = list(map(classify, paths)), list(filter(Path.is_dir, paths))
    except OSError as error:
        raise InputError(f"{contents.path}: cannot be read: {error.strerror}") from None
    read: dict[str | None, Path] = {}
    failures: list[str] = []
    for file in sorted(files, key=_rank):
        try:
            if file.role is not Role.READ:
                _account_for(contents, file, read.get(file.subject))
            elif read.setdefault(file.subject, file.path) != file.path:
                _account_for_twin(contents, file, read[file.subject])
            else:
                _read_file(contents, file)
        except InputError as error:
            failures += error.faults
    if failures:
        raise InputError(*contents.report.faults, *failures)
    if "units" in read:
        _account_for_subfolders(contents, folders, read)
    if doubtful := [
        f.path.name for f in files if f.role is Role.DOUBTFUL and f.subject not in read
    ]:
        left = listed("file", doubtful)
        contents.report.notes.append(f"{contents.path}: passed over as no table of a case: {left}.")


def _rank(file: CaseFile) -> tuple[bool, bool, bool]:
    """Of two files for one table, the one that is most plainly that table comes first."""
    return file.role is not Role.READ, suffix_of(file.path) in PLAIN_TEXT, is_packed(file.path)


def _read_file(contents: Contents, file: CaseFile) -> None:
    notes = contents.report.notes
    if file.subject == SETTINGS:
        contents.settings_source = str(file.path)
        contents.settings = read_toml(file.path, notes)
    elif file.subject:
        contents.add(file.subject, read_table_file(file.path, notes))


def _account_for_twin(contents: Contents, file: CaseFile, first: Path) -> None:
    """A copy, such as gzip -k leaves, says nothing new. Of two that differ, either may be meant."""
    if read_bytes(file.path) == read_bytes(first):
        return
    place = _place_of(file, first)
    if suffix_of(file.path) == ".txt" and not starts_as_input(file.path):
        contents.report.notes.append(f"{file.path} is passed over, as {place}.")
    else:
        raise InputError(f"{file.path}: {place}, and the two differ: move one out of the folder")


def _account_for(contents: Contents, file: CaseFile, in_use: Path | None) -> None:
    """A file that is not read. `in_use` is the one that is read for the same subject."""
    path, role = file.path, file.role
    if role is Role.UNKNOWN:
        contents.add_unknown(path, path.name, _ending(path))
    elif role is Role.COPY and in_use:
        contents.report.notes.append(f"{path} is passed over, as {_place_of(file, in_use)}.")
    elif role is Role.COPY:
        cause = f"is not read, and there is no {_usual_name(file)}: to use it, save it so"
        contents.unknown[str(path)] = cause
    elif role is Role.UNREADABLE and in_use:
        contents.unknown[str(path)] = f"is not read, and {_place_of(file, in_use)}"
    elif role is Role.UNREADABLE:
        # No option passes over it, since the case would then lack what its name promises.
        what = "the settings" if file.subject == SETTINGS else f"the {file.subject} table"
        raise InputError(
            f"{path}: could hold {what}, but is not read in this form: "
            f"save it as {_usual_name(file)}, or move it out of the folder"
        )


def _account_for_subfolders(
    contents: Contents, folders: list[Path], read: Collection[str | None]
) -> None:
    """No subfolder is read, so one that has what the case lacks is refused."""
    others = []
    for folder in folders:
        for place, files in tables_below(folder):
            if lacking := [file for file in files if file.subject and file.subject not in read]:
                contents.unknown[str(lacking[0].path)] = (
                    "is in a subfolder, which is not read: to use it, save it as "
                    f"{contents.path / _usual_name(lacking[0])}"
                )
            else:
                others.append(place.relative_to(contents.path).as_posix())
    if others:
        left = listed("subfolder", others)
        contents.report.notes.append(f"{contents.path}: the tables in the {left} are not read.")


def _usual_name(file: CaseFile) -> str:
    return "case.toml" if file.subject == SETTINGS else f"{file.subject}.csv"


def _place_of(file: CaseFile, in_use: Path) -> str:
    what = "settings are" if file.subject == SETTINGS else f"{file.subject} table is"
    return f"the {what} already in {in_use}"


def _ending(file: Path) -> str | None:
    """The suffixes that a file keeps when it is renamed. None if it would still not be read."""
    ending = inner(file).suffix + (file.suffix if is_packed(file) else "")
    return ending if suffix_of(file) in READ_SUFFIXES else None


def _read_sheets(contents: Contents, lone_table: str) -> None:
    sheets, unknown = read_sheets(contents.path), []
    for title, sheet in sheets.items():
        key = squeezed(title.casefold().removesuffix(".csv").removesuffix(".toml"))
        if key in TABLES or len(sheets) == 1:
            contents.add(TABLES.get(key, lone_table), sheet.computed())
        elif table := table_named(key):
            contents.add(table, sheet.computed())
        elif key in (SETTINGS, "settings"):
            _read_settings_sheet(contents, sheet.computed())
        elif key not in ASIDES:
            unknown.append((sheet.grid.source, title))
    for source, title in unknown:
        contents.add_unknown(source, title)


def _read_settings_sheet(contents: Contents, grid: Grid) -> None:
    """A row for each setting, under the headings setting and value if there are any."""
    contents.settings_source = grid.source
    for mark, cell in grid.currencies.items():
        contents.report.saw_currency(mark, f"{grid.source}, cell {cell}")
    columns = [column for column in grid.columns if not all(map(cells.is_empty, column))]
    rows = list(zip(*columns, strict=True))
    headings, start = ["setting", "value", *[""] * len(columns)], 0
    for at, row in enumerate(rows):
        if "value" in (words := [squeezed(cells.text(cell)) for cell in row]):
            headings, start = ["setting" if w in ("key", "name") else w for w in words], at + 1
            break
    for label, row in zip(grid.labels[start:], rows[start:], strict=True):
        filled = {h: c for h, c in zip(headings, row, strict=False) if not cells.is_empty(c)}
        key = cells.text(filled.get("setting"))
        if key in contents.settings or filled.keys() - {"setting", "value", *ASIDES}:
            cause = "each setting has one row, with the columns setting, value and perhaps note"
            contents.report.faults.append(f"{grid.source}, row {label}: {cause}")
        elif filled.keys() - ASIDES:
            contents.settings[key] = filled.get("value")
