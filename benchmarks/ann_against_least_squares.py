"""The coal paper's network beside least squares, on held-out hours of synthetic logs of coal8."""

import pandas as pd

from dispatchlab.fitting import compare_fits
from dispatchlab.readers import load

SEEDS = range(10)
NOISES = (0.0, 0.01, 0.05)


def main() -> None:
    case = load("coal8")
    print(f"Synthetic logs, {len(SEEDS)} seeds: mean true cost above the optimum, and seeds won")
    for noise in NOISES:
        tables = [compare_fits(case, seed, noise=noise) for seed in SEEDS]
        shares = pd.DataFrame([t["excess"] / (t["true_cost"] - t["excess"]) for t in tables])
        winners = [table.index[0] for table in tables]
        for method, share in shares.mean().sort_values().items():
            print(f"noise {noise:4.0%}  {method:<14} {share:8.4%}  {winners.count(method):2}")


if __name__ == "__main__":
    main()
