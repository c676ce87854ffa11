"""Pictures that rank contenders: means with their intervals, and the bounds of relaxations."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dispatchlab.results.plots import style

MOST_ROWS, LONGEST_NAME = 30, 70


def forest(title: str, panels: Mapping[str, pd.DataFrame], has_zero: bool = False) -> Figure:
    """A panel for each axis label, of rows with `mean`, `low`, `high` and `is_marked`."""
    heights = (0.24 * min(len(table), MOST_ROWS) + 0.7 for table in panels.values())
    figure, column = style.panels(title, *heights, share_x=False)
    for axes, (label, whole) in zip(column, panels.items(), strict=True):
        table = whole.iloc[:MOST_ROWS]
        rows = np.arange(len(table))
        colours = np.where(table["is_marked"], style.BLUE, style.GREY).tolist()
        axes.hlines(rows, table["low"], table["high"], colors=colours, lw=2)
        faces = np.where(table["is_marked"], style.BLUE, "white").tolist()
        axes.scatter(table["mean"], rows, s=28, c=faces, edgecolors=colours, zorder=3)
        if has_zero:
            axes.axvline(0, color="black", lw=0.8)
        _name_rows(axes, list(whole.index), label)
    return figure


def bounds_by_case(distances: pd.DataFrame, label: str) -> Figure:
    """`distances` has a row a relaxation and a column a case."""
    shown = distances.iloc[:MOST_ROWS]
    figure, (axes,) = style.panels("Strength of each relaxation", 0.24 * len(shown) + 0.7)
    rows = np.arange(len(shown))
    cases = axes.plot(shown.to_numpy(), rows, "o", color=style.GREY, alpha=0.5, markersize=4)
    (means,) = axes.plot(shown.mean(axis="columns"), rows, "|", color=style.BLUE, ms=12, mew=2.5)
    _name_rows(axes, list(distances.index), label)
    style.legend(axes, [(cases[0], "a case"), (means, "mean")])
    return figure


def _name_rows(axes: Axes, names: Sequence[object], label: str) -> None:
    labels = [style.literal(name, LONGEST_NAME) for name in names[:MOST_ROWS]]
    axes.set_yticks(range(len(labels)), labels, fontsize=8)
    axes.set_ylim(len(labels) - 0.4, -0.6)
    axes.xaxis.set_major_formatter(style.plain_numbers())
    cut = f", for the first {MOST_ROWS} of {len(names):,}" if len(names) > MOST_ROWS else ""
    axes.set_xlabel(style.literal(label + cut, 120))
