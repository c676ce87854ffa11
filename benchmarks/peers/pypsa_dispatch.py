"""A quadratic dispatch in PyPSA on HiGHS, from a DataFrame to outputs. Prints a line of JSON."""

import json
import logging
import sys
from time import perf_counter

import pandas as pd
import pypsa


def main(path: str, demand: float) -> None:
    logging.disable(logging.WARNING)
    units = pd.read_csv(path, index_col="unit")
    started = perf_counter()
    network = pypsa.Network()
    network.add("Bus", "system")
    network.add("Load", "demand", bus="system", p_set=demand)
    network.add(
        "Generator",
        units.index,
        bus="system",
        p_nom=units["p_max"],
        p_min_pu=units["p_min"] / units["p_max"],
        marginal_cost=units["c1"],
        marginal_cost_quadratic=units["c2"],
    )
    network.optimize(solver_name="highs", threads=1, output_flag=False)
    mw = network.generators_t.p.iloc[0]
    seconds = perf_counter() - started
    cost = (units["c2"] * mw**2 + units["c1"] * mw + units["c0"]).sum()
    print(json.dumps({"cost": cost, "seconds": seconds}))


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]))
