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

STAMP = f"dispatchlab {'0' * 64}"
_IN_THE_WAY = (
    "is in the way: it is not this command's own output, or was edited since. "
    "Move it, or write elsewhere"
)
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


def write_stamped(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Write a lone file, with its own hash in place of `STAMP`, and never over someone else's.

    The hash shows later that dispatchlab wrote the file, and that nobody has edited it.
    """
    target, data, blank = Path(path), _encoded(content), STAMP.encode()
    if os.path.lexists(target):
        old = target.read_bytes() if target.is_file() and os.access(target, os.R_OK) else b""
        stamp = re.search(rb"dispatchlab ([0-9a-f]{64})", old)
        if not stamp or _digest(old.replace(stamp[0], blank)) != stamp[1].decode():
            raise InputError(f"{target}: {_IN_THE_WAY}")
    write_atomic(target, data.replace(blank, f"dispatchlab {_digest(data)}".encode()))


def check_directory(
    directory: str | os.PathLike[str], names: Iterable[str], *, kind: str = "results"
) -> None:
    """Raise now what `write_directory` would raise for these files after a long solve."""
    folder = Path(directory)
    try:
        nearest = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
        if not nearest.is_dir():
            raise InputError(f"{nearest}: is a file, not a folder")
        if not os.access(nearest, os.W_OK):
            raise InputError(f"{nearest}: cannot be written: permission denied")
        ours = _own_files(_manifest(folder, kind))
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
    if theirs := [name for name in names if os.path.lexists(folder / name) and name not in ours]:
        raise InputError(*(f"{folder / name}: {_IN_THE_WAY}" for name in theirs))


def write_directory(
    directory: str | os.PathLike[str], files: Mapping[str, str | bytes], *, kind: str = "results"
) -> None:
    """Write `files`, by name, in place of an earlier run's of this `kind`, and touch no others.

    A hidden manifest holds the hash of each file written, so a file that the user has edited
    counts as theirs. An earlier run's files that this one lacks are removed.
    """
    folder = Path(directory)
    check_directory(folder, files, kind=kind)
    manifest = _manifest(folder, kind)
    earlier = _own_files(manifest)
    hashes = {name: [_digest(_encoded(content))] for name, content in files.items()}
    # Both versions are listed first, so that an interrupted run leaves every file recognised.
    both = {name: earlier.get(name, []) + hashes.get(name, []) for name in (*earlier, *hashes)}
    _write_manifest(manifest, both)
    for name, content in files.items():
        write_atomic(folder / name, content)
    for name in earlier.keys() - files.keys():
        (folder / name).unlink()
    _write_manifest(manifest, hashes)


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


def _manifest(folder: Path, kind: str) -> Path:
    return folder / f".dispatchlab-{kind}"


def _write_manifest(manifest: Path, hashes: Mapping[str, list[str]]) -> None:
    write_atomic(manifest, json.dumps({"format": 1, "sha256": hashes}, indent=1))


def _own_files(manifest: Path) -> dict[str, list[str]]:
    """The files beside the manifest that are still as dispatchlab wrote them."""
    if not manifest.exists():
        return {}
    try:
        listed = json.loads(manifest.read_bytes())["sha256"]
        present = [f for f in manifest.parent.iterdir() if f.name in listed and f.is_file()]
        found = {file.name: _digest(file.read_bytes()) for file in present if not file.is_symlink()}
        return {name: [digest] for name, digest in found.items() if digest in listed[name]}
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{manifest}: is damaged: remove it, or write elsewhere") from None
