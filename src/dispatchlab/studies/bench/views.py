"""The tables of a grid as they are read, and what is said beside each."""

import pandas as pd

from dispatchlab.studies.bench.measures import SHARES
from dispatchlab.studies.bench.standings import GAPS
from dispatchlab.studies.bench.summary import SHIFT_SECONDS

AMOUNTS = ("mean", "effect", "low", "high", "difference")
CAPTIONS = {
    "standings": (
        "The best, mean and worst verified cost over the seeds, its sample standard deviation, and "
        "the mean evaluations. The bound is the highest that any run proves for the case, and a "
        "gap is (cost − bound) / cost. Proven counts the runs within the plan's gap of the bound."
    ),
    "summary": (
        "Solved means proven: optimal to the gap asked for, infeasible, or a relaxation's bound. "
        f"The mean is geometric, shifted by {SHIFT_SECONDS:g} s, with unsolved runs at the time "
        "limit. The gap, and the excess over the best cost of a case, are fractions. The primal "
        "integral is a mean in seconds, up to the time limit and against the best cost of each "
        "case."
    ),
    "strength": (
        "Each LP bound as a share of the best LP bound of its case, and its gap to the best "
        "verified cost, where the plan has one. Both are fractions."
    ),
    "intervals": (
        "95% intervals for each mean on these cases, had the seeds been others. An unfinished "
        "run counts at the time limit, or with a primal gap of 1."
    ),
    "effects": (
        "Each component against the average of its slot, over the combinations of the other slots "
        "in which every component ran. An effect has a 95% interval only where several seeds or "
        "cases show a spread. The verdict is the slot's, "
        "by Friedman's test at 5% with Holm's correction."
    ),
    "comparisons": (
        "Wilcoxon's signed-rank test at 5%, with Holm's correction. Over seeds, a pair is a case "
        "with a seed, and the verdict is about these cases. Over cases, a pair is a case, and the "
        "verdict is about cases like these. The wins are the first contender's, and the "
        "difference is how much more the second has."
    ),
    "results": "A row a run, with its true cost. The file results.csv has every column.",
    "old_runs": (
        "Stored runs that were made with other software or other inputs. They take no part in any "
        "other table or in any picture. The file old_runs.csv has every column."
    ),
}


def in_units(table: pd.DataFrame) -> pd.DataFrame:
    """Fractions become per cent, as they would round to nothing in a column with seconds."""
    if set(GAPS) <= set(table.columns) and table.index.nlevels == 2:
        in_per_cent = {gap: (100 * table[gap]).round(4) for gap in GAPS}
        return table.assign(**in_per_cent).rename(columns={gap: f"{gap} (%)" for gap in GAPS})
    if "measure" not in table.index.names:
        return table
    shown, is_share = table.copy(), table.index.isin(SHARES, level="measure")
    shown.loc[is_share, [name for name in AMOUNTS if name in table]] *= 100
    return shown.rename({name: f"{name} (%)" for name in SHARES}, level="measure")


def main_effects(effects: pd.DataFrame) -> pd.DataFrame:
    """Over seeds where there are any, and otherwise over cases."""
    is_repeated = effects.droplevel("over").index.duplicated()
    return effects.loc[~is_repeated, ["mean", "effect", "low", "high", "verdict"]]
