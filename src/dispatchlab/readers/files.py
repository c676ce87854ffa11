"""Safe output: whole files or none, never over someone else's.

A folder's files change from one run to the next in a single step. The new ones are written to
`STAGING/new`, and the old ones get a second name in `STAGING/old`. Each name in the folder then
becomes a symbolic link through `STAGING/shown`, itself a link to `old`, and one rename points that
at `new`. Last, the files take the place of their links. Neither the folder nor anything of the
user's in it ever moves, so it may be a working directory or a mount point.
"""

import errno
import hashlib
import json
import os
import re
import secrets
import shutil
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from dispatchlab.errors import InputError

Files = Mapping[str, str | bytes]
STAGING, _LOCK = ".dispatchlab.staging", ".dispatchlab.lock"
# How a file system says that it has no links.
_NO_LINKS = (errno.EPERM, errno.EACCES, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP)
STAMP = f"dispatchlab {'0' * 64}"
_IN_THE_WAY = (
    "is in the way: it is not this command's own output, or was edited since. "
    "Move it, or write elsewhere"
)


def write_atomic(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace the file in one step, so that a failure leaves the old one whole."""
    target = Path(path)
    # The same file has the same temporary name, so what a killed run left is cleared by the next.
    hidden = f".dispatchlab.{_digest(os.fsencode(target.name))[:16]}"
    with _writing(target), _locked(target.parent / f"{hidden}.lock") as is_alone:
        temporary = target.parent / f"{hidden}{'' if is_alone else secrets.token_hex(8)}.tmp"
        try:
            temporary.unlink(missing_ok=True)
            _write_new(temporary, content)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)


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
    with _writing(folder):
        _require_writable(folder)
        if not folder.is_dir():
            return
        with _locked(folder / _LOCK):
            _settle(folder)
            _require_free(folder, names, own_files(folder, kind))


def write_directory(
    directory: str | os.PathLike[str], files: Files, *, kind: str = "results"
) -> None:
    """Write `files`, by name, in place of an earlier run's of this `kind`, and touch no others.

    A hidden manifest holds the hash of each file written, so a file that the user has edited
    counts as theirs. An earlier run's files that this one lacks are removed.
    """
    write_together(Path(directory), {kind: files})


def write_together(
    folder: Path, by_kind: Mapping[str, Files], unless: Callable[[], bool] = lambda: False
) -> bool:
    """`write_directory` for several kinds in one step, and whether that was done.

    `unless` is asked while no other run can write to the folder.
    """
    with _writing(folder):
        _require_writable(folder)
        with _locked(folder / _LOCK):
            _settle(folder)
            if unless():
                return False
            old: list[str] = []
            new: dict[str, str | bytes] = {}
            for kind, files in by_kind.items():
                earlier, manifest = own_files(folder, kind), _manifest(folder, kind)
                _require_free(folder, files, earlier)
                old += [*earlier, *[manifest.name] * manifest.exists()]
                new |= {**files, manifest.name: _manifest_text(files)} if files else {}
            try:
                _switch(folder, old, new)
            finally:
                _settle(folder)
    return True


def own_files(folder: Path, kind: str) -> set[str]:
    """The names of the files of this kind that are still as dispatchlab wrote them."""
    manifest = _manifest(folder, kind)
    if not manifest.exists():
        return set()
    try:
        listed = json.loads(manifest.read_bytes())["sha256"]
        present = [file for file in folder.iterdir() if file.name in listed and file.is_file()]
        plain = [file for file in present if _is_staged(file) or not file.is_symlink()]
        return {file.name for file in plain if _digest(file.read_bytes()) in listed[file.name]}
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{manifest}: is damaged: remove it, or write elsewhere") from None
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be read: {error.strerror}") from None


def _encoded(content: str | bytes) -> bytes:
    return content.encode() if isinstance(content, str) else content


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _manifest(folder: Path, kind: str) -> Path:
    return folder / f".dispatchlab-{kind}"


def _manifest_text(files: Files) -> str:
    hashes = {name: [_digest(_encoded(content))] for name, content in files.items()}
    return json.dumps({"format": 1, "sha256": hashes}, indent=1)


def _require_writable(folder: Path) -> None:
    nearest = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"{nearest}: is a file, not a folder")
    if not os.access(nearest, os.W_OK):
        raise InputError(f"{nearest}: cannot be written: permission denied")


def _require_free(folder: Path, names: Iterable[str], ours: Collection[str]) -> None:
    if theirs := [name for name in names if os.path.lexists(folder / name) and name not in ours]:
        raise InputError(*(f"{folder / name}: {_IN_THE_WAY}" for name in theirs))


@contextmanager
def _writing(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{target}: cannot be written: {error.strerror}") from None


def _write_new(file: Path, content: str | bytes) -> None:
    with file.open("xb") as stream:
        stream.write(_encoded(content))
        stream.flush()
        os.fsync(stream.fileno())


@contextmanager
def _locked(path: Path) -> Iterator[bool]:
    """Make its folder, and wait for any other writer. Yields False where there are no locks."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if sys.platform == "win32":
        yield False
        return
    import fcntl

    while True:
        with path.open("ab") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX)
                is_held = True
            except OSError:
                is_held = False
            # The writer before has removed the file that this one waited on.
            if is_held and not _is_at(path, lock.fileno()):
                continue
            try:
                yield is_held
            finally:
                path.unlink(missing_ok=True)
            return


