"""A result as tables, for files."""

from dataclasses import asdict
from typing import Any

import pandas as pd

from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.case.reserves import has_products
from dispatchlab.results.report.listings import listings
from dispatchlab.results.report.markup import PRECISE
from dispatchlab.results.result import Result


def result_tables(result: Result) -> dict[str, pd.DataFrame]:
    """Those that have something to say. `schedule` is in the form that `verify` reads."""
    tables = {
        "schedule": _schedule(result),
        "periods": _periods(result),
        "prices": result.prices,
        "price_parts": _price_parts(result),
        "line_prices": result.line_prices,
        "flows": result.flows,
        "unserved": result.unserved,
        "surplus": result.surplus,
        **_listed(result),
        "settlement": result.settlement,
        "violations": pd.DataFrame([asdict(violation) for violation in result.violations]),
    }
    return {name: table for name, table in tables.items() if table is not None and not table.empty}


def _listed(result: Result) -> dict[str, pd.DataFrame]:
    tables = {}
    for name, (header, rows, labels) in listings(result).items():
        tables[name] = pd.DataFrame(rows, columns=header).astype(
            dict.fromkeys(header[labels:], float)
        )
        tables[name].attrs[PRECISE] = True
    return tables


def _price_parts(result: Result) -> pd.DataFrame | None:
    """Without ties, a price is all energy."""
    case, parts = result.case, result.part_arrays
    if parts is None or not case.ties:
        return None
    rows = pd.MultiIndex.from_product([case.areas, case.periods], names=["area", "period"])
    return pd.DataFrame({name: own.ravel() + 0.0 for name, own in parts.items()}, rows)


def _schedule(result: Result) -> pd.DataFrame | None:
    if result.dispatch is None or result.commitment is None or result.fuel is None:
        return None
    if result.scenarios:
        each = {name: _schedule(own) for name, own in result.scenarios.items()}
        return pd.concat({s: own for s, own in each.items() if own is not None}, names=["scenario"])
    mw = _with_areas(result, result.dispatch)
    columns = {"mw": mw, "on": result.commitment.reindex(columns=mw.columns, fill_value=1)}
    if not result.fuel.empty:
        columns["fuel"] = result.fuel.reindex(columns=mw.columns)
    stated: dict[str, pd.DataFrame] = {}
    tables = {name: own for kind in (result.devices or {}).values() for name, own in kind.items()}
    for key in dict.fromkeys(str(key) for own in tables.values() for key in own):
        stated[key] = pd.DataFrame({name: own[key] for name, own in tables.items() if key in own})
    if has_products(result.case):
        stated |= {f"reserve_{p}": held for p, held in (result.reserves or {}).items()}
    columns |= {key: own.reindex(columns=mw.columns) for key, own in stated.items()}
    rows = pd.MultiIndex.from_product([mw.columns, mw.index])
    return pd.DataFrame({key: table.to_numpy().ravel("F") for key, table in columns.items()}, rows)


def _with_areas(result: Result, dispatch: pd.DataFrame) -> pd.DataFrame:
    """The balance needs what each area sheds or dumps, where it does."""
    least = magnitudes(result.case).tolerance
    stated = {
        name: mw
        for key, table in (("unserved", result.unserved), ("surplus", result.surplus))
        for area, mw in (() if table is None else table.items())
        if mw.abs().max() > least and (name := f"{key}:{area}") not in dispatch
    }
    return dispatch.join(pd.DataFrame(stated)).rename_axis(columns="unit") if stated else dispatch


def _periods(result: Result) -> pd.DataFrame | None:
    if result.period_costs is None:
        return None
    case = result.case
    columns: dict[str, list[Any]] = {"timestamp": result.timestamps} if result.timestamps else {}
    columns["demand"] = list(map(sum, zip(*case.demand.values(), strict=True)))
    columns["cost"] = result.period_costs
    if result.audit and result.audit.emission is not None:
        columns["emission"] = result.audit.emission.sum(axis=0).tolist()
    if (case.has_losses or case.has_lossy_ties) and result.losses:
        columns["losses"] = result.losses
    if any(case.reserve) and result.reserve_prices:
        columns["reserve_price"] = result.reserve_prices
    return pd.DataFrame(columns, pd.Index(case.periods, name="period"))
