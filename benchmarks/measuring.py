"""What the benchmarks share: a timed process of its own, and a table."""

import json
import os
import signal
import subprocess
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dispatchlab import Result

PEERS = Path(__file__).parent / "peers"
STOPWATCH = Path(__file__).parent / "stopwatch.py"
# The peers may live in an environment of their own, with the same Pyomo and highspy.
PEER_PYTHON = os.environ.get("PEER_PYTHON", sys.executable)
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


@dataclass(frozen=True)
class Measured:
    """`answer` is the last line that the process printed, as JSON, or empty if it was killed."""

    answer: dict[str, Any]
    seconds: float
    megabytes: float

    @property
    def gap(self) -> float:
        cost, bound = self.answer.get("cost"), self.answer.get("bound")
        return float("inf") if cost is None or bound is None else float((cost - bound) / abs(cost))


class NoAnswerError(RuntimeError):
    """A process failed, or refused its input."""


def measure(command: Sequence[object], kill_after: float = 3600) -> Measured:
    words = list(map(str, command))
    process = subprocess.run(
        [sys.executable, STOPWATCH, str(kill_after), *words],
        capture_output=True,
        text=True,
        env=os.environ | ONE_THREAD,
        check=False,
    )
    lines = [line for line in process.stdout.splitlines() if line]
    failure = f"no answer from: {' '.join(words)}\n{process.stderr[-2000:]}"
    if process.returncode:
        raise NoAnswerError(failure)
    seconds, megabytes, code = json.loads(lines.pop())
    if code == -signal.SIGKILL and seconds >= kill_after:
        return Measured({}, seconds, megabytes)
    if not (lines and lines[-1].startswith("{")):
        raise NoAnswerError(failure)
    if "errors" in (answer := json.loads(lines[-1])):
        raise NoAnswerError(f"{' '.join(words)} refused its input: {lines[-1]}")
    return Measured(answer, seconds, megabytes)


def dispatchlab(*arguments: object, kill_after: float = 3600) -> Measured:
    return measure([sys.executable, "-m", "dispatchlab", "solve", *arguments, "--json"], kill_after)


def warm_up() -> None:
    """Numba compiles once for an installation, and no run is to be charged for that."""
    dispatchlab("fleet:100x24", "--gap", 0.01)


def peer(script: str, *arguments: object, kill_after: float = 3600) -> Measured:
    return measure([PEER_PYTHON, PEERS / script, *arguments], kill_after)


def spread(paths: Sequence[Path], count: int) -> list[Path]:
    """At even steps through the list, so that nobody picks them."""
    return [paths[k * len(paths) // count] for k in range(count)]


def proof(run: Measured, gap: float) -> list[str]:
    """Cost, bound, seconds and megabytes. A gap in brackets is one that stayed open."""
    figures = (run.answer.get("cost"), run.answer.get("bound"))
    still_open = "" if run.gap <= gap else f" ({run.gap:.3%})" if run.gap < 1 else " (open)"
    return [
        *("none" if figure is None else f"{figure:,.1f}" for figure in figures),
        f"{run.seconds:.1f}{still_open}",
        f"{run.megabytes:.0f}",
    ]


def speed_up(ours: Measured, theirs: Measured, gap: float) -> str:
    at_least = "" if theirs.gap <= gap else "> "
    return f"{at_least}{theirs.seconds / ours.seconds:.1f}" if ours.gap <= gap else ""


def timed(result: "Result") -> str:
    still_open = "no schedule" if result.gap is None else f"gap {result.gap:.1e}"
    return f"{result.seconds['total']:.1f}" + (
        "" if result.status == "optimal" else f" ({still_open})"
    )


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in (headers, ["---"] * len(headers)):
        print(f"| {' | '.join(row)} |")
    for cells in rows:
        print(f"| {' | '.join(map(str, cells))} |", flush=True)
