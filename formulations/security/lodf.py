"""Line outage distribution factors, with a limit added once it is broken."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from dispatchlab.case import Case, Floats
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.case.outages import outages
from dispatchlab.deadline import check_deadline
from dispatchlab.formulations.approximation import LateRows
from dispatchlab.formulations.network.grid import Grid
from dispatchlab.formulations.network.limits import allowances, within_emergency_limit
from dispatchlab.formulations.network.ptdf import OVERLOAD, line_flows, stated_flow

# The factors of all outages would take the square of the grid's size, so they come in batches.
FACTORS_A_BATCH = 2_000_000
NO_EFFECT = 1e-10


def lodf(m: pyo.Block, case: Case) -> None:
    """flow after = flow + Σ factor × the flow of each failed line, for the limits that matter."""
    m.line_after_outage = pyo.Constraint(pyo.Any)
    m.approximations.append(WatchedOutages(case))


class Limit(NamedTuple):
    """One line's limit after one outage. `factors` are those of the outage's own lines."""

    outage: str
    position: int
    direction: int
    t: int
    factors: list[float]


class WatchedOutages(LateRows):
    description = "it holds only the limits after an outage that have been found to matter"

    def __init__(self, case: Case) -> None:
        self.grid, self.tolerance = Grid(case), magnitudes(case).tolerance
        position = {k: at for at, k in enumerate(self.grid.lines)}
        self.failed = {name: [position[k] for k in ks] for name, ks in outages(case).kept.items()}
        lines = [[case.ties[k].at(t) for t in case.periods] for k in self.grid.lines]
        limits = [[(*now.emergency_limits, *now.limits) for now in line] for line in lines]
        # Each has a row a period and a column a line.
        self.low, self.high, usual_low, usual_high = np.array(limits).T
        self.is_tighter = ((self.low > usual_low) | (self.high < usual_high)).any(axis=0)

    def late_rows(self, m: pyo.Block) -> int:
        return len(m.line_after_outage)

    def add_broken_rows(self, m: pyo.Block) -> None:
        self._add(m, list(self._limits(m, beyond=OVERLOAD * self.tolerance, only_worst=True)))

    def add_binding_rows(self, m: pyo.Block) -> None:
        self._add(m, list(self._limits(m, beyond=-self.tolerance, only_worst=False)))

    def _limits(self, m: pyo.Block, beyond: float, only_worst: bool) -> Iterator[Limit]:
        """Those that the flows pass by more than `beyond`. A line's worst outage eases the rest."""
        flows, names = line_flows(m, self.grid), list(self.failed)
        allowed, size = self._allowances(m), max(1, FACTORS_A_BATCH // len(self.grid.lines))
        for batch in (names[first : first + size] for first in range(0, len(names), size)):
            failed = [self.failed[name] for name in batch]
            starts = np.cumsum([0, *map(len, failed)])
            factors = self.grid.outage_factors(failed)
            matters = self._matters(factors, failed, starts[:-1])
            periods = zip(m.periods, flows.T, allowed.T, self.low, self.high, strict=True)
            for t, flow, room, low, high in periods:
                check_deadline()
                moved = np.add.reduceat(factors * flow[np.concatenate(failed)], starts[:-1], axis=1)
                after = flow[:, None] + moved
                excess = np.maximum(after - high[:, None], low[:, None] - after)
                excess = np.where(matters, excess - room[:, None], -np.inf)
                is_found = excess > beyond
                if only_worst:
                    is_found &= np.arange(len(batch)) == excess.argmax(axis=1)[:, None]
                for at, c in np.argwhere(is_found).tolist():
                    own = factors[at, starts[c] : starts[c + 1]].tolist()
                    # Under a limit of 0, a line is at both.
                    over = {1: after[at, c] - high[at], -1: low[at] - after[at, c]}
                    for direction in (way for way in over if over[way] - room[at] > beyond):
                        yield Limit(batch[c], at, direction, t, own)

    def _matters(self, factors: Floats, failed: list[list[int]], starts: np.ndarray) -> np.ndarray:
        """Of the outages that leave a flow as it is, one is enough, and only for a lower limit."""
        survives = np.ones((len(factors), len(failed)), dtype=bool)
        survives[np.concatenate(failed), np.repeat(range(len(failed)), list(map(len, failed)))] = 0
        moves = np.maximum.reduceat(np.abs(factors), starts, axis=1) > NO_EFFECT
        is_first_unmoved = np.cumsum(~moves, axis=1) == 1
        return np.asarray(survives & (moves | (self.is_tighter[:, None] & is_first_unmoved)))

    def _allowances(self, m: pyo.Block) -> Floats:
        rows = [
            [sum(mw.value or 0 for mw in allowances(m, k, t)) for t in m.periods]
            for k in self.grid.lines
        ]
        return np.array(rows, dtype=float)

    def _add(self, m: pyo.Block, limits: list[Limit]) -> None:
        lines = self.grid.lines
        for outage, position, direction, t, factors in limits:
            check_deadline()
            if (key := (outage, lines[position], direction, t)) in m.line_after_outage:
                continue
            shares = zip([1.0, *factors], [position, *self.failed[outage]], strict=True)
            flow = sum(a * stated_flow(m, lines[at], t) for a, at in shares if abs(a) > NO_EFFECT)
            m.line_after_outage[key] = within_emergency_limit(m, key[1], t, direction, flow)
