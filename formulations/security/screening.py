"""Which limits after an outage some flows break, by line outage distribution factors."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from dispatchlab.case import Floats
from dispatchlab.case.outages import outages
from dispatchlab.deadline import check_deadline
from dispatchlab.formulations.network.grid import Grid
from dispatchlab.formulations.network.limits import tie_table

# The factors of all outages would take the square of the grid's size, so they come in batches.
FACTORS_A_BATCH = 2_000_000
FLOWS_AT_ONCE = 1_000_000
NO_EFFECT = 1e-10
Indices = NDArray[np.intp]


class Breaches(NamedTuple):
    """An entry for each: direction × weights · the lines' flows passes `limit`.

    `outage` and `line` are positions, and `period` counts from 0.
    """

    outage: Indices
    line: Indices
    direction: Indices
    period: Indices
    limit: Floats
    weights: sparse.csr_array


class Screening:
    """`names` are the outages'. Tables have a row a line and a column a period."""

    def __init__(self, grid: Grid) -> None:
        case, position = grid.case, {k: at for at, k in enumerate(grid.lines)}
        self.grid, self.names = grid, list(outages(case).kept)
        self.low, self.high = tie_table(case, grid.lines, lambda tie: tie.emergency_limits)
        usual_low, usual_high = tie_table(case, grid.lines, lambda tie: tie.limits)
        is_tighter = ((self.low > usual_low) | (self.high < usual_high)).any(axis=1)
        failed = [[position[k] for k in ties] for ties in outages(case).kept.values()]
        size = max(1, FACTORS_A_BATCH // len(grid.lines))
        self.batches = {
            first: _Batch(grid, failed[first : first + size], is_tighter)
            for first in range(0, len(failed), size)
        }

    def breaches(
        self, flows: Floats, room: Floats, beyond: float | Floats, only_worst: bool
    ) -> Iterator[Breaches]:
        """Those by more than `beyond`, where each line may pass its limits by `room`.

        A line's worst outage in a period eases the rest.
        """
        sides = {1: self.high, -1: -self.low}
        slack = np.minimum(self.high - flows, flows - self.low) + room + beyond
        size = max(1, FLOWS_AT_ONCE // flows.shape[1])
        for first, batch in self.batches.items():
            check_deadline()
            every_line, every_outage, every_weight = batch.suspects(flows, slack.min(axis=1))
            for some in (np.s_[at : at + size] for at in range(0, len(every_line), size)):
                check_deadline()
                line, outage, weights = every_line[some], every_outage[some], every_weight[some]
                after = weights @ flows
                for way, limit in sides.items():
                    over = way * after - (limit + room + beyond)[line]
                    pair, t = np.nonzero(over > 0)
                    if only_worst:
                        order = np.argsort(-over[pair, t], kind="stable")
                        places = (line[pair] * flows.shape[1] + t)[order]
                        worst = order[np.unique(places, return_index=True)[1]]
                        pair, t = pair[worst], t[worst]
                    at = line[pair], t
                    ways = np.full(len(t), way)
                    yield Breaches(first + outage[pair], at[0], ways, t, limit[at], weights[pair])


class _Batch:
    def __init__(self, grid: Grid, failed: list[list[int]], is_tighter: NDArray[np.bool_]) -> None:
        self.grid, self.failed, self.is_tighter = grid, failed, is_tighter
        self.lost = np.concatenate(failed)
        self.counts = np.array(list(map(len, failed)))
        self.starts = np.cumsum(self.counts) - self.counts

    def suspects(self, flows: Floats, slack: Floats) -> tuple[Indices, Indices, sparse.csr_array]:
        """Each line and outage that could use up the line's slack, with its flow's weights."""
        factors = self.grid.outage_factors(self.failed)
        reach = np.abs(factors)
        reach *= np.abs(flows[self.lost]).max(axis=1)
        near = np.flatnonzero(reach.max(axis=1) * self.counts.max() >= slack)
        is_suspect = np.add.reduceat(reach[near], self.starts, axis=1) >= slack[near, None]
        row, outage = np.nonzero(is_suspect & self._matters(factors[near], near))
        line, counts = near[row], self.counts[outage]
        pair = np.repeat(np.arange(len(line)), counts)
        column = np.repeat(self.starts[outage] - np.cumsum(counts) + counts, counts)
        column += np.arange(len(pair))
        values = np.append(np.ones(len(line)), factors[line[pair], column])
        values[np.abs(values) <= NO_EFFECT] = 0
        places = np.append(np.arange(len(line)), pair), np.append(line, self.lost[column])
        weights = sparse.csr_array((values, places), (len(line), len(factors)))
        weights.eliminate_zeros()
        return line, outage, weights

    def _matters(self, factors: Floats, lines: Indices) -> NDArray[np.bool_]:
        """Of the outages that leave a flow as it is, one is enough, and only for a lower limit."""
        fails = np.logical_or.reduceat(lines[:, None] == self.lost, self.starts, axis=1)
        moves = np.maximum.reduceat(np.abs(factors), self.starts, axis=1) > NO_EFFECT
        is_first_unmoved = np.cumsum(~moves, axis=1) == 1
        return np.asarray(~fails & (moves | (self.is_tighter[lines, None] & is_first_unmoved)))
