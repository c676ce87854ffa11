"""Prices: the derivatives of the optimal cost with respect to demand and to reserve."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from dispatchlab.case import Floats
from dispatchlab.case.price_table import PriceTable
from dispatchlab.case.reserves import SPINNING, has_products, products, served_by
from dispatchlab.formulations.approximation import Prices
from dispatchlab.modelling.changes import priced_rows
from dispatchlab.modelling.context import Role, active_objective, context
from dispatchlab.refinement.marginal import Shift, marginal_costs
from dispatchlab.refinement.redispatch import Dispatch
from dispatchlab.solvers.compiler import Compiled, orientation
from dispatchlab.solvers.request import Request

UNFINISHED = "There are no prices: the time ended while they were being worked out."
PRICED = {
    Role.BALANCE: "the balance",
    Role.RESERVE: "the reserve",
    Role.PRODUCT: "the reserve products",
    Role.EMISSION_CAP: "the emission cap",
    Role.BUDGET: "the energy budgets",
}


def rough_prices(m: pyo.Block, compiled: Compiled, duals: Floats) -> Prices | None:
    """The solver's own duals, which are good enough to place cuts by."""
    if (shifts := _shifts(m, compiled, Role.BALANCE)) is None:
        return None
    per_mwh = compiled.scale.money / np.array(m.case.counted_hours)
    prices = dict.fromkeys(m.areas * m.periods, 0.0)
    return prices | {
        (a, t): float(duals[s.row] * s.step * per_mwh[t - 1]) for (a, t), s in shifts.items()
    }


def prices_of(m: pyo.Block, held: Dispatch, request: Request) -> PriceTable:
    """A row that a user has switched off has a price of zero."""
    case, (rise, notes) = m.case, _derivatives(m, held, request)

    def hourly(role: Role, keys: Iterable[Any]) -> Floats:
        rises = np.array([rise[role].get(key, 0.0) for key in keys]).reshape(-1, len(m.periods))
        return np.asarray(rises / case.counted_hours).ravel()

    table = PriceTable(notes=notes)
    if Role.BALANCE in rise:
        energy = hourly(Role.BALANCE, m.areas * m.periods).reshape(len(m.areas), -1)
        table = replace(table, energy=energy)
    if Role.RESERVE in rise:
        table = replace(table, reserve=hourly(Role.RESERVE, m.periods))
    if Role.PRODUCT in rise and has_products(case):
        every = products(case)
        own = {p: hourly(Role.PRODUCT, ((p, t) for t in m.periods)) for p in every}
        paid = {p: np.sum([own[q] for q in served_by(p, every)], axis=0) for p in every}
        table = replace(table, products=paid, reserve=paid.get(SPINNING, table.reserve))
    if Role.EMISSION_CAP in rise and case.emission_cap is not None:
        table = replace(table, emission=0.0 - rise[Role.EMISSION_CAP].get(None, 0.0))
    if Role.BUDGET in rise:
        table = replace(table, budgets={g: 0.0 - cost for g, cost in rise[Role.BUDGET].items()})
    return table


def _derivatives(
    m: pyo.Block, held: Dispatch, request: Request
) -> tuple[dict[Role, dict[Any, float]], tuple[str, ...]]:
    """Of the objective, by role and index. A role whose rows cannot be told is left out."""
    compiled = held.compiled
    stated = {role: own for role in PRICED if (own := _shifts(m, compiled, role)) is not None}
    if Role.BALANCE in stated:
        stated[Role.BALANCE] = _with_shedding(m, compiled, stated[Role.BALANCE])
    shifts = [shift for own in stated.values() for shift in own.values()]
    if (costs := marginal_costs(held.program, held.x, held.duals, shifts, request)) is None:
        return {}, (UNFINISHED,)
    rises = iter((costs * compiled.scale.money * int(active_objective(m).sense) + 0.0).tolist())
    notes = [
        f"The rows of {what} were changed beyond recognition, so it has no prices."
        for role, what in PRICED.items()
        if role not in stated
    ]
    return {role: {key: next(rises) for key in own} for role, own in stated.items()}, tuple(notes)


def _shifts(m: pyo.Block, compiled: Compiled, role: Role) -> dict[Any, Shift] | None:
    """By index, what one more MW does to the compiled row."""
    shifts = {}
    for rule in context(m).rules_in(role):
        if (stated := priced_rows(m, rule)) is None:
            return None
        rows = compiled.rows_of(row for row, _ in stated.values()).tolist()
        for at, (key, (row, rise)) in zip(rows, stated.items(), strict=True):
            if at >= 0:
                shifts[key] = Shift(at, orientation(row) * rise / compiled.scale.rows[at])
    return shifts


def _with_shedding(m: pyo.Block, compiled: Compiled, balance: dict[Any, Shift]) -> dict[Any, Shift]:
    """One more MW of demand is also one more MW that may be shed."""
    if m.case.shed_price is None:
        return balance
    shifts = dict(balance)
    columns = compiled.columns_of(m.unserved[key] for key in balance).tolist()
    for column, ((a, t), shift) in zip(columns, balance.items(), strict=True):
        unserved = m.unserved[a, t]
        if column >= 0 and not unserved.fixed and unserved.ub == m.case.demand[a][t - 1]:
            shifts[a, t] = shift._replace(column=column, lift=1 / compiled.scale.columns[column])
    return shifts
