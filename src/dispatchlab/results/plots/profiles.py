"""Each unit's output within the range that its profile leaves it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from dispatchlab.case import Case
from dispatchlab.case.profiles import hourly
from dispatchlab.results.plots import style
from dispatchlab.results.plots.colours import unit_colours
from dispatchlab.results.plots.time_axis import time_axis
from dispatchlab.results.plots.unit_costs import full_load_costs

MOST_PANELS = 6
OFF: dict[str, Any] = {"facecolor": "white", "edgecolor": "#BBBBBB", "hatch": "///", "linewidth": 0}


def unit_profiles(case: Case, units: Sequence[str] | None, dispatch: pd.DataFrame) -> Figure:
    """A panel a unit, and one for the costs that change. Of many, those that give the most."""
    names = [g for g, unit in case.units.items() if unit.profile] if units is None else list(units)
    title = f"Profiles of {case.name}"
    if units is None and len(names) > MOST_PANELS:
        title += f": the {MOST_PANELS} of {len(names):,} units that give the most"
        names = sorted(names, key=lambda g: -dispatch[g].abs().sum())[:MOST_PANELS]
    repriced = [g for g in names if (p := case.units[g].profile) and (p.cost_factor or p.c1_extra)]
    height = 2.2 if len(names) < 3 else 1.25
    figure, axes = style.panels(title, *[height] * len(names), *[1.5] * bool(repriced))
    edges, own = time_axis(axes[-1], case), unit_colours(case)
    entries: dict[str, Artist] = {"output": Line2D([], [], color=style.GREY, lw=1.8)}
    for panel, g in zip(axes, names, strict=False):
        unit = case.units[g]
        low, high, status, *_ = hourly(unit, len(case.periods))
        off, on = (np.array([held == flag for held in status]) for flag in (False, True))
        least, most = np.where(off, 0, low), np.where(off, 0, high)
        entries["range while on"] = panel.stairs(
            most, edges, baseline=least, fill=True, color="#EEEEEE", lw=0
        )
        entries["p_max"] = panel.axhline(unit.p_max, color=style.GREY, lw=0.8, ls=":")
        if off.any():
            entries["held off"] = panel.stairs(off * unit.p_max, edges, fill=True, **OFF)
        if on.any():
            marks = np.where(on, unit.p_max, np.nan)
            entries["held on"] = panel.stairs(marks, edges, baseline=None, color="black", lw=3)
        panel.stairs(dispatch[g], edges, baseline=None, color=own[g], lw=1.8, zorder=3)
        panel.use_sticky_edges = False
        panel.update_datalim([(1, 0)])
        panel.set_ylabel(f"{style.literal(g, 14)}\n(MW)")
    style.legend(axes[0], [(artist, name) for name, artist in entries.items()])
    if repriced:
        costs = {g: full_load_costs(case, g) for g in repriced}
        lines = [
            (axes[-1].stairs(cost, edges, baseline=None, color=own[g], lw=1.5), g)
            for g, cost in costs.items()
        ]
        axes[-1].set_ylabel(f"Full-load cost\n({style.money(case.currency, 'MWh')})")
        style.legend(axes[-1], lines)
    return figure
