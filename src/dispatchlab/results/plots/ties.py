"""What the pictures of a network share: each tie's label, and its values in each period."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize

from dispatchlab.case import Case, Floats, Tie
from dispatchlab.results.plots import style
from dispatchlab.verify.network import Network

# The colour of a tie that binds.
BINDING = "#E6007E"
# From an idle tie to a full one. It darkens all the way, and has none of the colours of prices.
LOADING = LinearSegmentedColormap.from_list("loading", ["#C4C4C4", "#E3B778", "#D9822B", "#8C3B00"])


def by_period(case: Case, periods: Iterable[int], value: Callable[[Tie], Any]) -> Floats:
    """A row a tie and a column a period. A pair of values gives a pair of tables."""
    return Network(case).table(value)[..., np.array(list(periods)) - 1]


def loading(mw: Floats, limits: Floats, at_zero: float) -> Floats:
    """The share of the limit in the direction of the flow, and `at_zero` where that is 0."""
    cap = np.where(mw >= 0, limits[1], -limits[0])
    return np.asarray(np.divide(abs(mw), cap, out=np.full(mw.shape, at_zero), where=cap > 0))


def loading_scale() -> ScalarMappable:
    """In per cent."""
    return ScalarMappable(Normalize(0, 100), LOADING)


def tie_ticks(axes: Axes, ties: Sequence[tuple[str | None, Tie]]) -> None:
    """Each name is shortened by itself, as the middle of the whole would take the arrow along."""
    labels = []
    for name, tie in ties:
        ends = " → ".join(style.literal(area, 14) for area in (tie.from_area, tie.to_area))
        ends += "" if tie.in_service else " (out)"
        labels.append(f"{style.literal(name, 16)}: {ends}" if name else ends)
    axes.yaxis.set_ticks(range(len(labels)), labels, fontsize=8)
