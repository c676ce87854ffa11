"""One schedule under the three kinds of price."""

import numpy as np
from matplotlib.figure import Figure

from dispatchlab.case import Case, Floats
from dispatchlab.results.plots import style
from dispatchlab.results.plots.solved import Solved
from dispatchlab.results.plots.time_axis import time_axis

KINDS = ("fixed", "relaxed", "convex-hull")
# For each kind that the result does not have yet.
SECONDS = 60.0
# The axes span this share of the price, and its square of the cost, so that noise looks small.
LEAST_SPAN = 0.01


def three_prices(solved: Solved) -> Figure:
    case = solved.case
    figure, (lines, bars) = style.panels(f"Prices of {case.name}", 3.0, 1.1, share_x=False)
    edges, entries = time_axis(lines, case), []
    kinds = tuple(dict.fromkeys((*KINDS, solved.pricing)))
    for row, (kind, look) in enumerate(zip(kinds, style.line_styles(len(kinds)), strict=True)):
        is_complete = solved.lost_opportunity is not None or kind not in KINDS
        is_at_hand = kind == solved.pricing and is_complete
        priced = solved if is_at_hand else solved.repriced(kind, time_limit=SECONDS)
        if priced.prices is None:
            entries.append((style.blank(), f"{kind}: none found"))
            continue
        mean = style.without_noise(_weighted(case, priced.prices.to_numpy().T))
        entries.append((lines.stairs(mean, edges, baseline=None, lw=1.8, **look), kind))
        if (lost := priced.lost_opportunity) is not None:
            bar = bars.barh(row, lost, 0.6, color=look["color"])
            bars.bar_label(bar, [f"{lost:,.2f}"], padding=4, fontsize=8)
        else:
            bars.text(0, row, " not worked out", va="center", fontsize=8)
    label = "Price" if len(case.areas) == 1 else "Mean price, by demand"
    lines.set_ylabel(f"{label} ({style.money(case.currency, 'MWh')})")
    low, high = lines.get_ylim()
    more = max(0.0, LEAST_SPAN * abs(high) - (high - low)) / 2
    lines.set_ylim(low - more, high + more)
    style.legend(lines, entries)
    style.name_ticks(bars.yaxis, kinds)
    bars.grid(visible=False)
    bars.margins(x=0.2)
    bars.set_xlim(0, max(bars.get_xlim()[1], LEAST_SPAN**2 * abs(solved.cost or 1.0)))
    bars.xaxis.set_major_formatter(style.plain_numbers())
    bars.set_xlabel(f"Lost opportunity of all sources ({style.money(case.currency)})")
    bars.set_ylim(len(kinds) - 0.4, -0.6)
    bars.set_ylabel("Pricing")
    return figure


def _weighted(case: Case, prices: Floats) -> Floats:
    demand = np.abs([case.demand[area] for area in case.areas])
    return np.asarray(np.average(prices, axis=0, weights=demand + ~demand.any(axis=0)))
