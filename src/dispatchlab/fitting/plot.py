"""Fitted curves over their readings, with the residuals beneath."""

from math import ceil

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

COLUMNS = 4
MOST_UNITS = 16


def plot_fit(units: pd.DataFrame, residuals: pd.DataFrame, title: str) -> Figure:
    """Logged costs are restated at the curve's own calorific value, so that they compare."""
    shown = units.head(MOST_UNITS).to_dict("records")
    if len(shown) < len(units):
        title += f" (the first {len(shown)} of {len(units)} units)"
    columns, rows = min(COLUMNS, len(shown)), ceil(len(shown) / COLUMNS)
    figure = Figure(figsize=(max(5.0, 3.2 * columns), 3.6 * rows), layout="constrained")
    figure.suptitle(title)
    grid = figure.add_gridspec(2 * rows, columns, height_ratios=[3, 1] * rows)
    for k, unit in enumerate(shown):
        row, column = divmod(k, COLUMNS)
        top = figure.add_subplot(grid[2 * row, column])
        bottom = figure.add_subplot(grid[2 * row + 1, column], sharex=top)
        own = residuals[residuals["unit"] == unit["unit"]]
        restated = own["cost"] * (own["gcv"] / unit.get("gcv_ref", np.nan)).fillna(1.0)
        mw = np.linspace(unit["p_min"], unit["p_max"], 50)
        top.plot(own["mw"], restated, ".", markersize=3, alpha=0.6, label="logged")
        top.plot(mw, np.polyval([unit["c2"], unit["c1"], unit["c0"]], mw), label="fitted")
        top.set_title(f"unit {unit['unit']}", parse_math=False)
        top.tick_params(labelbottom=False)
        bottom.axhline(0.0, color="grey", linewidth=0.8)
        bottom.plot(own["mw"], own["residual"], ".", markersize=3, alpha=0.6)
        bottom.set_xlabel("MW")
        if column == 0:
            top.set_ylabel("cost per hour at gcv_ref")
            bottom.set_ylabel("residual")
    figure.axes[0].legend()
    return figure
