"""A grid's limits and balances in terms of its sources, period by period, and cuts from them."""

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from dispatchlab.case import Floats
from dispatchlab.deadline import checkpoint
from dispatchlab.solvers.compiler import Compiled
from dispatchlab.solvers.program import Indices, Program
from dispatchlab.solvers.reduced_network import ReducedNetwork
from dispatchlab.strategies.lp_guided.layout import Layout
from dispatchlab.strategies.lp_guided.rounding_cuts import FRACTIONAL, Period, rounding_cuts

# A limit with more slack than this share of it makes no pocket.
NEARLY_FULL = 0.02


class Pockets:
    """`on` and `above` hold the columns of the statuses and of the outputs above the minimum."""

    def __init__(
        self, m: pyo.Block, compiled: Compiled, layout: Layout, network: ReducedNetwork
    ) -> None:
        program, periods = compiled.program, len(m.periods)
        on, above = (
            compiled.columns_of(own.values()).reshape(-1, periods) for own in (m.on, m.above_min)
        )
        is_stated = ((on >= 0) & (above >= 0)).all(axis=1)
        self.on, self.above, self.network = on[is_stated], above[is_stated], network
        spans = np.array([[unit.span] for unit in m.fleet.values()])[is_stated]
        self.span = spans / compiled.scale.columns[self.above]
        # Each spoke's balance says what it carries.
        spokes = [(k, t) for k in network.spokes for t in m.periods]
        self.spokes = compiled.columns_of(m.flow[key] for key in spokes)
        rows = compiled.rows_of(m.balance[m.case.ties[k].from_area, t] for k, t in spokes)
        pivots = sparse.diags_array(1 / program.matrix[rows, self.spokes])
        self.carried = pivots @ program.matrix[rows], pivots @ program.row_upper[rows]
        demand = np.where(np.isfinite(program.row_upper), program.row_upper, 0)
        self.balance = layout.balance @ program.matrix, layout.balance @ demand

    def cuts(self, program: Program, x: Floats) -> tuple[sparse.csr_array, Floats]:
        """Rows ≤ limits that every schedule keeps, and x does not."""
        matrix, limits, periods = self.network.nearly_full(program, x, NEARLY_FULL)
        on_spokes = matrix[:, self.spokes]
        matrix, limits = matrix - on_spokes @ self.carried[0], limits - on_spokes @ self.carried[1]
        cuts, bounds = [sparse.csr_array((0, program.columns))], [np.zeros(0)]
        is_fractional = np.abs(x[self.on] - np.round(x[self.on])) > FRACTIONAL
        for t in np.flatnonzero(is_fractional.any(axis=0)).tolist():
            checkpoint()
            own = np.flatnonzero(periods == t)
            rows = sparse.csr_array(sparse.vstack([matrix[own], self.balance[0][[t]]]))
            rows.eliminate_zeros()
            units = np.append(self.on[:, t], self.above[:, t])
            others = np.setdiff1d(rows.indices, units)
            if np.isinf(program.lower[others]).any():
                continue
            limit = np.append(limits[own], self.balance[1][t])
            found, most = rounding_cuts(self._period(program, x, t, rows, limit, others))
            columns = np.append(units, others)[found.indices]
            cut = sparse.csr_array((found.data, columns, found.indptr), (len(most), len(x)))
            cuts.append(cut)
            bounds.append(most + cut[:, others] @ program.lower[others])
        return sparse.csr_array(sparse.vstack(cuts, format="csr")), np.concatenate(bounds)

    def _period(
        self,
        program: Program,
        x: Floats,
        t: int,
        rows: sparse.csr_array,
        limit: Floats,
        others: Indices,
    ) -> Period:
        on, above, least = self.on[:, t], self.above[:, t], program.lower[others]
        other = rows[:, others].toarray()
        return Period(
            on=rows[:, on].toarray(),
            above=rows[:, above].toarray(),
            other=other,
            limit=limit - other @ least,
            equations=np.arange(len(limit)) == len(limit) - 1,
            z=x[on],
            p=x[above],
            y=x[others] - least,
            machines=program.upper[on],
            span=self.span[:, t],
            reach=program.upper[others] - least,
        )
