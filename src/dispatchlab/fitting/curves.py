"""A plant log to a table of units that can be solved."""

from dataclasses import dataclass
from os import PathLike
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from dispatchlab.errors import InputError, UnsupportedError, suggestion
from dispatchlab.fitting.least_squares import Curve, doubts, least_squares
from dispatchlab.fitting.log import Readings, by_unit
from dispatchlab.fitting.neural import Network
from dispatchlab.readers import read_measurements

if TYPE_CHECKING:
    from matplotlib.figure import Figure

METHODS = ("least-squares", "ann")


@dataclass(frozen=True, eq=False)
class Fit:
    """`units` is a units table, whose limits are the logged range and whose gcv is the latest.

    `residuals` is the log with each row's `fitted` cost, and `residual`, the logged cost less that.
    """

    method: str
    units: pd.DataFrame
    residuals: pd.DataFrame
    notes: tuple[str, ...]
    synthetic: bool

    @property
    def errors(self) -> pd.DataFrame:
        """The number of readings, and the root mean square and largest residual, by unit."""
        residual = self.residuals["residual"].abs().groupby(self.residuals["unit"], sort=False)
        rms = residual.agg(lambda values: np.sqrt(np.mean(values**2)))
        return pd.DataFrame({"readings": residual.size(), "rms": rms, "largest": residual.max()})

    def plot(self) -> "Figure":
        from dispatchlab.fitting.plot import plot_fit

        title = f"Cost curves by {self.method}{', from a synthetic log' if self.synthetic else ''}"
        return plot_fit(self.units, self.residuals, title)


def fit(
    log: pd.DataFrame | str | PathLike[str], method: str = "least-squares", seed: int = 0
) -> Fit:
    """Fit a convex quadratic to each unit of a log: a DataFrame or a path.

    Its columns are unit, mw, cost and optionally gcv, and each unit's rows are in order of time.
    """
    if method not in METHODS:
        raise InputError(f"unknown method '{method}': {suggestion(method, METHODS)}")
    if not isinstance(log, pd.DataFrame):
        log = read_measurements(log)
    synthetic = bool(log.attrs.get("synthetic"))
    readings, notes = by_unit(log)
    units, residuals = [], []
    for name, own in readings.items():
        curve = _latest_by_network(name, own, seed) if method == "ann" else least_squares(own)
        notes += [f"unit {name}: {doubt}" for doubt in doubts(own)]
        units.append(_unit_row(name, own, curve))
        fitted = curve.cost(own)
        logged = {"mw": own.mw, "cost": own.cost, "gcv": own.gcv if own.has_gcv else np.nan}
        residuals.append(
            pd.DataFrame({"unit": name, **logged, "fitted": fitted, "residual": own.cost - fitted})
        )
    if synthetic:
        notes.insert(0, "the log is synthetic: it was generated, not measured")
    all_residuals = pd.concat(residuals, ignore_index=True)
    return Fit(method, pd.DataFrame(units), all_residuals, tuple(notes), synthetic)


def _latest_by_network(name: str, readings: Readings, seed: int) -> Curve:
    if not readings.has_gcv:
        raise UnsupportedError(f"ann takes calorific values as inputs, and unit {name} has no gcv")
    return Curve(Network(readings, seed).coefficients(readings[-2:])[0], float(readings.gcv[-1]))


def _unit_row(name: str, readings: Readings, curve: Curve) -> dict[str, object]:
    c2, c1, c0 = curve.coefficients
    limits = {"p_min": readings.mw.min(), "p_max": readings.mw.max()}
    coal = {"gcv_ref": curve.gcv_ref, "gcv": readings.gcv[-1]} if readings.has_gcv else {}
    return {"unit": name, **limits, "c2": c2, "c1": c1, "c0": c0, **coal}
