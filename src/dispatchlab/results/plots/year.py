"""Pictures for a long horizon: duration curves, heat maps by day and hour, and monthly energy."""

from collections.abc import Sequence
from datetime import timedelta

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from dispatchlab.case import Case, Floats
from dispatchlab.results.plots import style
from dispatchlab.results.plots.colours import unit_colours
from dispatchlab.results.plots.days import HOURS_A_MONTH, clock_hours, months, periods_a_day
from dispatchlab.results.plots.devices import Layer, device_pictures
from dispatchlab.results.plots.stack import stack_layers, total_demand

# The share of the periods, at either end, whose prices may run off a heat map's colours.
OUTLIERS = 0.01


def duration_curves(
    case: Case, dispatch: pd.DataFrame, prices: pd.DataFrame | None, units: Sequence[str] | None
) -> Figure:
    """Each series is sorted on its own, so a point on two curves need not be the same hour."""
    heights = [4] if prices is None else [3.2, 1.9]
    figure, axes = style.panels(f"Duration curves of {case.name}", *heights)
    edges = case.hours_per_period * np.arange(len(case.periods) + 1)

    def curve(on: Axes, values: Floats, colour: str, line: str = "-") -> Artist:
        return on.stairs(np.sort(values)[::-1], edges, baseline=None, color=colour, lw=1.6, ls=line)

    series: dict[str, tuple[Floats, str] | tuple[Floats, str, str]]
    if units is not None:
        looks = _looks(case)
        series = {looks[g][0]: (dispatch[g].to_numpy(), *looks[g][1:]) for g in units}
    else:
        series = {"demand": (total_demand(case), "black")}
        if kinds := device_pictures(case):
            series["thermal units"] = _sum(dispatch, list(case.units)), style.RED
        series |= {kind.label: (_sum(dispatch, list(kind.devices)), kind.colour) for kind in kinds}
    style.legend(axes[0], [(curve(axes[0], *drawn), name) for name, drawn in series.items()])
    axes[0].axhline(0, color="black", lw=0.8)
    axes[0].set_ylabel("Power (MW)")
    if prices is not None:
        price, label = _price(case, prices)
        curve(axes[1], price, style.BLUE)
        axes[1].set_ylabel(label)
    axes[-1].set(xlim=(0, edges[-1]), xlabel="Hours at or above")
    axes[-1].xaxis.set_major_formatter(style.plain_numbers())
    return figure


def heat_maps(
    case: Case, dispatch: pd.DataFrame, prices: pd.DataFrame | None, units: Sequence[str] | None
) -> Figure:
    """A column a day and a row a time of day, of the output of `units` and of the price."""
    who = "all thermal units" if units is None else ", ".join(units)
    title = f"Output of {who} in {case.name}, by day and hour"
    figure, axes = style.panels(title, *[2.4] * (1 if prices is None else 2))
    mw = style.without_noise(_sum(dispatch, list(case.units if units is None else units)))
    _heat_map(axes[0], case, mw, "Output (MW)", "viridis", outliers=0)
    if prices is not None:
        _heat_map(axes[1], case, *_price(case, prices), "magma", OUTLIERS)
    axes[-1].xaxis.set_major_locator(MaxNLocator(10, integer=True, min_n_ticks=1))
    axes[-1].set_xlabel("Day")
    if case.timestamps:
        eve = case.timestamps[0].date() - timedelta(days=1)
        axes[-1].set_xlabel(f"Day, from {case.timestamps[0].date()}")
        dated = FuncFormatter(lambda day, _: f"{eve + timedelta(days=round(day)):%d %b}")
        axes[-1].xaxis.set_major_formatter(dated)
    return figure


def monthly_energy(case: Case, layers: list[Layer]) -> Figure:
    """The layers of the dispatch, each summed over the periods that start in a month."""
    figure, (axes,) = style.panels(f"Monthly energy of {case.name}", 4)
    starts, names = months(case)
    edges = np.linspace(-0.5, len(names) - 0.5, len(names) + 1)

    def energy(mw: Floats) -> Floats:
        return np.add.reduceat(mw * case.counted_hours, starts)

    summed = [layer._replace(mw=energy(layer.mw)) for layer in layers]
    stack_layers(axes, summed, energy(total_demand(case)), edges)
    for edge in edges[1:-1]:
        axes.axvline(edge, color="white", lw=min(4, 48 / len(names)))
    style.name_ticks(axes.xaxis, names)
    label = "Month" if case.timestamps else f"Month (of {HOURS_A_MONTH} h each)"
    axes.set(xlim=(edges[0], edges[-1]), xlabel=label, ylabel="Energy (MWh)")
    return figure


def _looks(case: Case) -> dict[str, tuple[str, str, str]]:
    """Each one's label, colour and line. The line tells apart kinds that may share a colour."""
    looks = {g: (f"unit {g}", colour, "-") for g, colour in unit_colours(case).items()}
    for own in device_pictures(case):
        looks |= {g: (f"{own.kind.noun} {g}", c, own.dashes) for g, c in own.colours().items()}
    return looks


def _sum(dispatch: pd.DataFrame, names: list[str]) -> Floats:
    return np.asarray(dispatch[names].to_numpy(dtype=float).sum(axis=1))


def _price(case: Case, prices: pd.DataFrame) -> tuple[Floats, str]:
    """What demand pays on average, and its label. Without any demand, the areas count alike."""
    weights = np.abs([case.demand[area] for area in prices.columns]).T
    weights[weights.sum(axis=1) == 0] = 1
    price = np.average(prices.to_numpy(), axis=1, weights=weights)
    name = "Price" if len(prices.columns) == 1 else "Demand-weighted\nprice"
    return style.without_noise(price), f"{name} ({style.money(case.currency, 'MWh')})"


def _heat_map(
    axes: Axes, case: Case, values: Floats, label: str, colours: str, outliers: float
) -> None:
    rows, hours = periods_a_day(case), case.hours_per_period
    assert rows is not None
    skipped, shift = divmod(clock_hours(case)[0], hours)
    padding = int(skipped), -(int(skipped) + len(values)) % rows
    cells = np.pad(values, padding, constant_values=np.nan).reshape(-1, rows).T
    low, high = np.quantile(values, [outliers, 1 - outliers])
    low, high = (low, high) if low < high else (values.min(), values.max())
    extent = 0.5, cells.shape[1] + 0.5, shift, shift + 24
    image = axes.imshow(cells, colours, aspect="auto", interpolation="nearest", origin="lower")
    image.set(extent=extent, clim=(low, high))
    axes.grid(visible=False)
    axes.set(ylabel="Hour of the day", yticks=range(0, 25, 6))
    beyond = [["neither", "max"], ["min", "both"]][int(values.min() < low)]
    axes.figure.colorbar(
        image,
        label=label,
        pad=0.02,
        fraction=0.04,
        format=style.plain_numbers(),
        extend=beyond[int(values.max() > high)],
    )
