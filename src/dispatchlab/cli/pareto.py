"""dispatchlab pareto"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from dispatchlab.cli import arguments as given
from dispatchlab.cli.destination import tell_where, writing_to
from dispatchlab.cli.groups import DEFAULTS, Keywords
from dispatchlab.cli.output import print_all, print_json, working

if TYPE_CHECKING:
    from dispatchlab.studies.pareto import Front


def pareto(
    case: given.CaseName,
    points: Annotated[int, Option(metavar="N", help="How many, with both ends.")] = 10,
    demand: given.Demand = None,
    periods: given.Periods = None,
    model: Keywords = DEFAULTS,
    shed_price: given.ShedPrice = None,
    controls: Keywords = DEFAULTS,
    time_limit: Annotated[float, Option(metavar="S", help="For each point.")] = 60.0,
    jobs: given.Jobs = None,
    scheduler: given.Scheduler = None,
    reading: Keywords = DEFAULTS,
    as_json: given.Json = False,
    out: given.Out = None,
) -> None:
    """Give the front of cost against emission, as a table and, with --out, a plot."""
    from dispatchlab.readers import sources
    from dispatchlab.results.report.frames import show_frame
    from dispatchlab.results.report.terminal import text
    from dispatchlab.studies import pareto as study

    with writing_to(out, "pareto", case), working() as show:
        front = study.pareto(
            sources.load(case, demand=demand, shed_price=shed_price, periods=periods, **reading),
            points,
            track=show,
            jobs=jobs,
            scheduler=scheduler,
            **model,
            **controls,
            time_limit=time_limit,
        )
    notes = list(dict.fromkeys(note for p in front for note in (*p.diagnosis, *p.notes)))
    if as_json:
        print_json(front.to_dict())
    else:
        heading = text(f"{front.case.name}: cost against emission", "bold")
        print_all([heading, show_frame(front.table), *(text(note, "dim") for note in notes)])
    if out is not None:
        _write(front, notes, out)
    raise Exit(0 if any(point.verified for point in front) else 1)


def _write(front: "Front", notes: list[str], out: Path) -> None:
    from dispatchlab.results.report.folder import write_run
    from dispatchlab.results.report.page import Report

    report = Report(
        title=f"Cost against emission for {front.case.name}",
        facts={"Points": str(len(front)), "Currency": front.case.currency},
        notes=notes,
        figures={"pareto": front.plot()},
        tables={"pareto": front.table},
        captions={"pareto": "Each point is the least cost under its cap, and a gap is a fraction."},
    )
    interrupted = any(point.interrupted for point in front)
    tell_where(out, write_run(out, report, "pareto", front.to_dict(), interrupted), interrupted)
