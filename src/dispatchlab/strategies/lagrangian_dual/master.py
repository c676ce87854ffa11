"""The restricted master: the cheapest convex combination of known plans that clears the market."""

from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np
from scipy import sparse

from dispatchlab.case import Floats
from dispatchlab.solvers.convexity import dual_bound
from dispatchlab.solvers.highs_model import PRIMAL_SIMPLEX
from dispatchlab.solvers.program import Flags, Indices
from dispatchlab.solvers.request import Request
from dispatchlab.strategies.boxstep import BoxedLP
from dispatchlab.strategies.lagrangian_dual.market import Plans
from dispatchlab.strategies.lagrangian_dual.system import System

# In the program's units, where a large unit gives about a hundred.
DUST = 1e-9
SLACK_IN_USE = 1e-7


class MasterSolution(NamedTuple):
    """`system_loss` is the system's part of the bound at these `prices`, and `point` its optimum.

    `cost` is that of a point in the hull unless a price is `at_edge` of the box.
    """

    cost: float
    prices: Floats
    at_edge: Flags
    system_loss: float
    point: Floats
    weights: Floats


class RestrictedMaster:
    """A plan's column holds its difference from its source's `first`, which is sparser."""

    def __init__(self, system: System, first: Plans) -> None:
        self.system, self.first = system, first
        self.owners: Indices = np.zeros(0, dtype=np.intp)
        self.costs: Floats = np.zeros(0)
        self.supplies = [first.supply[:, :0]]
        self.restate()

    def restate(self) -> None:
        """Begin again from the system's present rows, with every plan that is known."""
        system, program, count = self.system, self.system.program, len(self.first.cost)
        goods, columns = len(system.rows), program.columns
        where = system.rows, np.arange(goods)
        self.into_rows = sparse.csc_array((system.signs, where), (program.rows + count, goods))
        matrix = sparse.vstack([program.matrix, sparse.csr_array((count, columns))])
        supplied = self.into_rows @ self.first.supply.sum(axis=1) / system.power
        without_plans = replace(
            program,
            constant=program.constant + self.first.cost.sum() / system.money,
            matrix=sparse.csr_array(matrix),
            row_lower=np.append(program.row_lower, np.full(count, -inf)) - supplied,
            row_upper=np.append(program.row_upper, np.ones(count)) - supplied,
        )
        self.lp = BoxedLP(without_plans, self.into_rows)
        self._add_columns(self.owners, self.costs, sparse.csc_array(sparse.hstack(self.supplies)))
        self.gain_to_beat = np.zeros(count)

    def add(self, plans: Plans, prices: Floats) -> Indices:
        """Take each plan that beats its source's known ones at the last prices, and say which."""
        costs, supply = plans.cost - self.first.cost, plans.supply - self.first.supply
        gain = supply.T @ prices - costs - self.gain_to_beat
        new = np.flatnonzero(gain > 1e-7 * self.system.money)
        supply = sparse.csc_array(supply[:, new])
        self.owners, self.costs = np.append(self.owners, new), np.append(self.costs, costs[new])
        self.supplies.append(supply)
        self._add_columns(new, costs[new], supply)
        return new

    def solve(self, centre: Floats, box: Floats, request: Request) -> MasterSolution | None:
        system, program = self.system, self.system.program
        per_mw = system.money / system.power
        outcome = self.lp.solve(centre, box, request, per_mw)
        if outcome.x is None or outcome.duals is None:
            return None
        # Only columns and costs change from here on, so the basis stays primal feasible.
        self.lp.highs.set(simplex_strategy=PRIMAL_SIMPLEX)
        point, slack, weights = self.lp.parts(outcome.x)
        duals, self.gain_to_beat = np.split(outcome.duals, [program.rows])
        self.gain_to_beat = -system.money * self.gain_to_beat
        # A dual of the wrong sign is rounding, and would make the bound false.
        duals[np.isinf(np.where(duals > 0, program.row_lower, program.row_upper))] = 0
        return MasterSolution(
            cost=system.money * outcome.bound,
            prices=per_mw * system.signs * duals[system.rows],
            at_edge=slack > SLACK_IN_USE,
            system_loss=system.money * dual_bound(program, point, duals),
            point=point,
            weights=weights,
        )

    def _add_columns(self, owners: Indices, costs: Floats, supply: sparse.csc_array) -> None:
        count, rows = len(owners), self.into_rows.shape[0]
        own = np.ones(count), (self.system.program.rows + owners, np.arange(count))
        columns = self.into_rows @ supply / self.system.power + sparse.csc_array(own, (rows, count))
        columns.data[np.abs(columns.data) < DUST] = 0
        columns.eliminate_zeros()
        self.lp.add(costs / self.system.money, columns)
