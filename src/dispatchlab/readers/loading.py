"""Find a case by name or path, and hand it to the reader of its format."""

from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path

from dispatchlab.case import Case
from dispatchlab.errors import InputError, suggestion
from dispatchlab.instances import folders
from dispatchlab.readers.folder import read_case
from dispatchlab.readers.json_case import read_json_case
from dispatchlab.readers.matpower import read_matpower
from dispatchlab.readers.pglib_files import PREFIXES, pglib_path


def load(
    source: str | PathLike[str], *, demand: float | None = None, coefficients: str | None = None
) -> Case:
    """Read a case: a built-in name, a pglib name, a folder, or a .csv, .xlsx, .json or .m file.

    `demand`, in MW, completes a lone table of units, or replaces the demand of a case with one
    period and one area. `coefficients`, such as "c2,c1,c0", says what columns a, b and c are.
    """
    path, name, notes = _locate(source)
    suffix = "" if path.is_dir() else path.suffix.lower()
    if suffix not in (".json", ".m"):
        case = read_case(path, name, demand, coefficients)
        return replace(case, notes=(*notes, *case.notes)) if notes else case
    if coefficients is not None:
        raise InputError(f"{path}: has no columns a, b and c for coefficients to put in order")
    case = (read_matpower if suffix == ".m" else read_json_case)(path, name, notes)
    return case if demand is None else case.with_demand(demand)


def _locate(source: str | PathLike[str]) -> tuple[Path, str, list[str]]:
    """The case's path and name, and what the user should know about the choice."""
    given = fspath(source)
    if given.startswith(PREFIXES):
        return pglib_path(given), given, []
    built_in = folders()
    try:
        path = Path(given).expanduser()
        exists = bool(given) and path.exists()
    except (OSError, RuntimeError) as error:
        raise InputError(f"{given}: cannot be read: {error}") from None
    if given in built_in and (isinstance(source, str) or not exists):
        note = f"'{given}' is the built-in case. Write ./{given} for the one in this folder."
        return built_in[given], given, [note] if exists else []
    if not exists:
        if path.suffix or len(path.parts) > 1:
            raise InputError(f"{given}: no such file or folder")
        raise InputError(f"'{given}' is no path or built-in case: {suggestion(given, built_in)}")
    if path.name.casefold() == "case.toml":
        path = path.parent
    return path, path.resolve().name if path.is_dir() else path.stem, []
