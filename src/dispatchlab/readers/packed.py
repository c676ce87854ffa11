"""Compressed files and zipped folders, within the limits on size."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from pathlib import Path, PurePosixPath
from typing import Any

from dispatchlab.errors import InputError

MOST_UNPACKED_BYTES = 256 * 2**20
MOST_MEMBERS = 1000
MOST_ENTRIES = 100_000
_STREAMS: dict[str, Callable[[io.BytesIO], Any]] = {
    ".gz": gzip.open,
    ".bz2": bz2.open,
    ".xz": lzma.open,
}
_DAMAGE = (
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
    lzma.LZMAError,
    zlib.error,
    zipfile.BadZipFile,
)


def is_packed(path: Path) -> bool:
    return path.suffix.lower() in (*_STREAMS, ".zip")


def is_zip(path: Path) -> bool:
    return path.suffix.lower() == ".zip"


def inner(path: Path) -> Path:
    """What the file is called once it is unpacked."""
    return path.with_suffix("") if is_packed(path) else path


def suffix_of(path: Path) -> str:
    return inner(path).suffix.lower()


def unpacked(path: Path, data: bytes, most: int) -> bytes:
    """The one file that `data` holds, cut off just beyond `most` bytes."""
    if not is_zip(path):
        with _refusing_damage(path), _STREAMS[path.suffix.lower()](io.BytesIO(data)) as stream:
            return bytes(stream.read(most + 1))
    with _opened(path, data) as archive:
        entries = [entry for _, entry in _files(archive)]
        if len(entries) != 1:
            raise InputError(
                f"{path}: is read as one file, and holds {len(entries)}: unpack it or, if it is a "
                "whole case, give this archive as the case"
            )
        return _content(archive, entries[0], most)


def member_names(path: Path, data: bytes) -> list[PurePosixPath]:
    with _opened(path, data) as archive:
        return [name for name, _ in _files(archive)]


def members(path: Path, data: bytes) -> dict[PurePosixPath, bytes]:
    """The files of a zipped folder. Those in its subfolders are never read, and so come empty."""
    with _opened(path, data) as archive:
        files = _files(archive)
        depth = min((len(name.parts) for name, _ in files), default=0)
        top = [(name, entry) for name, entry in files if len(name.parts) == depth]
        if len({name.parent for name, _ in top}) > 1 or len(dict(top)) < len(top):
            raise InputError(f"{path}: holds several cases or copies: unpack it, and give one")
        if len(top) > MOST_MEMBERS:
            raise InputError(f"{path}: holds more than the limit of {MOST_MEMBERS:,} files")
        _check_size(path, [entry for _, entry in top], len(data))
        found = {name: b"" for name, _ in files}
        found |= {name: _content(archive, entry, entry.file_size) for name, entry in top}
    root = top[0][0].parent if top else PurePosixPath()
    return {n.relative_to(root) if n.is_relative_to(root) else n: found[n] for n in found}


def checked_archive(path: Path, data: bytes) -> zipfile.ZipFile:
    """An archive that is safe for a library to read, as each part has the size that it states."""
    archive = _archive(path, data)
    _check_size(path, archive.infolist(), len(data))
    for entry in archive.infolist():
        _content(archive, entry, entry.file_size)
    return archive


def _archive(path: Path, data: bytes) -> zipfile.ZipFile:
    # Each entry of the directory starts with this signature, and zipfile holds them all at once.
    if data.count(b"PK\1\2") > MOST_ENTRIES:
        raise InputError(f"{path}: lists more than the limit of {MOST_ENTRIES:,} entries")
    return zipfile.ZipFile(io.BytesIO(data))


@contextmanager
def _opened(path: Path, data: bytes) -> Iterator[zipfile.ZipFile]:
    with _refusing_damage(path), _archive(path, data) as archive:
        yield archive


def _files(archive: zipfile.ZipFile) -> list[tuple[PurePosixPath, zipfile.ZipInfo]]:
    """Those that are not hidden, under names that cannot lead out of a folder."""
    found = []
    for entry in archive.infolist():
        written = entry.filename.replace("\\", "/").replace(":", "_")
        name = PurePosixPath(written.lstrip("/"))
        is_hidden = any(part.startswith((".", "__MACOSX")) for part in name.parts)
        if name.parts and not (written.endswith("/") or is_hidden):
            found.append((name, entry))
    return found


def _check_size(path: Path, entries: list[zipfile.ZipInfo], stored: int) -> None:
    if sum(entry.file_size for entry in entries) > MOST_UNPACKED_BYTES:
        raise InputError(
            f"{path}: unpacks to more than the limit of {MOST_UNPACKED_BYTES >> 20} MiB"
        )
    if sum(entry.compress_size for entry in entries) > stored:
        raise zipfile.BadZipFile("its files overlap")


def _content(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, most: int) -> bytes:
    """A file's bytes, cut off just beyond `most`.

    zipfile expands bzip2 and LZMA whole before it looks at the stated size. So it is asked only
    for the bytes as they are stored.
    """
    stored = copy(entry)
    stored.compress_type, stored.file_size = zipfile.ZIP_STORED, entry.compress_size
    del stored.CRC
    data = _expanded(archive.read(stored), entry.compress_type, min(most, entry.file_size) + 1)
    if most < len(data) <= entry.file_size:
        return data
    if (len(data), zlib.crc32(data)) != (entry.file_size, entry.CRC):
        raise zipfile.BadZipFile(f"{entry.filename} has not the size and checksum that it states")
    return data


def _expanded(data: bytes, method: int, most: int) -> bytes:
    if method == zipfile.ZIP_STORED:
        return data[:most]
    if method == zipfile.ZIP_DEFLATED:
        return zlib.decompressobj(-zlib.MAX_WBITS).decompress(data, most)
    if method == zipfile.ZIP_BZIP2:
        return bz2.BZ2Decompressor().decompress(data, most)
    if method == zipfile.ZIP_LZMA:
        # Four bytes of zip's own precede the properties. An .lzma file has a size after them.
        alone = data[4:9] + b"\xff" * 8 + data[9:]
        return lzma.LZMADecompressor(lzma.FORMAT_ALONE).decompress(alone, most)
    raise zipfile.BadZipFile(f"compression method {method} is not read: zip it with deflate")


@contextmanager
def _refusing_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{path}: cannot be unpacked as {path.suffix} ({error})") from None
    except MemoryError:  # LZMA reserves the dictionary that a file asks for, of up to 4 GiB.
        raise InputError(f"{path}: asks for more memory than there is: unpack it first") from None
