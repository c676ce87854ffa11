"""A compiled two-stage model, taken apart into its first stage and a linear part a scenario."""

from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from dispatchlab.case import Floats
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.case.scenarios import probabilities
from dispatchlab.modelling.context import Role, context, scenario_blocks
from dispatchlab.solvers.compiler import Compiled
from dispatchlab.solvers.program import Indices, Program

FIRST, UNKNOWN = -1, -2


class Recourse(NamedTuple):
    """`links` has its rows' terms in the first stage's columns, and `balances` its rows by period.

    Its costs are weighted by its probability already, and so is `price`, a usual cost of power.
    """

    program: Program
    links: sparse.csr_array
    balances: list[Indices]
    price: float

    def given(self, x: Floats) -> Program:
        shift, own = self.links @ x, self.program
        return replace(own, row_lower=own.row_lower - shift, row_upper=own.row_upper - shift)


@dataclass(frozen=True, eq=False)
class Stages:
    """`status` has a row a shared unit, of columns of `first`.

    `shared` has the columns of the whole that make `first`. With the parts' solutions end to end,
    `position` gives each column of the whole its value.
    """

    first: Program
    scenarios: list[Recourse]
    status: Indices
    shared: Indices
    position: Indices


def stages_of(m: pyo.Block, compiled: Compiled) -> Stages | None:
    """None if a user has tied two scenarios together, or taken a balance apart."""
    program, blocks = compiled.program, list(scenario_blocks(m).values())
    number = {id(block): k for k, block in enumerate(blocks)} | {id(m): FIRST}
    owner = np.array([number.get(id(v.parent_block()), UNKNOWN) for v in compiled.variables])
    original = _originals(program, owner == FIRST)
    program = _merged(program, original)
    is_own = (owner != FIRST) & (original == np.arange(program.columns))
    if (owners := _spread(program.matrix[:, is_own], owner[is_own])) is None:
        return None
    owner[~is_own & (owner != FIRST)] = UNKNOWN
    row_owner, owner[is_own] = owners
    shared, scenarios = np.flatnonzero(owner == FIRST), []
    columns = [np.flatnonzero(owner == k) for k in range(len(blocks))]
    price = magnitudes(m.case).price * m.case.hours_per_period / compiled.scale.money
    rules = context(m).rules_in(Role.BALANCE)
    for k, (rule, weight) in enumerate(zip(rules, probabilities(m.case).values(), strict=True)):
        rows, members = np.flatnonzero(row_owner == k), rule.members(m)
        if not (len(columns[k]) and set(members) == set(product(m.case.areas, m.periods))):
            return None
        balance, period = compiled.rows_of(members.values()), np.array([t for _, t in members])
        scenarios.append(
            Recourse(
                replace(program.part(rows, columns[k]), constant=0.0),
                program.matrix[rows][:, shared],
                [np.flatnonzero(np.isin(rows, balance[period == t])) for t in m.periods],
                weight * price * compiled.scale.rows[balance].max(),
            )
        )
    position = np.empty(program.columns, dtype=np.intp)
    in_order = np.concatenate([shared, *columns])
    position[in_order] = np.arange(len(in_order))
    first = _without_repeats(program.part(np.flatnonzero(row_owner == FIRST), shared))
    status = compiled.columns_of(m.on.values()).reshape(len(m.units), -1)
    status = position[status[(status >= 0).all(axis=1)]]
    return Stages(first, scenarios, status, shared, position[original])


def _originals(program: Program, is_first: np.ndarray) -> Indices:
    """For a scenario's copy of a status, the column that it equals, and for any other itself."""
    matrix, original = program.matrix, np.arange(program.columns)
    is_pair = (np.diff(matrix.indptr) == 2) & (program.row_lower == 0) & (program.row_upper == 0)
    at = matrix.indptr[:-1][is_pair]
    at = at[matrix.data[at] == -matrix.data[at + 1]]
    for one, other in ((at, at + 1), (at + 1, at)):
        status, copy = matrix.indices[one], matrix.indices[other]
        is_copy = is_first[status] & ~is_first[copy] & program.integer[status]
        original[copy[is_copy]] = status[is_copy]
    return original


def _merged(program: Program, original: Indices) -> Program:
    """Each copy's terms, cost and bounds go to its original."""
    count = program.columns
    merge = sparse.csr_array((np.ones(count), (np.arange(count), original)), (count, count))
    lower, upper = program.lower.copy(), program.upper.copy()
    np.maximum.at(lower, original, program.lower)
    np.minimum.at(upper, original, program.upper)
    matrix = sparse.csr_array(program.matrix @ merge)
    matrix.eliminate_zeros()
    cost = np.bincount(original, program.cost, count).astype(float)
    return replace(program, matrix=matrix, cost=cost, lower=lower, upper=upper)


def _spread(matrix: sparse.csr_array, owner: Indices) -> tuple[Indices, Indices] | None:
    """The scenario of each row and column, from those columns that are known to be in one."""
    rows = matrix.shape[0]
    graph: list[list[Any]] = [[None, matrix], [matrix.T, None]]
    count, component = connected_components(sparse.block_array(graph), directed=False)
    of_component, known = np.full(count, FIRST), owner >= 0
    of_component[component[rows:][known]] = owner[known]
    if (of_component[component[rows:][known]] != owner[known]).any():
        return None
    return of_component[component[:rows]], of_component[component[rows:]]


def _without_repeats(program: Program) -> Program:
    """Every scenario has stated the minimum times again."""
    mark = program.matrix @ np.random.default_rng(0).random(program.columns)
    keys = np.column_stack([mark.round(12), program.row_lower, program.row_upper])
    kept = np.sort(np.unique(keys, axis=0, return_index=True)[1])
    return program.part(kept, np.arange(program.columns))
