"""From the tables of a grid to its pictures."""

import pandas as pd
from matplotlib.figure import Figure

from dispatchlab.results.plots import rankings
from dispatchlab.results.plots.studies import performance_profile
from dispatchlab.studies.bench.effects import SLOT
from dispatchlab.studies.bench.inference import DIFFERS
from dispatchlab.studies.bench.measures import BOUND, LABELS, SEEDS, SHARES

MOST_LINES = 16


def profile(ratios: pd.DataFrame, summary: pd.DataFrame) -> Figure:
    """Of many contenders, the best."""
    best = [name for name in summary.index if name in ratios][:MOST_LINES]
    return performance_profile(ratios[[name for name in ratios if name in best]])


def intervals(table: pd.DataFrame, comparisons: pd.DataFrame) -> Figure:
    """As in the effects, a marker is filled where a test shows a difference."""
    tests, panels = comparisons.reset_index(), {}
    for measure, rows in table.reset_index("measure").groupby("measure", sort=False):
        own = tests[(tests["measure"] == measure) & (tests["over"] == SEEDS)]
        differing = own.loc[(own["first"] == rows.index[0]) & (own["verdict"] == DIFFERS), "second"]
        label, scaled = _in_unit(str(measure), rows)
        panels[label] = scaled.assign(is_marked=rows.index.isin(differing))
    title = "95% intervals over seeds. Hollow: no difference from the first shown"
    return rankings.forest(title, panels)


def effects(table: pd.DataFrame) -> Figure:
    panels = {}
    for key, rows in table.reset_index(list(SLOT)).groupby(list(SLOT), sort=False):
        measure, over, formulation, slot = map(str, key)
        label, scaled = _in_unit(measure, rows.assign(mean=rows["effect"]))
        scaled["is_marked"] = rows["verdict"] == DIFFERS
        panels[f"{slot} of {formulation}: {label}, over {over}"] = scaled
    margins = ", with 95% intervals" if table["low"].notna().any() else ""
    title = f"Against the slot's average{margins}. Hollow: no effect shown"
    return rankings.forest(title, panels, has_zero=True)


def strength(table: pd.DataFrame, bounds: pd.DataFrame) -> Figure:
    """Against the best cost if every case has one, and otherwise against the best bound."""
    if bounds["integrality_gap"].notna().all():
        distances, label = bounds["integrality_gap"], "LP bound below the best verified cost"
    else:
        distances, label = 1 - bounds["bound_share"], LABELS[BOUND]
    return rankings.bounds_by_case(100 * distances.unstack().loc[table.index], f"{label} (%)")


def _in_unit(measure: str, rows: pd.DataFrame) -> tuple[str, pd.DataFrame]:
    factor, unit = (100, "%") if measure in SHARES else (1, "s")
    return f"{LABELS[measure]} ({unit})", factor * rows[["mean", "low", "high"]]
