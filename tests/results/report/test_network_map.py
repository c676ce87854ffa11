"""The map of a grid, and the places of its areas."""

from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest
from matplotlib import colormaps
from matplotlib.colors import to_hex

import dispatchlab as dl
from dispatchlab.case import Segment, Tie, Unit
from dispatchlab.results.plots.layout import layout
from dispatchlab.results.plots.ties import LOADING

# The first tie is full in period 2, and the second then carries 10 MW of its 40.
CHAIN = dl.Case(
    units={a: Unit((Segment(0, 500, c1=c1),), area=a) for a, c1 in (("a", 10), ("$b$", 30))},
    demand={"a": (20, 20, 20), "$b$": (30, 70, 0), "c": (10, 10, 20)},
    ties=[Tie("a", "$b$", 50), Tie("c", "$b$", 40)],
    positions={"a": (0, 0), "$b$": (3, 1), "c": (5, -1)},
)


def grid(pairs, lone=(), **positions):
    ties = [Tie(str(a), str(b)) for a, b in pairs]
    areas = dict.fromkeys([str(a) for pair in pairs for a in pair] + list(lone), (0,))
    unit = Unit((Segment(0, 1, c1=1),), area=ties[0].from_area)
    case = dl.Case(units={"g": unit}, demand=areas, ties=ties, positions=positions)
    return dict(zip(case.areas, layout(case), strict=True))


def test_the_map_is_of_the_most_congested_period():
    axes = dl.solve(CHAIN).plot("network").axes[0]
    binding, others, areas = axes.collections
    assert axes.get_title("left").endswith("in period 2")
    assert binding.get_segments()[0][[0, -1]].tolist() == [[0, 0], [3, 1]]
    assert to_hex(others.get_colors()[0]) == to_hex(LOADING(0.25))
    assert areas.get_offsets().tolist() == [[0, 0], [3, 1], [5, -1]]
    ends = [to_hex(colormaps["viridis"](share)) for share in (0.0, 1.0, 1.0)]
    assert list(map(to_hex, areas.get_facecolors())) == ends
    assert axes.texts[1].get_text() == r"\$b\$"


def test_another_period_and_a_schedule_without_prices():
    figure = dl.solve(CHAIN).unpriced().plot("network", period=3)
    assert [bar.get_ylabel() for bar in figure.axes[1:]] == ["Loading (%)"]
    assert not figure.legends and len(figure.axes[0].collections[0].get_segments()) == 2


def test_flows_are_coloured_by_loading():
    result = dl.solve(CHAIN)
    image = result.plot("flows").axes[0].images[0]
    assert np.array(image.get_array()) == pytest.approx(np.array([[80, 100, 40], [-25, -25, -50]]))
    bars = result.plot("flows", period=3).axes[0].containers[0]
    assert [bar.get_facecolor() for bar in bars] == [LOADING(0.4), LOADING(0.5)]
    free = dl.solve(replace(CHAIN, ties=[Tie("a", "$b$"), Tie("c", "$b$")]))
    assert free.plot("flows").axes[0].images[0].get_array()[0].tolist() == [40, 80, 20]


def test_a_ring_is_a_circle():
    points = np.array(list(grid(list(pairwise([*range(12), 0]))).values()))
    radii = abs(points - points.mean())
    assert radii == pytest.approx(radii.mean(), rel=0.01)


def test_a_large_lattice_is_not_folded():
    at = np.arange(900).reshape(30, 30)
    points = grid([pair for line in (*at, *at.T) for pair in pairwise(line)])
    placed = np.array([points[str(a)] for a in at.ravel()]).reshape(at.shape)
    turns = (np.diff(placed, axis=0)[:, 1:] / np.diff(placed, axis=1)[1:]).imag
    assert abs(np.sign(turns).sum()) == turns.size


def test_islands_and_leaves_keep_apart():
    pairs = [*(("hub", leaf) for leaf in range(6)), *combinations("abc", 2), ("x", "y")]
    points = grid(pairs, lone="pq")
    assert min(abs(a - b) for a, b in combinations(points.values(), 2)) > 0.8
    assert points == grid(pairs, lone="pq")


def test_areas_without_a_position_fall_in_among_the_others():
    points = grid([*pairwise("abcde"), ("x", "y")], a=(10, 50), e=(10, 90))
    assert (points["a"], points["e"]) == (10 + 50j, 10 + 90j)
    assert [points[a] for a in "bcd"] == pytest.approx([10 + 60j, 10 + 70j, 10 + 80j], abs=1.5)
    assert min(points["x"].real, points["y"].real) > 15
    one = grid(list(pairwise("abc")), b=(7, 7))
    assert [abs(one[a] - 7 - 7j) for a in "abc"] == pytest.approx([1, 0, 1], abs=0.01)
