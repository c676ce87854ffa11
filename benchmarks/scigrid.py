"""PyPSA's SciGRID-DE example over its 24 hours, against PyPSA.

    python benchmarks/scigrid.py PATH...

Each path is the example's .nc file or its CSV folder, from examples/networks in PyPSA's repository.
Each run is a whole process, from the file to a solution. Ours includes the verification, the
prices, and printing the result. Then the first hour is solved with two outages, as PyPSA tests it.
"""

import sys
from dataclasses import replace
from pathlib import Path

from measuring import dispatchlab, peer, print_table

import dispatchlab as dl

# As PyPSA's test of security-constrained dispatch has them.
REINFORCED, REINFORCED_MW, SECURE_COST = ("316", "527", "602"), 1200.0, 339_758.4578


def rows_of(path: Path) -> list[list[str]]:
    runs = {
        "PyPSA on HiGHS": peer("pypsa_network.py", path),
        "dispatchlab": dispatchlab(path, "--threads", 1),
    }
    usual = runs["PyPSA on HiGHS"].seconds
    return [
        [
            path.name,
            name,
            f"{run.seconds:.1f}",
            f"{usual / run.seconds:.2f}",
            f"{run.megabytes:.0f}",
            f"{run.answer['cost']:,.2f}",
            run.answer["status"],
        ]
        for name, run in runs.items()
    ]


def print_secure_hour(path: Path) -> None:
    case = dl.load(path, periods=(1, 1))
    ties = [replace(t, limit=REINFORCED_MW) if t.name in REINFORCED else t for t in case.ties]
    outages = {tie.name: (tie.name,) for tie in ties[:2]}
    result = dl.solve(replace(case, ties=ties, contingencies=outages))
    print(f"\nWith outages: {result.cost:,.2f}, {result.status}. PyPSA has {SECURE_COST:,.2f}.")


def main(paths: list[Path]) -> None:
    headers = ["File", "Run", "Seconds", "Times faster", "MB", "Cost", "Status"]
    print_table(headers, (row for path in paths for row in rows_of(path)))
    print_secure_hour(paths[0])


if __name__ == "__main__":
    main([Path(given) for given in sys.argv[1:]] or sys.exit(__doc__))
