"""What `--out` writes. Matplotlib is imported only once there is a folder to write."""

import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from dispatchlab.readers.csv_text import csv_text
from dispatchlab.readers.files import own_files, write_directory, write_together
from dispatchlab.results.report import markup
from dispatchlab.results.report.listings import MAKERS
from dispatchlab.results.report.page import Report, page
from dispatchlab.results.result import Result

# The subfolder for a run that may not take the place of the one before.
LAST_ATTEMPT = "last-attempt"
RESULT_TABLES = (
    *("schedule", "periods", "prices", "price_parts", "line_prices", "flows"),
    *("unserved", "surplus", "settlement", "violations"),
)
FIT_FILES, SYNTHETIC_LOG = ("units.csv", "residuals.csv", "fit.png"), "synthetic-log.csv"
# What shows that a folder holds each command's output.
MARKS = {
    **{n: f"{n}.json" for n in ("result", "comparison", "findings", "sweep", "pareto")},
    **{"uncertainty": "uncertainty.json", "bench": "results.csv"},
    **{"fit": "residuals.csv", "check": "fault.txt"},
}
# A run never replaces one whose best schedule is worth more.
WORTH = {"violated": 1, "feasible": 2, "optimal": 2}


def file_names(document: str, tables: Iterable[str], figures: Iterable[str]) -> tuple[str, ...]:
    """Every file that such a report may write."""
    return (
        f"{document}.json",
        "report.html",
        *(f"{name}.{suffix}" for name in tables for suffix in ("csv", "md", "tex")),
        *(f"{name}.svg" for name in figures),
    )


def names_of(name: str) -> tuple[str, ...]:
    """Every file that the output of this name may have."""
    if name == "result":
        from dispatchlab.results.plots.catalogue import OPTIONS

        return file_names(name, (*RESULT_TABLES, *MAKERS), OPTIONS)
    if name == "fit":
        return (*FIT_FILES, SYNTHETIC_LOG)
    return file_names(name, [name, *["scenario_costs"] * (name == "uncertainty")], [name])


def kind_of(name: str) -> str:
    """Which manifest lists its files."""
    return "results" if name in ("result", "comparison") else name


def other_output(folder: Path, name: str) -> str | None:
    """A file of another command's output, if the folder holds any."""
    folder = folder.resolve()
    others = ((other, mark) for other, mark in MARKS.items() if other != name)
    return next((mark for other, mark in others if mark in own_files(folder, kind_of(other))), None)


def records(table: pd.DataFrame) -> list[dict[Any, Any]]:
    """Rows for strict JSON: a missing value is null."""
    return table.astype(object).where(table.notna(), None).to_dict(orient="records")


def write_result(result: Result, folder: Path) -> Path:
    from dispatchlab.results.report.contents import result_report

    return write_run(folder, result_report(result), "result", result.to_dict())


def write_comparison(table: pd.DataFrame, folder: Path) -> Path:
    from dispatchlab.results.report.contents import comparison_report

    report, interrupted = comparison_report(table), table.attrs["interrupted"]
    return write_run(folder, report, "comparison", records(table), interrupted)


def write_findings(table: pd.DataFrame, folder: Path) -> None:
    from dispatchlab.results.report.contents import findings_report

    write_report(folder, findings_report(table), "findings", records(table), kind="findings")


def write_report(folder: Path, report: Report, name: str, document: object, kind: str) -> None:
    write_directory(folder, _files(report, name, document), kind=kind)


def write_run(
    folder: Path, report: Report, name: str, document: object, interrupted: bool = False
) -> Path:
    """Write a report on schedules, and give its place: `folder`, unless that would lose some."""
    kind, attempt = kind_of(name), folder / LAST_ATTEMPT
    files, worth = _files(report, name, document), 0 if interrupted else _worth(document)
    if not write_together(folder, {kind: files}, unless=lambda: stored_worth(folder, name) > worth):
        write_directory(attempt, files, kind=kind)
        return attempt
    if own_files(attempt, kind):
        write_directory(attempt, {}, kind=kind)
        with suppress(OSError):  # It stays if the user has put something there.
            attempt.rmdir()
    return folder


def stored_worth(folder: Path, name: str) -> int:
    """That of the run in the folder. It is 0 if there is no run, or no schedule in it."""
    own = own_files(folder, kind_of(name))
    if MARKS[name] not in own:
        return max(WORTH.values()) if own else 0
    return _worth(json.loads((folder / MARKS[name]).read_bytes()))


def _worth(document: Any) -> int:
    solves = document.get("points", [document]) if isinstance(document, dict) else document
    return max((WORTH.get(solve["status"], 0) for solve in solves), default=0)


def _files(report: Report, name: str, document: object) -> dict[str, str]:
    """The JSON document, each table in three forms, each figure, and a page with them all."""
    from dispatchlab.results.plots.style import svg

    files = {f"{name}.json": json.dumps(document, allow_nan=False)}
    readable = {key: markup.cells(table) for key, table in report.tables.items()}
    for key, cells in readable.items():
        files[f"{key}.csv"] = csv_text(report.tables[key])
        files[f"{key}.md"], files[f"{key}.tex"] = markup.markdown(cells), markup.latex(cells)
    images = {key: svg(figure) for key, figure in report.figures.items()}
    files |= {f"{key}.svg": image for key, image in images.items()}
    return {**files, "report.html": page(report, images, readable)}
