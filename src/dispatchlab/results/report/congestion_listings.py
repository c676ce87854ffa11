"""Line prices and the parts of a price in short: a row a tie or an area, over the horizon."""

import numpy as np

from dispatchlab.case import Case, Floats
from dispatchlab.case.network_rules import tie_names
from dispatchlab.results.report.listings import Listing
from dispatchlab.results.report.terminal import MOST_ROWS
from dispatchlab.results.result import Result


def congestion_listings(result: Result) -> dict[str, Listing]:
    """Those that have something to say, by the names of the tables that they sum up."""
    found = {"line_prices": _line_prices(result), "price_parts": _price_parts(result)}
    return {name: own for name, own in found.items() if own and own.rows}


def _line_prices(result: Result) -> Listing | None:
    case, ties = result.case, result.congestion
    if ties is None or ties.line_prices is None:
        return None
    mean, names = _mean(case, ties.line_prices), tie_names(case.ties)
    figures = {"price": mean}
    if len(case.periods) > 1:
        peak = ties.line_prices.max(axis=1)
        figures = {"periods": ties.binds.sum(axis=1), "mean_price": mean, "peak_price": peak}
    rows = [
        (
            names[k],
            f"{case.ties[k].from_area} → {case.ties[k].to_area}",
            *(own[k].item() for own in figures.values()),
        )
        for k in sorted(np.flatnonzero(ties.binds.any(axis=1)), key=lambda k: -mean[k])
    ]
    return Listing(["tie", "ends", *figures], rows, 2)


def _price_parts(result: Result) -> Listing | None:
    case, parts = result.case, result.part_arrays
    if parts is None or not (parts["congestion"].any() or parts["loss"].any()):
        return None
    means = {name: _mean(case, own) for name, own in parts.items()}
    if not parts["loss"].any():
        del means["loss"]
    figures = [np.sum(list(means.values()), axis=0), *means.values()]
    rows = list(zip(case.areas, *(own.tolist() for own in figures), strict=True))
    if len(rows) > MOST_ROWS:
        rows = [rows[a] for a in np.argsort(-abs(means["congestion"]), kind="stable").tolist()]
    return Listing(["area", "price", *means], rows, 1)


def _mean(case: Case, values: Floats) -> Floats:
    return np.asarray(values @ case.counted_hours / (sum(case.counted_hours) or 1.0))
