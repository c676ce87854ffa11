"""Safe output: whole files or none, never over someone else's, with text that stays text."""

import csv
import hashlib
import io
import json
import os
import re
import secrets
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from dispatchlab.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame

MANIFEST = ".dispatchlab.json"
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def write_atomic(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace the file in one step, so that a failure leaves the old one whole."""
    target = Path(path)
    temporary = target.parent / f".{secrets.token_hex(8)}.tmp"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with temporary.open("xb") as file:
                file.write(_encoded(content))
                file.flush()
                os.fsync(file.fileno())
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{target}: cannot be written: {error.strerror}") from None


def check_directory(directory: str | os.PathLike[str], names: Iterable[str]) -> None:
    """Raise now what `write_directory` would raise for these files after a long solve."""
    folder = Path(directory)
    try:
        nearest = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
        if not nearest.is_dir():
            raise InputError(f"{nearest}: is a file, not a folder")
        if not os.access(nearest, os.W_OK):
            raise InputError(f"{nearest}: cannot be written: permission denied")
        ours = _own_files(folder)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
    if theirs := [name for name in names if os.path.lexists(folder / name) and name not in ours]:
        cause = "dispatchlab did not write it, or it was changed since: move it, or write elsewhere"
        raise InputError(*(f"{folder / name}: is in the way. {cause}" for name in theirs))


def write_directory(
    directory: str | os.PathLike[str], files: Mapping[str, str | bytes], *, prune: bool = True
) -> None:
    """Write `files`, by name, in place of an earlier run's, and touch nothing else.

    A hidden manifest holds the hash of each file written, so a file that the user has edited
    counts as theirs. With `prune`, an earlier run's files that this one lacks are removed.
    """
    folder = Path(directory)
    check_directory(folder, files)
    earlier = _own_files(folder)
    hashes = {name: [_digest(_encoded(content))] for name, content in files.items()}
    # Both versions are listed first, so that an interrupted run leaves every file recognised.
    both = {name: earlier.get(name, []) + hashes.get(name, []) for name in (*earlier, *hashes)}
    _write_manifest(folder, both)
    for name, content in files.items():
        write_atomic(folder / name, content)
    for name in earlier.keys() - files.keys() if prune else ():
        (folder / name).unlink()
    _write_manifest(folder, hashes if prune else earlier | hashes)


def csv_text(frame: "DataFrame") -> str:
    """A DataFrame as CSV. Its index is written if it has a name."""
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), None)
    return rows_as_csv([list(frame.columns), *cells.to_numpy().tolist()])


def rows_as_csv(rows: Iterable[Iterable[object]]) -> str:
    """Rows as CSV, with an apostrophe before text that a spreadsheet would run as a formula."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_escaped, row) for row in rows)
    return text.getvalue()


def unescaped(cell: str) -> str:
    """The text that `rows_as_csv` was given."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _escaped(cell: object) -> object:
    if isinstance(cell, float):
        digits = repr(float(cell) + 0.0).removesuffix(".0")
        return "" if digits == "nan" else digits
    if isinstance(cell, bool):
        return int(cell)
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def _encoded(content: str | bytes) -> bytes:
    return content.encode() if isinstance(content, str) else content


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _write_manifest(folder: Path, hashes: Mapping[str, list[str]]) -> None:
    write_atomic(folder / MANIFEST, json.dumps({"format": 1, "sha256": hashes}, indent=1))


def _own_files(folder: Path) -> dict[str, list[str]]:
    """The files directly in the folder that are still as dispatchlab wrote them."""
    if not (folder / MANIFEST).exists():
        return {}
    try:
        listed = json.loads((folder / MANIFEST).read_bytes())["sha256"]
        present = [file for file in folder.iterdir() if file.name in listed and file.is_file()]
        found = {file.name: _digest(file.read_bytes()) for file in present if not file.is_symlink()}
        return {name: [digest] for name, digest in found.items() if digest in listed[name]}
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(
            f"{folder / MANIFEST}: is damaged: remove it, or write elsewhere"
        ) from None
