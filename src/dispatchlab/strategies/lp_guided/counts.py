"""An integer count for each set of columns that the knapsack rows cannot tell apart.

Units of one size differ in their costs, so branching on one of them only swaps it for the next.
Branching on how many are on moves the bound, and the cuts from a knapsack hold for the whole set.
"""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from dispatchlab.case import Floats
from dispatchlab.solvers.highs import Highs
from dispatchlab.solvers.program import Program
from dispatchlab.solvers.request import Outcome, Request

# These rules of HiGHS's presolve, free columns and the aggregator, would put the sums back.
SUBSTITUTIONS = 1 << 8 | 1 << 12


def run_with_counts(
    program: Program, first_knapsack: int, request: Request, **options: Any
) -> Outcome:
    """The knapsacks are the program's last rows. The outcome is in its own columns."""
    knapsacks = sparse.csc_array(program.matrix[first_knapsack:])
    if not (sets := _alike(knapsacks)):
        return Highs(program).run(request, **options)
    owners, members = np.repeat(np.arange(len(sets)), [*map(len, sets)]), np.concatenate(sets)
    sums = sparse.csr_array(
        (np.ones(len(members)), (owners, members)), shape=(len(sets), program.columns)
    )
    is_alone = ~np.isin(np.arange(program.columns), members)
    others = sparse.diags_array(is_alone.astype(float))
    blocks: list[list[Any]] = [
        [program.matrix[:first_knapsack], None],
        [knapsacks @ others, knapsacks[:, [columns[0] for columns in sets]]],
        [sums, -sparse.eye_array(len(sets))],
    ]

    def counted(x: Floats) -> Floats:
        return np.append(x, np.asarray(sums @ x))

    zeros = np.zeros(len(sets))
    wider = replace(
        program,
        matrix=sparse.block_array(blocks, format="csr"),
        cost=np.append(program.cost, zeros),
        lower=counted(program.lower),
        upper=counted(program.upper),
        integer=np.append(program.integer, zeros == 0),
        row_lower=np.append(program.row_lower, zeros),
        row_upper=np.append(program.row_upper, zeros),
    )
    start = None if request.start is None else counted(request.start)
    found = Highs(wider).run(
        replace(request, start=start), presolve_rule_off=SUBSTITUTIONS, **options
    )
    return found if found.x is None else replace(found, x=found.x[: program.columns])


def _alike(rows: sparse.csc_array) -> list[list[int]]:
    sets = defaultdict(list)
    for j in np.flatnonzero(np.diff(rows.indptr)):
        own = slice(*rows.indptr[j : j + 2])
        sets[rows.indices[own].tobytes(), rows.data[own].round(12).tobytes()].append(int(j))
    return [columns for columns in sets.values() if len(columns) > 1]
