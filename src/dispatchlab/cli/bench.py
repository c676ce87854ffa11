"""dispatchlab bench"""

import logging
import sys
from pathlib import Path
from typing import Annotated

from rich.console import Console, RenderableType
from typer import Argument, Exit, Option

from dispatchlab.cli import arguments as given
from dispatchlab.cli.output import PIPE_WIDTH, print_all, print_json

INTERRUPTED = 130
MOST_SENTENCES = 30
# The conclusions stand for the long table of comparisons.
IN_THE_TERMINAL = ("standings", "summary", "strength", "intervals", "effects")


def bench(
    plan: Annotated[Path, Argument(help="A TOML file of cases, formulations, solvers and limits.")],
    out: Annotated[Path, Option(metavar="DIR", help="Store the runs here, and resume from here.")],
    jobs: given.Jobs = None,
    scheduler: given.Scheduler = None,
    retry: Annotated[
        bool, Option("--retry", help="Repeat stored runs that crashed, hung or ran out of memory.")
    ] = False,
    as_json: given.Json = False,
) -> None:
    """Make a grid of runs, each in a process of its own. The same command resumes it."""
    from dispatchlab.results.report.frames import show_narrowed
    from dispatchlab.results.report.terminal import text
    from dispatchlab.studies.bench import driver
    from dispatchlab.studies.bench.views import CAPTIONS, in_units, main_effects

    # Dask logs a traceback when its scheduler is lost, which the error below says in a line.
    logging.getLogger("distributed.client").disabled = True
    log = Console(stderr=True, soft_wrap=True)
    try:
        findings = driver.bench(
            plan,
            out,
            jobs=jobs,
            scheduler=scheduler,
            retry=retry,
            progress=lambda line: log.print(text(line)),
        )
    except KeyboardInterrupt:
        print(
            "Interrupted. The finished runs are stored: the same command resumes.", file=sys.stderr
        )
        raise Exit(INTERRUPTED) from None
    if as_json:
        print_json(findings.to_dict())
    else:
        remarks = [text(sentence, "red") for sentence in findings.warnings()]
        notes = [text(sentence, "dim") for sentence in findings.notes()]
        remarks += [text("\nNotes", "bold"), *notes] if notes else []
        if len(remarks) > MOST_SENTENCES:
            more = f"and {len(remarks) - MOST_SENTENCES:,} more, in {out / 'bench.json'}"
            remarks[MOST_SENTENCES:] = [text(more, "dim")]
        ending = text(f"Wrote {out / 'results.csv'} and {out / 'report.html'}")
        room = Console().width if sys.stdout.isatty() else PIPE_WIDTH
        parts: list[RenderableType] = []
        for name, table in findings.tables().items():
            if name in IN_THE_TERMINAL:
                shown = in_units(main_effects(table) if name == "effects" else table)
                parts += [part for narrow in show_narrowed(shown, room) for part in (narrow, "")]
                parts += [text(CAPTIONS[name], "dim"), ""]
        if findings.conclusions:
            parts += [text("Conclusions", "bold"), *(text(f"{c}\n") for c in findings.conclusions)]
        print_all([*parts, *remarks, ending])
    answered = findings.results["status"].isin(["optimal", "feasible", "relaxation"]).any()
    faults = findings.contradictions or findings.column_faults or findings.unmet
    raise Exit(0 if answered and not faults else 1)
