"""What the pictures share: colours, axes, legends, and names that stay text."""

import io
import warnings
from collections.abc import Sequence
from itertools import cycle, islice
from textwrap import wrap
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from dispatchlab.case import Floats
from dispatchlab.printing import printable

# Okabe and Ito's colours for lines, and Tol's muted ones for areas: both suit colour-blind readers.
LINES = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
FILLS = (
    *("#332288", "#88CCEE", "#117733", "#DDCC77", "#882255"),
    *("#44AA99", "#CC6677", "#999933", "#AA4499", "#888888"),
)
BLUE, RED, GREY, PALE = LINES[0], LINES[1], "#666666", "#DDDDDD"
DASHES = ("-", "--", "-.", ":")
MISSING: dict[str, Any] = {
    "fill": True,
    "facecolor": "white",
    "edgecolor": RED,
    "hatch": "xxx",
    "linewidth": 0,
}
MOST_LABELS, LONGEST_LABEL, LONGEST_ENTRY = 40, 28, 40
WIDTH = 9.0


class Picture(Figure):
    """A figure that Jupyter shows even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def panels(title: str, *heights: float, share_x: bool = True) -> tuple[Figure, list[Axes]]:
    """A column of axes, each so many inches high."""
    figure = Picture(figsize=(WIDTH, sum(heights) + 0.9), layout="constrained")
    grid = figure.subplots(len(heights), squeeze=False, sharex=share_x, height_ratios=heights)
    column = list(grid[:, 0])
    for axes in column:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(axis="y", color="#E8E8E8")
        axes.set_axisbelow(True)
        axes.yaxis.set_major_formatter(plain_numbers())
    column[0].set_title(literal(title, 90), loc="left", fontsize=11, fontweight="bold")
    return figure, column


def literal(name: object, longest: int = LONGEST_LABEL) -> str:
    """Matplotlib reads what stands between two dollar signs as mathematics."""
    text = printable(str(name))
    if len(text) > longest:
        text = f"{text[: longest // 2]}…{text[1 - longest // 2 :]}"
    return text.replace("$", r"\$")


def money(currency: str, per: str = "") -> str:
    return literal(currency or "currency") + (f"/{per}" if per else "")


def per_mwh(currency: str) -> str:
    """To follow a figure, in text that is yet to be made literal."""
    return f"{currency}/MWh" if currency else "per MWh"


def plain_numbers() -> FuncFormatter:
    """Figures in full, with no offset or power of ten in a corner."""
    return FuncFormatter(lambda value, _: f"{round(value, 10) + 0:,.12g}".replace("-", "−"))


def wrapped(name: object) -> list[str]:
    """The lines of a name whose every word may be the one that tells it from the others."""
    return wrap(printable(str(name)), LONGEST_ENTRY, break_on_hyphens=False, max_lines=6)


def legend(
    axes: Axes,
    entries: Sequence[tuple[Artist, object]],
    title: str | None = None,
    wraps: bool = False,
) -> None:
    """Beside the axes. Texts are set afterwards, as a label like `_x` would be left out."""
    box = axes.legend(
        [artist for artist, _ in entries],
        ["."] * len(entries),
        title=title,
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        borderaxespad=0,
        frameon=False,
        fontsize=9,
        title_fontsize=9,
        alignment="left",
    )
    for text, (_, name) in zip(box.get_texts(), entries, strict=True):
        lines = wrapped(name) if wraps else [name]
        text.set_text("\n".join(literal(line, LONGEST_ENTRY) for line in lines))


def blank() -> Artist:
    """For a line of a legend that is only text."""
    return Line2D([], [], linestyle="none")


def line_styles(count: int) -> list[dict[str, Any]]:
    """Dashes change with the colours, so that lines differ in grey too."""
    pairs = islice(zip(cycle(LINES), cycle(DASHES)), count)
    return [{"color": colour, "linestyle": dashes} for colour, dashes in pairs]


def name_ticks(axis: Axis, names: Sequence[object]) -> None:
    """A name at 0, 1, 2 …, turned upright where they would not fit side by side."""
    labels = [literal(name) for name in names]
    crowded = axis is axis.axes.xaxis and len(labels) * (max(map(len, labels)) + 1) > 90
    axis.set_ticks(range(len(labels)), labels, fontsize=8, rotation=90 if crowded else 0)


def without_noise(values: Floats) -> Floats:
    """Rounded to seven digits of the largest, so that an axis does not magnify a solver's noise."""
    largest = np.nanmax(np.abs(values)) or 1.0
    return np.round(values, 6 - int(np.floor(np.log10(largest))))


def svg(figure: Figure) -> str:
    """Text stays text, so that the reader's own fonts supply any letter that Matplotlib's lack."""
    text = io.StringIO()
    with (
        mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "dispatchlab"}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(text, format="svg", metadata={"Date": None})
    return text.getvalue()


def plain_logarithms(axis: Axis) -> None:
    """Label a logarithmic axis with plain figures, closer together the less it spans."""
    low, high = sorted(axis.get_view_interval())
    steps = (1.0,) if high > 300 * low else (1.0, 2.0, 5.0)
    axis.set_major_locator(
        LogLocator(subs=steps) if high > 5 * low else MaxNLocator(6, steps=[1, 2, 5, 10])
    )
    axis.set_major_formatter(
        FuncFormatter(lambda value, _: f"{value:,.0f}" if value >= 1e6 else f"{value:,g}")
    )
    axis.set_minor_locator(NullLocator())
