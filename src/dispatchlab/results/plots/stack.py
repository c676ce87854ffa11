"""The dispatch of several periods: outputs stacked in merit order, demand, and prices."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from dispatchlab.case import Case, Floats
from dispatchlab.case.devices import DEVICE_KINDS, RENEWABLE, STORE
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.results.plots import style
from dispatchlab.results.plots.colours import unit_colours
from dispatchlab.results.plots.days import day_starts, days_long, means
from dispatchlab.results.plots.time_axis import time_axis
from dispatchlab.results.plots.unit_costs import full_load_costs

BANDS = 7
# Of more days, the single periods would be thinner than a line.
MOST_DAYS = 62
MOST_PRICE_LINES = 5
# Each kind of device is one pale layer, hatched in a way of its own.
DEVICE_LOOK = {"facecolor": "#CCEEDD", "edgecolor": "#66AA88"}
DEVICE_HATCHES = ("//", "..", "||", "--")

STORE_LOOK = {"facecolor": "#FFE2B0", "edgecolor": "#C98400"}
BELOW: dict[str, dict[str, Any]] = {
    "stores charging": STORE_LOOK | {"hatch": "\\\\\\"},
    "price-sensitive load": {"facecolor": "#E6DAF0", "edgecolor": "#8866AA", "hatch": "--"},
    "losses": {"facecolor": "#444444"},
    "surplus": {"facecolor": "white", "edgecolor": style.RED, "hatch": "+++"},
}

Layer = tuple[str, Floats, dict[str, Any]]


def dispatch_stack(case: Case, layers: list[Layer], prices: pd.DataFrame | None) -> Figure:
    """What takes power is below the axis, so the stack above it, less that below, is the demand."""
    is_daily = days_long(case) > MOST_DAYS and case.hours_per_period < 24
    title = f"Dispatch of {case.name}" + ": daily means" * is_daily
    figure, axes = style.panels(title, *([4] if prices is None else [3.6, 1.5]))
    starts = day_starts(case) if is_daily else np.arange(len(case.periods))
    edges = time_axis(axes[-1], case)[[*starts, -1]]
    layers = [(name, means(mw, starts), look) for name, mw, look in layers]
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
    layers = _layers(case, dispatch) + _takers_and_stores(case, dispatch, losses)
    if unserved is not None and unserved.to_numpy().max() > magnitudes(case).tolerance:
        look: dict[str, Any] = {"facecolor": "white", "edgecolor": style.RED, "hatch": "xxx"}
        layers.append(("unserved", unserved.to_numpy().sum(axis=1), look))
    if surplus is not None and surplus.to_numpy().max() > magnitudes(case).tolerance:
        layers.append(("surplus", -surplus.to_numpy().sum(axis=1), BELOW["surplus"]))
    return layers


def stack_layers(axes: Axes, layers: list[Layer], demand: Floats, edges: Floats) -> None:
    entries: list[tuple[Artist, str]] = []
    top, bottom = np.zeros((2, len(demand)))
    for name, mw, look in layers:
        base = np.where(mw >= 0, top, bottom)
        top, bottom = top + mw.clip(min=0), bottom + mw.clip(max=0)
        layer = axes.stairs(base + mw, edges, baseline=base, fill=True, linewidth=0, **look)
        layer.sticky_edges.y[:] = [0]
        # The legend is read from the top down, as the stack is.
        entries.insert(0 if name in BELOW else len(entries), (layer, name))
    entries.append((axes.stairs(demand, edges, baseline=None, color="black", lw=1.8), "demand"))
    if any(name in BELOW for name, *_ in layers):
        axes.axhline(0, color="black", lw=0.8)
    axes.update_datalim([(1, bottom.min()), (1, top.max())])
    style.legend(axes, entries[::-1])


def _takers_and_stores(
    case: Case, dispatch: pd.DataFrame, losses: list[float] | None
) -> list[Layer]:
    """Stores are not netted, as one may charge while another discharges."""
    stores = dispatch[list(case.storage)].to_numpy()
    is_lossy = losses is not None and case.has_lossy_ties
    taken = {
        "stores charging": stores.clip(max=0).sum(axis=1),
        "price-sensitive load": _priced_load(case, dispatch),
        "losses": -np.array(losses) if is_lossy else np.zeros(len(dispatch)),
    }
    layers: list[Layer] = [
        ("stores discharging", stores.clip(min=0).sum(axis=1), STORE_LOOK | {"hatch": ".."}),
        *((name, mw, BELOW[name]) for name, mw in taken.items()),
    ]
    return [layer for layer in layers if abs(layer[1]).max() > magnitudes(case).tolerance]


def _priced_load(case: Case, dispatch: pd.DataFrame) -> Floats:
    priced = [name for name, renewable in case.renewables.items() if renewable.c1]
    return np.asarray(dispatch[priced].to_numpy(dtype=float).clip(max=0).sum(axis=1))


def _layers(case: Case, dispatch: pd.DataFrame) -> list[Layer]:
    used = dispatch.abs().max() > magnitudes(case).tolerance
    cost = {g: float(np.median(full_load_costs(case, g))) for g in case.units if used[g]}
    order, own = sorted(cost, key=cost.__getitem__), unit_colours(case)
    layers: list[Layer] = []
    for kind, hatch in zip(DEVICE_KINDS, cycle(DEVICE_HATCHES)):
        if kind is not STORE and (names := list(kind.of(case))):
            load = _priced_load(case, dispatch) if kind is RENEWABLE else np.zeros(len(dispatch))
            mw = dispatch[names].to_numpy().sum(axis=1) - load
            if not load.any() or abs(mw).max() > magnitudes(case).tolerance:
                layers.append((kind.table, mw, DEVICE_LOOK | {"hatch": hatch}))
    if len(order) <= len(style.FILLS):
        return layers + [
            (f"unit {g}", dispatch[g].to_numpy(), {"facecolor": own[g]}) for g in order
        ]
    bands = _bands(order, dispatch[order].abs().sum().to_numpy())
    for band, shade in zip(bands, np.linspace(0.1, 0.97, len(bands)), strict=True):
        span = "–".join(dict.fromkeys(f"{float(f'{cost[g]:.3g}'):,g}" for g in (band[0], band[-1])))
        who = band[0] if len(band) == 1 else f"{len(band)} units"
        name = f"{who}: {span} {style.per_mwh(case.currency)}"
        look = {"facecolor": own[who] if len(band) == 1 else to_hex(colormaps["viridis"](shade))}
        layers.append((name, dispatch[band].to_numpy().sum(axis=1), look))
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
