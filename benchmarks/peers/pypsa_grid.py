"""One hour of DC dispatch on a pglib-opf file in PyPSA, by an algorithm of HiGHS. Prints JSON.

PyPSA reads no .m files, and its import from PYPOWER drops costs, statuses and shunts, so the
network is stated here. It stops at the solved model, which has the prices. `optimize` would go on
to find the angles with a dense pseudo-inverse, whose time grows with the cube of the buses.
"""

import json
import logging
import re
import sys
from pathlib import Path

import numpy as np
import pypsa
from numpy.typing import NDArray

Matrix = NDArray[np.float64]
ISOLATED = 4


def matrix(text: str, name: str) -> Matrix:
    body = re.findall(rf"mpc\.{name} = \[([^\]]*)", text)[0]
    return np.loadtxt(body.replace(";", "").splitlines(), comments="%", ndmin=2)


def names(numbers: Matrix) -> list[str]:
    return [f"{number:.0f}" for number in numbers.tolist()]


def add_units(network: pypsa.Network, gen: Matrix, costs: Matrix) -> None:
    p_max, p_min = gen[:, 8], gen[:, 9]
    size = np.maximum(np.maximum(abs(p_max), abs(p_min)), 1)
    network.add(
        "Generator",
        [f"G{k}" for k in range(len(gen))],
        bus=names(gen[:, 0]),
        p_nom=size,
        p_max_pu=p_max / size,
        p_min_pu=p_min / size,
        marginal_cost_quadratic=costs[:, 4],
        marginal_cost=costs[:, 5],
    )


def add_branches(network: pypsa.Network, branch: Matrix, base_mva: float) -> None:
    """A limit on the angle is one on the flow. A shifter's, which is uneven, is left out."""
    x = branch[:, 3] * np.where(branch[:, 8], branch[:, 8], 1) / base_mva
    rating, shift = branch[:, 5], branch[:, 9]
    with np.errstate(divide="ignore"):
        within_angle = np.minimum(rating, np.radians(branch[:, 12]) / abs(x))
    for kind, rows, data in (
        ("Line", shift == 0, {"s_nom": within_angle, "x": x}),
        ("Transformer", shift != 0, {"s_nom": rating, "x": x * rating, "phase_shift": shift}),
    ):
        network.add(
            kind,
            [f"{kind}{k}" for k in np.flatnonzero(rows)],
            bus0=names(branch[rows, 0]),
            bus1=names(branch[rows, 1]),
            **{key: values[rows] for key, values in data.items()},
        )


def main(path: str, algorithm: str) -> None:
    logging.disable(logging.WARNING)
    text = Path(path).read_text()
    bus, gen, costs, branch = (matrix(text, name) for name in ("bus", "gen", "gencost", "branch"))
    bus, is_on = bus[bus[:, 1] != ISOLATED], gen[:, 7] > 0
    network, buses = pypsa.Network(), names(bus[:, 0])
    network.add("Bus", buses)
    network.add("Load", buses, bus=buses, p_set=bus[:, 2] + bus[:, 4])
    add_units(network, gen[is_on], costs[is_on])
    base_mva = float(re.findall(r"baseMVA = (.*);", text)[0])
    add_branches(network, branch[branch[:, 10] > 0], base_mva)
    model = network.optimize.create_model()
    options = {"threads": 1, "output_flag": False, "solver": algorithm}
    _, status = model.solve(solver_name="highs", io_api="direct", **options)
    cost = model.objective.value + costs[is_on, 6].sum() if status == "optimal" else None
    print(json.dumps({"cost": cost, "status": status}))


if __name__ == "__main__":
    main(*sys.argv[1:])
