"""Mixed-integer rounding cuts (Marchand and Wolsey, credited from memory) for pockets of a grid.

A pocket is a part behind full lines. The LP runs a large unit there at a fraction of its status,
which gives the few MW that the pocket needs, or can export, for a fraction of the fixed cost. A sum
of a period's limits and its balance in which few other units count is a knapsack on that pocket,
and rounding it cuts the fraction off. Any weights give a valid sum, so they need only be good.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from dispatchlab.case import Floats

FRACTIONAL = 1e-3
# How far a unit at a limit counts against a sum, as a share of its range. Each gives other sums.
RIDGES = (1e-3, 0.03, 0.3)
# Rounding is unsafe this near to a whole number.
LEAST_FRACTION = 0.01
# For cuts of length 1: the least that one cuts off, the cosine at which two are alike, and the
# smallest term that is kept.
LEAST_DEPTH, ALIKE, SMALLEST_TERM = 0.02, 0.9, 1e-4
CUTS_A_PERIOD = 8


class Period(NamedTuple):
    """Its rows are on · z + above · p + other · y + slack = limit, at the LP's z, p, y and slack.

    Each z is a whole number up to `machines`, 0 ≤ p ≤ span z, and 0 ≤ y ≤ `reach`. Slacks are at
    least 0, and are 0 in the rows that are `equations`.
    """

    on: Floats
    above: Floats
    other: Floats
    limit: Floats
    equations: np.ndarray
    z: Floats
    p: Floats
    y: Floats
    machines: Floats
    span: Floats
    reach: Floats

    @property
    def slack(self) -> Floats:
        used = self.on @ self.z + self.above @ self.p + self.other @ self.y
        return np.where(self.equations, 0.0, np.maximum(self.limit - used, 0.0))


def rounding_cuts(period: Period) -> tuple[sparse.csr_array, Floats]:
    """The deepest that are unlike, as rows ≤ limits over z, p and y in turn."""
    weights, targets = _sums(period)
    cuts, limits = _rounded(period, weights, targets)
    point = np.concatenate([period.z, period.p, period.y])
    most = np.concatenate([period.machines, period.span * period.machines, period.reach])
    sizes = np.concatenate([np.ones(len(period.z)), period.span, _sizes_of_others(period)])
    length = np.maximum(np.linalg.norm(cuts * sizes, axis=1), 1e-9)
    depth, chosen = (cuts @ point - limits) / length, list[int]()
    for k in np.argsort(-depth)[: np.count_nonzero(depth > LEAST_DEPTH)].tolist():
        cosines = (cuts[chosen] * sizes) @ (cuts[k] * sizes) / (length[chosen] * length[k])
        if (cosines <= ALIKE).all():
            chosen.append(k)
        if len(chosen) == CUTS_A_PERIOD:
            break
    cuts, limits = cuts[chosen] / length[chosen, None], limits[chosen] / length[chosen]
    # A term that is dropped is put at its most helpful bound.
    is_tiny = (np.abs(cuts) * sizes < SMALLEST_TERM) & ((cuts > 0) | np.isfinite(most))
    limits -= np.where(is_tiny, np.minimum(cuts, 0), 0) @ np.where(np.isfinite(most), most, 0)
    return sparse.csr_array(np.where(is_tiny, 0, cuts)), limits


def _sizes_of_others(period: Period) -> Floats:
    return np.minimum(period.reach, float(period.span.max()))


def _sums(period: Period) -> tuple[Floats, np.ndarray]:
    """Weights on the rows, by least squares, each for a fractional unit: its target.

    What is between its limits would take up the rounding, so it should count little.
    """
    z, p, span = period.z, period.p, period.span
    fraction = np.abs(z - np.round(z))
    targets = np.flatnonzero(fraction > FRACTIONAL)
    # A unit without a range has only its status.
    rows = np.hstack([np.where(span > 0, period.above * span, period.on), period.other])
    freedom = np.minimum(p, span * z - p) / np.where(span > 0, span, 1) + fraction
    freedom = np.append(freedom, np.minimum(period.y, period.reach - period.y))
    sizes, sums = np.append(np.ones(len(z)), _sizes_of_others(period)), []
    for ridge in RIDGES:
        normal = (rows * (freedom**2 + (ridge * sizes) ** 2)) @ rows.T
        normal += np.diag(period.slack**2 + 1e-10 * max(normal.max(), 1e-9))
        sums.append(np.linalg.solve(normal, rows[:, targets]).T)
    weights = np.vstack(sums)
    weights /= np.maximum(np.abs(weights).max(axis=1, keepdims=True), 1e-300)
    weights[np.abs(weights) < 1e-3] = 0
    return np.vstack([weights, -weights]), np.tile(targets, 2 * len(RIDGES))


def _rounded(period: Period, weights: Floats, targets: np.ndarray) -> tuple[Floats, Floats]:
    """Each sum, with every variable measured from its nearer bound, divided and rounded."""
    z, p, span, count = period.z, period.p, period.span, period.machines
    above, other = weights @ period.above, weights @ period.other
    lead = 2 * p - span * z
    is_full = (lead > 1e-6) | ((lead >= -1e-6) & (above < 0))
    is_on, is_high = z > count / 2, period.y > period.reach / 2
    top = np.where(is_high, period.reach, 0.0)
    whole = weights @ period.on + is_full * above * span
    limit = weights @ period.limit - (whole * is_on) @ count - other @ top
    whole = np.where(is_on, -whole, whole)
    # A continuous term stays only where it is negative.
    above = np.minimum(np.where(is_full, -above, above), 0)
    other = np.minimum(np.where(is_high, -other, other), 0)
    slacks = np.where(period.equations, 0, np.minimum(weights, 0))
    # The same terms in z, p and y.
    rest = np.hstack([
        is_full * above * span - slacks @ period.on,
        np.where(is_full, -above, above) - slacks @ period.above,
        np.where(is_high, -other, other) - slacks @ period.other,
    ])  # fmt: skip
    rest_limit = -other @ top - slacks @ period.limit

    own = np.abs(whole[np.arange(len(whole)), targets])
    cuts, limits = [], []
    for divisor in (own, own / 2, 1.5 * own, 1.0001 * np.abs(whole).max(axis=1)):
        divisor = np.maximum(divisor, 1e-4 * np.abs(whole).max(axis=1) + 1e-6)
        floor, fraction = np.divmod(limit / divisor, 1)
        safe = np.flatnonzero(np.abs(fraction - 0.5) < 0.5 - LEAST_FRACTION)
        fraction, stretch = fraction[safe, None], 1 / (divisor * (1 - fraction + 1e-300))[safe]
        floors, fractions = np.divmod(whole[safe] / divisor[safe, None], 1)
        rounded = floors + np.maximum(fractions - fraction, 0) / (1 - fraction)
        cut = stretch[:, None] * rest[safe]
        cut[:, : len(z)] += np.where(is_on, -rounded, rounded)
        cuts.append(cut)
        limits.append(floor[safe] - (rounded * is_on) @ count + stretch * rest_limit[safe])
    return np.vstack(cuts), np.concatenate(limits)
