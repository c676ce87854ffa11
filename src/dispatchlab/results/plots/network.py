"""The grid as a map, with areas coloured by price and ties by loading."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from dispatchlab.case import Floats
from dispatchlab.results.congestion import Congestion
from dispatchlab.results.plots import style
from dispatchlab.results.plots.layout import Indices, Points, ends_of, layout
from dispatchlab.results.plots.ties import BINDING, LOADING, loading_scale
from dispatchlab.results.plots.time_axis import in_period

# Of more areas, a vector file holds the map as an image.
MOST_SHAPES = 1000
# Of many areas, this share at each end is beyond the colour bar, so that a spike hides nothing.
OUTLIERS, FEWEST_WITH_OUTLIERS = 0.01, 200
# The colours span at least this share of the price, so that noise looks small.
LEAST_SPAN = 0.01
ARROW = np.array([1, -1 + 0.7j, -0.5, -1 - 0.7j, 1])


def network_map(ties: Congestion, parts: dict[str, Floats] | None, period: int | None) -> Figure:
    case, prices = ties.case, ties.prices.energy
    t = _most_congested(ties, parts) if period is None else period - 1
    points = layout(case)
    height = np.clip(7 * np.ptp(points.imag) / (np.ptp(points.real) or 1e-9), 3.6, 7)
    title = f"Network of {case.name}{in_period(case, t + 1)}"
    figure, (axes,) = style.panels(title, float(height))
    axes.set_axis_off()
    axes.set_aspect("equal", adjustable="datalim")
    size = float(np.clip(110 / len(points) ** 0.5, 1.3, 17))
    entries = _ties(axes, ties, t, points, width=float(np.clip(size / 5, 0.4, 2.6)))
    bar = {"ax": axes, "fraction": 0.035, "pad": 0.02, "shrink": 0.8, "aspect": 30}
    figure.colorbar(loading_scale(), label="Loading (%)", **bar)  # type: ignore[arg-type]
    dots = axes.scatter(points.real, points.imag, size**2, style.GREY, zorder=3)
    if prices is not None:
        scale, extend = _price_scale(prices[:, t])
        dots.set_facecolor(scale.to_rgba(prices[:, t]))  # type: ignore[arg-type]
        label = f"Price ({style.money(case.currency, 'MWh')})"
        figure.colorbar(scale, label=label, extend=extend, format=style.plain_numbers(), **bar)  # type: ignore[arg-type]
    dots.set(edgecolor="white", linewidth=size / 14 * (size > 4))
    for shapes in axes.collections:
        shapes.set_rasterized(len(points) > MOST_SHAPES)
    named = np.arange(len(points))
    if len(named) > style.MOST_LABELS:
        named = np.unique(ends_of(case)[ties.binds[:, t]])
    if len(named) <= style.MOST_LABELS:
        _names(axes, np.take(case.areas, named).tolist(), points[named], size)
    axes.margins(0.08 if len(points) <= style.MOST_LABELS else 0.02)
    if entries:
        figure.legend(
            *zip(*entries, strict=True),
            loc="outside lower left",
            ncols=3,
            frameon=False,
            fontsize=9,
        )
    return figure


def _most_congested(ties: Congestion, parts: dict[str, Floats] | None) -> int:
    """Where congestion parts the prices most; of equals, where most ties bind, or are fullest."""
    keys = [np.nan_to_num(ties.loading).sum(axis=0), ties.binds.sum(axis=0)]
    if parts is not None:
        keys.append(style.without_noise(np.ptp(parts["congestion"], axis=0)))
    return int(np.lexsort([-key for key in keys])[0])


def _ties(
    axes: Axes, ties: Congestion, t: int, points: Points, width: float
) -> list[tuple[Artist, str]]:
    """Draw them, and give the entries of the legend."""
    paths, share = _paths(points, ends_of(ties.case)), ties.loading[:, t]
    binds, is_out = ties.binds[:, t], ~ties.network.in_service
    rated = np.flatnonzero(~np.isnan(share) & ~binds)
    rated = rated[np.argsort(share[rated], kind="stable")]
    colours, widths = LOADING(share[rated]), width * (0.7 + 0.8 * share[rated].clip(0, 1))
    xy = np.stack([paths.real, paths.imag], axis=-1)
    entries: list[tuple[Artist, str]] = []
    for name, chosen, colour, thickness, dashes, level in (
        ("binding", binds, BINDING, 1.5 * width + 2, "-", 2.5 if width > 1 else 4),
        ("no limit", np.isnan(share) & ~binds & ~is_out, "#A9C4DB", 0.7 * width, "-", 1),
        ("out of service", is_out, style.GREY, 0.5 * width, ":", 1),
    ):
        if chosen.any():
            lines = LineCollection(list(xy[chosen]), colors=colour, zorder=level, label=name)
            lines.set(linewidth=thickness, linestyle=dashes, capstyle="round")
            axes.add_collection(lines)
            key = Line2D([], [], color=colour)
            key.set(linewidth=max(thickness, 1), linestyle=dashes)
            entries.append((key, f"{name} ({chosen.sum():,})"))
    axes.add_collection(LineCollection(list(xy[rated]), colors=colours, linewidths=widths))
    if len(points) <= style.MOST_LABELS:
        _arrows(axes, paths, np.sign(ties.flows[:, t]) * (abs(ties.flows[:, t]) > ties.near))
    return entries


def _paths(points: Points, ends: Indices) -> Points:
    """Each tie's start, middle and end. Parallel ties bow apart."""
    pairs = np.sort(ends, axis=1)
    _, group, count = np.unique(pairs @ [len(points), 1], return_inverse=True, return_counts=True)
    rank = np.argsort(np.argsort(group, kind="stable")) - (np.cumsum(count) - count)[group]
    side = (rank - (count[group] - 1) / 2) / count[group]
    first, second = points[pairs.T]
    middle = (first + second) / 2 + 0.3j * side * (second - first)
    return np.column_stack([points[ends[:, 0]], middle, points[ends[:, 1]]])


def _arrows(axes: Axes, paths: Points, way: Floats) -> None:
    """They stand off the middle, where ties often cross."""
    for path, sign in zip(paths[way != 0], way[way != 0], strict=True):
        middle, end = path[1], path[2 if sign > 0 else 0]
        at, head = middle + 0.3 * (end - middle), ARROW * np.exp(1j * np.angle(end - middle))
        marker = Path(np.column_stack([head.real, head.imag]))
        axes.plot(at.real, at.imag, marker=marker, ms=11, color="#333333", mew=0, zorder=2.8)


def _names(axes: Axes, areas: list[str], points: Points, size: float) -> None:
    for area, point in zip(areas, points, strict=True):
        axes.annotate(
            style.literal(area, 16),
            (point.real, point.imag),
            (0, size / 2 + 3),
            textcoords="offset points",
            ha="center",
            fontsize=9,
            zorder=5,
            path_effects=[withStroke(linewidth=2.5, foreground="white")],
        )


def _price_scale(prices: Floats) -> tuple[ScalarMappable, str]:
    """Also the ends of its bar beyond which some prices lie."""
    cut = OUTLIERS * (len(prices) >= FEWEST_WITH_OUTLIERS)
    low, high = np.quantile(prices, [cut, 1 - cut])
    more = max(0.0, (LEAST_SPAN * abs(high) or 1.0) - (high - low)) / 2
    low, high = low - more, high + more
    extend = ("neither", "min", "max", "both")[
        int(prices.min() < low) + 2 * int(prices.max() > high)
    ]
    return ScalarMappable(Normalize(low, high), "viridis"), extend
