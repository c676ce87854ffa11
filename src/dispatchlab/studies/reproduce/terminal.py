"""The findings for the terminal, within 100 columns."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from textwrap import fill
from typing import Any

from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from dispatchlab.results.report.terminal import figure, percent, table, text
from dispatchlab.studies.reproduce.catalogue import System, papers, systems

Row = dict[str, Any]
WIDTH = 100
STYLES = {"reproduced": "green", "suboptimal": "yellow", "not-reproducible": "yellow"}
MEANINGS = {
    "infeasible": "the printed schedule breaks a rule, by more than its rounding explains",
    "below-optimum": "no schedule that keeps every rule costs so little",
    "not-reproducible": "neither the printed schedule nor the method gives it, or data is missing",
    "suboptimal": "it is above the optimum",
    "reproduced": "it agrees with the optimum to its printed digits",
}


def show_demo(rows: list[Row]) -> Iterator[RenderableType]:
    headers = ["system", "data", "proven optimum", "CCF", "over", "printed", "printed cost is"]
    lines = [
        [
            row["instance"],
            row["data"],
            text(_cost(row["optimum"]), "bold"),
            text(row["ccf_status"], "red") if row["ccf"] is None else _cost(row["ccf"]),
            "" if row["ccf"] is None else _excess(row["ccf"], row["optimum"]),
            _printed(row),
            _standing(row),
        ]
        for row in rows
    ]
    yield _ending_in_words(table(headers, lines, labels=2))
    yield ""
    if any(row["verdict"] == "infeasible" for row in rows):
        yield _note("* The schedule that the paper prints with this cost breaks a rule.")
    yield _note(
        "A printed cost is optimal if it agrees with the optimum to its digits, or to one part in "
        "a million. No schedule that keeps every rule costs less than the optimum."
    )
    yield _note(
        "CCF is the composite cost function method. Where its schedule breaks a rule, it is marked "
        "violated and has no cost. Recalled data was checked against the paper's tables; assumed "
        "data could not be."
    )
    yield _note("`dispatchlab reproduce` gives the reasons, for every printed cost.")


def show_findings(rows: list[Row]) -> Iterator[RenderableType]:
    by_name = {system.name: system for system in systems()}
    for paper, of_paper in groupby(rows, itemgetter("paper")):
        yield text(fill(f"{paper}: {papers()[paper]}", WIDTH), "bold")
        for name, own in groupby(of_paper, itemgetter("instance")):
            yield from ("", *_instance(by_name[name], list(own)))
        yield ""
    counts = Counter(row["verdict"] for row in rows)
    tally = ", ".join(f"{counts[verdict]} {verdict}" for verdict in MEANINGS if counts[verdict])
    yield text(fill(f"{len(rows)} printed costs: {tally}", WIDTH))
    yield from _legend(rows)


def _instance(system: System, rows: list[Row]) -> Iterator[RenderableType]:
    """Costs are shown in the paper's own scale."""
    divisor = system.cost_divisor

    def cost(value: float | None) -> str:
        return "" if value is None else _cost(value / divisor, grouped=False)

    def ours(row: Row) -> Text:
        failed = row["our_status"] not in (None, "optimal", "feasible")
        return text(row["our_status"], "red") if failed else text(cost(row["our_cost"]))

    scale = f", costs divided by {divisor:g} as printed" if divisor != 1 else ""
    yield text(f"{system.name}{scale}", "bold")
    setting = "" if system.case_is == "period" else system.case_is.rpartition("_")[2]
    headers = ["table", "method", setting, "printed", "schedule", "our run", "optimum", "verdict"]
    lines = [
        [
            *itemgetter("table", "method", "case", "printed")(row),
            *(cost(row["schedule_cost"]), ours(row), cost(row["optimum"]), _verdict(row)),
        ]
        for row in rows
    ]
    yield _ending_in_words(table(headers, lines, labels=2))
    # The table's own columns explain the other rows.
    remarks = {
        f"{row['method']} {row['case']}".strip(): row["finding"].removesuffix(system.caveat)
        for row in rows
        if row["violations"] or row["compared_with"]
    }
    yield from (_note(f"{label}: {finding}", "  ") for label, finding in remarks.items())
    if any(row["optimum"] is None for row in rows):
        yield _note(f"Without an optimum: the paper does not give {system.unpublished_data}.")
    if system.caveat:
        yield _note(system.caveat)


def _cost(value: float, grouped: bool = True) -> str:
    return figure(value, f"{',' * grouped}.{4 if abs(value) < 10_000 else 2}f")


def _excess(cost: float, optimum: float) -> str:
    """Less than the gap of the proof is no difference."""
    share = (cost - optimum) / abs(optimum)
    return percent(share if abs(share) > 1e-6 else 0.0)


def _printed(row: Row) -> str:
    if row["cost_divisor"] != 1:
        return f"{row['printed']} × {row['cost_divisor']:g}"
    return figure(row["published"], f",.{len(row['printed'].partition('.')[2])}f")


def _verdict(row: Row) -> Text:
    return text(row["verdict"], STYLES.get(row["verdict"], "red"))


def _standing(row: Row) -> Text:
    """The cost apart from its schedule, since a right cost may be printed with a wrong one."""
    if row["agrees_with_optimum"]:
        words, style = "optimal", "green"
    elif row["published"] < row["optimum"]:
        words, style = "below optimum", "red"
    else:
        words, style = "above optimum", "yellow"
    return text(f"{words} *" if row["verdict"] == "infeasible" else words, style)


def _ending_in_words(grid: Table) -> Table:
    grid.columns[-1].justify = "left"
    return grid


def _legend(rows: list[Row]) -> Iterator[Text]:
    used = {row["verdict"] for row in rows}
    return (
        _note(f"{verdict}: {says}", "  ") for verdict, says in MEANINGS.items() if verdict in used
    )


def _note(words: str, hanging: str = "") -> Text:
    return text(fill(words, WIDTH, subsequent_indent=hanging, break_on_hyphens=False), "dim")
