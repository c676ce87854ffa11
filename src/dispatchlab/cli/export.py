"""dispatchlab export"""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from dispatchlab.cli import arguments as given
from dispatchlab.cli.destination import paths_of, refuse_own_input
from dispatchlab.cli.groups import DEFAULTS, Keywords
from dispatchlab.cli.output import parse_slots, print_all, print_json, working
from dispatchlab.errors import InputError
from dispatchlab.options import MODEL_OPTIONS

if TYPE_CHECKING:
    from dispatchlab.case import Case

# A solve adds these slots' rows as it needs them, which no reader of a file would do.
WRITTEN_OUT = {"security": "full", "storage": "binary"}
# A short ending that starts with a letter, unless it is a version as in case.v2; or a known one.
FILE_ENDING = re.compile(
    r"\.((?!v\d+$)[a-z][a-z\d]{0,3}|7z|arrow|duckdb|feather|geojson|graphml|ipynb|jsonl|msgpack"
    r"|netcdf|numbers|parquet|pickle|sqlite3?)"
)

Target = Annotated[
    Path,
    Option(
        metavar="PATH",
        help="The case as a folder, .xlsx or pglib-uc .json; "
        "or its model as .mps, .lp, .nl, .mps.gz or .lp.gz.",
        show_default=False,
    ),
]


def export(
    case: given.CaseName,
    to: Target,
    demand: given.Demand = None,
    periods: given.Periods = None,
    formulation: given.FormulationName = None,
    slot: given.Slots = None,
    segments: given.Segments = None,
    shed_price: given.ShedPrice = None,
    reading: Keywords = DEFAULTS,
    as_json: given.Json = False,
) -> None:
    """Write a case in another format, or its model for another solver."""
    from dispatchlab import api, readers
    from dispatchlab.options import Options
    from dispatchlab.readers import sources
    from dispatchlab.results.report.terminal import text
    from dispatchlab.studies.model_export import SUFFIXES, model_suffix, write_model

    slots = parse_slots(slot)
    is_written = model_suffix(to) or to.suffix.lower() in (".xlsx", ".json") or to.is_dir()
    if not is_written and FILE_ENDING.fullmatch(to.suffix.lower()):
        raise InputError(
            f"{to}: no such file can be written: a case is written as a folder, an .xlsx or a "
            f".json file, and a model as {', '.join(SUFFIXES)}. "
            "For a folder of this name, make it first"
        )
    _refuse_harm(to, case)
    with working():
        loaded = sources.load(
            case, demand=demand, shed_price=shed_price, periods=periods, **reading
        )
        notes = list(loaded.notes)
        if model_suffix(to):
            slots = _with_every_rule(loaded, formulation) | slots
            notes += write_model(api.build(loaded, formulation, slots=slots, segments=segments), to)
        else:
            reason = f"{to} would hold the case; a model is written as {', '.join(SUFFIXES)}"
            options = Options(formulation=formulation, slots=slots, segments=segments)
            options.refuse(MODEL_OPTIONS, reason)
            readers.write_case(loaded, to)
    if as_json:
        print_json({"case": loaded.name, "path": str(to), "notes": notes})
    else:
        print_all(map(text, [f"Wrote {to}", *notes]))


def _with_every_rule(case: "Case", formulation: str | None) -> dict[str, str]:
    """For the slots that the case needs and that the preset leaves open."""
    from dispatchlab.formulations.presets import PRESETS
    from dispatchlab.formulations.selection import slots_needed

    preset = PRESETS.get(formulation or "")
    unchosen = slots_needed(case) - set(preset.formulation.choices() if preset else ())
    return {slot: component for slot, component in WRITTEN_OUT.items() if slot in unchosen}


def _refuse_harm(to: Path, case: str) -> None:
    from dispatchlab.readers.case_folders import holds_a_case
    from dispatchlab.readers.folder import is_case_file
    from dispatchlab.results.report.folder import other_output

    source = paths_of(case)
    if paths_of(to) == source:
        raise InputError(f"{to}: is the case that is read, which would be lost: write elsewhere")
    if to.is_dir():
        refuse_own_input(to, "case", case)
        if other := other_output(to, "case"):
            raise InputError(f"{to}: holds another command's output ({other}): write elsewhere")
    elif to.suffix.lower() in (".xlsx", ".json", ".nl") and not to.exists():
        file = to.with_suffix(".row") if to.suffix.lower() == ".nl" else to
        if is_case_file(file) and holds_a_case(to.parent, source):
            raise InputError(
                f"{file}: would be taken for a part of the case in its folder: write elsewhere"
            )
