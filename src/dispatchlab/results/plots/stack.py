"""The dispatch of several periods: outputs stacked in merit order, demand, and prices."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from dispatchlab.case import Case, Floats
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.results.plots import style
from dispatchlab.results.plots.colours import unit_colours
from dispatchlab.results.plots.days import day_starts, days_long, means
from dispatchlab.results.plots.devices import Layer, device_pictures
from dispatchlab.results.plots.time_axis import time_axis
from dispatchlab.results.plots.unit_costs import full_load_costs

BANDS = 7
# Of more days, the single periods would be thinner than a line.
MOST_DAYS = 62
MOST_PRICE_LINES = 5
LOSSES = {"facecolor": "#444444"}
UNBALANCED = {"facecolor": "white", "edgecolor": style.RED}


def dispatch_stack(case: Case, layers: list[Layer], prices: pd.DataFrame | None) -> Figure:
    """What takes power is below the axis, so the stack above it, less that below, is the demand."""
    is_daily = days_long(case) > MOST_DAYS and case.hours_per_period < 24
    title = f"Dispatch of {case.name}" + ": daily means" * is_daily
    figure, axes = style.panels(title, *([4] if prices is None else [3.6, 1.5]))
    starts = day_starts(case) if is_daily else np.arange(len(case.periods))
    edges = time_axis(axes[-1], case)[[*starts, -1]]
    layers = [layer._replace(mw=means(layer.mw, starts)) for layer in layers]
    stack_layers(axes[0], layers, means(total_demand(case), starts), edges)
    axes[0].set_ylabel("Output (MW)")
    if prices is not None:
        prices = pd.DataFrame(means(prices.to_numpy(), starts), columns=prices.columns)
        price_lines(axes[1], case, prices, edges)
    return figure


def total_demand(case: Case) -> Floats:
    return np.asarray(np.sum(list(case.demand.values()), axis=0))


def layers_of(
    case: Case,
    dispatch: pd.DataFrame,
    unserved: pd.DataFrame | None,
    surplus: pd.DataFrame | None,
    losses: list[float] | None,
) -> list[Layer]:
    """Beyond ten running units, they are merged into bands of cost."""
    kinds, least = device_pictures(case), magnitudes(case).tolerance
    inner = [layer for kind in kinds for layer in kind.inner_layers(dispatch)]
    outer = [layer for kind in reversed(kinds) for layer in kind.outer_layers(dispatch)]
    if losses is not None and case.has_lossy_ties:
        outer.append(Layer("losses", -np.array(losses), LOSSES, is_below=True))
    layers = [*inner, *_unit_layers(case, dispatch), *(o for o in outer if abs(o.mw).max() > least)]
    for name, table, sign, hatch in (
        ("unserved", unserved, 1, "xxx"),
        ("surplus", surplus, -1, "+++"),
    ):
        if table is not None and table.to_numpy().max() > least:
            mw = sign * table.to_numpy().sum(axis=1)
            layers.append(Layer(name, mw, UNBALANCED | {"hatch": hatch}, is_below=sign < 0))
    return layers


def stack_layers(axes: Axes, layers: list[Layer], demand: Floats, edges: Floats) -> None:
    entries: list[tuple[Artist, str]] = []
    top, bottom = np.zeros((2, len(demand)))
    for name, mw, look, is_below in layers:
        base = np.where(mw >= 0, top, bottom)
        top, bottom = top + mw.clip(min=0), bottom + mw.clip(max=0)
        layer = axes.stairs(base + mw, edges, baseline=base, fill=True, linewidth=0, **look)
        layer.sticky_edges.y[:] = [0]
        # The legend is read from the top down, as the stack is.
        entries.insert(0 if is_below else len(entries), (layer, name))
    entries.append((axes.stairs(demand, edges, baseline=None, color="black", lw=1.8), "demand"))
    if any(layer.is_below for layer in layers):
        axes.axhline(0, color="black", lw=0.8)
    axes.update_datalim([(1, bottom.min()), (1, top.max())])
    style.legend(axes, entries[::-1])


def _unit_layers(case: Case, dispatch: pd.DataFrame) -> list[Layer]:
    used = dispatch.abs().max() > magnitudes(case).tolerance
    cost = {g: float(np.median(full_load_costs(case, g))) for g in case.units if used[g]}
    order, own = sorted(cost, key=cost.__getitem__), unit_colours(case)
    if len(order) <= len(style.FILLS):
        return [Layer(f"unit {g}", dispatch[g].to_numpy(), {"facecolor": own[g]}) for g in order]
    layers, bands = [], _bands(order, dispatch[order].abs().sum().to_numpy())
    for band, shade in zip(bands, np.linspace(0.1, 0.97, len(bands)), strict=True):
        span = "–".join(dict.fromkeys(f"{float(f'{cost[g]:.3g}'):,g}" for g in (band[0], band[-1])))
        who = band[0] if len(band) == 1 else f"{len(band)} units"
        name = f"{who}: {span} {style.per_mwh(case.currency)}"
        look = {"facecolor": own[who] if len(band) == 1 else to_hex(colormaps["viridis"](shade))}
        layers.append(Layer(name, dispatch[band].to_numpy().sum(axis=1), look))
    return layers


def _bands(order: list[str], energy: Floats) -> list[list[str]]:
    """Bands grow thinner towards the dear end, where the units that set the price are."""
    before = (energy.cumsum() - energy) / energy.sum()
    band = (BANDS * (1 - np.sqrt(1 - before))).astype(int)
    return [[order[g] for g in np.flatnonzero(band == k)] for k in np.unique(band)]


def price_lines(
    axes: Axes, case: Case, prices: pd.DataFrame, edges: Floats, colour: str | None = None
) -> None:
    axes.set_ylabel(f"Price ({style.money(case.currency, 'MWh')})")
    values = style.without_noise(prices.to_numpy())
    low, high = values.min(axis=1), values.max(axis=1)
    if np.allclose(low, high, atol=0):
        axes.stairs(low, edges, baseline=None, color=colour or style.BLUE, lw=1.5)
    elif len(prices.columns) <= MOST_PRICE_LINES:
        styles: list[dict[str, Any]] = [
            s | {"color": colour or s["color"]} for s in style.line_styles(len(prices.columns))
        ]
        looks = zip(values.T, styles, strict=True)
        lines = [axes.stairs(price, edges, baseline=None, lw=1.5, **look) for price, look in looks]
        style.legend(axes, list(zip(lines, prices.columns, strict=True)), "area")
    else:
        spread = axes.stairs(high, edges, baseline=low, fill=True, color=style.PALE)
        median = axes.stairs(np.median(values, axis=1), edges, baseline=None, color=style.BLUE)
        style.legend(axes, [(median, "median area"), (spread, "all areas")])
