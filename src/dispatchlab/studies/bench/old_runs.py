"""Stored runs that other software or other inputs made. They are listed apart, and never reused."""

import csv
import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from dispatchlab.readers.files import write_directory
from dispatchlab.studies.bench.findings import row_of, typed
from dispatchlab.studies.bench.run import Outcome, Run
from dispatchlab.studies.bench.store import other_runs
from dispatchlab.studies.bench.versions import Versions, differences
from dispatchlab.version import __version__

# The releases whose runs state no versions all had this one.
UNSTATED = {"dispatchlab": "0.1.0"}
INPUTS = {
    "case_hash": "other data in the case",
    "components": "other components",
    "sources": "another text in your file",
    "imports": "another version of what your code imports",
}


def old_runs(
    folder: Path, runs: Sequence[Run], versions: Versions
) -> tuple[pd.DataFrame, list[str]]:
    """A row for each, with what it was `made_with`; and why any file could not be read.

    A run that only another plan asks for is not old, since it still serves that plan.
    """
    present = {_request(run): run for run in runs}
    found, faults = other_runs(folder, runs)
    rows = []
    for key, (run, outcome) in found.items():
        if causes := list(_causes(run, present.get(_request(run)), versions)):
            row = row_of(run, outcome) | {"formulation": _formulation(run, outcome)}
            rows.append(row | {"run": key, "made_with": "; ".join(causes)})
    table = typed(rows).drop(columns="primal_integral")
    table.insert(2, "made_with", pd.Series([row["made_with"] for row in rows], dtype="object"))
    order = ["made_with", "case", "contender", "seed"]
    return table.sort_values(order, ignore_index=True), faults


def keep_old_report(folder: Path, names: Sequence[str]) -> Path | None:
    """This release cannot draw up another's tables and pictures again, so they are copied aside."""
    try:
        with (folder / "results.csv").open(encoding="utf-8", newline="") as file:
            release = next(csv.DictReader(file), {}).get("dispatchlab_version")
    except (OSError, ValueError, csv.Error):
        return None
    if not release or release == __version__ or not re.fullmatch(r"[\w.+]+", release):
        return None
    files = {name: (folder / name).read_bytes() for name in names if (folder / name).is_file()}
    write_directory(aside := folder / f"report-{release}", files, kind="bench")
    return aside


def _request(run: Run) -> str:
    """What a plan asks for, whatever its names stand for at the time."""
    return json.dumps([run.case, run.contender, run.options], sort_keys=True)


def _causes(run: Run, present: Run | None, versions: Versions) -> Iterator[str]:
    if changed := differences(run.versions or UNSTATED, versions):
        yield from changed
    elif present:
        if run.versions.keys() != present.versions.keys():
            yield "other solvers installed"
        yield from (say for name, say in INPUTS.items() if vars(run)[name] != vars(present)[name])


def _formulation(run: Run, outcome: Outcome) -> str | None:
    """Release 0.1.0 named a user's component by a temporary copy, called after its slot."""
    name: str | None = outcome.get("formulation")
    for key, choice in run.options.get("slots", {}).items() if name and not run.versions else ():
        copy = rf"(?<= with {key.replace('-', '_')}=).*?[/\\]{re.escape(key)}\.py:\w+"
        if name and (found := re.search(copy, name)):
            name = name.replace(found[0], choice)
    return name
