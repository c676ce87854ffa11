"""Which units are on when, and how hard they run."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.figure import Figure

from dispatchlab.case import Case
from dispatchlab.results.plots import style
from dispatchlab.results.plots.colours import mark_units, unit_colours
from dispatchlab.results.plots.time_axis import time_axis


def commitment_chart(case: Case, dispatch: pd.DataFrame, commitment: pd.DataFrame) -> Figure:
    """A row a unit, the longest running first. Of many units, those never on are only counted."""
    on = commitment.to_numpy().T > 0
    reach = np.array([[max(unit.p_max, -unit.p_min) or 1] for unit in case.units.values()])
    loading = 100 * np.abs(dispatch[list(case.units)].to_numpy().T) / reach
    order = np.lexsort((-loading.sum(axis=1), on.argmax(axis=1), -on.sum(axis=1)))
    if len(order) > style.MOST_LABELS:
        order = order[: max(1, on.any(axis=1).sum())]
    rows, periods = len(order), len(case.periods)

    figure, (axes,) = style.panels(f"Commitment of {case.name}", min(max(0.2 * rows, 2.2), 6.5))
    image = axes.imshow(
        np.ma.masked_array(loading, ~on)[order],
        cmap=colormaps["viridis_r"].with_extremes(bad="white"),
        vmin=0,
        vmax=100,
        aspect="auto",
        interpolation="nearest",
        extent=(0.5, periods + 0.5, rows - 0.5, -0.5),
    )
    axes.grid(visible=False)
    time_axis(axes, case)
    if rows <= style.MOST_LABELS:
        style.name_ticks(axes.yaxis, names := list(commitment.columns[order]))
        mark_units(axes.yaxis, names, unit_colours(case))
        axes.hlines(np.arange(rows - 1) + 0.5, 0.5, periods + 0.5, color="white", lw=1.5)
    idle = len(case.units) - rows
    axes.set_ylabel("Units, by hours on" + (f" ({idle:,} more are never on)" if idle else ""))
    figure.colorbar(image, label="Output (% of maximum)\nwhite: off", pad=0.02, fraction=0.04)
    return figure
