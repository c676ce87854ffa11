"""Days with valve points and ramps: our search, and SCIP on the exact model. About 20 minutes."""

from argparse import ArgumentParser
from collections.abc import Iterator
from itertools import chain
from math import inf

from measuring import print_table

import dispatchlab as dl
from dispatchlab.strategies.nonconvex.compiling import loops

DAYS = ("ded5", "ded5-loss", "ded10", "deed10")
COPIES = 3


def row(case: str, run: str, result: dl.Result) -> list[str]:
    figures = ("none" if x is None else f"{x:,.2f}" for x in (result.cost, result.bound))
    gap = "" if result.gap is None else f"{result.gap:.4%}"
    return [case, run, *figures, gap, f"{result.seconds['total']:.1f}"]


def rows(days: list[str], seconds: float) -> Iterator[list[str]]:
    for day in days:
        yield row(day, "dispatchlab", dl.solve(day, time_limit=seconds, threads=1))
        scip = dl.solve(day, formulation="exact", solver="scip", time_limit=seconds)
        yield row("", "SCIP", scip)


def copies(seconds: float) -> Iterator[list[str]]:
    name = f"copies:ded10:{COPIES}"
    for limit in (5, seconds):
        result = dl.solve(name, time_limit=limit, threads=1)
        first = next(at for at, cost, _ in result.trace if cost is not None)
        yield row(name, f"{limit:g} s, with a first schedule after {first:.1f} s", result)


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("days", nargs="*", default=DAYS)
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--seconds-for-copies", type=float, default=300)
    given = parser.parse_args()
    # Numba compiles once for an installation, and no run is to be charged for that.
    loops(inf)
    headers = ["Case", "Run", "Cost", "Bound", "Gap", "Seconds"]
    print_table(headers, chain(rows(given.days, given.seconds), copies(given.seconds_for_copies)))
