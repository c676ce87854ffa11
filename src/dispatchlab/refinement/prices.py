"""Prices: the derivatives of the optimal cost with respect to demand, reserve and limits."""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pyomo.environ as pyo

from dispatchlab.case import Floats
from dispatchlab.case.price_table import PriceTable
from dispatchlab.case.reserves import SPINNING, has_products, products, served_by
from dispatchlab.formulations.approximation import Prices
from dispatchlab.modelling.changes import priced_rows
from dispatchlab.modelling.context import Role, active_objective, context
from dispatchlab.refinement.line_prices import limit_shifts
from dispatchlab.refinement.marginal import marginal_costs
from dispatchlab.refinement.redispatch import Dispatch
from dispatchlab.solvers.compiler import Compiled, orientation
from dispatchlab.solvers.reduced_network import reduced_network
from dispatchlab.solvers.request import Request
from dispatchlab.solvers.shifts import Shifts

UNFINISHED = "There are no prices: the time ended while they were being worked out."
PRICED = {
    Role.BALANCE: "the balance",
    Role.RESERVE: "the reserve",
    Role.PRODUCT: "the reserve products",
    Role.EMISSION_CAP: "the emission cap",
    Role.BUDGET: "the energy budgets",
}
LINES = "lines"


def rough_prices(m: pyo.Block, compiled: Compiled, duals: Floats) -> Prices | None:
    """The solver's own duals, which are good enough to place cuts by."""
    if (shifts := _shifts(m, compiled, Role.BALANCE)) is None:
        return None
    rises = compiled.scale.money * (shifts.rows @ duals[: compiled.program.rows])
    hourly = rises.reshape(-1, len(m.periods)) / m.case.counted_hours
    return dict(zip(_keys(m, Role.BALANCE), hourly.ravel().tolist(), strict=True))


def prices_of(m: pyo.Block, held: Dispatch, request: Request) -> PriceTable:
    """A row that a user has switched off has a price of zero."""
    case, (rise, notes) = m.case, _derivatives(m, held, request)

    def hourly(kind: Role | str) -> Floats:
        return np.asarray(rise[kind].reshape(-1, len(m.periods)) / case.counted_hours)

    table = PriceTable(notes=notes)
    if Role.BALANCE in rise:
        table = replace(table, energy=hourly(Role.BALANCE))
    if LINES in rise:
        table = replace(table, lines=np.maximum(-hourly(LINES), 0.0) + 0.0)
    if Role.RESERVE in rise:
        table = replace(table, reserve=hourly(Role.RESERVE)[0])
    if Role.PRODUCT in rise and has_products(case):
        every = products(case)
        own = dict(zip(every, hourly(Role.PRODUCT), strict=True))
        paid = {p: np.sum([own[q] for q in served_by(p, every)], axis=0) for p in every}
        table = replace(table, products=paid, reserve=paid.get(SPINNING, table.reserve))
    if Role.EMISSION_CAP in rise and case.emission_cap is not None:
        table = replace(table, emission=0.0 - float(rise[Role.EMISSION_CAP][0]))
    if Role.BUDGET in rise:
        savings = (0.0 - rise[Role.BUDGET]).tolist()
        table = replace(table, budgets=dict(zip(_keys(m, Role.BUDGET), savings, strict=True)))
    return table


def _derivatives(
    m: pyo.Block, held: Dispatch, request: Request
) -> tuple[dict[Role | str, Floats], tuple[str, ...]]:
    """Of the objective, in the order of `_keys`. A role whose rows cannot be told is left out."""
    network = reduced_network(m)
    program = network.with_binding_rows(held.program, held.x) if network else held.program
    compiled = replace(held.compiled, program=program)
    stated: dict[Role | str, Shifts] = {
        role: own for role in PRICED if (own := _shifts(m, compiled, role)) is not None
    }
    stated[LINES] = limit_shifts(m, compiled)
    if Role.BALANCE in stated:
        stated[Role.BALANCE] = _with_shedding(m, compiled, stated[Role.BALANCE])
    if network:
        stated[Role.BALANCE] = network.demand_shifts(program, held.x, stated[Role.BALANCE])
        stated[LINES] = network.limit_shifts(program, stated[LINES])
    duals = np.append(held.duals, np.zeros(program.rows - len(held.duals)))
    costs = marginal_costs(program, held.x, duals, Shifts.joined(list(stated.values())), request)
    if costs is None:
        return {}, (UNFINISHED,)
    rises = costs * compiled.scale.money * int(active_objective(m).sense) + 0.0
    ends = np.cumsum([own.size for own in stated.values()])
    notes = [
        f"The rows of {what} were changed beyond recognition, so it has no prices."
        for role, what in PRICED.items()
        if role not in stated
    ]
    return dict(zip(stated, np.split(rises, ends[:-1]), strict=True)), tuple(notes)


def _keys(m: pyo.Block, role: Role) -> list[Any]:
    case = m.case
    if role is Role.BUDGET:
        return [g for g, unit in case.units.items() if unit.energy_max < np.inf]
    if role in (Role.BALANCE, Role.PRODUCT):
        return list(product(case.areas if role is Role.BALANCE else products(case), case.periods))
    return list(case.periods) if role is Role.RESERVE else [None]


def _shifts(m: pyo.Block, compiled: Compiled, role: Role) -> Shifts | None:
    """What one more MW does to the compiled row of each key."""
    stated: dict[Any, tuple[Any, float]] = {}
    for rule in context(m).rules_in(role):
        if (own := priced_rows(m, rule)) is None:
            return None
        stated |= own
    keys = _keys(m, role)
    which = [k for k, key in enumerate(keys) if key in stated]
    members = [stated[keys[k]] for k in which]
    rows = compiled.rows_of(row for row, _ in members)
    steps = [orientation(row) * rise for row, rise in members] / compiled.scale.rows[rows]
    return Shifts.of(compiled.program, len(keys), (which, rows, steps))


def _with_shedding(m: pyo.Block, compiled: Compiled, balance: Shifts) -> Shifts:
    """One more MW of demand is also one more MW that may be shed."""
    if m.case.shed_price is None:
        return balance
    keys, demand = _keys(m, Role.BALANCE), np.ravel(list(m.case.demand.values())).tolist()
    unserved = [m.unserved[key] for key in keys]
    follows = [not own.fixed and own.ub == mw for own, mw in zip(unserved, demand, strict=True)]
    is_stated = np.diff(balance.rows.indptr) > 0
    columns = np.where(follows & is_stated, compiled.columns_of(unserved), -1)
    lifts = np.arange(len(keys)), columns, 1 / compiled.scale.columns[columns]
    return balance.plus(Shifts.of(compiled.program, len(keys), upper=lifts))
