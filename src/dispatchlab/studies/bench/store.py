"""Finished runs on disk: a file each, written whole or not at all, and named by the run's key."""

import json
from collections.abc import Sequence
from dataclasses import asdict, replace
from itertools import combinations
from pathlib import Path

from dispatchlab.errors import InputError
from dispatchlab.readers.files import write_atomic
from dispatchlab.studies.bench.run import KEEPABLE, Outcome, Run

FORMAT = 1
KEPT = {"schedule": ("schedules", "json"), "log": ("logs", "log")}


def store(folder: Path, run: Run, outcome: Outcome) -> None:
    """The texts to keep move from the outcome to files. The run's own comes last, to seal them."""
    for what in run.keep:
        if what in outcome:
            write_atomic(folder / kept_file(run, what), outcome.pop(what))
            outcome[f"{what}_file"] = kept_file(run, what)
    document = {"format": FORMAT, "run": asdict(run), "outcome": outcome}
    write_atomic(_file(folder, run), json.dumps(document, indent=1, allow_nan=False))


def kept_file(run: Run, what: str) -> str:
    """From the store's folder."""
    subfolder, suffix = KEPT[what]
    return f"{subfolder}/{run.key}.{suffix}"


def stored(folder: Path, run: Run) -> tuple[Run, Outcome] | None:
    """The run, or the same one with more kept, if the files that are asked for are still there."""
    for twin in _twins(run):
        if set(run.keep) <= set(twin.keep) and (found := _read(_file(folder, twin))):
            _, outcome = found
            asked = (what for what in run.keep if f"{what}_file" in outcome)
            if all((folder / kept_file(twin, what)).is_file() for what in asked):
                return twin, outcome
    return None


def was_made(folder: Path, run: Run) -> bool:
    """Whatever was kept of it."""
    return any(_file(folder, twin).exists() for twin in _twins(run))


def other_runs(
    folder: Path, runs: Sequence[Run]
) -> tuple[dict[str, tuple[Run, Outcome]], list[str]]:
    """All that are stored but these, by their keys; and why any file could not be read."""
    found, faults, keys = {}, [], {run.key for run in runs}
    for file in sorted(folder.glob("runs/[!.]*.json")):
        try:
            if file.stem not in keys and (content := _read(file)):
                found[file.stem] = content
        except InputError as error:
            faults += [fault.replace(str(file), f"runs/{file.name}") for fault in error.faults]
    return found, faults


def _twins(run: Run) -> list[Run]:
    """The run with each choice of files to keep, the fewest first."""
    choices = (kept for n in range(len(KEEPABLE) + 1) for kept in combinations(KEEPABLE, n))
    return [replace(run, keep=list(kept)) for kept in choices]


def _read(file: Path) -> tuple[Run, Outcome] | None:
    try:
        document = json.loads(file.read_bytes())
        found = document["format"]
        if found == FORMAT and isinstance(document["outcome"]["status"], str):
            # A later release may store more.
            known = {k: v for k, v in document["run"].items() if k in Run.__dataclass_fields__}
            return Run(**known), dict(document["outcome"])
    except FileNotFoundError:
        return None
    except OSError as error:
        raise InputError(f"{file}: cannot be read: {error.strerror}") from None
    except (ValueError, AttributeError, KeyError, TypeError, RecursionError):
        found = FORMAT
    if found != FORMAT:
        raise InputError(f"{file}: has format {found!r}, and this version reads format {FORMAT}")
    raise InputError(f"{file}: is damaged: remove it, and any plan that needs it makes it again")


def _file(folder: Path, run: Run) -> Path:
    return folder / "runs" / f"{run.key}.json"
