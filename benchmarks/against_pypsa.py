"""A quadratic dispatch of 10,000 synthetic units, from DataFrames to the result, against PyPSA.

Neither time includes starting Python or importing libraries. Ours includes the verification.
About a seventh of the units end between their limits. With many more, HiGHS's QP solver, and so
PyPSA, gives no answer at all.
"""

from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np
import pandas as pd
from measuring import peer, print_table

import dispatchlab as dl

UNITS = 10_000


def main() -> None:
    random = np.random.default_rng(0)
    units = pd.DataFrame({"unit": [f"G{g}" for g in range(UNITS)]})
    ranges = {"p_min": (10, 100), "p_max": (150, 500), "c2": (0.001, 0.02), "c1": (10, 50)}
    for column, (low, high) in (ranges | {"c0": (50, 500)}).items():
        units[column] = random.uniform(low, high, UNITS)
    demand = float(0.4 * units["p_min"].sum() + 0.6 * units["p_max"].sum())
    with TemporaryDirectory() as scratch:
        units.to_csv(path := Path(scratch, "units.csv"), index=False)
        pypsa = peer("pypsa_dispatch.py", path, demand).answer

    rows = [["PyPSA on HiGHS", f"{pypsa['seconds']:.2f}", "", f"{pypsa['cost']:,.2f}", ""]]
    for solver in (None, "ipopt"):
        dl.solve("wood3", solver=solver)
        started = perf_counter()
        result = dl.solve(dl.Case.from_frames(units=units, demand=demand), solver=solver)
        assert result.dispatch is not None
        assert result.cost is not None and abs(result.cost / pypsa["cost"] - 1) < 1e-6
        seconds = perf_counter() - started
        figures = [f"{seconds:.2f}", f"{pypsa['seconds'] / seconds:.1f}", f"{result.cost:,.2f}"]
        rows.append([f"dispatchlab on {result.solver}", *figures, result.status])
    print_table(["Run", "Seconds", "Times faster", "Cost", "Status"], rows)


if __name__ == "__main__":
    main()
