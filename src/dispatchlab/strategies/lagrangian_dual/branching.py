"""A bound above the convex hull's, by branching on a status that the master leaves fractional.

Where power is scarce in one period, the mixture may run half of a very large unit. That alone can
open a gap that no prices close. Every schedule has the unit on or off, so the lower of those two
duals is a bound as well.
"""

from operator import attrgetter

import numpy as np

from dispatchlab.solvers.request import Request
from dispatchlab.strategies.lagrangian_dual.dual import Dual

MOST_BRANCHINGS = 4


def weakest_branch(root: Dual, closeness: float, request: Request) -> tuple[Dual, float]:
    """The branch with the lowest bound, and that bound, which holds for the whole case.

    Each is raised to within `closeness` of its maximum. The request's gap tells what matters.
    """
    leaves, bound = [root], root.bound
    for _ in range(MOST_BRANCHINGS):
        weakest = min(leaves, key=attrgetter("bound"))
        if (status := _dominant(weakest, request.gap * abs(bound) / 2)) is None:
            break
        sides = [weakest.holding(*status, on) for on in (False, True)]
        for side in sides:
            # One side's bound is none on the case, so it is not reported.
            side.ascend(closeness, Request(request.clock, 0, request.threads))
        if any(side.bound == -np.inf for side in sides):
            break
        leaves = [leaf for leaf in leaves if leaf is not weakest] + sides
        bound = max(bound, min(leaf.bound for leaf in leaves))
        request.report(np.inf, bound)
    return min(leaves, key=attrgetter("bound")), bound


def _dominant(dual: Dual, least: float) -> tuple[int, int] | None:
    """The unit and period with more at stake than `least`, and than all other units together.

    At stake is the value of the capacity that rounding the status would add or take away.
    """
    fleet, shares = dual.planners.fleet, dual.fractional_statuses()
    prices = np.abs(dual.market.energy(dual.prices))[fleet.units["node"]]
    sizes = np.array([dual.market.case.units[g].p_max for g in fleet.names])
    stakes = np.minimum(shares, 1 - shares) * sizes[:, None] * prices
    most = stakes.max(initial=0)
    if most <= max(least, dual.negligible, stakes.max(axis=1).sum() - most):
        return None
    return divmod(int(stakes.argmax()), len(dual.market.case.periods))
