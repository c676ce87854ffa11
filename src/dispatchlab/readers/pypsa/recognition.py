"""Whether a path is a PyPSA network. Every load asks, so this imports little."""

from collections.abc import Callable, Set
from pathlib import Path
from xml.etree import ElementTree

from dispatchlab.readers.folder import is_workbook
from dispatchlab.readers.packed import checked_archive, inner, suffix_of
from dispatchlab.readers.strays import csv_stem
from dispatchlab.readers.text import read_bytes, read_text
from dispatchlab.readers.workbook import read_workbook


def is_pypsa(path: Path) -> bool:
    try:
        if path.is_dir():
            return _is_folder(path)
        return _is_workbook(path) if is_workbook(path) else suffix_of(path) == ".nc"
    except Exception:  # Whatever is damaged is left to the reader of our tables, which says how.
        return False


def _has_its_tables(tables: Set[str | None], has_p_nom: Callable[[], bool]) -> bool:
    if "buses" not in tables:
        return tables >= {"network", "snapshots"}
    return bool(tables & {"network", "snapshots"}) or ("generators" in tables and has_p_nom())


def _is_folder(folder: Path) -> bool:
    found = list(folder.iterdir())
    # A case of our own may use PyPSA's headings, and map them in its settings.
    if any(inner(file).name.casefold() in ("case", "case.toml") for file in found):
        return False
    files = {csv_stem(file): file for file in found}
    return _has_its_tables(
        files.keys(), lambda: "p_nom" in read_text(files["generators"], []).partition("\n")[0]
    )


def _is_workbook(path: Path) -> bool:
    """It goes by the list of sheets, so that no other workbook is read twice."""
    with checked_archive(path, read_bytes(path)) as archive:
        listing = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    titles = [sheet.get("name", "") for sheet in listing.iterfind(".//{*}sheet")]
    sheets = {title.casefold(): title for title in titles}

    def has_p_nom() -> bool:
        generators = read_workbook(path)[sheets["generators"]]
        return any(column[0] == "p_nom" for column in generators.columns)

    return not sheets.keys() & {"case", "settings"} and _has_its_tables(sheets.keys(), has_p_nom)
