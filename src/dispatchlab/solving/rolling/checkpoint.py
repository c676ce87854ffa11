"""Each window on disk as it ends, so that the same command can go on after a kill.

`run.json` says which case and options the folder is for. `000001.npz` and those after it each hold
a window's arrays, and its `record` as JSON. Every file is written whole or not at all.

Where the folder holds another run's finished windows, this run's go to its subfolder `next`, and
take their place only once they make a whole schedule.
"""

import hashlib
import io
import json
import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any
from zipfile import BadZipFile
from zlib import error as BadCompression

import numpy as np

from dispatchlab.case import Case
from dispatchlab.errors import InputError
from dispatchlab.readers.files import write_atomic
from dispatchlab.solving.rolling.ledger import Arrays
from dispatchlab.version import __version__

FORMAT, KIND = 1, "dispatchlab rolling horizon"
NEXT = "next"
OTHER_VERSION = (
    "{} window(s) were solved by another version of dispatchlab, and this one may find a cheaper "
    "schedule: remove {} to solve them again."
)
Record = dict[str, Any]


class Checkpoint:
    """`options` are those that bear on a window's schedule."""

    def __init__(self, folder: str | os.PathLike[str], case: Case, options: Record) -> None:
        self.home = self.folder = Path(folder)
        self.count, self.periods, self.of_other_versions = 0, len(case.periods), 0
        run = {"kind": KIND, "format": FORMAT, "case": _digest(case), "options": options}
        self.run: Record = json.loads(json.dumps(run, default=float))
        if self._has_begun(self.home / NEXT) or self._is_taken(self.home):
            self.folder = self.home / NEXT
            self._refuse_unfinished(self.folder)
        if not self._has_begun(self.folder):
            _remove_after(self.folder, 0)
        self._describe(finished=False)

    @property
    def notes(self) -> list[str]:
        """On the windows that `saved` gave."""
        count = self.of_other_versions
        return [OTHER_VERSION.format(count, self.home)] if count else []

    def saved(self) -> Iterator[tuple[Record, Arrays]]:
        """In the order in which they were solved, as far as none is missing."""
        is_whole = False
        while (file := _file(self.folder, self.count + 1)).exists():
            try:
                with file.open("rb") as data, np.load(data, allow_pickle=False) as stored:
                    arrays = dict(stored)
                record = json.loads(arrays.pop("record").item())
                is_ours = record["run"] == self._identity() and record["number"] == self.count + 1
            except (OSError, EOFError, ValueError, KeyError, TypeError, BadZipFile, BadCompression):
                is_ours = False
            if not is_ours:
                raise InputError(f"{file}: is damaged: remove it, to go on from the one before")
            self.count += 1
            self.of_other_versions += record.get("version") != __version__
            is_whole = self._is_last(record, arrays)
            yield record, arrays
        _remove_after(self.folder, self.count)
        if is_whole:
            self._move_home()

    def save(self, record: Record, arrays: Arrays) -> None:
        self.count += 1
        origin = {"run": self._identity(), "number": self.count, "version": __version__}
        content: dict[str, Any] = {"record": json.dumps(record | origin), **arrays}
        np.savez_compressed(data := io.BytesIO(), **content)
        write_atomic(_file(self.folder, self.count), data.getvalue())
        if self._is_last(record, arrays):
            self._move_home()

    def finish(self) -> None:
        """Another run may now take the folder, as it may any finished output."""
        self._describe(finished=True)

    def _is_last(self, record: Record, arrays: Arrays) -> bool:
        return bool(record["first"] + arrays["on"].shape[-1] == self.periods)

    def _move_home(self) -> None:
        """The windows are copied, so that after a kill at any point they are all still there."""
        if self.folder == self.home:
            return
        source, self.folder = self.folder, self.home
        _remove_after(self.home, 0)
        self._describe(finished=False)
        for number in range(1, self.count + 1):
            write_atomic(_file(self.home, number), _file(source, number).read_bytes())
        _remove_after(source, 0)
        (source / "run.json").unlink()
        with suppress(OSError):  # It stays if the user has put something there.
            source.rmdir()

    def _has_begun(self, folder: Path) -> bool:
        """Whether the folder holds windows of this very run."""
        earlier = _earlier_run(folder) if _file(folder, 1).exists() else None
        return earlier is not None and not self._changes(earlier)

    def _is_taken(self, folder: Path) -> bool:
        self._refuse_unfinished(folder)
        return _file(folder, 1).exists() and not self._has_begun(folder)

    def _refuse_unfinished(self, folder: Path) -> None:
        earlier = _earlier_run(folder)
        changed = earlier and not earlier.get("finished") and self._changes(earlier)
        if changed and _file(folder, 1).exists():
            raise InputError(
                f"{folder}: holds the windows of an unfinished run with {changed}: "
                "give what that run had to resume it, or remove the folder to start again"
            )

    def _changes(self, earlier: Record) -> str:
        changed = ["another case"] * (earlier.get("case") != self.run["case"])
        options = self.run["options"]
        for name in earlier["options"] | options:
            if (before := earlier["options"].get(name)) != (value := options.get(name)):
                changed.append(f"{name} {before}, not {value}")
        return " and ".join(changed)

    def _identity(self) -> str:
        return hashlib.sha256(json.dumps(self.run, sort_keys=True).encode()).hexdigest()

    def _describe(self, finished: bool) -> None:
        text = json.dumps(self.run | {"finished": finished}, indent=1)
        write_atomic(self.folder / "run.json", text)


def _earlier_run(folder: Path) -> Record | None:
    for place in (folder, *folder.parents):
        if os.path.lexists(place) and place.is_file():
            raise InputError(
                f"{place}: is a file, where the windows need a folder: move it, or write elsewhere"
            )
    file = folder / "run.json"
    try:
        if not os.path.lexists(folder) or not any(folder.glob("[!.]*")):
            return None
        run = json.loads(file.read_bytes())
    except (OSError, ValueError):
        run = None
    if not (isinstance(run, dict) and run.get("kind") == KIND):
        raise InputError(
            f"{folder}: is in the way: it has no run.json that dispatchlab wrote. "
            "Move it, or write elsewhere"
        )
    if run.get("format") != FORMAT or not isinstance(run.get("options"), dict):
        raise InputError(
            f"{file}: has format {run.get('format')!r}, and this version reads {FORMAT}: "
            "resume with the version that wrote it, or remove the folder to start again"
        )
    return run


def _file(folder: Path, number: int) -> Path:
    return folder / f"{number:06}.npz"


def _remove_after(folder: Path, number: int) -> None:
    """From the first on, so that what a kill leaves is never read as the start of a run."""
    for file in sorted(folder.glob(f"{'[0-9]' * 6}.npz")):
        if int(file.stem) > number:
            file.unlink()


def _digest(case: Case) -> str:
    """Of all that makes two cases equal. A record's repr holds every digit of its numbers."""
    digest = hashlib.sha256()
    # Format 1 hashes these only where there are any.
    left_out = [name for name in ("weights", "devices") if not getattr(case, name)]
    left_out.append("positions")  # They bear on no schedule.
    for field in (field for field in fields(case) if field.name not in left_out):
        digest.update(repr(getattr(case, field.name) if field.compare else None).encode())
    return digest.hexdigest()
