"""Tables as CSV in which text stays text."""

import csv
import io
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pandas import DataFrame

_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def csv_text(frame: "DataFrame") -> str:
    """A DataFrame as CSV. Its index is written if it has a name."""
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), None)
    return rows_as_csv([list(frame.columns), *cells.to_numpy().tolist()])


def rows_as_csv(rows: Iterable[Iterable[object]]) -> str:
    """Rows as CSV, with an apostrophe before text that a spreadsheet would run as a formula."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_escaped, row) for row in rows)
    return text.getvalue()


def unescaped(cell: str) -> str:
    """The text that `rows_as_csv` was given."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _escaped(cell: object) -> object:
    if isinstance(cell, float):
        digits = repr(float(cell) + 0.0).removesuffix(".0")
        return "" if digits == "nan" else digits
    if isinstance(cell, bool):
        return int(cell)
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell
