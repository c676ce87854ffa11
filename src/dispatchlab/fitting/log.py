"""A plant log as arrays for each unit, and whether they can identify a curve."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dispatchlab.case import Floats
from dispatchlab.errors import InputError

# Outputs closer than this share of the logged range count as one operating point.
RESOLUTION = 0.01


@dataclass(frozen=True, eq=False)
class Readings:
    """One unit's rows, in order of time. Without calorific values, `gcv` is 1 throughout."""

    mw: Floats
    cost: Floats
    gcv: Floats
    has_gcv: bool

    def __getitem__(self, rows: slice) -> "Readings":
        return Readings(self.mw[rows], self.cost[rows], self.gcv[rows], self.has_gcv)


def by_unit(log: pd.DataFrame) -> tuple[dict[str, Readings], list[str]]:
    """Each unit's readings while it ran, and notes on what was left out."""
    table = _numbers(log)
    off = (table["mw"] == 0) & (table["cost"] == 0)
    units, faults = {}, []
    for name, rows in table.assign(off=off).groupby("unit", sort=False):
        mw, cost, gcv = rows.loc[~rows["off"], ["mw", "cost", "gcv"]].to_numpy(dtype=float).T
        missing = np.isnan(gcv)
        if missing.any() and not missing.all():
            faults.append(f"unit {name}: gcv is missing in {missing.sum()} of {len(gcv)} rows")
        elif cause := _unidentified(mw):
            faults.append(f"unit {name}: the log cannot identify a curve: {cause}")
        units[str(name)] = Readings(mw, cost, np.nan_to_num(gcv, nan=1.0), not missing.any())
    if faults:
        raise InputError(*faults)
    note = f"{off.sum()} row(s) with neither output nor cost are taken as off, and left out"
    return units, [note] if off.any() else []


def _numbers(log: pd.DataFrame) -> pd.DataFrame:
    columns = set(log.columns)
    if not log.columns.is_unique or columns - {"gcv"} != {"unit", "mw", "cost"}:
        found = ", ".join(map(str, log.columns))
        raise InputError(f"a log has the columns unit, mw, cost and optionally gcv, not: {found}")
    if log.empty or log["unit"].isna().any():
        raise InputError("a log needs rows, each with a unit")
    try:
        table = log.reindex(columns=["mw", "cost", "gcv"]).astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"a log's mw, cost and gcv must be numbers: {error}") from None
    if not np.isfinite(table[["mw", "cost"]].to_numpy()).all():
        raise InputError("every row of a log needs a finite mw and cost")
    if ((table["gcv"] <= 0) | np.isinf(table["gcv"])).any():
        raise InputError("a log's gcv must be positive and finite")
    return table.assign(unit=log["unit"].astype(str).to_numpy()).reset_index(drop=True)


def _unidentified(mw: Floats) -> str | None:
    if not len(mw):
        return "the unit never ran"
    low, high = mw.min(), mw.max()
    if np.any(np.minimum(mw - low, high - mw) > RESOLUTION * (high - low)):
        return None
    seen = f"{low:g} MW" if low == high else f"{low:g} and {high:g} MW"
    return f"it holds only {seen}, and a quadratic needs three distinct outputs"
