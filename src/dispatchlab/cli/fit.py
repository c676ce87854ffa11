"""dispatchlab fit"""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from rich.console import RenderableType
from typer import Argument, Option

from dispatchlab.cli import arguments as given
from dispatchlab.cli.destination import writing_to
from dispatchlab.cli.groups import DEFAULTS, Keywords
from dispatchlab.cli.output import print_all, print_json, working
from dispatchlab.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame

    from dispatchlab.fitting import Fit

Log = Annotated[
    str,
    Argument(
        metavar="LOG",
        help="A table of unit, mw, cost and optionally gcv; with --synthetic, a case.",
        show_default=False,
    ),
]


def fit(
    log: Log,
    method: Annotated[str, Option(metavar="NAME", help="least-squares or ann.")] = "least-squares",
    synthetic: Annotated[
        bool, Option("--synthetic", help="Generate the log from the units of a case.")
    ] = False,
    compare: Annotated[
        bool, Option("--compare", help="With --synthetic: rank the methods on held-out hours.")
    ] = False,
    seed: Annotated[int | None, Option(metavar="N", help="For --synthetic and for ann.")] = None,
    reading: Keywords = DEFAULTS,
    as_json: given.Json = False,
    out: given.Out = None,
) -> None:
    """Fit convex cost curves to a plant log, and write a units.csv that solves."""
    from dispatchlab import fitting
    from dispatchlab.instances import folders
    from dispatchlab.readers import load

    if compare and not synthetic:
        raise InputError("--compare needs --synthetic: only then are the true curves known")
    if reading and not synthetic:
        raise InputError(f"{', '.join(reading)} cannot be given for a log: only for a case")
    if seed is not None and not synthetic and method == "least-squares":
        raise InputError("--seed cannot be given: least squares draws no random numbers")
    if not synthetic and log in folders() and not Path(log).exists():
        raise InputError(f"{log} is a built-in case, without a log: --synthetic generates one")
    with writing_to(out, "fit", log), working():
        case = load(log, **reading) if synthetic else None
        generated = None if case is None else fitting.synthetic_log(case, seed=seed or 0)
        found = fitting.fit(log if generated is None else generated, method, seed or 0)
        ranking = fitting.compare_fits(case, seed or 0) if case and compare else None
    document = _document(found, ranking)
    print_json(document) if as_json else print_all(_show(document, out))
    if out is not None:
        _write(out, found, generated)


def _document(found: "Fit", ranking: "DataFrame | None") -> dict[str, Any]:
    from dispatchlab.results.report.folder import records

    return {
        "format": 1,
        "method": found.method,
        "synthetic": found.synthetic,
        "units": records(found.units.join(found.errors, on="unit")),
        "residuals": records(found.residuals),
        "comparison": None if ranking is None else records(ranking.reset_index()),
        "notes": list(found.notes),
    }


def _show(document: dict[str, Any], out: Path | None) -> Iterator[RenderableType]:
    from dispatchlab.results.report.folder import FIT_FILES
    from dispatchlab.results.report.terminal import figure, table, text

    forms = {"p_min": ".1f", "p_max": ".1f", "c2": ".6g", "c1": ".6g", "c0": ".6g"}
    forms |= {"gcv_ref": ".5g", "gcv": ".5g", "readings": ",", "rms": ".3g", "largest": ".3g"}
    shown = [key for key in forms if key in document["units"][0]]
    rows = [[u["unit"], *(figure(u[key], forms[key]) for key in shown)] for u in document["units"]]
    yield text(f"Cost curves by {document['method']}, and their residuals", "bold")
    yield table(["unit", *shown], rows)
    if ranking := document["comparison"]:
        winner = ranking[0]["method"]
        yield text(f"\nDispatch of the held-out hours: {winner} costs the least", "bold")
        rows = [[r["method"], *(figure(r[k], ",.2f") for k in list(r)[1:])] for r in ranking]
        yield table(["method", "true cost", "over the optimum"], rows)
    yield ""
    yield from (text(note, "dim") for note in document["notes"])
    if out is None:
        yield text(f"--out DIR writes {', '.join(FIT_FILES)}", "dim")


def _write(out: Path, found: "Fit", generated: "DataFrame | None") -> None:
    from dispatchlab.readers.csv_text import csv_text
    from dispatchlab.readers.files import write_directory
    from dispatchlab.results.report.folder import FIT_FILES, SYNTHETIC_LOG

    picture = io.BytesIO()
    found.plot().savefig(picture, format="png")
    contents = csv_text(found.units), csv_text(found.residuals), picture.getvalue()
    files: dict[str, str | bytes] = dict(zip(FIT_FILES, contents, strict=True))
    if generated is not None:
        files[SYNTHETIC_LOG] = csv_text(generated)
    write_directory(out, files, kind="fit")
