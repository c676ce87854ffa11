"""What the rows of a grid add up to.

An instance is a case with a seed. A run that has no seed stands for every seed of its case.
"""

from collections.abc import Mapping, Sequence
from itertools import permutations

import numpy as np
import pandas as pd

from dispatchlab.studies.bench.integral import Point, primal_integral
from dispatchlab.studies.bench.run import FAILURES

SOLVED = ("optimal", "infeasible", "relaxation")
VERIFIED = ("optimal", "feasible")
SHIFT_SECONDS = 10.0
# Shorter times cannot be told apart.
LEAST_SECONDS = 0.01
# The verifier's tolerance in MW lets a cost dip this far under a true bound.
TOLERANCE = 1e-6
SUMMARY_COLUMNS = (
    *("runs", "solved", "verified", "failed", "mean_seconds", "worst_gap", "worst_excess"),
    *("peak_memory_mb", "primal_integral"),
)


def summarise(results: pd.DataFrame, own_columns: Sequence[str] = ()) -> pd.DataFrame:
    """A row a contender, the best first, and relaxations after solves.

    Each of the user's columns that holds numbers or flags is averaged.
    """
    solved, verified = results["status"].isin(SOLVED), results["status"].isin(VERIFIED)
    cost, best = results["cost"].where(verified), best_costs(results)
    runs = results.assign(
        solved=solved,
        verified=verified,
        failed=results["status"].isin(FAILURES),
        seconds=counted_seconds(results),
        excess=(cost - best) / best.abs().replace(0, 1),
    )
    table = runs.groupby("contender", sort=False).agg(
        runs=("status", "size"),
        solved=("solved", "sum"),
        verified=("verified", "sum"),
        failed=("failed", "sum"),
        mean_seconds=("seconds", shifted_geometric_mean),
        worst_gap=("gap", "max"),
        worst_excess=("excess", "max"),
        peak_memory_mb=("peak_memory_mb", "max"),
    )
    table["peak_memory_mb"] = table["peak_memory_mb"].round()
    table["primal_integral"] = results.groupby("contender")["primal_integral"].mean()
    for name in own_columns:
        if results[name].dtype.kind in "biuf":
            table[name] = results[name].astype("float64").groupby(results["contender"]).mean()
    table = table.sort_values(["solved", "mean_seconds"], ascending=[False, True], kind="stable")
    relaxations = results.loc[is_relaxed(results), "contender"]
    return table.iloc[np.argsort(table.index.isin(relaxations), kind="stable")]


def counted_seconds(results: pd.DataFrame) -> "pd.Series[float]":
    """An unsolved run counts at the time limit, and a solved one at no more."""
    seconds, limit = results["total_seconds"], results["time_limit"]
    return seconds.where(results["status"].isin(SOLVED) & (seconds < limit), limit)


def is_relaxed(results: pd.DataFrame) -> "pd.Series[bool]":
    """Only a grid with relaxations has the column."""
    return results["relax"] if "relax" in results else pd.Series(False, results.index)


def timed(results: pd.DataFrame) -> pd.DataFrame:
    """The runs whose times compare: the solves, or the relaxations if there is nothing else."""
    relaxed = is_relaxed(results)
    return results if relaxed.all() else results[~relaxed]


def best_costs(results: pd.DataFrame) -> "pd.Series[float]":
    """For each run, the least verified cost of any run of its case."""
    cost = results["cost"].where(results["status"].isin(VERIFIED))
    return cost.groupby(results["case_hash"]).transform("min")


def primal_integrals(results: pd.DataFrame, traces: Mapping[str, Sequence[Point]]) -> list[float]:
    """Up to the time limit, against the best cost of the case. NaN where there is none."""
    integrals = []
    needed = results[["run", "status", "cost", "total_seconds", "time_limit"]].to_numpy().tolist()
    references = best_costs(results).mask(is_relaxed(results))
    for (key, status, cost, seconds, span), best in zip(needed, references, strict=True):
        if np.isnan(best):
            integrals.append(np.nan)
        elif status in VERIFIED:
            integrals.append(primal_integral(traces.get(key, ()), (seconds, cost), best, span))
        else:
            integrals.append(span)
    return integrals


def shifted_geometric_mean(seconds: "pd.Series[float]") -> float:
    return float(np.exp(np.log(seconds + SHIFT_SECONDS).mean()) - SHIFT_SECONDS)


def performance_ratios(results: pd.DataFrame) -> pd.DataFrame:
    """A row an instance and a column a contender: its time over the fastest, or infinity."""
    results = timed(results)
    solved = results["status"].isin(SOLVED)
    runs = results.assign(seconds=results["total_seconds"].where(solved).clip(lower=LEAST_SECONDS))
    seeded = runs["seed"].notna()
    instances = runs.loc[seeded, ["case", "seed"]].drop_duplicates()
    for_every_seed = runs[~seeded].drop(columns="seed").merge(instances, "left", "case")
    runs = pd.concat([runs[seeded], for_every_seed])
    times = runs.pivot(index=["case", "seed"], columns="contender", values="seconds")
    times = times.reindex(columns=results["contender"].unique())
    return times.div(times.min(axis="columns"), axis="index").fillna(np.inf)


def highest_bounds(results: pd.DataFrame) -> "pd.Series[float]":
    """For each run with a verified schedule, the highest bound that it does not disprove."""
    cost = results["cost"].where(results["status"].isin(VERIFIED))
    dip = TOLERANCE * cost.abs().clip(lower=1)
    return cost + dip.clip(lower=results.get("tolerated_cost"))


def contradictions(results: pd.DataFrame) -> list[str]:
    """Each two runs of one problem of which one claims what the other's schedule disproves."""
    found = []
    for _, runs in results.assign(highest=highest_bounds(results)).groupby("case_hash", sort=False):
        for claim, proof in permutations(runs.to_dict(orient="records"), 2):
            if proof["status"] not in VERIFIED:
                continue
            if claim["status"] == "infeasible":
                what = "calls the case infeasible"
            elif claim["bound"] > proof["highest"]:
                what = f"gives the bound {claim['bound']:,.4f}"
            else:
                continue
            claimant, prover = (_name(run["contender"], run["seed"]) for run in (claim, proof))
            found.append(
                f"{claim['case']}: {claimant} {what}, "
                f"but {prover} has a verified schedule that costs {proof['cost']:,.4f}"
            )
    return found


def _name(contender: str, seed: int | None) -> str:
    return contender if pd.isna(seed) else f"{contender} (seed {seed})"
