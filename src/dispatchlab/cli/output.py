"""Standard output for results, standard error for everything else."""

import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING

import typer
from rich.console import Console, RenderableType

from dispatchlab.cli.destination import tell, tell_where
from dispatchlab.errors import InputError

if TYPE_CHECKING:
    from dispatchlab.results.result import Result

PIPE_WIDTH = 120
SECONDS_BETWEEN_LINES = 5.0
WINDOWS = "windows"


def print_json(document: object) -> None:
    with _outliving_the_pipe():
        print(json.dumps(document, allow_nan=False), flush=True)


def print_all(parts: Iterable[RenderableType]) -> None:
    console = Console(width=None if sys.stdout.isatty() else PIPE_WIDTH, highlight=False)
    with _outliving_the_pipe():
        for part in parts:
            console.print(part)


@contextmanager
def _outliving_the_pipe() -> Iterator[None]:
    """A reader that stops early, as head does, must not keep the files from being written."""
    try:
        yield
    except (BrokenPipeError, SystemExit):  # Rich turns the one into the other.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def finish(result: "Result", as_json: bool, out: Path | None) -> None:
    """Print, then write, so that a failure of either does not lose the result."""
    try:
        if as_json:
            print_json(result.to_dict())
        else:
            from dispatchlab.results.report.result_view import show_result

            print_all(show_result(result))
    finally:
        if out is not None:
            from dispatchlab.results.report.folder import write_result

            tell_where(out, write_result(result, out), result.interrupted)
            if (out / WINDOWS / "run.json").exists() and "windows" not in result.statistics:
                tell(f"{out / WINDOWS} is kept: it is of an earlier rolling run, not of this one.")
    raise typer.Exit(0 if result.verified or result.status == "relaxation" else 1)


def parse_slots(pairs: list[str] | None) -> dict[str, str]:
    return _parse_pairs("--slot", "ramping=damci-kurt", pairs, lambda slot: slot.replace("-", "_"))


def parse_solver_options(pairs: list[str] | None) -> dict[str, str]:
    return _parse_pairs("--solver-option", "presolve=off", pairs, str)


def _parse_pairs(
    option: str, example: str, pairs: list[str] | None, spelt: Callable[[str], str]
) -> dict[str, str]:
    values: dict[str, str] = {}
    for pair in pairs or ():
        key, _, value = (part.strip() for part in pair.partition("="))
        if not (key and value):
            raise InputError(f"{option} takes KEY=VALUE, as in {example}, not '{pair}'")
        if values.setdefault(spelt(key), value) != value:
            raise InputError(f"{option} {key} is given twice")
    return values


@contextmanager
def working() -> Iterator[Callable[[str], None]]:
    """Yields a function that shows progress. What solvers print goes to standard error."""
    console, last = Console(stderr=True, highlight=False, markup=False), perf_counter()

    def line(message: str) -> None:
        nonlocal last
        if perf_counter() - last >= SECONDS_BETWEEN_LINES:
            last = perf_counter()
            console.print(message)

    with _stdout_to_stderr():
        if not console.is_terminal:
            yield line
            return
        from rich.text import Text

        with console.status("working") as status:
            yield lambda message: status.update(Text(message))


@contextmanager
def _stdout_to_stderr() -> Iterator[None]:
    sys.stdout.flush()
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)
