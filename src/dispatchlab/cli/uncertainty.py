"""dispatchlab uncertainty"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from dispatchlab.cli import arguments as given
from dispatchlab.cli.destination import tell_where, writing_to
from dispatchlab.cli.groups import DEFAULTS, Keywords
from dispatchlab.cli.output import print_all, print_json, working
from dispatchlab.errors import InputError

if TYPE_CHECKING:
    from dispatchlab.studies.uncertainty import Uncertainty

NAME = "uncertainty"
TABLES = (NAME, "scenario_costs")


def uncertainty(
    case: given.CaseName,
    periods: given.Periods = None,
    model: Keywords = DEFAULTS,
    shed_price: given.ShedPrice = None,
    controls: Keywords = DEFAULTS,
    time_limit: Annotated[float, Option(metavar="S", help="For each solve.")] = 300.0,
    jobs: given.Jobs = None,
    scheduler: given.Scheduler = None,
    reading: Keywords = DEFAULTS,
    as_json: given.Json = False,
    out: given.Out = None,
) -> None:
    """Give the value of the stochastic solution, and of perfect information."""
    from dispatchlab.readers import sources
    from dispatchlab.results.report.frames import show_frame
    from dispatchlab.results.report.terminal import text
    from dispatchlab.studies import uncertainty as study

    if "scenario" in reading:
        raise InputError("--scenario cannot be given: uncertainty compares them all. Leave it out")
    with writing_to(out, NAME, case), working() as show:
        found = study.uncertainty(
            sources.load(case, shed_price=shed_price, periods=periods, **reading),
            jobs=jobs,
            scheduler=scheduler,
            track=show,
            **model,
            **controls,
            time_limit=time_limit,
        )
    meanings = [f"{key}: {meaning}." for key, meaning in study.FIGURES.items()]
    if as_json:
        print_json(found.to_dict())
    else:
        heading = text(f"{found.case.name}: expected costs under uncertainty", "bold")
        lines = [text(line, "dim") for line in (*meanings, *found.notes)]
        print_all([heading, show_frame(found.table), "", show_frame(found.by_scenario), "", *lines])
    if out is not None:
        _write(found, " ".join(meanings), out)
    raise Exit(0 if found.result.verified else 1)


def _write(found: "Uncertainty", meanings: str, out: Path) -> None:
    from dispatchlab.results.report.folder import write_run
    from dispatchlab.results.report.page import Report

    captions = meanings, "Each scenario's verified cost under the three commitments."
    report = Report(
        title=f"Uncertainty in {found.case.name}",
        facts={"Scenarios": str(len(found.case.scenarios)), "Currency": found.case.currency},
        notes=found.notes,
        figures={NAME: found.plot()},
        tables=dict(zip(TABLES, (found.table, found.by_scenario), strict=True)),
        captions=dict(zip(TABLES, captions, strict=True)),
    )
    interrupted = any(own.interrupted for own in (found.result, *found.foresight.values()))
    tell_where(out, write_run(out, report, NAME, found.to_dict(), interrupted), interrupted)
