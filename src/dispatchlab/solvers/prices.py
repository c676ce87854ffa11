"""Prices from duals."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from dispatchlab.case import Floats
from dispatchlab.formulations.approximation import Prices
from dispatchlab.solvers.compiler import Compiled
from dispatchlab.solvers.highs import Highs
from dispatchlab.solvers.program import Flags, Indices, Products, Program
from dispatchlab.solvers.request import Outcome, Request

AT_LIMIT = 1e-6


@dataclass(frozen=True, eq=False)
class PriceTable:
    """Per MWh: `energy` has a row an area, and both have a column a period."""

    energy: Floats
    reserve: Floats

    def by_area_and_period(self, m: pyo.Block) -> Prices:
        return dict(zip(m.areas * m.periods, self.energy.ravel().tolist(), strict=True))


def read_prices(m: pyo.Block, compiled: Compiled, duals: Floats) -> PriceTable:
    """A row that a user has switched off has a price of zero."""
    per_mwh = np.append(duals, 0.0) / m.case.hours_per_period + 0.0
    energy = per_mwh[balance_rows(m, compiled)].reshape(len(m.areas), -1)
    # The row is compiled as requirement − Σ reserve ≤ 0, so more reserve lowers its limit.
    reserve = 0.0 - per_mwh[_rows(m, compiled, "reserve_requirement", m.periods)]
    return PriceTable(energy, reserve)


def balance_rows(m: pyo.Block, compiled: Compiled) -> Indices:
    return _rows(m, compiled, "balance", m.areas * m.periods)


def _rows(m: pyo.Block, compiled: Compiled, name: str, keys: Any) -> Indices:
    constraint = dict(getattr(m, name, {}).items())
    return compiled.rows_of(map(constraint.get, keys))


def for_the_next_megawatt(
    program: Program, x: Floats, duals: Floats, balance: Indices, request: Request
) -> Floats:
    """Of all optimal duals, those that price a rise in demand, or a fall where it cannot rise.

    Duals are not unique where every unit is at a limit or a kink, and each solver would pick its
    own. These are the duals of the cheapest direction from x that serves one more MW everywhere.
    """
    jacobian, activity = program.jacobian(x), program.activity(x)
    row_low, row_high = (
        activity <= program.row_lower + AT_LIMIT,
        activity >= program.row_upper - AT_LIMIT,
    )
    low, high = x <= program.lower + AT_LIMIT, x >= program.upper - AT_LIMIT
    # The slope is rebuilt from the duals, so that the solver's rounding opens no free descent.
    kept = _where_signed(duals, row_low, row_high)
    reduced = _where_signed(program.gradient(x) - jacobian.T @ duals, low, high)
    is_balance = np.isin(np.arange(program.rows), balance)

    def best_direction(cost: Floats, least: Floats | float, most: Floats | float) -> Outcome:
        directions = replace(
            program,
            cost=cost,
            squares=Products.none(),
            matrix=jacobian,
            products=Products.none(),
            row_lower=np.where(row_low, least * is_balance, -np.inf),
            row_upper=np.where(row_high, most * is_balance, np.inf),
            lower=np.where(low, 0, -np.inf),
            upper=np.where(high, 0, np.inf),
        )
        return Highs(directions).run(request)

    slope = jacobian.T @ kept + reduced
    found = best_direction(slope, 1, 1)
    if found.status == "infeasible":
        furthest = best_direction(-(jacobian.T @ is_balance.astype(float)), 0, 1).x
        if furthest is not None:
            rise = jacobian @ furthest
            found = best_direction(slope, np.where(rise > AT_LIMIT, rise, -1), rise)
    return duals if found.duals is None else found.duals


def _where_signed(duals: Floats, at_lower: Flags, at_upper: Flags) -> Floats:
    return np.where(np.where(duals > 0, at_lower, at_upper), duals, 0.0)
