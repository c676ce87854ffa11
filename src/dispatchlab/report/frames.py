"""A DataFrame for the terminal."""

from pandas import DataFrame
from rich.table import Table

from dispatchlab.report import markup, terminal


def show_frame(frame: DataFrame) -> Table:
    """Columns with nothing in them are left out, and headings may break between words."""
    cells = markup.cells(frame.dropna(axis="columns", how="all"))
    table = terminal.table([name.replace("_", " ") for name in cells.header], cells.rows)
    for k, column in enumerate(table.columns):
        column.justify = "right" if cells.is_figure[k] else "left"
        words = [*str(column.header).split(), *(row[k] for row in cells.rows)]
        column.max_width = max(map(len, words))
    return table
