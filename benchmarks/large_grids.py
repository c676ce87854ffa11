"""One hour of DC dispatch on large pglib-opf grids, against MATPOWER in Octave and PyPSA on HiGHS.

Each run is a whole process from the .m file, with one thread. Ours is the command as a user gives
it, so it also verifies the schedule and prints it with the prices. Each peer tries its free
solvers in turn, and one is stopped once it is slower than another of that peer that has converged.
"""

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from pathlib import Path

from measuring import PEERS, Measured, NoAnswerError, dispatchlab, measure, peer, print_table

import dispatchlab as dl
from dispatchlab.readers.pglib_files import pglib_path

GRIDS = ["case9241_pegase", "case10000_goc", "case10480_goc", "case13659_pegase", "case30000_goc"]
ALONE = ["case78484_epigrids", "case10192_epigrids"]
HEADERS = ["Case", "Run", "Status", "Cost", "Over our cost", "Seconds", "MB", "Over our seconds"]
# By whether a cost is quadratic. GLPK takes no such cost, and HiGHS chooses its active-set method.
SOLVERS = {
    "MATPOWER": {False: ["MIPS", "GLPK"], True: ["MIPS"]},
    "PyPSA": {False: ["simplex", "ipm"], True: ["choose"]},
}


def peer_runs(
    solve: Callable[[str, float], Measured], solvers: list[str], cap: float
) -> Iterator[tuple[str, Measured]]:
    for solver in solvers:
        try:
            run = solve(solver, cap)
        except NoAnswerError as error:
            run = Measured({"status": f"failed: {str(error).splitlines()[-1]}"}, 0, 0)
        cap = min(cap, run.seconds) if has_converged(run) else cap
        yield solver, run


def has_converged(run: Measured) -> bool:
    return run.answer.get("status") == "optimal"


def cells(run: Measured, ours: Measured) -> list[str]:
    cost, our_cost = run.answer.get("cost"), ours.answer.get("cost")
    is_peer, at_least = run is not ours, "" if run.answer else "> "
    is_timed = is_peer and has_converged(ours) and (has_converged(run) or not run.answer)
    return [
        run.answer.get("status", "stopped"),
        "" if cost is None else f"{cost:,.2f}",
        f"{cost / our_cost - 1:.0e}" if is_peer and cost is not None and our_cost else "",
        f"{at_least}{run.seconds:.1f}" if run.seconds else "",
        f"{run.megabytes:.0f}" if run.seconds else "",
        f"{at_least}{run.seconds / ours.seconds:.1f}" if is_timed else "",
    ]


def runs_of_peers(path: Path, given: Namespace) -> Iterator[tuple[str, Measured]]:
    def by_matpower(solver: str, cap: float) -> Measured:
        script = [PEERS / "matpower_grid.m", given.matpower, path, solver]
        return measure(["octave-cli", "--norc", "--quiet", *script], cap)

    def by_pypsa(solver: str, cap: float) -> Measured:
        return peer("pypsa_grid.py", path, solver, kill_after=cap)

    is_quadratic = any(unit.segments[0].c2 for unit in dl.load(path).units.values())
    for tool, solve in (("MATPOWER", by_matpower), ("PyPSA", by_pypsa)):
        for solver, run in peer_runs(solve, SOLVERS[tool][is_quadratic], given.cap):
            yield f"{tool}, {solver}", run


def verdict(ours: Measured, peers: list[Measured], cap: float) -> str:
    if not has_converged(ours):
        return " ".join([ours.answer.get("status", "stopped"), *ours.answer.get("diagnosis", ())])
    if not peers:
        return f"solved in {ours.seconds:.1f} s"
    if seconds := [run.seconds for run in peers if has_converged(run)]:
        return f"{min(seconds) / ours.seconds:.1f} times the speed of the fastest peer"
    return f"no peer converges within {cap:g} s, which is {cap / ours.seconds:.1f} times ours"


def rows(given: Namespace, verdicts: list[str]) -> Iterator[list[str]]:
    for name in [*given.grids, *given.alone]:
        path, peers = pglib_path(f"pglib-opf:{name}"), []
        ours = dispatchlab(path, "--threads", 1, kill_after=given.cap)
        yield [name, "dispatchlab", *cells(ours, ours)]
        for label, run in runs_of_peers(path, given) if name in given.grids else ():
            peers.append(run)
            yield ["", label, *cells(run, ours)]
        verdicts.append(f"- {name}: {verdict(ours, peers, given.cap)}")


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--grids", nargs="*", default=GRIDS)
    parser.add_argument("--alone", nargs="*", default=ALONE, help="grids to run without the peers")
    parser.add_argument("--cap", type=float, default=120, help="the seconds of each run")
    parser.add_argument(
        "--matpower", default=os.environ.get("MATPOWER"), help="its folder, or else $MATPOWER"
    )
    arguments = parser.parse_args()
    if arguments.grids and not Path(arguments.matpower or "", "lib", "rundcopf.m").exists():
        parser.error("give MATPOWER's folder, which holds lib/rundcopf.m, as --matpower")
    dispatchlab("pglib-opf:case118_ieee")
    found: list[str] = []
    print_table(HEADERS, rows(arguments, found))
    print("", *found, sep="\n")
