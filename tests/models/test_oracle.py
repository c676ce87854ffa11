"""The two independent references agree on the features that both know."""

from math import inf

import brute_force
import oracle
import pytest
from random_cases import ANY_COST, commitment_case, dispatch_case


@pytest.mark.slow
@pytest.mark.needs("scip")
@pytest.mark.seeds(40)
def test_the_oracle_agrees_with_brute_force(seed):
    if seed % 2:
        case = dispatch_case(seed)
    elif seed % 4:
        case = commitment_case(seed, units=2, periods=3)
    else:
        case = commitment_case(seed, ANY_COST, units=2, periods=2)
    cost = brute_force.optimum(case)
    expected = None if cost == inf else pytest.approx(cost, rel=1e-7, abs=1e-4)
    assert oracle.optimum(case) == expected
