"""A comparison in the terminal."""

from collections.abc import Iterator
from typing import Any

from rich.console import RenderableType
from rich.text import Text

from dispatchlab.results.report.terminal import STYLES, figure, percent, table, text


def show_comparison(rows: list[dict[str, Any]], skipped: list[str]) -> Iterator[RenderableType]:
    def cost(row: dict[str, Any]) -> Text:
        return (
            text(f"({figure(row['cost'])})", "dim")
            if row["violations"]
            else text(figure(row["cost"]))
        )

    def seconds(row: dict[str, Any]) -> str:
        return figure(row["build_seconds"] + row["solve_seconds"], ".2f")

    answers = [
        [
            r["method"] or r["formulation"],
            r["solver"] or "",
            text(r["status"], STYLES.get(r["status"], "red")),
            cost(r),
            percent(r["excess"]),
            percent(r["gap"]),
            seconds(r),
        ]
        for r in rows
    ]
    yield table(["run", "solver", "status", "true cost", "over best", "gap", "seconds"], answers, 3)
    if any(row["violations"] for row in rows):
        yield text(
            "A cost in brackets is that of a schedule that breaks a rule: it is not ranked.", "dim"
        )
    yield from _searches(rows)
    models = [
        [
            r["formulation"],
            r["solver"],
            *(figure(r[key], ",") for key in ("rows", "columns", "nonzeros")),
            figure(r["lp_bound"], ",.2f"),
            figure(r["hull_share"], ".3%"),
            percent(r["integrality_gap"]),
            figure(r["nodes"], ","),
            figure(r["build_seconds"], ".2f"),
            figure(r["solve_seconds"], ".2f"),
        ]
        for r in rows
        if r["formulation"]
    ]
    if models:
        headers = [
            "model",
            "solver",
            "rows",
            "cols",
            "nonzeros",
            "LP bound",
            "of hull",
            "int. gap",
            "nodes",
            "build",
            "solve",
        ]
        yield ""
        yield table(headers, models, 2)
    if hull := [r["hull_bound"] for r in rows if r["hull_bound"] is not None]:
        yield text(f"The convex-hull bound is {figure(hull[0], ',.2f')}.", "dim")
    if skipped:
        yield text("\n  ".join(["\nNot run:", *skipped]), "dim")


def _searches(rows: list[dict[str, Any]]) -> Iterator[RenderableType]:
    """They prove nothing themselves, and so are measured against the other runs' bound."""
    searches = [
        [
            r["method"],
            figure(r["evaluations"], ","),
            figure(r["best_bound"]),
            percent(r["proven_gap"]),
        ]
        for r in rows
        if r["evaluations"] is not None
    ]
    if searches:
        yield ""
        yield table(["search", "evaluations", "best bound", "proven gap"], searches)
