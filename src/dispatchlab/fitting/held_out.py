"""Least squares against the neural network, by what their dispatches really cost."""

import numpy as np
import pandas as pd

from dispatchlab.baselines import composite_dispatch
from dispatchlab.case import Case, Floats
from dispatchlab.errors import InputError
from dispatchlab.fitting.least_squares import Curve, least_squares
from dispatchlab.fitting.log import Readings, by_unit
from dispatchlab.fitting.neural import Network
from dispatchlab.fitting.synthetic import reference_gcv, synthetic_log, true_coefficients


def compare_fits(
    case: Case, seed: int = 0, training: int = 200, held_out: int = 100, noise: float = 0.01
) -> pd.DataFrame:
    """Train on the first hours of a synthetic log, and dispatch each later hour's total output.

    A row a method, best first: the `true_cost` of its dispatches on the curves that made the log,
    and its `excess` over dispatching on those curves themselves. `gcv ignored` is the least-squares
    curve without its scaling. Only the units' costs and limits are taken from the case.
    """
    if training < 3 or held_out < 1:
        raise InputError("the comparison needs at least 3 hours of training and 1 held out")
    log, _ = by_unit(synthetic_log(case, training + held_out, seed, noise))
    truth, beliefs = [], []
    for name, unit in case.units.items():
        curve = Curve(true_coefficients(name, unit), reference_gcv(unit))
        truth.append(curve.at(log[name].gcv[training:]))
        beliefs.append(_beliefs(log[name], training, seed))
    demand = np.sum([own.mw[training:] for own in log.values()], axis=0)
    actual = np.array(truth)
    costs = {
        method: _true_cost(case, np.array([unit[method] for unit in beliefs]), actual, demand)
        for method in beliefs[0]
    }
    table = pd.DataFrame({"true_cost": costs}).rename_axis("method").sort_values("true_cost")
    return table.assign(excess=table["true_cost"] - _true_cost(case, actual, actual, demand))


def _beliefs(readings: Readings, training: int, seed: int) -> dict[str, Floats]:
    """Each method's coefficients, a row for each held-out hour."""
    curve, gcv = least_squares(readings[:training]), readings.gcv[training:]
    return {
        "least-squares": curve.at(gcv),
        "ann": Network(readings[:training], seed).coefficients(readings[training - 1 :]),
        "gcv ignored": curve.at(np.full_like(gcv, curve.gcv_ref)),
    }


def _true_cost(case: Case, believed: Floats, actual: Floats, demand: Floats) -> float:
    """The coefficients' axes are unit, hour and power of P."""
    p_min, p_max = np.array([(unit.p_min, unit.p_max) for unit in case.units.values()]).T
    total = 0.0
    for hour, mw in enumerate(demand):
        c2, c1, _ = believed[:, hour].T
        output = composite_dispatch(c2, c1, p_min, p_max, mw).output
        total += float(np.sum(actual[:, hour] * np.vander(output, 3)))
    return total
