"""The composite cost function (CCF) on plain arrays, for teaching and for very large fleets."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dispatchlab.baselines.limits import exact
from dispatchlab.case import Floats
from dispatchlab.errors import InputError


class Composite(NamedTuple):
    """A D² + B D + C is the least cost of a total output D, for units without limits."""

    A: float
    B: float
    C: float


class Dispatch(NamedTuple):
    """Each unit's output, and the incremental cost λ that the units between limits share."""

    output: Floats
    price: float


def composite(c2: ArrayLike, c1: ArrayLike, c0: ArrayLike = 0.0) -> Composite:
    """A = 1 / Σ 1/c2, B = A Σ c1/c2 and C = Σ c0 − Σ (c1 − B)² / 4 c2.

    This C equals the papers' expression, without its difference of large terms. A unit without c2
    takes every further MW, so that A is 0 and B is its c1.
    """
    c2, c1, c0 = _columns(c2=c2, c1=c1, c0=c0)
    curved = c2 > 0
    if curved.all():
        a = float(1 / np.sum(1 / c2))
        b = a * np.sum(c1 / c2)
    elif np.ptp(c1[~curved]) == 0:
        a, b = 0.0, c1[~curved][0]
    else:
        raise InputError("costs without c2 that differ in c1 have no composite function")
    c = c0.sum() - np.sum((c1[curved] - b) ** 2 / (4 * c2[curved]))
    return Composite(a, float(b), float(c))


def composite_dispatch(
    c2: ArrayLike, c1: ArrayLike, p_min: ArrayLike, p_max: ArrayLike, demand: float
) -> Dispatch:
    """The cheapest outputs within the limits that sum to `demand`, by a sort and a bisection."""
    c2, c1, p_min, p_max = _columns(c2=c2, c1=c1, p_min=p_min, p_max=p_max)
    if (p_min > p_max).any():
        raise InputError(f"p_min is above p_max at index {np.argmax(p_min > p_max)}")
    least, most = p_min.sum(), p_max.sum()
    rounding = 1e-12 * max(abs(least), abs(most))
    if not least - rounding <= demand <= most + rounding:
        raise InputError(f"demand is {demand:g} MW, but the units give {least:g} to {most:g} MW")
    output, price = exact(c2, c1, p_min, p_max, np.asarray(demand, dtype=float))
    return Dispatch(output, float(price))


def _columns(**given: ArrayLike) -> tuple[Floats, ...]:
    """The arguments as equally long vectors, of which the first is c2."""
    wanted = f"{', '.join(given)} must be numbers, or equally long lists of one number a unit"
    try:
        columns = np.broadcast_arrays(
            *(np.atleast_1d(np.asarray(v, float)) for v in given.values())
        )
    except (TypeError, ValueError):
        raise InputError(wanted) from None
    if columns[0].ndim != 1 or not columns[0].size:
        raise InputError(wanted)
    for name, values in zip(given, columns, strict=True):
        if not np.isfinite(values).all():
            raise InputError(f"{name} holds NaN or infinity")
    if columns[0].min() < 0:
        raise InputError("c2 is negative: the composite cost function needs convex costs")
    return columns
