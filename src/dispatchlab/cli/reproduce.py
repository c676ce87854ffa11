"""dispatchlab reproduce"""

import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit

from dispatchlab.cli import arguments as given
from dispatchlab.cli.destination import writing_to
from dispatchlab.cli.output import print_all, print_json

if TYPE_CHECKING:
    from dispatchlab.studies.reproduce.tables import Track

Paper = Annotated[
    str | None,
    Argument(
        metavar="[PAPER]",
        help="multi-fuel, commitment, linear-programming, multi-area or coal-quality; else all.",
        show_default=False,
    ),
]


def reproduce(paper: Paper = None, as_json: given.Json = False, out: given.Out = None) -> None:
    """Recompute each cost that the papers print, and set it beside the proven optimum."""
    from dispatchlab.results.report.folder import records, write_findings
    from dispatchlab.studies import reproduce as study
    from dispatchlab.studies.reproduce.terminal import show_findings

    with writing_to(out, "findings"), proving("recomputing") as track:
        table = study.reproduce(paper, track)
    rows = records(table)
    print_json(rows) if as_json else print_all(show_findings(rows))
    if out is not None:
        write_findings(table, out)


@contextmanager
def proving(description: str) -> Iterator["Track"]:
    """A progress bar on standard error. An optimum left unproven, as by Ctrl-C, ends the run."""
    from rich.console import Console
    from rich.progress import Progress

    from dispatchlab.studies.reproduce import NotProvenError

    bar = Progress(console=Console(stderr=True))

    def track(work: Sequence[Any]) -> Iterable[Any]:
        bar.start()
        return bar.track(work, description=description)

    try:
        yield track
    except NotProvenError as error:
        print(f"error: {error}", file=sys.stderr)
        raise Exit(1) from None
    finally:
        if bar.tasks:
            bar.stop()
