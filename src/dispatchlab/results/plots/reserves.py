"""Each reserve product against its requirement, and the products' prices."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from dispatchlab.case import Case
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.case.reserves import products, served_by
from dispatchlab.results.plots import style
from dispatchlab.results.plots.colours import product_colours
from dispatchlab.results.plots.time_axis import time_axis

MOST_PANELS = 8


def reserve_products(
    case: Case, reserves: Mapping[str, pd.DataFrame], prices: pd.DataFrame | None
) -> Figure:
    """A panel a requirement, in which the products that meet it are stacked."""
    every, colours = products(case), product_colours(case)
    held = {p: mw.to_numpy().sum(axis=1) for p, mw in reserves.items()}
    drawn = [p for p in every if any(every[p].requirement)] or list(every)
    title = f"Reserves of {case.name}"
    if len(drawn) > MOST_PANELS:
        title += f": the {MOST_PANELS} largest of {len(drawn):,} requirements"
        drawn = sorted(drawn, key=lambda p: -max(every[p].requirement))[:MOST_PANELS]
    figure, axes = style.panels(title, *[1.6] * (len(drawn) + (prices is not None)))
    edges = time_axis(axes[-1], case)
    for panel, p in zip(axes, drawn, strict=False):
        entries: list[tuple[Artist, str]] = []
        top, required = np.zeros(len(case.periods)), np.array(every[p].requirement)
        for q in [p, *(q for q in held if q != p and p in served_by(q, every))]:
            layer = panel.stairs(top + held[q], edges, baseline=top, fill=True, color=colours[q])
            entries.append((layer, f"{q} held"))
            top = top + held[q]
        if (required - top).max() > magnitudes(case).tolerance:
            gap = panel.stairs(np.maximum(required, top), edges, baseline=top, **style.MISSING)
            entries.append((gap, "shortfall"))
        line = panel.stairs(required, edges, baseline=None, color="black", lw=1.5)
        panel.set_ylim(0, 1.1 * max(top.max(), required.max()) or 1)
        panel.set_ylabel(f"{style.literal(p, 16)}\n(MW {every[p].direction})")
        style.legend(panel, [(line, "requirement"), *entries[::-1]])
    if prices is not None:
        lines = []
        priced = [p for p in every if p in prices and (p in drawn or len(every) <= MOST_PANELS)]
        for p, dashes in zip(priced, cycle(style.DASHES)):
            price = style.without_noise(prices[p].to_numpy())
            line = axes[-1].stairs(price, edges, baseline=None, color=colours[p], ls=dashes, lw=1.5)
            lines.append((line, p))
        axes[-1].update_datalim([(1, 0)])
        axes[-1].set_ylabel(f"Price\n({style.money(case.currency, 'MW/h')})")
        style.legend(axes[-1], lines)
    return figure
