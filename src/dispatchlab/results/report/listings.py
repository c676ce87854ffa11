"""Rows on devices, emission, reserves, budgets, outages and profiles, for any view of a result."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import groupby
from math import isfinite
from typing import Any, NamedTuple

import numpy as np

from dispatchlab.case import Case
from dispatchlab.case.device_kind import DeviceKind
from dispatchlab.case.devices import ByKinds
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.case.network_rules import tie_names
from dispatchlab.case.profiles import hourly
from dispatchlab.case.reserves import has_products, products, served_by
from dispatchlab.case.scenarios import probabilities
from dispatchlab.case.timestamps import shown
from dispatchlab.readers.tables.devices import table_of
from dispatchlab.results.report.devices import LISTED_KINDS
from dispatchlab.results.result import Result
from dispatchlab.results.series import mwh

Row = tuple[Any, ...]


class Listing(NamedTuple):
    """The first `labels` columns name a row, and the rest are figures or None."""

    header: list[str]
    rows: list[Row]
    labels: int


def listings(result: Result) -> dict[str, Listing]:
    """Those that have rows, by the names of their files."""
    # A commitment that fails in one scenario still has a cost in the others.
    makers = MAKERS if result.cost is not None else {"scenario_costs": _scenarios}
    found = {name: make(result) for name, make in makers.items()}
    return {name: _with_times(result.case, own) for name, own in found.items() if own.rows}


def _listing(labels: str, figures: str, rows: Iterable[Row]) -> Listing:
    return Listing([*labels.split(), *figures.split()], list(rows), len(labels.split()))


def _with_times(case: Case, listing: Listing) -> Listing:
    if not (case.timestamps and "period" in listing.header):
        return listing
    at, times = listing.header.index("period") + 1, list(map(shown, case.timestamps))
    rows = [(*row[:at], times[row[at - 1] - 1], *row[at:]) for row in listing.rows]
    return Listing([*listing.header[:at], "start", *listing.header[at:]], rows, listing.labels + 1)


def _scenarios(result: Result) -> Listing:
    weights = probabilities(result.case)

    def figures(own: Result) -> Row:
        unserved = None if own.unserved is None else mwh(result.case, own.unserved.sum(axis=1))
        return (
            own.cost,
            unserved,
            None if own.prices is None else float(own.prices.to_numpy().mean()),
        )

    rows = ((s, own.status, weights[s], *figures(own)) for s, own in result.scenarios.items())
    return _listing("scenario status", "probability cost unserved mean_price", rows)


def _emission(result: Result) -> Listing:
    mass = result.audit.emission if result.audit else None
    totals = [] if mass is None else zip(result.case.units, mass.sum(axis=1).tolist(), strict=True)
    return _listing("unit", "emission", totals)


def _devices(kind: DeviceKind, result: Result) -> Listing:
    tables = result.devices[kind.table] if kind.of(result.case) and result.devices else {}
    rows = [
        (name, t, *values)
        for name, own in tables.items()
        for t, values in enumerate(own.to_numpy().tolist(), start=1)
    ]
    return Listing([kind.noun, "period", *table_of(kind).columns()], rows, 2)


def _held(result: Result) -> dict[str, Any]:
    """The demand's plain reserve is no product of the user's, and is not listed."""
    return (result.reserves or {}) if has_products(result.case) else {}


def _products(result: Result) -> Listing:
    def rows() -> Iterator[Row]:
        held = {p: mw.to_numpy().sum(axis=1) for p, mw in _held(result).items()}
        every = products(result.case) if held else {}
        short, prices = (
            result.named_series("shortfall") or {},
            result.named_series("product_prices") or {},
        )
        none = [None] * len(result.case.periods)
        for p, product in every.items():
            counted = np.sum([mw for q, mw in held.items() if p in served_by(q, every)], axis=0)
            series = product.requirement, held[p].tolist(), counted.tolist(), short.get(p, none)
            for t, values in enumerate(zip(*series, prices.get(p, none), strict=True), start=1):
                yield p, t, *values

    return _listing("product period", "requirement held counted shortfall price", rows())


def _holders(result: Result) -> Listing:
    least, is_one = magnitudes(result.case).tolerance, len(result.case.periods) == 1
    rows = (
        (p, g, float(mw.max())) if is_one else (p, g, float(mw.mean()), float(mw.max()))
        for p, held in _held(result).items()
        for g, mw in held.items()
        if mw.max() > least
    )
    return _listing("product holder", "mw" if is_one else "mean_mw peak_mw", rows)


def _budgets(result: Result) -> Listing:
    case, prices = result.case, result.budget_prices or {}
    budgets = {g: u.energy_max for g, u in case.units.items() if isfinite(u.energy_max)}
    mw = (budgets and result.named_series("dispatch")) or {}
    rows = ((g, most, mwh(case, mw[g]), prices.get(g)) for g, most in budgets.items())
    return _listing("unit", "budget used price", rows)


def _held_off(result: Result) -> Listing:
    case = result.case
    off = {
        g: [t for t, on in enumerate(hourly(unit, len(case.periods)).status, 1) if on == 0]
        for g, unit in case.units.items()
        if unit.profile
    }
    rows = ((g, _spans(ts), len(ts) * case.hours_per_period) for g, ts in off.items() if ts)
    return _listing("unit periods", "hours", rows)


def _spans(periods: list[int]) -> str:
    """Such as "2 to 4, 7"."""
    runs = ([t for _, t in run] for _, run in groupby(enumerate(periods), lambda p: p[1] - p[0]))
    return ", ".join(f"{run[0]} to {run[-1]}" if run[1:] else str(run[0]) for run in runs)


def _interface_flows(result: Result) -> Listing:
    def rows() -> Iterator[Row]:
        case = result.case
        ties = result.congestion if case.interfaces else None
        mw = dict(zip(tie_names(case.ties), ties.flows, strict=True)) if ties else {}
        for name, interface in case.interfaces.items() if mw else ():
            total = np.sum([weight * mw[g] for g, weight in interface.weights.items()], axis=0)
            for t, flow in enumerate(total.tolist(), start=1):
                limit = interface.limits[1] if flow >= 0 else -interface.limits[0]
                yield name, t, flow, limit if isfinite(limit) else None

    return _listing("interface period", "mw limit", rows())


def _overloads(result: Result) -> Listing:
    least = magnitudes(result.case).tolerance
    rows = (
        (tie, t, mw)
        for tie, excess in (result.named_series("overload") or {}).items()
        for t, mw in enumerate(excess, start=1)
        if mw > least
    )
    return _listing("tie period", "overload", rows)


def _binding_contingencies(result: Result) -> Listing:
    rows = (
        (name, flow["tie"], flow["period"], flow["mw"], flow["limit"])
        for name, flows in (result.binding_contingencies or {}).items()
        for flow in flows
    )
    return _listing("contingency tie period", "mw limit", rows)


@ByKinds
def MAKERS() -> dict[str, Callable[[Result], Listing]]:
    """No file has the name of a table of a case, so that neither is taken for the other."""
    return {
        "scenario_costs": _scenarios,
        "emission": _emission,
        **{name: partial(_devices, kind) for name, kind in LISTED_KINDS.items()},
        "reserve_products": _products,
        "reserve_holders": _holders,
        "budgets": _budgets,
        "held_off": _held_off,
        "interface_flows": _interface_flows,
        "overloads": _overloads,
        "binding_contingencies": _binding_contingencies,
    }
