import os
from pathlib import Path

import pandas as pd
import pytest

from dispatchlab.errors import InputError
from dispatchlab.readers.csv_text import csv_text
from dispatchlab.readers.files import STAMP, write_atomic, write_directory, write_stamped


def visible(folder: Path) -> dict[str, str]:
    return {file.name: file.read_text() for file in folder.glob("[!.]*")}


def test_failed_write_leaves_the_old_file(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    def disk_full(descriptor: int) -> None:
        raise OSError(28, "No space left on device")

    write_atomic(tmp_path / "a", "old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(InputError, match="No space left"):
        write_atomic(tmp_path / "a", "new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_second_run_replaces_only_the_first_runs_files(tmp_path: Path) -> None:
    (tmp_path / "mine").write_text("mine")
    write_directory(tmp_path, {"units": "case"}, kind="case")
    write_directory(tmp_path, {"a": "1", "stale": "1", "edited": "1"})
    (tmp_path / "edited").write_text("mine now")
    write_directory(tmp_path, {"a": b"2"})
    assert visible(tmp_path) == {"mine": "mine", "units": "case", "edited": "mine now", "a": "2"}


def test_nothing_is_written_if_a_file_is_in_the_way(tmp_path: Path) -> None:
    write_directory(tmp_path, {"a": "1", "b": "1"})
    (tmp_path / "b").write_text("edited")
    with pytest.raises(InputError, match="b: is in the way"):
        write_directory(tmp_path, {"a": "2", "b": "2"})
    assert visible(tmp_path) == {"a": "1", "b": "edited"}


def test_a_file_is_not_taken_for_a_folder(tmp_path: Path) -> None:
    (tmp_path / "a").write_text("mine")
    with pytest.raises(InputError, match="is a file, not a folder"):
        write_directory(tmp_path / "a" / "out", {"b": ""})


def test_lone_file_is_replaced_until_it_is_edited(tmp_path: Path) -> None:
    path = tmp_path / "a"
    write_stamped(path, f"{STAMP} first")
    write_stamped(path, f"{STAMP} second")
    path.write_text(path.read_text() + " edited")
    with pytest.raises(InputError, match="is in the way"):
        write_stamped(path, f"{STAMP} third")
    assert path.read_text().endswith("second edited")
    assert list(tmp_path.iterdir()) == [path]


def test_formulas_stay_text_and_numbers_stay_numbers() -> None:
    frame = pd.DataFrame({"unit": ["=1+1", "'@x", "a,b"], "+mw": [-0.1, None, 2.0], "on": True})
    assert csv_text(frame) == "unit,'+mw,on\n'=1+1,-0.1,1\n''@x,,1\n\"a,b\",2,1\n"
