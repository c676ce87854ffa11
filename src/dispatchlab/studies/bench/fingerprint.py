"""Hashes of what a run depends on: its case, and source code."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import fields
from pathlib import Path

from dispatchlab.case import Case

LABELS = ("name", "title", "currency", "timestamps", "notes", "positions")


def case_hash(case: Case) -> str:
    """Of the problem itself, whatever it is called. A record's repr holds all of its digits."""
    content = [getattr(case, field.name) for field in fields(case) if field.name not in LABELS]
    return hashlib.sha256(repr(content).encode()).hexdigest()[:16]


def python_files(package: str, folders: Iterable[str]) -> dict[str, Path]:
    """By their places in the package, which are the same wherever it is installed."""
    return {
        f"{package}/{file.relative_to(folder).as_posix()}": file
        for folder in folders
        for file in Path(folder).rglob("*.py")
        # Editors keep their locks and copies under hidden names.
        if file.is_file()
        and not any(part.startswith(".") for part in file.relative_to(folder).parts)
    }


def code_hash(files: Mapping[str, Path]) -> str:
    """The same on every system, whatever its line endings."""
    digest = hashlib.sha256()
    for name in sorted(files):
        digest.update(name.encode(errors="replace") + files[name].read_bytes().replace(b"\r", b""))
    return digest.hexdigest()[:16]
