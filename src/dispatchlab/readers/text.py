"""Files to text, and text to JSON or TOML, in whatever encoding they were saved."""

import json
import re
import tomllib
from collections.abc import Callable, Iterable
from itertools import accumulate
from pathlib import Path
from typing import Any

from dispatchlab.errors import InputError
from dispatchlab.readers.packed import is_packed, unpacked

MOST_FILE_BYTES = 128 * 2**20
MOST_TOML_BYTES = 2**20
MOST_NESTING = 32
_STEPS = dict(zip(b"[{}]", (1, 1, -1, -1), strict=True))
_NEITHER_BRACKET_NOR_QUOTE = bytes(set(range(256)) - set(b'[{}]"'))
# One that is never closed ends with its line or the file, so that no text is scanned twice.
_TOML_STRING_OR_COMMENT = re.compile(
    r'"""(?:\\.?|[^\\])*?(?:"{3,5}|\Z)|"(?:\\.|[^"\\\n])*"?'
    r"|'''.*?(?:'{3,5}|\Z)|'[^'\n]*'?|#[^\n]*",
    re.DOTALL,
)
# A few names are too little to tell the other Latin code pages from the Western one.
_ENCODINGS = (
    *("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"),
    *("cp1252", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949"),
)


def read_bytes(path: Path) -> bytes:
    """The file's content, unpacked if it is compressed."""
    data = stored_bytes(path)
    if is_packed(path) and len(data := unpacked(path, data, MOST_FILE_BYTES)) > MOST_FILE_BYTES:
        raise InputError(f"{path}: unpacks to more than the limit of {MOST_FILE_BYTES >> 20} MiB")
    return data


def read_start(path: Path, count: int) -> bytes:
    """The first bytes, to tell what a file is. There are none if it cannot be read."""
    try:
        if not path.is_file():
            return b""
        if is_packed(path):
            return unpacked(path, stored_bytes(path), count)
        with path.open("rb") as file:
            return file.read(count)
    except (OSError, InputError):
        return b""


def stored_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path}: is a folder, not a file")
        too_large = path.stat().st_size > MOST_FILE_BYTES
        with path.open("rb") as file:
            data = b"" if too_large else file.read(MOST_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if too_large or len(data) > MOST_FILE_BYTES:
        raise InputError(f"{path}: is larger than the limit of {MOST_FILE_BYTES >> 20} MiB")
    return data


def read_text(path: Path, notes: list[str]) -> str:
    """The file's text, with every line ending as a newline."""
    import chardet

    data = read_bytes(path)
    found = chardet.detect(
        data, max_bytes=MOST_FILE_BYTES, include_encodings=_ENCODINGS, compat_names=False
    )
    encoding = found["encoding"] or "utf-8"
    try:
        text = data.decode(encoding).lstrip("\ufeff").rstrip("\x1a\0")
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: is not a text file, or is damaged: {error.reason}") from None
    if "\0" in text:
        raise InputError(f"{path}: is not a text file")
    if not encoding.startswith(("ascii", "utf")):
        notes.append(
            f"{path} is not valid UTF-8, and was read as {encoding}. If a name looks wrong, "
            "save the file as UTF-8."
        )
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _shallow_text(path: Path, notes: list[str]) -> str:
    """The text, unless its brackets are nested so deeply that a parser would overflow."""
    text = read_text(path, notes)
    marks = re.sub(rb"\\.", b"", text.encode()).translate(None, _NEITHER_BRACKET_NOR_QUOTE)
    brackets = b"".join(marks.replace(b'""', b"").split(b'"')[::2])
    _check_nesting(path, accumulate(map(_STEPS.__getitem__, brackets)))
    return text


def _check_nesting(path: Path, depths: Iterable[int]) -> None:
    if any(depth > MOST_NESTING for depth in depths):
        raise InputError(f"{path}: is nested deeper than the limit of {MOST_NESTING} levels")


def read_json(
    path: Path, notes: list[str], forgives_braces: Callable[[Any], bool] = lambda _: False
) -> Any:
    """`forgives_braces` tells a document whose own tool passes over stray braces at its end."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            seen: set[str] = set()
            for key, _ in pairs:
                if key in seen:
                    raise InputError(f"{path}: the key '{key}' is given twice")
                seen.add(key)
        return found

    text = _shallow_text(path, notes)
    try:
        return json.loads(text, object_pairs_hook=without_repeats)
    except InputError:
        raise
    except ValueError as error:
        if (
            isinstance(error, json.JSONDecodeError)
            and error.msg == "Extra data"
            and not text[error.pos :].strip("} \t\n")
            and forgives_braces(document := json.loads(text[: error.pos]))
        ):
            notes.append(f"{path} ends in a stray brace, which is passed over.")
            return document
        raise InputError(f"{path}: is not valid JSON: {error}") from None


def read_toml(path: Path, notes: list[str]) -> dict[str, Any]:
    text = read_text(path, notes).replace("\xa0", " ")
    if len(text) > MOST_TOML_BYTES:
        raise InputError(
            f"{path}: is larger than the limit of {MOST_TOML_BYTES >> 20} MiB for TOML"
        )
    bare = _TOML_STRING_OR_COMMENT.sub("", text)
    _check_nesting(path, accumulate(_STEPS.get(byte, 0) for byte in bare.encode()))
    # Each part of a dotted key is a level too, and tomllib's memory grows with their square.
    _check_nesting(path, (key.count(".") + 1 for key in re.split(r"[=,\n]", bare)))
    try:
        return tomllib.loads(text)
    except ValueError as error:
        hint = 'text goes in straight quotes, and numbers have a decimal point: title = "A"'
        raise InputError(f"{path}: is not valid TOML: {error}; {hint}") from None
