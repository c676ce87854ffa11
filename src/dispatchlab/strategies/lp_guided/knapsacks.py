"""Sums of a model's own rows that hold only integers, from which HiGHS derives cover cuts.

In each period, the committed units must have room for the reserve, and capacity for the reserve
and the demand. Both follow from the rows that are there, so the LP bound stays as it is.
"""

import numpy as np
from scipy import sparse

from dispatchlab.case import Floats
from dispatchlab.solvers.program import Program
from dispatchlab.strategies.lp_guided.layout import Layout


def knapsacks(program: Program, layout: Layout) -> tuple[sparse.csr_array, Floats]:
    """As rows ≤ limits."""
    weights = sparse.csr_array(sparse.vstack([layout.room, layout.room - layout.balance]))
    # Each sum is measured in the unit of its largest row.
    largest = abs(weights).max(axis=1).toarray().ravel()
    weights = sparse.csr_array(sparse.diags_array(1 / np.where(largest, largest, 1)) @ weights)
    rows = sparse.csr_array(weights @ program.matrix)
    rows.data[np.abs(rows.data) < 1e-9] = 0
    rows.eliminate_zeros()
    limit = weights.maximum(0) @ program.row_upper + weights.minimum(0) @ program.row_lower
    # A continuous variable that does not cancel is put at its most helpful bound.
    continuous = rows[:, np.flatnonzero(~program.integer)]
    limit -= continuous.maximum(0) @ program.lower[~program.integer]
    limit -= continuous.minimum(0) @ program.upper[~program.integer]
    integers = sparse.csr_array(rows @ sparse.diags_array(program.integer.astype(float)))
    binding = np.flatnonzero(limit < 0)
    return integers[binding], limit[binding]
