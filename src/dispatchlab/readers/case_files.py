"""What each file of a case folder is taken for. docs/case-files.md states the same rule."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from difflib import get_close_matches
from enum import Enum, auto
from pathlib import Path, PurePath
from typing import NamedTuple

from dispatchlab.case.case_rules import NUMBER_SETTINGS
from dispatchlab.case.devices import ByKinds
from dispatchlab.errors import InputError
from dispatchlab.readers.packed import inner, is_zip, member_names, suffix_of
from dispatchlab.readers.tables.catalogue import SCHEMAS
from dispatchlab.readers.tables.header import ROWS_SEARCHED_FOR_HEADER
from dispatchlab.readers.tables.spellings import TABLE_SPELLINGS, hint, spelt, squeezed
from dispatchlab.readers.text import read_start, stored_bytes

SETTINGS = "case"
TABLES = ByKinds(lambda: {squeezed(name): name for name in (*SCHEMAS, "measurements")})
# Printed figures to compare with, and prose: neither is an input.
ASIDES = ("published", "note", "notes", "readme")
WORKBOOKS = (".xlsx", ".xlsm")
# These may hold a table, or anything else.
PLAIN_TEXT = (".txt", "")
READ_SUFFIXES = (".csv", ".tsv", ".tab", *WORKBOOKS, *PLAIN_TEXT)
MOST_LEVELS_BELOW = 3

# Suffixes. An archive that cannot be looked into may hold any table.
_OF_TABLES = re.compile(
    r"\.(csv|tsv|tab|psv|dat|xl[st].?|f?ods|numbers|gsheet|parquet|pq|feather|arrow|orc|dbf|dta"
    r"|jsonl|ndjson|tar|t[gbx]z2?|7z|rar|zstd?|lz4|lzma|lz|z|br|zipx?|gz|bz2|xz)"
)
_OF_NO_TABLE = re.compile(
    r"\.(png|jpe?g|gif|svg|eps|tiff?|bmp|webp|fig|mp4|py[ci]?|ipynb|jl|r|sh|bat|ps1|bib|log"
    r"|lp|mps|nl|sol|lock|md5|sha\d+|license|identifier|rproj|code-workspace|sublime-.+|iml)"
)
_OF_DOCUMENTS = re.compile(
    r"\.(md|markdown|rst|tex|html?|pdf|docx?|odt|pptx?|m|gms|out|geojson|gpkg|shp)"
)
_OF_BACKUPS = re.compile(r"\.(bak\d*|backup|old|orig|dvc|.*[~#])")

# Names, up to their first dot.
_OF_SETTINGS = re.compile(r"(case)?(settings?|conf(ig(uration)?)?|options|param(eter)?s)")
_OF_OUTPUT = re.compile(r"(results?|out(puts?)?|figures|plots|logs?)\d*")
_OF_NO_INPUT = re.compile(
    r"provenance|licen[cs]e|citation|changelog|(make|docker)file|(py)?project|manifest|environment"
    rf"|thumbs|desktop|best\d*|fault|schedule|{_OF_OUTPUT.pattern}"
)
_OF_PIP = ("requirements.txt", "requirements.in")
# What marks a folder of ours that holds no case, or a Python environment.
_OUTPUT_MARK = re.compile(r"\.dispatchlab-(?!case$).+|result\.json|bench\.json|pyvenv\.cfg")

_SETTING_LINE = re.compile(
    rf"""(?im)^[ "']*(problem|{"|".join(NUMBER_SETTINGS)})[ "']*[=:,][ "']*"""
    r"(\W?\d|dispatch|commitment)"
)
_FIGURE = re.compile(r"[-+]?[.]?\d[-+\d.eE]*")
_BYTES_LOOKED_AT = 2**13
_CELLS_LOOKED_AT = 40


class Role(Enum):
    READ = auto()
    # It is named as one of our tables or as the settings, in a form that is not read.
    UNREADABLE = auto()
    # It is a backup of one of those, or a document that prints one.
    COPY = auto()
    # It could be a table or the settings, under a name that is none of ours.
    UNKNOWN = auto()
    # Nothing says what it is.
    DOUBTFUL = auto()
    NO_INPUT = auto()


class CaseFile(NamedTuple):
    """`subject` is the table that the name stands for, or SETTINGS."""

    path: Path
    role: Role
    subject: str | None = None

    @property
    def is_input(self) -> bool:
        return self.role in (Role.READ, Role.UNREADABLE, Role.UNKNOWN)


def table_named(name: str) -> str | None:
    return TABLES.get(squeezed(name)) or spelt(name, SCHEMAS, TABLE_SPELLINGS)


def table_meant(name: str) -> str | None:
    """The table that a name is one slip of the finger away from."""
    return hint(_head(name), TABLES.values(), {})


def stem_of(name: str) -> str:
    """Windows hides extensions, and so people save units.csv.csv and case.toml.txt."""
    return squeezed(re.sub(r"(\.(csv|tsv|tab|txt|toml|xls.?))+$", "", name.casefold()))


def _head(name: str) -> str:
    return squeezed(name.partition(".")[0])


def classify(file: Path) -> CaseFile:
    """By its name, and where that does not tell, by how it starts."""
    found = by_name(file)
    if found.role is Role.NO_INPUT or (file.is_dir() and not _OF_TABLES.fullmatch(file.suffix)):
        return CaseFile(file, Role.NO_INPUT)
    if is_zip(file) and (not suffix_of(file) or found.role is Role.DOUBTFUL):
        found = _by_members(found)
    if found.role is Role.DOUBTFUL and found.subject == SETTINGS:  # A document, such as case.md.
        has_settings = _SETTING_LINE.search(_start_of(file))
        return found._replace(role=Role.COPY) if has_settings else CaseFile(file, Role.NO_INPUT)
    if found.role is Role.DOUBTFUL and starts_as_input(file):
        return found._replace(role=Role.COPY if found.subject else Role.UNKNOWN)
    if inner(file).name in _OF_PIP and file.is_file() and not starts_as_input(file):
        return CaseFile(file, Role.NO_INPUT)
    if found.role is Role.UNKNOWN and suffix_of(file) == ".toml" and not starts_as_input(file):
        return CaseFile(file, Role.DOUBTFUL)  # A benchmark's plan, or another program's settings.
    return found


def by_name(file: Path) -> CaseFile:
    return CaseFile(file, *_role_and_subject(inner(file).name))


def _role_and_subject(name: str) -> tuple[Role, str | None]:
    # iCloud leaves .storage.csv.icloud in place of a file that it has taken off the disk.
    name = name.casefold().removeprefix("." if name.endswith(".icloud") else "")
    head, stem, suffix = _head(name), stem_of(name), PurePath(name).suffix
    is_tabular = bool(_OF_TABLES.fullmatch(suffix))
    is_aside = head in ASIDES or (not is_tabular and _OF_NO_INPUT.fullmatch(head))
    if name.startswith((".", "~$")) or is_aside or _OF_NO_TABLE.fullmatch(suffix):
        return Role.NO_INPUT, None
    if stem == SETTINGS and (".toml" in name or not suffix):
        return Role.READ, SETTINGS
    if suffix in READ_SUFFIXES and (table := table_named(stem)):
        return Role.READ, table
    is_like_settings = _OF_SETTINGS.fullmatch(head) or get_close_matches(head, [SETTINGS], 1, 0.75)
    is_settings = head in (SETTINGS, "settings") or (suffix == ".toml" and is_like_settings)
    table, is_backup = table_named(head), _OF_BACKUPS.fullmatch(suffix)
    subject = table or (SETTINGS if is_settings else None)
    if _OF_DOCUMENTS.fullmatch(suffix):
        return Role.DOUBTFUL if subject else Role.NO_INPUT, subject
    if (table and suffix in READ_SUFFIXES) or (suffix == ".toml" and not subject):
        return Role.UNKNOWN, None  # Such as units.2024.csv or plan.toml.
    if subject:
        return Role.COPY if is_backup else Role.UNREADABLE, subject
    names_a_table = suffix not in PLAIN_TEXT and TABLES.keys() & re.findall("[a-z]+", name)
    is_like_ours = names_a_table or table_meant(name) or _OF_SETTINGS.fullmatch(head)
    return Role.UNKNOWN if is_tabular or (is_like_ours and not is_backup) else Role.DOUBTFUL, None


def _by_members(found: CaseFile) -> CaseFile:
    """A zip whose own name does not say what is in it, such as storage.zip or backup.zip."""
    file, unknown = found.path, CaseFile(found.path, Role.UNKNOWN)
    names = _members(file)
    if len(names) == 1 and found.subject:
        return CaseFile(file, *_role_and_subject(file.stem + names[0].suffix))
    roles = {by_name(Path(name)).role for name in names}
    if roles == {Role.NO_INPUT}:
        return CaseFile(file, Role.NO_INPUT)
    if found.subject:
        return unknown if names and found.subject == SETTINGS else found
    return found if roles and roles <= {Role.NO_INPUT, Role.DOUBTFUL} else unknown


def _members(file: Path) -> Sequence[PurePath]:
    """There are none if it is no zip archive that can be read."""
    with suppress(InputError):
        return member_names(file, stored_bytes(file)) if is_zip(file) and file.is_file() else []
    return []


def _start_of(file: Path) -> str:
    """Without its zero bytes, UTF-16 spells ASCII as every other encoding does."""
    return read_start(file, _BYTES_LOOKED_AT).replace(b"\0", b"").decode("ascii", errors="ignore")


def starts_as_input(file: Path) -> bool:
    """Has it a setting near its top, or a header of ours, or any header above figures?"""
    text = _start_of(file)
    if text.lstrip().startswith("{"):  # A result has settings and figures too.
        return False
    lines = list(filter(str.strip, text.splitlines()))[:ROWS_SEARCHED_FOR_HEADER]
    rows = [re.split(r"[,;\t|]", line) for line in lines]
    if len(rows) > 1 and len(rows[0]) == len(rows[1]) > 1:
        figures = sum(bool(_FIGURE.fullmatch(cell.strip())) for cell in rows[1])
        if 2 * figures >= len(rows[1]):
            return True
    rows = [row for row in rows if not re.search("[:=]", row[0])]
    headers = (row if len(row) > 1 else row[0].split() for row in rows)
    return bool(_SETTING_LINE.search(text)) or any(map(_is_our_header, headers))


def _is_our_header(row: list[str]) -> bool:
    headings = list(filter(str.strip, row))[:_CELLS_LOOKED_AT]
    known = (set(map(schema.column_of, headings)) - {None} for schema in SCHEMAS.values())
    return max(map(len, known)) >= max(2, len(headings) / 2)


def tables_below(folder: Path) -> Iterator[tuple[Path, list[CaseFile]]]:
    """Each folder from this one down that holds tables or settings, and those, by name alone.

    A file takes the name of a folder such as storage/. A folder with units of its own is another
    case, so its files have no subject here.
    """
    for place, below, names in os.walk(folder):
        here = Path(place)
        is_output = _OF_OUTPUT.fullmatch(_head(here.name)) or any(map(_OUTPUT_MARK.match, names))
        if is_output or here.name.startswith((".", "__")):
            below.clear()
            continue
        found = (by_name(here / name) for name in sorted(names) if name not in _OF_PIP)
        files = [own for file in found for own in _unzipped(file) if own.is_input]
        is_case = any(file.subject == "units" for file in files)
        is_deepest = len(here.parts) - len(folder.parts) + 1 >= MOST_LEVELS_BELOW
        below[:] = [] if is_case or is_deepest else sorted(below)
        if files:
            yield here, [f._replace(subject=None if is_case else _subject_below(f)) for f in files]


def _unzipped(file: CaseFile) -> list[CaseFile]:
    """What an archive holds, if its name does not say. With units, it is a case of its own."""
    if file.subject or file.role is Role.NO_INPUT or not is_zip(file.path):
        return [file]
    inside = [by_name(file.path / name) for name in _members(file.path)]
    is_whole = not inside or any(own.subject == "units" for own in inside)
    return [CaseFile(file.path, Role.UNKNOWN)] if is_whole else inside


def _subject_below(file: CaseFile) -> str | None:
    """A plant log is never solved, and other programs keep TOML files in subfolders."""
    if file.subject == SETTINGS and _head(file.path.name) not in (SETTINGS, "settings"):
        return None
    subject = file.subject or table_named(_head(file.path.parent.name))
    return None if subject == "measurements" else subject
