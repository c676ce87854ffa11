"""Files and fields that another tool's format does not define, but that look like one it does."""

from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from pathlib import Path

from dispatchlab.errors import InputError
from dispatchlab.readers.case_files import SETTINGS, Role, by_name
from dispatchlab.readers.packed import inner, is_packed, is_zip, member_names, suffix_of
from dispatchlab.readers.tables.spellings import squeezed
from dispatchlab.readers.text import stored_bytes


def csv_stem(file: Path) -> str | None:
    """A CSV file's name in lower case, with no ending. Packing may have replaced its ending."""
    suffix = inner(file).suffix.lower()
    is_csv = suffix == ".csv" or (is_packed(file) and not suffix)
    return inner(file).stem.casefold() if is_csv else None


def possible_tables(folder: Path) -> list[Path]:
    """Its files, less documents and what is no input in a case folder either."""
    files = [by_name(file) for file in sorted(folder.iterdir()) if not file.is_dir()]
    for file in files:
        is_ours = file.subject == SETTINGS and squeezed(file.path.name).startswith(SETTINGS)
        if is_ours and file.is_input and suffix_of(file.path):
            raise InputError(
                f"{file.path}: no settings are read beside another tool's tables: give them as "
                "options, and move it out of the folder"
            )
    return [
        file.path
        for file in files
        if file.role is not Role.NO_INPUT and not (file.role is Role.DOUBTFUL and file.subject)
    ]


def nested_tables(folder: Path) -> Iterator[tuple[Path, set[str]]]:
    """Each subfolder and zip file, with the names of the CSV files in it."""
    for entry in sorted(folder.glob("[!.]*")):
        if entry.is_dir():
            files = list(entry.glob("[!.]*"))
        elif is_zip(entry):
            files = list(map(Path, member_names(entry, stored_bytes(entry))))
        else:
            continue
        yield entry, {stem for file in files if (stem := csv_stem(file))}


def misspelt(name: str, known: Iterable[str]) -> str | None:
    """The known name that differs from it only in case, in punctuation or by a slip."""
    word = squeezed(name)
    alike = {squeezed(k): k for k in known if abs(len(squeezed(k)) - len(word)) <= 1}
    return next((alike[found] for found in get_close_matches(word, alike, 1, 0.8)), None)


def resembled_table(name: str, tables: Iterable[str]) -> str | None:
    """The table that a file's or a sheet's name begins with, or misspells."""
    longest_first = sorted(tables, key=len, reverse=True)
    begun = (table for table in longest_first if squeezed(name).startswith(squeezed(table)))
    return next(begun, None) or misspelt(name.partition(".")[0].partition("-")[0], longest_first)
