"""How much of its budget of energy each unit uses, and when."""

from collections.abc import Mapping
from math import isfinite

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from dispatchlab.case import Case
from dispatchlab.results.plots import style
from dispatchlab.results.plots.colours import unit_colours
from dispatchlab.results.plots.time_axis import time_axis


def budgets_of(case: Case) -> dict[str, float]:
    return {g: unit.energy_max for g, unit in case.units.items() if isfinite(unit.energy_max)}


def budget_use(case: Case, dispatch: pd.DataFrame, prices: Mapping[str, float]) -> Figure:
    """Of many budgets, those with the highest prices, and then the fullest."""
    budgets, own, title = budgets_of(case), unit_colours(case), f"Budgets of {case.name}"
    used = {g: (dispatch[g].to_numpy() * case.counted_hours).cumsum() for g in budgets}
    names = sorted(budgets, key=lambda g: (-prices.get(g, 0), budgets[g] - used[g][-1]))
    if len(names) > len(style.FILLS):
        title += f": the {len(style.FILLS)} tightest of {len(names):,}"
        names = names[: len(style.FILLS)]
    heights = [max(0.32 * len(names), 0.9), *[2.6] * (len(case.periods) > 1)]
    figure, axes = style.panels(title, *heights, share_x=False)
    bars, rows = axes[0], np.arange(len(names))
    allowed = bars.barh(rows, [budgets[g] for g in names], 0.8, color=style.PALE)
    bars.barh(rows, [used[g][-1] for g in names], 0.5, color=[own[g] for g in names])
    labels = [f"{used[g][-1]:,.6g} of {budgets[g]:,.6g}" for g in names]
    for k, g in enumerate(names):
        if prices.get(g):
            labels[k] += style.literal(
                f", worth {prices[g]:,.4g} {style.per_mwh(case.currency)}", 50
            )
    bars.bar_label(allowed, labels, padding=4, fontsize=8)
    style.name_ticks(bars.yaxis, names)
    bars.grid(visible=False)
    bars.margins(x=0.5)
    bars.xaxis.set_major_formatter(style.plain_numbers())
    bars.set(
        ylim=(len(names) - 0.4, -0.6), xlabel="Energy used, of the budget (MWh)", ylabel="Unit"
    )
    if len(axes) > 1:
        edges, lines = time_axis(axes[1], case), []
        for g in names:
            share = 100 * used[g] / budgets[g] if budgets[g] else 0 * used[g]
            lines.append((axes[1].plot(edges, [0, *share], color=own[g], lw=1.8)[0], f"unit {g}"))
        lines.append((axes[1].axhline(100, color="black", lw=0.9, ls="--"), "budget"))
        axes[1].set_ylabel("Used so far (%)")
        style.legend(axes[1], lines)
    return figure
