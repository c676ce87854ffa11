"""The LP relaxation by the simplex method, and a dive from it to whole statuses."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from dispatchlab.case import Floats
from dispatchlab.solvers.highs import Highs
from dispatchlab.solvers.program import INTEGRALITY_TOLERANCE, Flags, Indices, Program
from dispatchlab.solvers.request import Outcome, Request


@dataclass(frozen=True, eq=False)
class Relaxed:
    """A point at or near the LP's optimum, and reduced costs that go with the outcome's bound.

    `undecided` marks statuses that were in doubt on the way. `warm` can re-solve the LP.
    """

    outcome: Outcome
    reduced_costs: Floats | None = None
    undecided: Flags | None = None
    warm: Highs | None = None


def fractional(values: Floats) -> Flags:
    return np.asarray(np.abs(values - np.round(values)) > INTEGRALITY_TOLERANCE)


def relaxed_by(highs: Highs, request: Request) -> Relaxed:
    outcome, lp = highs.run(request), highs.program
    if outcome.duals is None:
        return Relaxed(outcome)
    return Relaxed(outcome, lp.cost - lp.matrix.T @ outcome.duals, warm=highs)


def dive(
    highs: Highs, program: Program, status: Indices, x: Floats, request: Request
) -> tuple[Floats, Flags]:
    """Round up the statuses that are nearest to on, and re-solve, until all are whole.

    Returns the last point reached, and every status that was fractional on the way.
    """
    undecided = fractional(x[status])
    # A large fleet has many near-substitutes, each of which would otherwise cost a re-solve.
    units_a_step = ceil(len(status) / 100)
    while (open_ := fractional(x[status])).any():
        share = np.where(open_, x[status] % 1, 0)
        top = share.max(axis=1, keepdims=True)
        units = np.argsort(-top[:, 0], kind="stable")[:units_a_step]
        columns = status[units][(open_ & (share >= top - 1e-3))[units]]
        highs.bound(columns, np.ceil(x[columns]), program.upper[columns])
        if (outcome := highs.run(request)).status != "solved" or outcome.x is None:
            break
        x = outcome.x
        undecided |= fractional(x[status])
    return x, undecided
