"""Line outage distribution factors, with a limit added once it is broken."""

import numpy as np
import pyomo.environ as pyo

from dispatchlab.case import Case, Floats
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.deadline import check_deadline
from dispatchlab.formulations.approximation import LateRows
from dispatchlab.formulations.network.grid import Grid
from dispatchlab.formulations.network.limits import allowances, within_emergency_limit
from dispatchlab.formulations.network.ptdf import OVERLOAD, line_flows, stated_flow
from dispatchlab.formulations.security.screening import Breaches, Screening


def lodf(m: pyo.Block, case: Case) -> None:
    """flow after = flow + Σ factor × the flow of each failed line, for the limits that matter."""
    m.line_after_outage = pyo.Constraint(pyo.Any)
    m.approximations.append(WatchedOutages(case))


class WatchedOutages(LateRows):
    description = "it holds only the limits after an outage that have been found to matter"

    def __init__(self, case: Case) -> None:
        self.grid, self.tolerance = Grid(case), magnitudes(case).tolerance
        self.screening = Screening(self.grid)

    def late_rows(self, m: pyo.Block) -> int:
        return len(m.line_after_outage)

    def add_broken_rows(self, m: pyo.Block) -> None:
        self._add_those(m, beyond=OVERLOAD * self.tolerance, only_worst=True)

    def add_binding_rows(self, m: pyo.Block) -> None:
        self._add_those(m, beyond=-self.tolerance, only_worst=False)

    def _add_those(self, m: pyo.Block, beyond: float, only_worst: bool) -> None:
        flows, room = line_flows(m, self.grid), self._allowances(m)
        for found in list(self.screening.breaches(flows, room, beyond, only_worst)):
            self._add(m, found)

    def _allowances(self, m: pyo.Block) -> Floats:
        rows = [
            [sum(mw.value or 0 for mw in allowances(m, k, t)) for t in m.periods]
            for k in self.grid.lines
        ]
        return np.array(rows, dtype=float)

    def _add(self, m: pyo.Block, found: Breaches) -> None:
        lines, weights = self.grid.lines, found.weights.tolil()
        keys = np.column_stack([found.outage, found.line, found.direction, found.period + 1])
        for (c, at, way, t), on, shares in zip(
            keys.tolist(), weights.rows, weights.data, strict=True
        ):
            check_deadline()
            if (key := (self.screening.names[c], lines[at], way, t)) not in m.line_after_outage:
                terms = zip(shares, on, strict=True)
                flow = sum(share * stated_flow(m, lines[line], t) for share, line in terms)
                m.line_after_outage[key] = within_emergency_limit(m, lines[at], t, way, flow)
