"""DC optimal power flow on a MATPOWER file, by PYPOWER or PyPSA. Prints a line of JSON.

Neither reads .m files, so the time starts from the matrices.
"""

import json
import logging
import re
import sys
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
import pypsa
from pypower.api import ppoption, rundcopf


def matrices(path: str) -> dict[str, Any]:
    text = re.sub(r"%.*", "", Path(path).read_text())
    grid: dict[str, Any] = {
        "version": "2",
        "baseMVA": float(re.findall(r"baseMVA = (.*);", text)[0]),
    }
    for name in ("bus", "gen", "branch", "gencost"):
        body = re.findall(rf"mpc\.{name} = \[(.*?)\]", text, re.DOTALL)[0]
        grid[name] = np.array([row.split() for row in body.split(";") if row.strip()], dtype=float)
    grid["gen"] = np.pad(grid["gen"], ((0, 0), (0, 21 - grid["gen"].shape[1])))
    return grid


def by_pypower(grid: dict[str, Any]) -> float:
    return float(rundcopf(grid, ppoption(VERBOSE=0, OUT_ALL=0))["f"])


def by_pypsa(grid: dict[str, Any]) -> float:
    network = pypsa.Network()
    network.import_from_pypower_ppc(grid)
    units, (c2, c1, c0) = network.generators, grid["gencost"][:, 4:7].T
    units["p_set"] = np.nan
    units["p_nom"] = np.maximum(np.abs(grid["gen"][:, 8:10]).max(axis=1), 1)
    units["p_max_pu"], units["p_min_pu"] = grid["gen"][:, 8:10].T / units["p_nom"].to_numpy()
    units["marginal_cost"], units["marginal_cost_quadratic"] = c1, c2
    network.optimize(solver_name="highs", threads=1, output_flag=False)
    return float(network.objective + c0.sum())


def main(tool: str, path: str) -> None:
    logging.disable(logging.WARNING)
    solve = {"pypower": by_pypower, "pypsa": by_pypsa}[tool]
    solve(matrices(path))
    grid, started = matrices(path), perf_counter()
    print(json.dumps({"cost": solve(grid), "seconds": perf_counter() - started}))


if __name__ == "__main__":
    main(*sys.argv[1:])
