"""cost = (gcv_ref / gcv) (c2 P² + c1 P + c0), by least squares with c2 ≥ 0."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dispatchlab.case import Floats
from dispatchlab.fitting.log import Readings

# A standard error of the incremental cost above this share of its value deserves a warning.
DOUBTFUL = 0.1


@dataclass(frozen=True, eq=False)
class Curve:
    """`coefficients` are c2, c1 and c0, for coal of the calorific value `gcv_ref`."""

    coefficients: Floats
    gcv_ref: float

    def at(self, gcv: Floats) -> Floats:
        """A row of coefficients for each calorific value."""
        return np.outer(self.gcv_ref / gcv, self.coefficients)

    def cost(self, readings: Readings) -> Floats:
        cost: Floats = np.polyval(self.coefficients, readings.mw) * self.gcv_ref / readings.gcv
        return cost


def least_squares(readings: Readings) -> Curve:
    """With one constraint, the optimum is either the free fit or the best straight line."""
    design, middle, half = _design(readings)
    a, b, c = np.linalg.lstsq(design, readings.cost)[0]
    if a < 0:
        a, (b, c) = 0.0, np.linalg.lstsq(design[:, 1:], readings.cost)[0]
    c2, slope = a / half**2, b / half
    coefficients = [c2, slope - 2 * c2 * middle, c + (c2 * middle - slope) * middle]
    return Curve(np.array(coefficients), float(readings.gcv.mean()))


def doubts(readings: Readings) -> Iterator[str]:
    """Reasons not to trust a curve fitted to these readings."""
    design, _, _ = _design(readings)
    free = np.linalg.lstsq(design, readings.cost)[0]
    if free[0] < -1e-9 * np.abs(readings.cost).max():
        yield "the readings bend downward, so c2 is held at 0"
    spare = len(readings.mw) - 3
    if not spare:
        yield "three readings fit any quadratic exactly, so nothing checks the curve"
        return
    squares = np.sum((readings.cost - design @ free) ** 2)
    slope_at_ends = np.array([[-2, 1, 0], [2, 1, 0]]) @ np.linalg.pinv(design)
    error = np.sqrt(squares / spare) * np.linalg.norm(slope_at_ends, axis=1).max()
    if error > DOUBTFUL * abs(free[1]) and free[1]:
        yield f"the incremental cost is uncertain by {error / abs(free[1]):.0%} at the range's ends"
    unscaled = design / design[:, 2:]
    without_gcv = readings.cost - unscaled @ np.linalg.lstsq(unscaled, readings.cost)[0]
    if np.ptp(readings.gcv) and np.sum(without_gcv**2) < squares / 2:
        yield "the cost does not follow 1 / gcv: the log fits better without that column"


def _design(readings: Readings) -> tuple[Floats, float, float]:
    """Outputs are mapped onto −1 to 1, where their powers are far from collinear."""
    half = float(np.ptp(readings.mw)) / 2
    middle = float(readings.mw.min()) + half
    scale = readings.gcv.mean() / readings.gcv
    return np.vander((readings.mw - middle) / half, 3) * scale[:, None], middle, half
