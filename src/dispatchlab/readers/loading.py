"""Find a case by name or path, and hand it to the reader of its format."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from tempfile import TemporaryDirectory

from dispatchlab.case import Case
from dispatchlab.case.changes import Changes
from dispatchlab.case.total_demand import Totals
from dispatchlab.case.window import Periods
from dispatchlab.errors import InputError, suggestion
from dispatchlab.instances import folders
from dispatchlab.readers import orlib, rts_gmlc
from dispatchlab.readers.case_files import by_name
from dispatchlab.readers.folder import is_workbook, read_case
from dispatchlab.readers.foreign import foreign_formats, scenario_files
from dispatchlab.readers.foreign_tables import foreign_tables
from dispatchlab.readers.json_case import read_json_case
from dispatchlab.readers.matpower import read_matpower
from dispatchlab.readers.packed import inner, is_zip, members, suffix_of
from dispatchlab.readers.pglib_files import PREFIXES, pglib_path
from dispatchlab.readers.pglib_names import pglib_hint
from dispatchlab.readers.pypsa.recognition import is_pypsa
from dispatchlab.readers.text import stored_bytes
from dispatchlab.readers.unitcommitment_jl.scenarios import read_scenarios

Reader = Callable[[Path, str, list[str]], Case]
_BY_SUFFIX: dict[str, Reader] = {".m": read_matpower, ".json": read_json_case}


def load(
    source: str | PathLike[str],
    *,
    demand: Totals | None = None,
    coefficients: str | None = None,
    columns: Mapping[str, str] | None = None,
    ignore_unknown: bool = False,
    empty_cost: float | None = None,
    periods: Periods | None = None,
    scenario: str | None = None,
) -> Case:
    """Read a case: a built-in name, a pglib name, a folder, or a .csv, .xlsx, .json or .m file.

    `demand`, in MW, completes a lone table of units, or replaces a case's total demand.
    `coefficients`, such as "c2,c1,c0", says what columns a, b and c are.
    `columns` maps the user's headings to ours, and `ignore_unknown` passes over the others.
    `empty_cost` is the cost per MWh of a unit whose cost is empty.
    `periods` keeps a part of the horizon, and `scenario` one scenario.
    """
    path, name, notes = _locate(source)
    given = {"coefficients": coefficients, "columns": columns or None, "empty_cost": empty_cost}
    options: dict[str, object] = {key: value for key, value in given.items() if value is not None}
    options |= {"ignore_unknown": ignore_unknown} if ignore_unknown else {}
    if tables := rts_gmlc.source_folder(path):
        # It cuts its own window, so that a day costs less than its year.
        _refuse_options(path, options)
        case = rts_gmlc.read_rts_gmlc(tables, name, notes, periods)
        return Changes(demand, scenario=scenario).made_to(case)
    read = _read_zip if is_zip(path) and not path.is_dir() else _read
    return read(path, name, notes, Changes(demand, periods, scenario), options)


def _refuse_options(path: Path, options: Mapping[str, object]) -> None:
    if options:
        given = " and ".join(options)
        raise InputError(f"{path}: has a fixed format, so {given} cannot be given: leave it out")


def _read_zip(
    path: Path, name: str, notes: list[str], changes: Changes, options: Mapping[str, object]
) -> Case:
    """It is read as the folder, or the one file, that it holds."""
    files = members(path, stored_bytes(path))
    with TemporaryDirectory() as scratch:
        try:
            for file, data in files.items():
                Path(scratch, file).parent.mkdir(parents=True, exist_ok=True)
                Path(scratch, file).write_bytes(data)
            top = [file.name for file in files if len(file.parts) == 1]
            # The other tables of a lone table of units may have strayed into a subfolder.
            is_lone = len(top) == 1 and (
                len(files) == 1 or by_name(Path(top[0])).subject != "units"
            )
            entry = Path(scratch, *(top if is_lone else ()))
            case = _read(entry, name, notes, changes, options)
        except OSError as error:
            raise InputError(f"{path}: cannot be unpacked: {error.strerror}") from None
        except InputError as error:
            raise InputError(*(f.replace(scratch, str(path)) for f in error.faults)) from None
    return replace(case, notes=tuple(note.replace(scratch, str(path)) for note in case.notes))


def _read(
    path: Path, name: str, notes: list[str], changes: Changes, options: Mapping[str, object]
) -> Case:
    if read := _recognised(path, options):
        _refuse_options(path, options)
        return changes.made_to(read(path, name, notes))
    suffix = "" if path.is_dir() else suffix_of(path)
    try:
        if read := _BY_SUFFIX.get(suffix):
            _refuse_options(path, options)
            return changes.made_to(read(path, name, notes))
        case = read_case(path, name, changes, options)
    except InputError:
        if foreign := list(foreign_formats(path)):
            raise InputError(*foreign) from None
        if not read and "columns" not in options and (sentence := foreign_tables(path)):
            raise InputError(sentence) from None
        raise
    return replace(case, notes=(*notes, *case.notes)) if notes else case


def _recognised(path: Path, options: Mapping[str, object]) -> Reader | None:
    """The reader of another tool's format, if the content shows one."""
    if orlib.is_orlib(path):
        return orlib.read_orlib
    # With options for headings, these are the user's own tables under PyPSA's headings.
    are_own = options.keys() - {"empty_cost"} and (path.is_dir() or is_workbook(path))
    if not are_own and is_pypsa(path):
        from dispatchlab.readers.pypsa.assembly import read_pypsa

        return read_pypsa
    files = scenario_files(path)
    return (lambda _, name, notes: read_scenarios(files, name, notes)) if files else None


def _locate(source: str | PathLike[str]) -> tuple[Path, str, list[str]]:
    """The case's path and name, and what the user should know about the choice."""
    given = fspath(source)
    if given.startswith(PREFIXES):
        return pglib_path(given), given, []
    if given.startswith(orlib.PREFIX):
        return orlib.orlib_path(given), given, []
    if given == rts_gmlc.NAME and not Path(given).exists():
        return rts_gmlc.packaged_folder(), given, []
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
        hint = pglib_hint(given) or pglib_hint(path.name)
        if path.suffix or len(path.parts) > 1:
            raise InputError(f"{given}: no such file or folder{f': {hint}' if hint else ''}")
        hint = hint or suggestion(given, built_in)
        raise InputError(f"'{given}' is no path or built-in case: {hint}")
    if inner(path).name.casefold() == "case.toml" and path.is_file():
        path = path.parent
    return path, path.resolve().name if path.is_dir() else inner(path).stem, []
