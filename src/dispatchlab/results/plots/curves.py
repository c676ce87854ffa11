"""Cost and incremental-cost curves, with fuels, prohibited zones and the operating point."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from dispatchlab.case import Case, Floats
from dispatchlab.case.profiles import hourly
from dispatchlab.results.plots import style
from dispatchlab.results.plots.colours import (
    GROUPS,
    MOST_BY_UNIT,
    area_colours,
    fuel_colours,
    fuel_label,
    unit_colours,
)
from dispatchlab.results.plots.time_axis import in_period
from dispatchlab.results.plots.unit_costs import Stretch, Terms, point_at, stretches, terms_in

MOST_NAMED, MOST_DRAWN = 15, 1000

Entries = list[tuple[Artist, object]]


def cost_curves(
    case: Case,
    units: Sequence[str],
    period: int,
    running: Mapping[str, float],
    price: float | None,
    fuels: Mapping[str, str],
) -> Figure:
    """`running` holds the outputs of the units that are on. Colour shows the fuel, or the unit."""
    step = -(-len(units) // MOST_DRAWN)
    title = f"Costs of {case.name}{in_period(case, period)}"
    title += f", one unit in {step}" if step > 1 else ""
    terms = {g: terms_in(case, g, period) for g in units[::step]}
    added = {
        "profiles": any(own.factor != 1 or own.extra for own in terms.values()),
        "the emission price": case.emission_price,
    }
    title += f", with {' and '.join(filter(added.get, added))}" if any(added.values()) else ""
    curves = {g: stretches(case.units[g], own) for g, own in terms.items()}
    figure, (upper, lower) = style.panels(title, 3.2, 3.2)

    colours, entries = _colours(case, curves, running)
    drawn = [part for parts in curves.values() for part in parts]
    width = float(np.interp(len(curves), [15, 300], [1.8, 0.7]))
    points = np.reshape(
        [
            (running[g], *point_at(case.units[g], running[g], terms[g], fuels.get(g)))
            for g in curves
            if g in running
        ],
        (-1, 3),
    )
    limits = np.reshape([p for g in curves for p in _narrowed(case, g, period, terms[g])], (-1, 3))
    zones = [pair for g in curves for pair in _across_zones(case, g, curves[g])]
    for column, (axes, quantity) in enumerate(((upper, "cost"), (lower, "slope")), start=1):
        lines = [np.column_stack([part.mw, getattr(part, quantity)]) for part in drawn]
        axes.add_collection(LineCollection(lines, colors=colours, linewidths=width))
        gaps = [
            [(left.mw[-1], getattr(left, quantity)[-1]), (right.mw[0], getattr(right, quantity)[0])]
            for left, right in zones
        ]
        forbidden = LineCollection(gaps, colors=style.GREY, linewidths=1, linestyles=":")
        axes.add_collection(forbidden)
        (dots,) = axes.plot(points[:, 0], points[:, column], "ko", markersize=2.5 * width)
        if len(limits):
            (marks,) = axes.plot(limits[:, 0], limits[:, column], "k|", markersize=7 * width)
        _crop(axes, [getattr(part, quantity) for g in curves if g in running for part in curves[g]])
    # One thread through each unit's stretches lets the eye follow it across a change of fuel.
    steps = [
        [(left.mw[-1], left.slope[-1]), (right.mw[0], right.slope[0])]
        for parts in curves.values()
        for left, right in pairwise(parts)
        if left.mw[-1] == right.mw[0]
    ]
    lower.add_collection(LineCollection(steps, colors="#BBBBBB", linewidths=0.6, zorder=1))
    entries += [(forbidden, "prohibited zone")] if zones else []
    entries += [(dots, "operating point")] if len(points) else []
    entries += [(marks, "limit of a profile")] if len(limits) else []
    # A price far above every curve, as in a shortage, would flatten them.
    if price is not None and abs(price) <= 3 * max(abs(part.slope).max() for part in drawn):
        entries.append(
            (lower.axhline(price, color="black", lw=0.8, ls="--"), f"price {price:,.5g}")
        )
    if len(curves) <= MOST_NAMED:
        _name_ends(lower, curves)
    style.legend(upper, entries)
    upper.set_ylabel(f"Cost ({style.money(case.currency, 'h')})")
    lower.set_ylabel(f"Incremental cost ({style.money(case.currency, 'MWh')})")
    lower.set_xlabel("Output (MW)")
    return figure


def _colours(
    case: Case, curves: Mapping[str, list[Stretch]], running: Mapping[str, float]
) -> tuple[list[str], Entries]:
    owned = [(g, part) for g, parts in curves.items() for part in parts]
    fuels = fuel_colours(case)
    if any(part.fuel for _, part in owned) and len(fuels) <= len(GROUPS):
        keys, colour = [fuel_label(part.fuel) for _, part in owned], fuels
    elif len(curves) <= MOST_BY_UNIT:
        keys = [f"unit {g}" for g, _ in owned]
        colour = {f"unit {g}": own for g, own in unit_colours(case).items()}
    elif 1 < len(case.areas) <= len(GROUPS):
        keys, colour = [f"area {case.units[g].area}" for g, _ in owned], area_colours(case)
    else:
        keys = ["unit on" if g in running else "unit off" for g, _ in owned]
        colour = {"unit on": style.LINES[5], "unit off": "#BBBBBB"}
    groups = sorted(set(keys), key=list(colour).index)
    entries: Entries = [(Line2D([], [], color=colour[key], lw=2), key) for key in groups]
    return [colour[key] for key in keys], entries


def _narrowed(case: Case, g: str, period: int, terms: Terms) -> list[tuple[float, float, float]]:
    """The points on its curve at which a profile ends a unit's range."""
    unit, t = case.units[g], period - 1
    if not unit.profile or (own := hourly(unit, len(case.periods))).status[t] == 0:
        return []
    ends = {own.p_min[t], own.p_max[t]} - {unit.p_min, unit.p_max}
    return [(mw, *point_at(unit, mw, terms)) for mw in sorted(ends)]


def _across_zones(case: Case, g: str, parts: list[Stretch]) -> list[tuple[Stretch, Stretch]]:
    return [(a, b) for a, b in pairwise(parts) if case.units[g].zones and b.mw[0] > a.mw[-1]]


def _name_ends(axes: Axes, curves: Mapping[str, list[Stretch]]) -> None:
    """Curves that end at nearly the same point share a label."""
    ends = {g: np.array([parts[-1].mw[-1], parts[-1].slope[-1]]) for g, parts in curves.items()}
    near = np.array([0.04, 0.04]) * axes.dataLim.size
    labels: dict[str, list[str]] = {}
    for g, end in ends.items():
        first = next((h for h in labels if (abs(ends[h] - end) <= near).all()), g)
        labels.setdefault(first, []).append(g)
    for g, names in labels.items():
        label = style.literal(", ".join(names))
        x, y = ends[g]
        text = axes.annotate(label, (x, y), (5, 0), textcoords="offset points", fontsize=8)
        text.set(verticalalignment="center", in_layout=False)
    axes.margins(x=0.08)


def _crop(axes: Axes, running: list[Floats]) -> None:
    """A few very dear idle units would press all the others onto the axis."""
    highest = max((values.max() for values in running), default=0.0)
    if axes.dataLim.ymax > 10 * highest > 0:
        axes.set_ylim(min(0, axes.dataLim.ymin) - 0.05 * highest, 1.5 * highest)
        note = "units that are off go higher"
        axes.text(1, 0.98, note, transform=axes.transAxes, ha="right", va="top", fontsize=8)
