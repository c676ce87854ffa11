"""CCF on a million units, beside one NumPy argsort of its two million breakpoints."""

from timeit import repeat

import numpy as np

from dispatchlab.baselines import composite_dispatch

UNITS = 1_000_000
RUNS = 5


def main() -> None:
    random = np.random.default_rng(0)
    c2 = random.uniform(0.001, 0.02, UNITS) * (random.random(UNITS) > 0.1)
    c1 = random.uniform(10, 40, UNITS)
    p_min = random.uniform(10, 100, UNITS)
    p_max = p_min + random.uniform(50, 400, UNITS)
    demand = 0.4 * p_min.sum() + 0.6 * p_max.sum()
    breakpoints = np.concatenate([c1 + 2 * c2 * p_min, c1 + 2 * c2 * p_max])

    output, price = composite_dispatch(c2, c1, p_min, p_max, demand)
    incremental = c1 + 2 * c2 * output
    could_fall, could_rise = output > p_min + 1e-9, output < p_max - 1e-9
    saving = incremental[could_fall].max() - incremental[could_rise].min()
    ccf = min(
        repeat(lambda: composite_dispatch(c2, c1, p_min, p_max, demand), number=1, repeat=RUNS)
    )
    argsort = min(repeat(breakpoints.argsort, number=1, repeat=RUNS))

    print(f"{UNITS:,} synthetic units, a tenth of them linear; best of {RUNS} runs")
    print(f"price {price:.6f}, imbalance {output.sum() - demand:.1e} MW")
    print(f"most saved by moving a MW between two units: {saving:.1e}")
    print(f"CCF {ccf:.3f} s, argsort {argsort:.3f} s, ratio {ccf / argsort:.2f}")


if __name__ == "__main__":
    main()
