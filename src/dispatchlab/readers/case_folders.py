"""Whether a folder holds a case, which results written beside its tables would make unreadable."""

from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from dispatchlab.errors import InputError
from dispatchlab.readers.case_files import SETTINGS, WORKBOOKS, Role, classify
from dispatchlab.readers.files import own_files
from dispatchlab.readers.foreign import scenario_files
from dispatchlab.readers.pypsa.recognition import is_pypsa


def refuse_case_folder(folder: Path, kind: str, inputs: Collection[Path] = ()) -> None:
    """For output of this `kind`, by a command that reads the resolved paths `inputs`."""
    if folder.resolve() in inputs or holds_a_case(folder, inputs, own_files(folder, kind)):
        raise InputError(
            f"{folder}: holds a case, and results beside its tables would be read as part of it: "
            f"write them to a folder of their own, such as {folder / 'results'}"
        )


def holds_a_case(folder: Path, inputs: Collection[Path], ignored: Collection[str] = ()) -> bool:
    """A lone workbook, or a lone file among the `inputs`, is a case without its folder."""
    if not (folder := folder.resolve()).is_dir():
        return False
    paths = [path for path in folder.glob("*") if path.name not in ignored]
    read = [path for path in paths if path.is_file() and path.resolve() in inputs]
    with suppress(InputError):  # The folder is then no case of another tool's.
        if is_pypsa(folder) or (not read and len(scenario_files(folder)) > 1):
            return True
    tables = {path: subject for path in paths if (subject := _subject_of(path))}
    is_lone = len(tables) == 1 and all(p in read or p.suffix.lower() in WORKBOOKS for p in tables)
    return not is_lone and not {"units", SETTINGS}.isdisjoint(tables.values())


def _subject_of(path: Path) -> str | None:
    with suppress(InputError, OSError):  # Someone's unreadable file does not bar the folder.
        if (file := classify(path)).role is Role.READ:
            return file.subject
    return None
