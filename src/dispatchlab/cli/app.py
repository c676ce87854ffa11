"""The `dispatchlab` command. Each command imports the heavy libraries only when it runs."""

import sys
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from dispatchlab.cli.bench import bench
from dispatchlab.cli.check import check
from dispatchlab.cli.compare import compare
from dispatchlab.cli.demo import demo
from dispatchlab.cli.export import export
from dispatchlab.cli.fit import fit
from dispatchlab.cli.flags import Command, Group
from dispatchlab.cli.groups import with_groups
from dispatchlab.cli.listing import listing
from dispatchlab.cli.output import print_json
from dispatchlab.cli.pareto import pareto
from dispatchlab.cli.reproduce import reproduce
from dispatchlab.cli.solve import solve
from dispatchlab.cli.sweep import sweep
from dispatchlab.cli.uncertainty import uncertainty
from dispatchlab.cli.verify import verify
from dispatchlab.errors import InputError
from dispatchlab.own_process import collect_garbage_seldom, quick_exit, skip_import_of_scipy_stats
from dispatchlab.printing import printable
from dispatchlab.version import __version__

BAD_INPUT = 2
COMMANDS: dict[str, Callable[..., None]] = {
    "list": listing,
    "solve": solve,
    "compare": compare,
    "verify": verify,
    "check": check,
    "demo": demo,
    "reproduce": reproduce,
    "fit": fit,
    "sweep": sweep,
    "pareto": pareto,
    "uncertainty": uncertainty,
    "bench": bench,
    "export": export,
}

app = typer.Typer(
    cls=Group, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"dispatchlab {__version__}")
        raise typer.Exit


@app.callback()
def dispatchlab(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version)
    ] = False,
) -> None:
    """Economic dispatch and unit commitment, with verified costs and proven bounds."""


def _reporting_bad_input(command: Callable[..., None]) -> Callable[..., None]:
    @wraps(command)
    def guarded(**arguments: Any) -> None:
        skip_import_of_scipy_stats()
        try:
            command(**arguments)
        except InputError as error:
            for fault in error.faults:
                print(f"error: {printable(fault)}", file=sys.stderr)
            if arguments.get("as_json"):
                print_json({"format": 1, "errors": list(error.faults)})
            raise typer.Exit(BAD_INPUT) from None

    return guarded


for name, command in COMMANDS.items():
    app.command(name, cls=Command)(_reporting_bad_input(with_groups(command)))


def main() -> None:
    # A terminal with a legacy encoding must not turn a name or an arrow into a crash.
    for stream in (sys.stdout, sys.stderr):
        getattr(stream, "reconfigure", lambda errors: None)(errors="replace")
    collect_garbage_seldom()
    with quick_exit():
        app()
