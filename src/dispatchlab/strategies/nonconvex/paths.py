"""The cheapest paths through boxes of outputs: one a period, and each within a ramp of the last."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from dispatchlab.case import Floats
from dispatchlab.deadline import OutOfTime
from dispatchlab.solvers.clock import Clock
from dispatchlab.strategies.nonconvex.compiling import Loops
from dispatchlab.strategies.nonconvex.plant import Counts

# The edges by which boxes are sifted are quantiles of a sample.
EDGES, SAMPLE = 255, 2048


class Sweep(NamedTuple):
    """By period and box: the least cost of the periods before it, and the last box on that path."""

    before: list[Floats]
    links: list[Counts]

    def reversed(self) -> "Sweep":
        return Sweep(self.before[::-1], self.links[::-1])

    def path_to(self, last: int) -> list[int]:
        path = [last]
        for links in self.links[:0:-1]:
            path.append(int(links[path[-1]]))
        return path[::-1]


def sweep(
    loops: Loops,
    boxes: Sequence[Floats],
    costs: Sequence[Floats],
    ramps: tuple[Floats, Floats],
    clock: Clock,
) -> Sweep:
    """A box has its lows in its first row, and its highs in its second. `ramps` are up and down."""
    found = Sweep([np.zeros(len(boxes[0]))], [np.full(len(boxes[0]), -1)])
    for earlier, cost, now in zip(boxes, costs, boxes[1:], strict=False):
        if clock.expired():
            raise OutOfTime
        totals = found.before[-1] + cost
        order = np.argsort(totals)[: np.count_nonzero(totals < inf)]
        links = np.append(order, -1)[_first_in_reach(loops, earlier[order, :2], now, *ramps)]
        found.before.append(np.append(totals, inf)[links])
        found.links.append(links)
    return found


def _first_in_reach(loops: Loops, earlier: Floats, now: Floats, up: Floats, down: Floats) -> Counts:
    first = np.full(len(now), -1)
    if len(earlier):
        keys = np.hstack([earlier[:, 0], -earlier[:, 1]])
        limits = np.hstack([now[:, 1] + down, up - now[:, 0]])
        # Many boxes end at one output, and just out of reach of many others. It gets an edge.
        sample = np.sort(keys[:: 1 + len(keys) // SAMPLE], axis=0)
        edges = np.ascontiguousarray(sample[:: max(4, len(sample) // EDGES)].T)
        loops.first_within(keys, edges, limits, first)
    return first
