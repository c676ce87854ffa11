"""A fault as a case folder, with its schedule and its report beside the tables."""

import json
from dataclasses import replace
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from dispatchlab.errors import InputError
from dispatchlab.readers import write_case
from dispatchlab.readers.files import check_directory, own_files, write_together
from dispatchlab.readers.folder import is_case_file
from dispatchlab.referee.verdict import Verdict
from dispatchlab.referee.wording import SCHEDULE_FILE, in_words

REPORT_FILE = "fault.txt"
KIND = "check"


def require_room(folder: Path) -> None:
    """Refuse now a folder that holds someone else's case, schedule or report."""
    check_directory(folder, [SCHEDULE_FILE, REPORT_FILE], kind=KIND)
    tables = (
        [file.name for file in folder.iterdir() if is_case_file(file)] if folder.is_dir() else []
    )
    # A case that was exported there is not an earlier fault's.
    is_ours = (folder / f".dispatchlab-{KIND}").exists()
    check_directory(folder, tables, kind="case" if is_ours else KIND)


def free_folder(name: str) -> Path:
    """The first of name, name-2 and so on that is new, or holds only an earlier fault."""
    for number in count(1):
        folder = Path(name if number == 1 else f"{name}-{number}")
        try:
            require_room(folder)
        except InputError:
            if folder.exists() or folder.is_symlink():
                continue
        return folder
    raise AssertionError


def saved(verdict: Verdict, folder: Path) -> Verdict:
    if verdict.fault is None:
        return verdict
    fault = replace(verdict.fault, folder=folder)
    verdict = replace(verdict, fault=fault)
    files = {REPORT_FILE: in_words(verdict) + "\n"}
    if fault.schedule is not None:
        files[SCHEDULE_FILE] = json.dumps(fault.schedule.to_dict(), indent=1)
    with TemporaryDirectory() as scratch:
        write_case(fault.case, scratch)
        tables = {n: Path(scratch, n).read_bytes() for n in own_files(Path(scratch), "case")}
    require_room(folder)
    write_together(folder, {KIND: files, "case": tables})
    return verdict
