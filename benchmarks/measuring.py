"""What the benchmarks share: a timed process of its own, and a table."""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dispatchlab import Result

PEERS = Path(__file__).parent / "peers"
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


def measure(command: Sequence[object], kill_after: float = 3600) -> Measured:
    started = perf_counter()
    process = subprocess.Popen(
        list(map(str, command)),
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        env=os.environ | ONE_THREAD,
    )
    killer = threading.Timer(kill_after, process.kill)
    killer.start()
    assert process.stdout is not None
    lines = process.stdout.read().splitlines()
    _, _, usage = os.wait4(process.pid, 0)
    seconds, killed = perf_counter() - started, not killer.is_alive()
    killer.cancel()
    if not (killed or (lines and lines[-1].startswith("{"))):
        raise RuntimeError(f"no answer from: {' '.join(map(str, command))}")
    if not killed and "errors" in json.loads(lines[-1]):
        raise RuntimeError(f"{' '.join(map(str, command))} refused its input: {lines[-1]}")
    return Measured({} if killed else json.loads(lines[-1]), seconds, usage.ru_maxrss / 1024)


def dispatchlab(*arguments: object) -> Measured:
    return measure([sys.executable, "-m", "dispatchlab", "solve", *arguments, "--json"])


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
