"""A folder holds one run or the other, wherever its writing is stopped."""

import errno
import io
import os
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from itertools import count

import pytest

from dispatchlab.errors import InputError
from dispatchlab.readers.files import check_directory, write_atomic, write_directory, write_together

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs links and locks")

OLD = {"result.json": "old result", "schedule.csv": "old schedule", "flows.csv": "old flows"}
NEW = {"result.json": "new result", "schedule.csv": "new schedule", "prices.csv": "new prices"}
MINE = {"notes.txt": "mine", "windows/000001.npz": "a window"}
OPERATIONS = ("mkdir", "rmdir", "link", "symlink", "replace", "rename", "unlink", "fsync")


class Killed(BaseException):
    pass


def full_disk():
    return OSError(errno.ENOSPC, "No space left on device")


@contextmanager
def stopping(at, error, for_good):
    """After a kill no later operation happens either, not even one that would tidy up."""
    calls, stops = count(), []

    def guarded(operation):
        def call(*arguments, **keywords):
            if operation is opening and "r" in arguments[1]:
                return operation(*arguments, **keywords)
            if next(calls) == at or (stops and for_good):
                stops.append(operation)
                raise error()
            return operation(*arguments, **keywords)

        return call

    opening = io.open
    with pytest.MonkeyPatch.context() as patch, suppress(Killed, KeyboardInterrupt, InputError):
        for name in OPERATIONS:
            patch.setattr(os, name, guarded(getattr(os, name)))
        patch.setattr(io, "open", guarded(opening))
        yield stops


def opened(folder):
    files = [*folder.glob("[!.]*"), *folder.glob("windows/*")]
    return {
        file.relative_to(folder).as_posix(): file.read_text() for file in files if file.is_file()
    }


def prepared(folder, files):
    shutil.rmtree(folder, ignore_errors=True)
    (folder / "windows").mkdir(parents=True)
    for name, text in MINE.items():
        (folder / name).write_text(text)
    write_directory(folder, files)


def assert_tidy(folder):
    assert {file.name for file in folder.glob(".*")} <= {".dispatchlab-results"}
    assert not any(file.is_symlink() for file in folder.iterdir())


@pytest.fixture(autouse=True)
def without_waiting_for_the_disk(monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)


@pytest.mark.parametrize("old", [OLD, {}], ids=["second run", "first run"])
@pytest.mark.parametrize(
    ("error", "for_good"),
    [(Killed, True), (full_disk, True), (full_disk, False), (KeyboardInterrupt, False)],
)
def test_the_folder_holds_one_run_or_the_other(tmp_path, old, error, for_good):
    seen = []
    for at in count():
        prepared(tmp_path, old)
        with stopping(at, error, for_good) as stops:
            write_directory(tmp_path, NEW)
        seen.append(opened(tmp_path))
        assert seen[-1] in (old | MINE, NEW | MINE)
        check_directory(tmp_path, OLD | NEW)
        assert opened(tmp_path) == seen[-1]
        assert_tidy(tmp_path)
        if not stops:
            break
    assert old | MINE in seen and seen[-1] == NEW | MINE and len(seen) > 20


@pytest.mark.parametrize("first", range(14, 40, 6))
def test_the_run_after_a_killed_one_may_be_killed_too(tmp_path, first):
    for second in range(16):
        prepared(tmp_path, OLD)
        with stopping(first, Killed, True):
            write_directory(tmp_path, NEW)
        shown = opened(tmp_path)
        with stopping(second, Killed, True):
            check_directory(tmp_path, NEW)
        assert opened(tmp_path) == shown
        write_directory(tmp_path, {"third": "3"})
        assert opened(tmp_path) == {"third": "3"} | MINE


@pytest.mark.parametrize("missing", ["link", "symlink"])
def test_without_links_two_runs_are_never_mixed_and_the_next_recovers_one(
    tmp_path, monkeypatch, missing
):
    def unsupported(*_, **__):
        raise OSError(errno.EPERM, "Operation not permitted")

    monkeypatch.setattr(os, missing, unsupported)
    for at in count():
        prepared(tmp_path, OLD)
        with stopping(at, Killed, True) as stops:
            write_directory(tmp_path, NEW)
        shown = opened(tmp_path).items()
        assert MINE.items() <= shown
        assert shown <= (OLD | MINE).items() or shown <= (NEW | MINE).items()
        check_directory(tmp_path, OLD | NEW)
        assert opened(tmp_path) in (OLD | MINE, NEW | MINE)
        assert_tidy(tmp_path)
        if not stops:
            break
    assert opened(tmp_path) == NEW | MINE


def test_two_kinds_change_in_the_same_step(tmp_path):
    for at in count():
        write_together(tmp_path, {"check": {"fault.txt": "1"}, "case": {"units.csv": "1"}})
        with stopping(at, Killed, True) as stops:
            write_together(tmp_path, {"check": {"fault.txt": "2"}, "case": {"units.csv": "2"}})
        assert opened(tmp_path)["fault.txt"] == opened(tmp_path)["units.csv"]
        if not stops:
            break


def test_a_file_that_is_edited_after_a_kill_is_the_user_s(tmp_path):
    for at in count():
        prepared(tmp_path, OLD)
        with stopping(at, Killed, True) as stops:
            write_directory(tmp_path, NEW)
        (tmp_path / "schedule.csv").write_text("edited")
        with pytest.raises(InputError, match=r"schedule\.csv: is in the way"):
            write_directory(tmp_path, NEW)
        assert opened(tmp_path)["schedule.csv"] == "edited"
        if not stops:
            break


def test_the_folder_stays_where_a_shell_or_a_link_has_it(tmp_path, monkeypatch):
    prepared(folder := tmp_path / "out", OLD)
    (tmp_path / "alias").symlink_to("out")
    monkeypatch.chdir(folder)
    for spelling, files in {".": NEW, "../alias": OLD, "windows/..": NEW}.items():
        write_directory(spelling, files)
        assert opened(folder) == files | MINE and folder.samefile(".")
    assert {file.name for file in tmp_path.iterdir()} == {"alias", "out"} and (
        tmp_path / "alias"
    ).is_symlink()


def test_runs_that_write_at_once_take_turns(tmp_path):
    runs = [{"a": str(run), "b": str(run), f"only {run}": ""} for run in range(40)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda files: write_directory(tmp_path, files), runs))
    assert opened(tmp_path) in runs
    assert_tidy(tmp_path)


def test_what_a_killed_lone_file_left_is_cleared_by_the_next(tmp_path):
    for at in count():
        write_atomic(tmp_path / "a", "old")
        assert list(tmp_path.iterdir()) == [tmp_path / "a"]
        with stopping(at, Killed, True) as stops:
            write_atomic(tmp_path / "a", "new")
        assert (tmp_path / "a").read_text() in ("old", "new")
        if not stops:
            break
