"""Where a commitment model's parts lie in its matrix."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from dispatchlab.case import Floats
from dispatchlab.modelling.context import Role, context
from dispatchlab.solvers.compiler import Compiled
from dispatchlab.solvers.program import Flags, Indices
from dispatchlab.strategies.lagrangian_dual.market import merit_order_prices


@dataclass(frozen=True, eq=False)
class Layout:
    """`status` has a row a unit and a column a period, and holds the columns of `on`.

    Without the `system` rows, the units are independent. `balance` and `room` have a row a period.
    They add up, in the model's units, its balance rows, and its reserve row with one output limit
    of each unit. `price_guess` is a rough dual for each row.
    """

    status: Indices
    system: Flags
    balance: sparse.csr_array
    room: sparse.csr_array
    price_guess: Floats


def layout_of(m: pyo.Block, compiled: Compiled) -> Layout:
    status = compiled.columns_of(m.on.values()).reshape(-1, len(m.periods))
    linking = _members(m, Role.BALANCE, Role.RESERVE, Role.PRODUCT, Role.EMISSION_CAP, Role.SYSTEM)
    system = np.isin(np.arange(compiled.program.rows), compiled.rows_of(row for _, row in linking))
    balance = _sums_by_period(m, compiled, Role.BALANCE)
    guess = m.case.hours_per_period * merit_order_prices(m.case)
    return Layout(
        status=status[(status >= 0).all(axis=1)],
        system=system,
        balance=balance,
        room=_sums_by_period(m, compiled, Role.RESERVE, Role.OUTPUT_LIMIT),
        price_guess=balance.T @ guess / compiled.scale.money,
    )


def _members(m: pyo.Block, *roles: Role) -> list[tuple[Any, Any]]:
    return [member for rule in context(m).rules_in(*roles) for member in rule.members(m).items()]


def _sums_by_period(m: pyo.Block, compiled: Compiled, *roles: Role) -> sparse.csr_array:
    """A row's index is a period, or a name and a period. Of several for those, the first counts."""
    first: dict[tuple[Any, ...], Any] = {}
    for key, row in _members(m, *roles):
        first.setdefault(key[:2] if isinstance(key, tuple) else (key,), row)
    rows = compiled.rows_of(first.values())
    # A user may have switched a row off, or indexed it in another way.
    periods = np.array([key[-1] - 1 if key[-1] in m.periods else -1 for key in first], dtype=int)
    kept = (rows >= 0) & (periods >= 0)
    entries = compiled.scale.rows[rows[kept]], (periods[kept], rows[kept])
    return sparse.csr_array(entries, (len(m.periods), compiled.program.rows))
