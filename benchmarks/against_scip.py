"""Non-convex dispatch proven to 1e-6: our default, against SCIP. About ten minutes."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf
from random import Random
from typing import Any

from measuring import print_table, timed

import dispatchlab as dl
from dispatchlab.strategies.nonconvex.compiling import loops

TIME_LIMIT = 60
SHORT, REPEATS = 2, 9
INSTANCES = [
    *[("gaing6", 1263), ("gaing15", 2630), ("valve3", 850), ("valve13", 1800)],
    *[("valve13", 2520), ("valve40", 10500), ("multifuel10-valve", 2700)],
    *[("multifuel10", 2700), ("valve10-loss", 2000), ("korea140", 49342)],
]


def differing_fuel_units(copies: int) -> dl.Case:
    """Synthetic: copies of multifuel10, with every segment's coefficients moved by up to 5%."""
    case, random = dl.copies(dl.load("multifuel10", demand=2550), copies), Random(0)

    def moved(value: float) -> float:
        return value * random.uniform(0.95, 1.05)

    units = {
        g: replace(
            unit,
            segments=tuple(
                replace(s, c2=moved(s.c2), c1=moved(s.c1), c0=moved(s.c0)) for s in unit.segments
            ),
        )
        for g, unit in case.units.items()
    }
    return replace(case, units=units, name=f"{len(units):,} multi-fuel units")


def typical(case: dl.Case, **options: Any) -> dl.Result:
    """The solve with the median time, as short ones differ by half from run to run."""
    results = [dl.solve(case, **options)]
    if results[0].seconds["total"] < SHORT:
        results += [dl.solve(case, **options) for _ in range(REPEATS - 1)]
    return sorted(results, key=lambda result: result.seconds["total"])[len(results) // 2]


def cells(result: dl.Result) -> list[str]:
    return ["none" if result.cost is None else f"{result.cost:,.4f}", timed(result)]


def rows() -> Iterator[list[str]]:
    cases = [differing_fuel_units(100), *(dl.load(name, demand=mw) for name, mw in INSTANCES)]
    # Neither is charged for its imports, nor Numba for compiling.
    dl.solve("multifuel10", solver="scip")
    loops(inf)
    for case in cases:
        ours = typical(case, threads=1)
        refined = typical(case, solver="scip", time_limit=2 * TIME_LIMIT)
        exact = typical(case, formulation="exact", solver="scip", time_limit=TIME_LIMIT)
        ratio = f"{refined.seconds['total'] / ours.seconds['total']:.1f}"
        demand = f"{case.demand['system'][0]:,.0f}"
        yield [case.name, demand, *cells(ours), *cells(refined), ratio, *cells(exact)]


if __name__ == "__main__":
    ours = ["Case", "MW", "Our cost", "Seconds"]
    scip = ["SCIP, refined model", "Seconds", "Ratio", "SCIP, exact model", "Seconds"]
    print_table([*ours, *scip], rows())
