"""Synthetic plant logs. The coal paper's own log was never published."""

import numpy as np
import pandas as pd

from dispatchlab.case import Case, Floats, Unit
from dispatchlab.errors import InputError, UnsupportedError

# All assumed: no plant's figures stand behind them.
DEFAULT_GCV = 4000.0
GCV_SPREAD = 0.06
GCV_MEMORY = 0.9
LOAD_STEP = 0.15


def synthetic_log(case: Case, hours: int = 200, seed: int = 0, noise: float = 0.01) -> pd.DataFrame:
    """An hourly log of the case's units, with `attrs["synthetic"]` set.

    Outputs wander over each unit's range, and calorific values about its gcv_ref. The cost is the
    unit's own, scaled by gcv_ref / gcv and metered with a relative error of `noise`.
    """
    if hours < 1 or seed < 0 or not 0 <= noise < 1:
        raise InputError("a synthetic log needs hours ≥ 1, seed ≥ 0 and 0 ≤ noise < 1")
    random, frames = np.random.default_rng(seed), []
    for name, unit in case.units.items():
        coefficients = true_coefficients(name, unit)
        walk = random.uniform(0, 2) + np.cumsum(random.normal(0, LOAD_STEP, hours))
        mw = unit.p_min + (unit.p_max - unit.p_min) * np.abs(walk % 2 - 1)
        quality = np.exp(GCV_SPREAD * _drift(random, hours))
        cost = np.polyval(coefficients, mw) / quality * random.normal(1, noise, hours)
        gcv = reference_gcv(unit) * quality
        frames.append(pd.DataFrame({"unit": name, "mw": mw, "cost": cost, "gcv": gcv}))
    log = pd.concat(frames, ignore_index=True)
    log.attrs["synthetic"] = True
    return log


def reference_gcv(unit: Unit) -> float:
    return unit.gcv_ref or DEFAULT_GCV


def true_coefficients(name: str, unit: Unit) -> Floats:
    first = unit.segments[0]
    if len(unit.segments) > 1 or unit.curve or unit.zones or first.valve_e or first.c2 < 0:
        raise UnsupportedError(f"a synthetic log needs one convex quadratic a unit (unit {name})")
    return np.array([first.c2, first.c1, first.c0])


def _drift(random: np.random.Generator, hours: int) -> Floats:
    """A first-order autoregression with a variance of 1."""
    values = random.normal(size=hours)
    for t in range(1, hours):
        values[t] = GCV_MEMORY * values[t - 1] + np.sqrt(1 - GCV_MEMORY**2) * values[t]
    return values