def _is_at(path: Path, descriptor: int) -> bool:
    with suppress(FileNotFoundError):
        return os.path.samestat(path.stat(), os.fstat(descriptor))
    return False


def _switch(folder: Path, old: Collection[str], new: Files) -> None:
    """Its last step makes the new files those that `_settle` puts in place."""
    staging = folder / STAGING
    for part in ("new", "old"):
        (staging / part).mkdir(parents=True)
    for name, content in new.items():
        _write_new(staging / "new" / name, content)
    if _linked(folder, old):
        for name in dict.fromkeys((*old, *new)):
            _point(folder / name, f"{STAGING}/shown/{name}", staging)
        _point(staging / "shown", "new", staging)
    else:
        # The folder may then show a part of one run, but never parts of two.
        for name in old:
            (folder / name).replace(staging / "old" / name)
        (staging / "new").replace(staging / "shown")


def _linked(folder: Path, old: Iterable[str]) -> bool:
    """Give the old files their second names, if the file system has both kinds of link."""
    if sys.platform == "win32":
        return False
    staging = folder / STAGING
    try:
        for name in old:
            os.link(folder / name, staging / "old" / name)
        (staging / "shown").symlink_to("old")
    except OSError as error:
        if error.errno not in _NO_LINKS:
            raise
        for file in list((staging / "old").iterdir()):
            file.unlink()
        return False
    return True


def _point(link: Path, target: str, staging: Path) -> None:
    (staging / "link").symlink_to(target)
    (staging / "link").replace(link)


def _is_staged(file: Path) -> bool:
    return file.is_symlink() and file.readlink() == Path(STAGING, "shown", file.name)


def _settle(folder: Path) -> None:
    """End a switch, from wherever it stopped, with the run that the folder shows."""
    staging = folder.resolve() / STAGING
    if not staging.is_dir():
        return
    shown = (staging / ("shown" if os.path.lexists(staging / "shown") else "old")).resolve()
    for file in list(shown.iterdir()) if shown.parent == staging and shown.is_dir() else ():
        if _is_staged(folder / file.name) or not os.path.lexists(folder / file.name):
            file.replace(folder / file.name)
    for link in list(filter(_is_staged, folder.iterdir())):
        link.unlink()
    # First, as without `shown` the old files would count as the folder's again.
    if (staging / "old").is_dir():
        shutil.rmtree(staging / "old")
    shutil.rmtree(staging)
