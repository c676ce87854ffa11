"""OR-Library's thermal files of 100 to 200 units to a gap of 0.1%, with their quadratic costs.

Whole processes on one thread. Some of the files are also solved by SCIP on the exact model.
"""

from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path

from measuring import dispatchlab, print_table, proof, speed_up, spread, warm_up

GAP = 0.001
OPTIONS = ("--gap", GAP, "--threads", 1, "--time-limit", 60)
FILES_TO_COMPARE = 4


def rows(folder: Path) -> Iterator[list[str]]:
    warm_up()
    paths = sorted(
        folder.glob("[12][05]0_0_*_w.mod"), key=lambda p: [*map(int, p.stem.split("_")[:3])]
    )
    for path in paths:
        ours = dispatchlab(path, *OPTIONS)
        yield [path.stem, "dispatchlab", *proof(ours, GAP), ""]
        if path in spread(paths, FILES_TO_COMPARE):
            scip = dispatchlab(path, *OPTIONS, "--solver", "scip", "--formulation", "exact")
            yield [path.stem, "SCIP", *proof(scip, GAP), speed_up(ours, scip, GAP)]


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    headers = ["File", "Run", "Cost", "Bound", "Seconds", "MB", "Our speed-up"]
    print_table(headers, rows(**vars(parser.parse_args())))
