"""The cost and the bound as a solve went on."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from dispatchlab.case import Case
from dispatchlab.results.plots import style

Point = tuple[float, float | None, float | None]

# In per cent. A closed gap is drawn here, as the scale has no zero.
SMALLEST_GAP = 1e-7


def bound_and_cost(case: Case, trace: Sequence[Point], ended: float) -> Figure:
    """Below them, the gap on a logarithmic scale, where the last rounds can still be seen."""
    seconds, cost, bound = np.array([*trace, (ended, *trace[-1][1:])], dtype=float).T
    gap = 100 * (cost - bound) / np.where(cost == 0, np.nan, abs(cost))
    gap = gap.clip(min=SMALLEST_GAP)
    has_gap = bool((gap > SMALLEST_GAP).any())
    figure, axes = style.panels(f"Progress on {case.name}", *([2.8, 1.4] if has_gap else [2.8]))
    look: dict[str, Any] = {"drawstyle": "steps-post", "markersize": 4, "markevery": slice(0, -1)}
    series = (("best cost", cost, "o-", style.RED), ("lower bound", bound, "^--", style.BLUE))
    entries = [
        (axes[0].plot(seconds, values, form, color=colour, **look)[0], name)
        for name, values, form, colour in series
        if not np.isnan(values).all()
    ]
    style.legend(axes[0], entries)
    axes[0].set_ylabel(f"Cost ({style.money(case.currency)})")
    if axes[0].dataLim.ymin < 0 < bound[-1]:
        # A solver's first bounds can be hugely negative, and would flatten the rest.
        axes[0].set_ylim(0, 1.05 * axes[0].dataLim.ymax)
    if has_gap:
        axes[1].plot(seconds, gap, "ko-", **look)
        axes[1].set(yscale="log", ylabel="Gap (%)", ylim=(np.nanmin(gap) / 3, np.nanmax(gap) * 3))
        style.plain_logarithms(axes[1].yaxis)
    axes[-1].set_xlabel("Time (s)")
    axes[-1].set_xlim(left=0)
    return figure
