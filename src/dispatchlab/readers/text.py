"""Files to text, and text to JSON or TOML, in whatever encoding they were saved."""

import codecs
import json
import re
import tomllib
from pathlib import Path
from typing import Any

from dispatchlab.errors import InputError

MOST_FILE_BYTES = 128 * 2**20
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949"]


def read_bytes(path: Path) -> bytes:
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
    data = read_bytes(path)
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{path}: is damaged {encoding} text: {error.reason}") from None
        encoding = _code_page(data)
        text = data.decode(encoding, errors="replace")
        notes.append(
            f"{path} is not UTF-8, and was read as {encoding}. If a name looks wrong, "
            "save the file as UTF-8."
        )
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(f"{path}: is not a text file")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero byte beside each ASCII character.
    start = data[:200]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return encoding
    return None


def _code_page(data: bytes) -> str:
    """A few accents are too little to detect anything from, and are most often Western."""
    if not re.search(rb"[\x80-\xff]{3}", data):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[^\0-@]*[\x80-\xff][^\0-?]*", data[:20_000]))
    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def read_json(path: Path, notes: list[str]) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            seen: set[str] = set()
            for key, _ in pairs:
                if key in seen:
                    raise InputError(f"{path}: the key '{key}' is given twice")
                seen.add(key)
        return found

    try:
        return json.loads(read_text(path, notes), object_pairs_hook=without_repeats)
    except RecursionError:
        raise InputError(f"{path}: is nested far deeper than any case") from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{path}: is not valid JSON: {error}") from None


def read_toml(path: Path, notes: list[str]) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path, notes))
    except RecursionError:
        raise InputError(f"{path}: is nested far deeper than any case") from None
    except InputError:
        raise
    except ValueError as error:
        hint = 'text goes in straight quotes, and numbers have a decimal point: title = "A"'
        raise InputError(f"{path}: is not valid TOML: {error}; {hint}") from None
