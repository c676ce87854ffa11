"""A DataFrame for the terminal."""

from pandas import DataFrame
from rich.table import Table

from dispatchlab.results.report import markup, terminal
from dispatchlab.results.report.narrowing import narrowed, width


def show_frame(frame: DataFrame) -> Table:
    """Columns with nothing in them are left out, and headings may break between words."""
    cells = markup.cells(frame.dropna(axis="columns", how="all"))
    table = terminal.table([name.replace("_", " ") for name in cells.header], cells.rows)
    for k, column in enumerate(table.columns):
        column.justify = "right" if cells.is_figure[k] else "left"
        words = [*str(column.header).split(), *(row[k] for row in cells.rows)]
        column.max_width = max(map(len, words))
    return table


def show_narrowed(frame: DataFrame, room: int) -> list[Table]:
    """As many tables as it takes for no figure to be broken. Each begins with the index."""
    tables = []
    for cells in narrowed(markup.cells(frame), frame.index.nlevels, room):
        tables.append(terminal.table(cells.header, cells.rows))
        for k, column in enumerate(tables[-1].columns):
            column.justify = "right" if cells.is_figure[k] else "left"
            column.max_width = width(cells, k)
    return tables
