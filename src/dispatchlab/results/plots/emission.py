"""Who emits when, and the total against the cap."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dispatchlab.case import Case, Floats
from dispatchlab.results.plots import style
from dispatchlab.results.plots.colours import unit_colours
from dispatchlab.results.plots.time_axis import time_axis

Layer = tuple[str, Floats, str]


def unit_emission(case: Case, mass: Floats, shadow_price: float | None) -> Figure:
    """`mass` has a row a unit. The largest emitters are named, and the others are merged."""
    title, is_one = f"Emission of {case.name}: {mass.sum():,.6g}", len(case.periods) == 1
    figure, (each, total) = style.panels(title, 3, 0.8 if is_one else 2, share_x=not is_one)
    draw = _one_period if is_one else _over_time
    entries = [(draw(each, total, case, _layers(case, mass)), "emitted")]
    if (cap := case.emission_cap) is not None:
        line = (total.axvline if is_one else total.axhline)(cap, color=style.RED, ls="--")
        entries.append((line, f"cap {cap:,.6g}"))
        if shadow_price:
            entries.append((style.blank(), f"shadow price {shadow_price:,.6g}"))
    style.legend(total, entries)
    return figure


def _layers(case: Case, mass: Floats) -> list[Layer]:
    names, own, size = list(case.units), unit_colours(case), abs(mass).sum(axis=1)
    order = [g for g in np.argsort(-size, kind="stable").tolist() if size[g]]
    named = order if len(order) <= len(style.FILLS) else order[: len(style.FILLS) - 1]
    layers = [(names[g], mass[g], own[names[g]]) for g in named]
    if rest := order[len(named) :]:
        layers.append((f"{len(rest):,} others", mass[rest].sum(axis=0), style.PALE))
    return layers


def _one_period(each: Axes, total: Axes, case: Case, layers: list[Layer]) -> Artist:
    heights = [mass[0] for _, mass, _ in layers]
    each.bar(range(len(layers)), heights, color=[colour for *_, colour in layers])
    style.name_ticks(each.xaxis, [name for name, *_ in layers])
    each.set(xlabel="Unit", ylabel="Emission")
    total.set(yticks=[], ylim=(-0.7, 0.7), xlabel="Total emission")
    total.xaxis.set_major_formatter(style.plain_numbers())
    bar: Artist = total.barh([0], [sum(heights)], color=style.BLUE)[0]
    return bar


def _over_time(each: Axes, total: Axes, case: Case, layers: list[Layer]) -> Artist:
    edges, entries = time_axis(total, case), []
    top, bottom = np.zeros((2, len(case.periods)))
    for name, mass, colour in layers:
        base = np.where(mass >= 0, top, bottom)
        top, bottom = top + mass.clip(min=0), bottom + mass.clip(max=0)
        layer = each.stairs(base + mass, edges, baseline=base, fill=True, color=colour, lw=0)
        layer.sticky_edges.y[:] = [0]
        entries.append((layer, name))
    each.set_ylabel("Emission in the period")
    if entries:
        style.legend(each, entries[::-1], "unit")
    total.set_ylabel("Emission so far")
    return total.plot(edges, [0, *(top + bottom).cumsum()], color=style.BLUE, lw=1.8)[0]
