"""What contenders are ranked on, and the two samples that a conclusion can rest on.

Over seeds, each case with each seed is an observation, and a conclusion is about these cases only.
Over cases, each case is one, with its seeds averaged, and a conclusion is about cases like them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from dispatchlab.studies.bench import summary
from dispatchlab.studies.bench.integral import primal_gap

SECONDS, INTEGRAL, COST, BOUND = "seconds", "primal_integral", "primal_gap", "bound_shortfall"
SEEDS, CASES = "seeds", "cases"
LABELS = {
    SECONDS: "Shifted mean time",
    INTEGRAL: "Primal integral",
    COST: "Cost above the best",
    BOUND: "LP bound below the best",
}
SHARES = (COST, BOUND)
# Two values that are no further apart than this, on the scale of the means, are tied.
TOLERANCES = {
    SECONDS: summary.LEAST_SECONDS / summary.SHIFT_SECONDS,
    INTEGRAL: summary.LEAST_SECONDS,
    COST: summary.TOLERANCE,
    BOUND: summary.TOLERANCE,
}


@dataclass(frozen=True, eq=False)
class Measure:
    """Less is better. `runs` are the results that have a `value`, on the scale of the means.

    A run that is `unfinished` has the worst value that there is.
    """

    name: str
    runs: pd.DataFrame

    @property
    def tolerance(self) -> float:
        return TOLERANCES[self.name]

    def shown(self, value: float) -> float:
        """From the scale of the means to the measure's own unit."""
        return float(np.exp(value) - summary.SHIFT_SECONDS if self.name == SECONDS else value)

    @cached_property
    def common(self) -> pd.DataFrame:
        """The runs of the cases that every contender has, if there are any, or else all."""
        takers = self.runs.groupby("case")["contender"].transform("nunique")
        runs = self.runs[takers == self.runs["contender"].nunique()]
        return runs if len(runs) else self.runs

    @cached_property
    def ranked(self) -> list[str]:
        """No contender gains from leaving out a hard case."""
        means = self.common.groupby("contender", sort=False)["value"].mean()
        return list(means.round(12).sort_values(kind="stable").index)

    @cached_property
    def samples(self) -> dict[str, pd.DataFrame]:
        """A column a contender, the best first, and a row an observation. NaN where none ran."""
        by_case = self.runs.pivot_table("value", "case", "contender", sort=False)[self.ranked]
        # A seed does not move an LP bound, so more seeds would only repeat the same evidence.
        if self.name == BOUND or self.runs["seed"].nunique() < 2:
            return {CASES: by_case}
        seeded = self.runs[self.runs["seed"].notna()]
        by_seed = seeded.pivot_table("value", ["case", "seed"], "contender", sort=False)
        if self.name == COST:
            # The cost of a method without a seed is certain. One run's time is not.
            certain = self.runs["seed"].isna() & self.runs["method"].notna()
            for name in self.runs.loc[certain, "contender"].unique():
                by_seed[name] = by_case[name].loc[by_seed.index.get_level_values("case")].to_numpy()
        return {SEEDS: by_seed[[name for name in self.ranked if name in by_seed]], CASES: by_case}


def measures_of(results: pd.DataFrame, unranked: Sequence[str] = ()) -> list[Measure]:
    """Those that these runs have. The `unranked` contenders only help to set the best cost."""
    found = []
    for name, value, unfinished in _values(results):
        runs = results.assign(value=value, unfinished=unfinished).dropna(subset="value")
        runs = runs[~runs["contender"].isin(unranked)]
        found += [Measure(name, runs)] if len(runs) else []
    return found


def _values(results: pd.DataFrame) -> Iterator[tuple[str, "pd.Series[float]", "pd.Series[bool]"]]:
    solved, verified = (results["status"].isin(s) for s in (summary.SOLVED, summary.VERIFIED))
    seconds = summary.counted_seconds(summary.timed(results))
    yield SECONDS, (seconds + summary.SHIFT_SECONDS).map(np.log), ~solved

    yield INTEGRAL, results["primal_integral"], ~verified

    # Proven costs differ only within the gap that was asked for, which ranks nobody.
    relaxed, best = summary.is_relaxed(results), summary.best_costs(results)
    if results["method"].notna().any() or (results["status"] == "feasible").any():
        gaps = pd.Series(list(map(primal_gap, results["cost"], best)), results.index)
        yield COST, gaps.where(verified, 1.0).where(best.notna() & ~relaxed), ~verified
    if relaxed.any():
        yield BOUND, 1 - results["bound_share"], ~solved
