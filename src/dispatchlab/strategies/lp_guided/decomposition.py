"""The LP relaxation of a very large fleet, by prices (Dantzig and Wolfe, with a box on the prices).

At any prices, the units' own optima give a valid bound. A small master mixes their schedules and
sets the next prices. The simplex method is slow on the whole LP, as every row of the system
touches every unit.
"""

from collections import deque
from dataclasses import replace
from math import inf
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from dispatchlab.case import Floats
from dispatchlab.solvers.convexity import dual_bound
from dispatchlab.solvers.highs import Highs
from dispatchlab.solvers.highs_model import PRIMAL_SIMPLEX
from dispatchlab.solvers.program import INTEGRALITY_TOLERANCE, Program
from dispatchlab.solvers.request import Outcome, Request
from dispatchlab.strategies.boxstep import BoxedLP, next_box
from dispatchlab.strategies.lp_guided.layout import Layout
from dispatchlab.strategies.lp_guided.relaxation import Relaxed

# Units are solved several to an LP, which spreads the overhead of a call.
NONZEROS_A_BATCH = 20_000
MOST_ROUNDS = 150
CLOSE_ENOUGH = 1e-4


def by_decomposition(lp: Program, layout: Layout, request: Request) -> Relaxed:
    """Without a point in its outcome, it did not converge; the bound still holds."""
    # Its thousands of small LPs would bury the log.
    system, request = layout.system, replace(request, log=False)
    units, master = _Units(lp, system), None
    prices = centre = layout.price_guess[layout.system]
    box = np.full(len(prices), 0.05 * max(np.abs(prices).mean(), 1e-6))
    bound, reduced_costs, recent = -inf, None, deque[Floats](maxlen=8)
    for _ in range(MOST_ROUNDS):
        if (response := units.respond(prices, request)) is None:
            break
        x, duals = response
        recent.append(x[layout.status])
        value = dual_bound(lp, x, duals)
        improved = value > bound
        if improved:
            bound, centre, reduced_costs = value, prices, lp.cost - lp.matrix.T @ duals
            request.report(inf, bound)
        master = master or _Master(lp, system, units.block_of)
        master.add(x)
        mixed = master.boxed.solve(centre, box, request)
        if mixed.x is None or mixed.duals is None:
            break
        master.duals, (_, slack, weights) = mixed.duals, master.boxed.parts(mixed.x)
        prices, at_edge = mixed.duals[: len(box)], slack > INTEGRALITY_TOLERANCE
        converged = mixed.bound - bound <= max(request.gap / 20, CLOSE_ENOUGH) * abs(bound)
        # The second half of the time is for finding a schedule.
        converged |= request.clock.elapsed > request.clock.remaining
        if converged and not at_edge.any():
            undecided = np.ptp(recent, axis=0) > INTEGRALITY_TOLERANCE
            x = np.asarray(sparse.hstack(master.schedules) @ weights, dtype=float)
            return Relaxed(Outcome("solved", x, bound=bound), reduced_costs, undecided)
        box = next_box(box, at_edge, converged, improved)
    return Relaxed(Outcome("stopped", bound=bound), reduced_costs)


class _Units:
    """What is left without the system's rows: independent blocks, mostly one a unit."""

    def __init__(self, lp: Program, system: np.ndarray) -> None:
        self.lp, self.system = lp, system
        own = np.flatnonzero(~system)
        links: list[list[Any]] = [[None, lp.matrix[own].T], [lp.matrix[own], None]]
        block = connected_components(sparse.block_array(links))[1]
        self.block_of = block[: lp.columns]
        count = 1 + lp.matrix.nnz // NONZEROS_A_BATCH
        self.batches = []
        for batch in np.unique(self.block_of % count):
            columns = np.flatnonzero(self.block_of % count == batch)
            rows = own[block[lp.columns :] % count == batch]
            self.batches.append((rows, columns, Highs(lp.part(rows, columns))))

    def respond(self, prices: Floats, request: Request) -> tuple[Floats, Floats] | None:
        """Each block's optimum at these prices, and duals for every row."""
        x, duals = np.zeros(self.lp.columns), np.zeros(self.lp.rows)
        duals[self.system] = prices
        cost = self.lp.cost - self.lp.matrix.T @ duals
        for rows, columns, highs in self.batches:
            highs.api.changeColsCost(
                len(columns), np.arange(len(columns), dtype=np.int32), cost[columns]
            )
            outcome = highs.run(request)
            if outcome.x is None or outcome.duals is None:
                return None
            x[columns], duals[rows] = outcome.x, outcome.duals
            # Only costs change from here on, so the basis stays primal feasible.
            highs.set(simplex_strategy=PRIMAL_SIMPLEX)
        return x, duals


class _Master:
    """Weights on each block's known schedules."""

    def __init__(self, lp: Program, system: np.ndarray, block_of: np.ndarray) -> None:
        self.lp, self.block_of, self.system = lp, block_of, lp.matrix[system]
        rows, self.blocks = self.system.shape[0], int(block_of.max()) + 1
        self.schedules: list[sparse.csc_array] = []
        self.duals: Floats | None = None
        without_columns = replace(
            lp.part(np.flatnonzero(system), np.arange(0)),
            matrix=sparse.csr_array((rows + self.blocks, 0)),
            row_lower=np.append(lp.row_lower[system], np.ones(self.blocks)),
            row_upper=np.append(lp.row_upper[system], np.ones(self.blocks)),
        )
        self.boxed = BoxedLP(
            without_columns, sparse.eye_array(rows + self.blocks, rows, format="csc")
        )

    def add(self, x: Floats) -> None:
        """Each block's part of x becomes a column, if it would lower the master's cost."""
        used = np.flatnonzero(x)
        parts = sparse.csc_array((x[used], (used, self.block_of[used])), (len(x), self.blocks))
        cost = np.asarray(parts.T @ self.lp.cost)
        columns = sparse.csc_array(
            sparse.vstack([self.system @ parts, sparse.eye_array(self.blocks)])
        )
        gain = np.full(self.blocks, inf) if self.duals is None else columns.T @ self.duals - cost
        new = np.flatnonzero(gain > 1e-9 * (1 + np.abs(cost)))
        self.schedules.append(parts[:, new])
        self.boxed.add(cost[new], columns[:, new])
