"""What stores do, beneath the price that they answer to."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from dispatchlab.case import Case
from dispatchlab.results.plots import style
from dispatchlab.results.plots.colours import GROUPS, by_group
from dispatchlab.results.plots.devices import DevicePictures, Layer
from dispatchlab.results.plots.solved import Solved
from dispatchlab.results.plots.stack import price_lines
from dispatchlab.results.plots.time_axis import time_axis

LOOK = {"facecolor": "#FFE2B0", "edgecolor": "#C98400"}


class StorePictures(DevicePictures):
    label, colour, dashes = "stores", style.LINES[4], "--"
    has_picture = True

    def colours(self) -> dict[str, str]:
        return by_group(list(self.devices))

    def inner_layers(self, dispatch: pd.DataFrame) -> list[Layer]:
        return []

    def outer_layers(self, dispatch: pd.DataFrame) -> list[Layer]:
        """Stores are not netted, as one may charge while another discharges."""
        mw = dispatch[list(self.devices)].to_numpy()
        return [
            Layer("stores discharging", mw.clip(min=0).sum(axis=1), LOOK | {"hatch": ".."}),
            Layer("stores charging", mw.clip(max=0).sum(axis=1), LOOK | {"hatch": "\\" * 3}, True),
        ]

    def picture(self, names: Sequence[str], solved: Solved) -> Figure:
        return _operation(self.case, names, (solved.devices or {})["storage"], solved.prices)


def _operation(
    case: Case,
    names: Sequence[str],
    storage: Mapping[str, pd.DataFrame],
    prices: pd.DataFrame | None,
) -> Figure:
    """Stores beyond the number of colours are drawn as one."""
    heights = [2.0, 2.0] if prices is None else [1.5, 2.0, 2.0]
    figure, axes = style.panels(f"Storage of {case.name}", *heights)
    power, energy, edges = axes[-2], axes[-1], time_axis(axes[-1], case)
    power.use_sticky_edges = False
    if prices is not None:
        # Colour is for the stores here, so areas differ by their dashes.
        areas = list(dict.fromkeys(case.storage[name].area for name in names))
        price_lines(axes[0], case, prices[areas], edges, colour="#333333")
    own = by_group(list(case.storage))
    groups = [(name, [name], own[name]) for name in names]
    if len(groups) > len(GROUPS):
        groups = [(f"{len(names):,} stores", list(names), style.BLUE)]

    entries: list[tuple[Artist, str]] = []
    top, bottom = np.zeros((2, len(case.periods)))
    for label, members, colour in groups:
        taken, given, mwh = np.sum([storage[name].to_numpy() for name in members], axis=0).T
        look: dict[str, Any] = {"fill": True, "color": colour, "linewidth": 0}
        entries.append((power.stairs(top + given, edges, baseline=top, **look), label))
        power.stairs(bottom - taken, edges, baseline=bottom, alpha=0.6, **look)
        top, bottom = top + given, bottom - taken
        first = sum(_first_energy(case, name, storage[name]) for name in members)
        energy.plot(edges, [first, *mwh], color=colour, lw=1.6)
        stores = [[case.storage[name].at(t) for t in case.periods] for name in members]
        for limit in ("energy_min", "energy_max"):
            levels = np.sum([[getattr(now, limit) for now in store] for store in stores], axis=0)
            if np.ptp(levels):
                energy.stairs(levels, edges, baseline=None, color=colour, lw=0.9, ls="--")
            elif levels[0]:
                energy.axhline(levels[0], color=colour, lw=0.9, ls="--")
    power.axhline(0, color="black", lw=0.8)
    power.set_ylabel("Power (MW)\n← charge | discharge →")
    energy.update_datalim([(1, 0)])
    energy.set_ylabel("Energy (MWh)")
    style.legend(power, entries, "store")
    held, limits = (Line2D([], [], color=style.GREY, ls=dashes) for dashes in ("-", "--"))
    style.legend(energy, [(held, "stored"), (limits, "limits")])
    return figure


def _first_energy(case: Case, name: str, series: pd.DataFrame) -> float:
    store = case.storage[name]
    return float(series["energy"].iloc[-1]) if store.cyclic else store.starting_energy
