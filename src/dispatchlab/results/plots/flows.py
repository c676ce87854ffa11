"""Flows between areas."""

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from dispatchlab.case import Case, Floats
from dispatchlab.results.plots import style
from dispatchlab.results.plots.ties import (
    BINDING,
    LOADING,
    by_period,
    loading,
    loading_scale,
    tie_ticks,
)
from dispatchlab.results.plots.time_axis import in_period, time_axis

MOST_TIES = 30
AT_LIMIT = 1 - 1e-6
Flags = NDArray[np.bool_]


def tie_flows(case: Case, flows: pd.DataFrame) -> Figure:
    """Bars for one period, and a row of colours a tie for several. Of many, the most loaded."""
    mw = flows.to_numpy().T
    limits = by_period(case, flows.index, lambda tie: tie.flow_range)
    share = loading(mw, limits, at_zero=1.0)
    # A tie that is down to its forced flow is at a limit too.
    forced = by_period(case, flows.index, lambda tie: tie.forced_flow or 0)
    share[(forced != 0) & (AT_LIMIT * abs(mw) <= abs(forced))] = 1
    share[[not tie.in_service for tie in case.ties]] = 0
    shown, title = np.arange(len(mw)), f"Flows of {case.name}"
    title += in_period(case, flows.index[0]) if len(flows) == 1 else ""
    if len(mw) > MOST_TIES:
        shown = np.lexsort((-abs(mw).max(axis=1), -share.max(axis=1).round(4)))[:MOST_TIES]
        title += f": the {MOST_TIES} most loaded of {len(mw):,} ties"

    figure, (axes,) = style.panels(title, max(0.22 * len(shown), 1.8) + 0.6 * (len(flows) == 1))
    axes.grid(visible=False)
    priced = np.array([[tie.overload_price is not None] for tie in case.ties])
    over = (priced & (AT_LIMIT * share > 1))[shown]
    if len(flows) == 1:
        _bars(axes, mw[shown, 0], limits[:, shown, 0], share[shown, 0], over[:, 0])
        figure.colorbar(
            loading_scale(), ax=axes, label="Loading (%)", location="bottom", shrink=0.4, aspect=30
        )
    else:
        time_axis(axes, case)
        is_rated = np.isfinite(np.where(mw >= 0, limits[1], limits[0]))
        percent = np.where(is_rated, 100 * np.sign(mw) * share, np.nan)
        _colours(figure, axes, mw[shown], percent[shown], share[shown] >= AT_LIMIT, over)
    tie_ticks(axes, [(case.ties[k].name, case.ties[k]) for k in shown])
    axes.set_ylim(len(shown) - 0.5, -0.5)
    axes.set_ylabel("Tie")
    return figure


def _bars(axes: Axes, mw: Floats, limits: Floats, share: Floats, over: Flags) -> None:
    rows, full = np.arange(len(mw)), share >= AT_LIMIT
    entries: list[tuple[Artist, str]] = []
    for name, chosen, colour in (
        ("flow", ~full, LOADING(share[~full])),
        ("at limit", full > over, BINDING),
        ("overloaded", over > 0, style.FILLS[4]),
    ):
        if chosen.any():
            entries.append((axes.barh(rows[chosen], mw[chosen], 0.5, color=colour)[0], name))
    # A limit far beyond every flow runs off the picture, and is marked there.
    stated = abs(limits[np.isfinite(limits)])
    reach = 1.05 * max(abs(mw).max(), min(stated.max(initial=0), 2 * abs(mw).max())) or 1
    low, high = limits.clip(-reach, reach)
    allowed = axes.barh(rows, high - low, 0.8, low, color="#EEEEEE", zorder=0.9)
    entries.append((allowed[0], "allowed"))
    marks = [
        axes.plot(np.full(cut.sum(), side * 0.98 * reach), rows[cut], marker, color=style.GREY)[0]
        for side, marker, limit in ((-1, "<", limits[0]), (1, ">", limits[1]))
        if (cut := side * limit > reach).any()
    ]
    entries += [(mark, "allowed beyond the edge") for mark in marks[-1:]]
    axes.axvline(0, color="black", lw=0.8)
    axes.set(xlim=(-reach, reach), xlabel="Flow (MW), positive along the arrow")
    style.legend(axes, entries)


def _colours(
    figure: Figure, axes: Axes, mw: Floats, percent: Floats, full: Flags, over: Flags
) -> None:
    """By loading, or by MW where no tie has a limit."""
    (ties, periods), is_unrated = mw.shape, np.isnan(percent)
    values, reach, label = percent, 100.0, "Loading (%) along arrow\n○ at limit"
    if is_unrated.all():
        values, reach, label = mw, abs(mw).max() or 1, "Flow (MW), along the arrow"
    elif is_unrated.any():
        label = label.replace("\n", "\ngrey: no limit\n")
    axes.set_facecolor("#BBBBBB")
    image = axes.imshow(
        values,
        cmap="RdBu",
        vmin=-reach,
        vmax=reach,
        aspect="auto",
        interpolation="nearest",
        extent=(0.5, periods + 0.5, ties - 0.5, -0.5),
    )
    row, column = np.nonzero(full > over)
    axes.plot(column + 1, row, "o", color="white", markeredgecolor="black", markersize=4)
    if over.any():
        row, column = np.nonzero(over)
        axes.plot(column + 1, row, "^", color="white", markeredgecolor="black", markersize=5)
        label += ", △ overloaded"
    figure.colorbar(image, label=label, pad=0.02, fraction=0.04)
