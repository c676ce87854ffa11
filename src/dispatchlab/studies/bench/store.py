"""Finished runs on disk: a file each, written whole or not at all, and named by the run's key."""

import json
from dataclasses import asdict
from pathlib import Path

from dispatchlab.errors import InputError
from dispatchlab.files import write_atomic
from dispatchlab.studies.bench.run import Outcome, Run

FORMAT = 1


def store(folder: Path, run: Run, outcome: Outcome) -> None:
    document = {"format": FORMAT, "run": asdict(run), "outcome": outcome}
    write_atomic(_file(folder, run), json.dumps(document, indent=1, allow_nan=False))


def stored(folder: Path, run: Run) -> Outcome | None:
    file = _file(folder, run)
    try:
        document = json.loads(file.read_bytes())
        found = document["format"]
        if found == FORMAT and isinstance(document["outcome"]["status"], str):
            return dict(document["outcome"])
    except FileNotFoundError:
        return None
    except OSError as error:
        raise InputError(f"{file}: cannot be read: {error.strerror}") from None
    except (ValueError, KeyError, TypeError, RecursionError):
        found = FORMAT
    if found != FORMAT:
        raise InputError(f"{file}: has format {found!r}, and this version reads format {FORMAT}")
    raise InputError(f"{file}: is damaged: remove it, and the run is made again")


def _file(folder: Path, run: Run) -> Path:
    return folder / "runs" / f"{run.key}.json"
