"""Figures and tables for the terminal. Every cell is Text, so that no name is read as markup."""

from collections.abc import Iterable, Iterator, Sequence
from math import isnan
from typing import TypeVar

from rich import box
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from dispatchlab.printing import in_per_cent, printable
from dispatchlab.verify.status import relative_gap

MOST_ROWS = 48
OFF = "·"
Row = TypeVar("Row")
STYLES = {"optimal": "bold green", "feasible": "bold yellow", "relaxation": "bold cyan"}


def text(value: object, style: str = "") -> Text:
    return Text("\n".join(map(printable, str(value).split("\n"))), style)


def figure(value: float | None, form: str = ",.4f") -> str:
    return "" if value is None or isnan(value) else format(value + 0, form)


def percent(share: float | None) -> str:
    if share is None or isnan(share):
        return ""
    if abs(share) < 1e-6:
        return "0%" if abs(share) < 1e-10 else "<0.0001%"
    return in_per_cent(share)


def table(headers: Sequence[str], rows: Iterable[Sequence[object]], labels: int = 1) -> Table:
    """The first `labels` columns are text, and the rest figures, which are never cut short."""
    grid = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for position, header in enumerate(headers):
        grid.add_column(
            text(header), justify="left" if position < labels else "right", overflow="fold"
        )
    for row in rows:
        grid.add_row(*(cell if isinstance(cell, Text) else text(cell) for cell in row))
    return grid


def shortened(
    headers: list[str], rows: Sequence[Sequence[object]], what: str, labels: int = 1
) -> Iterator[RenderableType]:
    first = listed(rows)
    yield table(headers, first, labels)
    yield from the_rest(len(rows) - len(first), what)


def listed(rows: Sequence[Row]) -> Sequence[Row]:
    """Those that are printed, so that no other need be formatted."""
    return rows if len(rows) <= MOST_ROWS else rows[: MOST_ROWS // 2]


def the_rest(count: int, what: str) -> Iterator[Text]:
    if count:
        yield text(f"and {count:,} more {what}: --out or --json gives them all", "dim")


def progress_line(seconds: float, cost: float | None, bound: float | None) -> str:
    known = {
        "cost": figure(cost, ",.2f"),
        "bound": figure(bound, ",.2f"),
        "gap": percent(relative_gap(cost, bound)),
    }
    return "  ".join(
        [f"{seconds:.0f} s", *(f"{name} {value}" for name, value in known.items() if value)]
    )
