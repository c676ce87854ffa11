"""DC power flow by power transfer distribution factors, with lines added as they are needed."""

from math import inf
from typing import Any

import numpy as np
import pyomo.environ as pyo

from dispatchlab.case import Case, Floats
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.formulations.approximation import LateRows
from dispatchlab.formulations.network.grid import Grid
from dispatchlab.formulations.network.limits import is_soft, sides
from dispatchlab.formulations.network.transport import outflow
from dispatchlab.modelling.changes import variables_in_changes

# As a share of the verifier's tolerance.
OVERLOAD = 0.01
# The worst overloads usually relieve the rest, and each row is dense.
LINES_A_ROUND = 50


def ptdf(m: pyo.Block, case: Case) -> None:
    """Σ injection = 0 in each island, and flow = PTDF · injection on the lines that matter."""
    grid = Grid(case)
    m.injection = pyo.Var(m.areas, m.periods)
    m.power_flow = pyo.Constraint(pyo.Any)
    other_ties = outflow(m, case, [k for k in m.ties if not case.ties[k].is_line])

    @m.Expression(m.areas, m.periods)
    def net_export(m: pyo.Block, a: str, t: int) -> Any:
        return m.injection[a, t] + other_ties(a, t)

    @m.Constraint(range(len(grid.islands)), m.periods)
    def island_balance(m: pyo.Block, island: int, t: int) -> Any:
        return sum(m.injection[a, t] for a in grid.islands[island]) == 0

    lines = WatchedLines(grid)
    for position, k in enumerate(grid.lines):
        for t in m.periods:
            for row in _soft_limits(m, k, t):
                row.deactivate()
            if case.ties[k].at(t).cost:
                lines.watch(m, position, t)
    m.approximations.append(lines)


def stated_flow(m: pyo.Block, k: int, t: int) -> Any:
    """A tie's flow for use in a row, under any network. Here its equation is added first."""
    for lines in _watched(m):
        if k in lines.position and (k, t) not in m.power_flow:
            lines.watch(m, lines.position[k], t)
    return m.flow[k, t]


def line_flows(m: pyo.Block, grid: Grid) -> Floats:
    """At the model's values, under any network."""
    for lines in _watched(m):
        return lines.flows(m)
    return np.array([[m.flow[k, t].value for t in m.periods] for k in grid.lines], dtype=float)


class WatchedLines(LateRows):
    description = "it holds only the line limits that have been found to matter"

    def __init__(self, grid: Grid) -> None:
        self.grid, self.tolerance = grid, magnitudes(grid.case).tolerance
        self.unloaded = grid.flows(np.zeros((len(grid.case.areas), 1)))[:, 0].tolist()
        self.position = {k: position for position, k in enumerate(grid.lines)}
        self.settled: dict[tuple[int, int], float] = {}

    def watch(self, m: pyo.Block, position: int, t: int) -> None:
        k = self.grid.lines[position]
        factors = zip(self.grid.distribution_factors([position])[0].tolist(), m.areas, strict=True)
        flow = sum(factor * m.injection[a, t] for factor, a in factors if abs(factor) > 1e-12)
        m.power_flow[k, t] = m.flow[k, t] == flow + self.unloaded[position]
        for row in _soft_limits(m, k, t):
            row.activate()

    def flows(self, m: pyo.Block) -> Floats:
        injections = [[m.injection[a, t].value for t in m.periods] for a in m.areas]
        return self.grid.flows(np.array(injections))

    def late_rows(self, m: pyo.Block) -> int:
        return len(m.power_flow)

    def add_broken_rows(self, m: pyo.Block) -> None:
        """A flow outside `power_flow` that the solver set is in someone's own row: watch it too."""
        flows = self.flows(m)
        for t in m.periods:
            excess = {
                position: _excess(m, k, t, flows[position, t - 1], self.settled.get((k, t)))
                for position, k in self._unwatched(m, t)
            }
            for position in sorted(excess, key=excess.__getitem__)[-LINES_A_ROUND:]:
                if excess[position] > OVERLOAD * self.tolerance:
                    self.watch(m, position, t)

    def add_binding_rows(self, m: pyo.Block) -> None:
        """A flow that a user has fixed, or put in a row or a cost, may be at a limit of theirs."""
        flows, theirs = self.flows(m), variables_in_changes(m)
        for t in m.periods:
            for position, k in self._unwatched(m, t):
                mw, (low, high) = flows[position, t - 1], _free_range(m, k, t)
                is_theirs = m.flow[k, t].fixed or m.flow[k, t] in theirs
                if is_theirs or min(mw - low, high - mw) <= self.tolerance:
                    self.watch(m, position, t)

    def _unwatched(self, m: pyo.Block, t: int) -> list[tuple[int, int]]:
        return [(at, k) for at, k in enumerate(self.grid.lines) if (k, t) not in m.power_flow]

    def settle(self, m: pyo.Block) -> None:
        for k, row in zip(self.grid.lines, self.flows(m).tolist(), strict=True):
            for t, mw in zip(m.periods, row, strict=True):
                if not m.flow[k, t].fixed:
                    m.flow[k, t].set_value(mw, skip_validation=True)
                    self.settled[k, t] = mw


def _watched(m: pyo.Block) -> list[WatchedLines]:
    return [part for part in m.approximations if isinstance(part, WatchedLines)]


def _soft_limits(m: pyo.Block, k: int, t: int) -> list[Any]:
    tie = m.case.ties[k].at(t)
    return [m.soft_limit[k, way, t] for way in sides(tie.limits)] if is_soft(tie) else []


def _free_range(m: pyo.Block, k: int, t: int) -> tuple[float, float]:
    """Where a flow needs no row: within its bounds, and short of any overload."""
    (low, high), tie = m.flow[k, t].bounds, m.case.ties[k].at(t)
    least, most = tie.limits if is_soft(tie) else (-inf, inf)
    return least if low is None else max(low, least), most if high is None else min(high, most)


def _excess(m: pyo.Block, k: int, t: int, mw: float, settled: float | None) -> float:
    flow, (low, high) = m.flow[k, t], _free_range(m, k, t)
    is_held = flow.fixed or flow.value not in (None, settled)
    return max(abs(flow.value - mw) if is_held else 0.0, low - mw, mw - high)
