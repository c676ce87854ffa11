"""A schedule as the search sees it: exactly within its pieces, and at their cost."""

import numpy as np

from dispatchlab.case import Case, Floats, Schedule
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.case.pieces import pieces
from dispatchlab.strategies.nonconvex.plant import ROUNDING


def on_pieces(case: Case, schedule: Schedule) -> tuple[Floats, float]:
    """Each output on its nearest piece, with a row a period, and their cost.

    The verifier's may be far less, as it allows a cheaper fuel just beyond its range.
    """
    rounding, total = ROUNDING * magnitudes(case).power, 0.0
    moved = np.empty(schedule.output.shape[::-1])
    for g, own in enumerate(map(pieces, case.units.values())):
        for t, mw in enumerate(schedule.output[g].tolist()):
            _, cost, moved[t, g] = min(
                (max(abs(at - mw), rounding), p.convex_part(at) + p.concave_part(at), at)
                for p, at in ((p, p.clip(mw)) for p in own)
            )
            total += case.hours_per_period * cost
    return moved, total


def schedule_of(output: Floats) -> Schedule:
    """`output` has a row a period."""
    return Schedule(output.T.copy(), np.ones(output.T.shape, bool))
