"""Counts of like columns change no optimum: small programs against enumeration."""

from itertools import product

import numpy as np
import pytest
from scipy import sparse

from dispatchlab.solvers.clock import Clock
from dispatchlab.solvers.program import Products, Program
from dispatchlab.solvers.request import Request
from dispatchlab.strategies.lp_guided.counts import run_with_counts

UNITS = 9


@pytest.mark.seeds(10)
def test_the_optimum_is_that_of_enumeration(seed):
    rng = np.random.default_rng(seed)
    # The first row tells units apart. In the two knapsacks there are three sizes, and one odd unit.
    sizes = rng.uniform(1, 4, (2, 4))[:, [*rng.integers(0, 3, UNITS - 1), 3]]
    matrix = np.vstack([rng.uniform(1, 2, UNITS), sizes])
    cost, needs = rng.uniform(1, 3, UNITS), rng.uniform(0.3, 0.7, 3) * matrix.sum(axis=1)
    program = Program(
        *(cost, 0.0, Products.none(), sparse.csr_array(matrix), Products.none()),
        *(needs, np.full(3, np.inf), np.zeros(UNITS), np.ones(UNITS), np.ones(UNITS, bool)),
    )
    every = np.array([*product((0, 1), repeat=UNITS)])
    least = (every @ cost)[(every @ matrix.T >= needs).all(axis=1)].min()
    start = np.ones(UNITS) if seed % 2 else None
    found = run_with_counts(program, 1, Request(Clock(60), 0, start=start))
    assert (cost @ found.x, found.bound) == pytest.approx((least, least))
    assert program.violation(found.x) < 1e-6
