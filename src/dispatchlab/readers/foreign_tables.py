"""Name the tool whose tables could not be read. No renaming of columns would make them a case."""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from dispatchlab.errors import InputError
from dispatchlab.readers.case_files import SETTINGS, by_name, stem_of
from dispatchlab.readers.folder import is_workbook
from dispatchlab.readers.packed import inner
from dispatchlab.readers.tables.schema import COSTS, EQUATIONS, FUEL_USE, LETTERS, UNITS
from dispatchlab.readers.tables.spellings import squeezed
from dispatchlab.readers.text import read_start
from dispatchlab.readers.workbook import read_sheets

_GENX = (
    "is GenX's input, a model of capacity expansion, which is not read: copy its units into a "
    "table with the columns unit, p_min, p_max and c1, where p_max is Existing_Cap_MW, p_min is "
    "Min_Power times that, and c1 is Var_OM_Cost_per_MWh plus the heat rate times the fuel's price"
)
_MATPOWER = (
    "is a MATPOWER case as tables, which is read only as a .m file: give the file that they came "
    "from, or write one with MATPOWER's savecase"
)
_ROWS_LOOKED_AT = 5
_BYTES_LOOKED_AT = 2**13


def foreign_tables(path: Path) -> str | None:
    """A sentence, if the folder, workbook or lone table is GenX's or MATPOWER's."""
    tables: dict[str, set[str]] = {}
    with suppress(OSError, InputError):
        tables = _headings_by_table(path)
    # The user has set out to map the headings, and needs to hear what is still amiss.
    if "columns" in tables.get(SETTINGS, ()):
        return None
    if any({"resource", "existingcapmw"} <= headings for headings in tables.values()):
        return f"{path}: {_GENX}"
    has_gencost = any(name.endswith("gencost") for name in tables)
    generators = [
        headings
        for name, headings in tables.items()
        if (has_gencost and name.endswith("gen")) or {"pg", "qg", "mbase"} <= headings
    ]
    if generators and not any(map(_has_costs, generators)) and "units" not in tables:
        return f"{path}: {_MATPOWER}"
    return None


def _has_costs(headings: set[str]) -> bool:
    columns = headings | set(map(UNITS.spelt, headings))
    return not columns.isdisjoint((*COSTS, *LETTERS, *FUEL_USE, *EQUATIONS))


def _headings_by_table(path: Path) -> dict[str, set[str]]:
    if path.is_dir():
        files = list(map(by_name, sorted(path.iterdir())))
        if not any(file.subject == "units" for file in files):
            files += map(by_name, path.glob("[Rr]esources/*"))  # GenX keeps its units there.
        return {stem_of(inner(f.path).name): _of_text(f.path) for f in files if f.is_input}
    if not is_workbook(path):
        return {"": _of_text(path)}
    return {
        squeezed(title): _words(
            c for column in sheet.grid.columns for c in column[:_ROWS_LOOKED_AT]
        )
        for title, sheet in read_sheets(path).items()
    }


def _of_text(file: Path) -> set[str]:
    text = read_start(file, _BYTES_LOOKED_AT).decode("ascii", errors="ignore")
    return _words(re.split(r"[,;\t|=\r\n]", text))


def _words(cells: Iterable[object]) -> set[str]:
    return {squeezed(cell) for cell in cells if isinstance(cell, str)}
