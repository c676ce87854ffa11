"""What units emit, and the limits over the horizon: the cap, and budgets of energy."""

from collections.abc import Iterator, Sequence

import numpy as np

from dispatchlab.case import Case, Floats, Segment
from dispatchlab.verify.history import column
from dispatchlab.verify.violation import ROUNDING, Violation, horizon_violations

# Keeps a wild output's emission finite, so that it still compares and sums.
LARGEST_EXPONENT = 500


def rates(segments: Sequence[Segment], mw: Floats) -> tuple[Floats, Floats]:
    """Emission per hour and its slope, with a row a segment."""
    table = [(s.e2, s.e1, s.e0, s.e_exp, s.e_rate) for s in segments]
    e2, e1, e0, e_exp, e_rate = np.array(table, dtype=float).T[:, :, None]
    growth = e_exp * np.exp(np.minimum(e_rate * mw, LARGEST_EXPONENT))
    return e2 * mw**2 + e1 * mw + e0 + growth, 2 * e2 * mw + e1 + e_rate * growth


def cap_violations(
    case: Case, emission: Floats, steepest: float, tolerance: float
) -> Iterator[Violation]:
    if case.emission_cap is not None:
        excess = np.array([emission.sum() - case.emission_cap])
        allowed = tolerance * max(case.counted_hours) * steepest + ROUNDING * np.abs(emission).sum()
        wording = "emission is {amount} above its cap"
        yield from horizon_violations(case, "emission_cap", excess, ["system"], allowed, wording)


def budget_violations(case: Case, output: Floats, tolerance: float) -> Iterator[Violation]:
    budget, hours = column(case, "energy_max")[:, 0], np.array(case.counted_hours)
    if np.isfinite(budget).any():
        excess = output @ hours - budget
        allowed = hours.max() * tolerance + ROUNDING * np.abs(output) @ hours
        wording = "unit {name} gives {amount} MWh more than its energy_max"
        yield from horizon_violations(case, "budget", excess, list(case.units), allowed, wording)
