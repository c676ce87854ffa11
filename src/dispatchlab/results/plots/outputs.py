"""The dispatch of one period: each unit's output within its range, and each area's price."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dispatchlab.case import Case, Floats
from dispatchlab.case.devices import DEVICE_KINDS, device_limits, sources
from dispatchlab.case.profiles import hourly
from dispatchlab.results.plots import style
from dispatchlab.results.plots.colours import (
    DEVICE_COLOUR,
    MOST_BY_UNIT,
    area_colours,
    fuel_colours,
    fuel_label,
    mark_units,
    unit_colours,
)
from dispatchlab.results.plots.devices import device_pictures
from dispatchlab.results.plots.time_axis import in_period


def unit_outputs(
    case: Case, period: int, dispatch: pd.DataFrame, fuel: pd.DataFrame, prices: pd.DataFrame | None
) -> Figure:
    """Colour shows the fuel, or else the unit. Many units show their area, and are ranked."""
    t = period - 1
    price = None if prices is None else prices.iloc[t]
    title = f"Dispatch of {case.name}: {sum(mw[t] for mw in case.demand.values()):,.6g} MW"
    title += in_period(case, period)
    if price is not None and len(price) == 1:
        title, price = f"{title} at {price.iloc[0]:,.5g} {style.per_mwh(case.currency)}", None
    figure, axes = style.panels(title, *([3.6] if price is None else [3.2, 1.6]), share_x=False)

    ranges = {g: _range(case, g, t) for g in case.units}
    ranges |= {name: (least[t], most[t]) for name, (least, most) in device_limits(case).items()}
    table = pd.DataFrame(list(ranges.values()), list(ranges), ["low", "high"])
    table["mw"], table["group"] = dispatch.iloc[t], _groups(case, fuel.iloc[t])
    if len(table) > style.MOST_LABELS:
        table = table.sort_values(["group", "high", "mw"], ascending=[True, False, False])
    entries: list[tuple[Artist, object]] = []
    capacity = _bars(axes[0], table["high"].to_numpy(), style.PALE)
    takers = [name for kind in device_pictures(case) for name in kind.takers()]
    if (room := table["low"].where(table.index.isin(takers), 0).clip(upper=0)).any():
        _bars(axes[0], room.to_numpy(), style.PALE)
        axes[0].axhline(0, color="black", lw=0.8)
        axes[0].use_sticky_edges = False
    own, is_named = unit_colours(case), len(table) <= style.MOST_LABELS
    by_area = len(case.units) > MOST_BY_UNIT and 1 < len(case.areas) <= len(style.FILLS)
    by_unit = is_named and not (by_area or fuel_colours(case))
    if by_unit:
        colours = [own.get(name, DEVICE_COLOUR) for name in table.index]
        axes[0].bar(range(len(table)), table["mw"], color=colours)
    else:
        palette = fuel_colours(case) | area_colours(case)
        for group in sorted(set(table["group"])):
            mw = table["mw"].where(table["group"] == group, 0).to_numpy()
            colour = palette.get(group, style.BLUE if group == "output" else DEVICE_COLOUR)
            entries.append((_bars(axes[0], mw, colour), group))
    entries.append((capacity, "unused capacity"))
    if is_named:
        x = np.arange(len(table))
        axes[0].hlines(table["low"], x - 0.4, x + 0.4, color="white", lw=3)
        entries.append((axes[0].hlines(table["low"], x - 0.4, x + 0.4, "black", lw=1), "minimum"))
    names, noun = list(table.index), "Unit"
    if by_unit and len(case.areas) > 1:
        names, noun = [f"{g} ({source.area})" for g, source in sources(case).items()], "Unit (area)"
    _name_axis(axes[0], names, noun, "capacity")
    if is_named and not by_unit:
        mark_units(axes[0].xaxis, list(table.index), own)
    axes[0].set_ylabel("Output (MW)")
    style.legend(axes[0], entries)

    if price is not None:
        price = price if len(price) <= style.MOST_LABELS else price.sort_values(ascending=False)
        size = 6 if len(price) <= style.MOST_LABELS else 2
        axes[1].plot(style.without_noise(price.to_numpy()), "o", color=style.BLUE, markersize=size)
        axes[1].margins(y=0.2)
        _name_axis(axes[1], list(price.index), "Area", "price")
        axes[1].set_ylabel(f"Price ({style.money(case.currency, 'MWh')})")
    return figure


def _range(case: Case, g: str, t: int) -> tuple[float, float]:
    unit = case.units[g]
    if not unit.profile:
        return unit.p_min, unit.p_max
    own = hourly(unit, len(case.periods))
    return (0, 0) if own.status[t] == 0 else (own.p_min[t], own.p_max[t])


def _groups(case: Case, fuel: "pd.Series[str]") -> list[str]:
    plant = sources(case)
    kinds = {name: kind.noun for kind in DEVICE_KINDS for name in kind.of(case)}
    kinds |= {str(g): f"fuel {name}" for g, name in fuel.dropna().items()}
    by_fuel = [kinds.get(name, "output") for name in plant]
    by_area = [f"area {source.area}" for source in plant.values()]
    if fuel.notna().any() and len(fuel_colours(case)) <= len(style.FILLS):
        # A unit with fuels that is off has no bar, and is to add no entry to the legend.
        burnt = f"fuel {fuel.dropna().iloc[0]}"
        return [kinds.get(g, burnt if g in fuel.index else fuel_label(None)) for g in plant]
    for groups in (by_fuel, by_area):
        if 1 < len(set(groups)) <= len(style.FILLS):
            return groups
    return ["output"] * len(plant)


def _bars(axes: Axes, heights: Floats, colour: str) -> Artist:
    """Many bars are one shape, which draws at once."""
    if len(heights) <= style.MOST_LABELS:
        return axes.bar(range(len(heights)), heights, color=colour)[0]  # type: ignore[no-any-return]
    edges = np.arange(len(heights) + 1)
    return axes.stairs(heights, edges, fill=True, color=colour, linewidth=0)


def _name_axis(axes: Axes, names: Sequence[str], noun: str, ranked_by: str) -> None:
    if len(names) <= style.MOST_LABELS:
        style.name_ticks(axes.xaxis, names)
        axes.set(xlabel=noun, xlim=(-0.6, len(names) - 0.4))
    else:
        axes.set_xlim(0, len(names))
        axes.set_xlabel(f"{len(names):,} {noun.lower()}s, by {ranked_by}")
