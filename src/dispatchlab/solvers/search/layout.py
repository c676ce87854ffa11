"""Where a commitment model's parts lie in its matrix."""

from dataclasses import dataclass

import numpy as np
import pyomo.environ as pyo

from dispatchlab.case import Floats
from dispatchlab.solvers.compiler import Compiled
from dispatchlab.solvers.program import Flags, Indices

SYSTEM_ROWS = (
    *("balance", "reserve_requirement", "export_limit", "import_limit"),
    *("loss_formula", "loss_mode", "loss_sum"),
)
IMPLIED_ROWS = ("enough_capacity", "enough_room")


@dataclass(frozen=True, eq=False)
class Layout:
    """`status` has a row a unit and a column a period, and holds the columns of `on`.

    Without the `system` rows, the units are independent. The `implied` rows add nothing to an LP.
    `price_guess` is a rough dual for each row.
    """

    status: Indices
    system: Flags
    implied: Flags
    price_guess: Floats


def layout_of(m: pyo.Block, compiled: Compiled) -> Layout:
    names = np.array([row.parent_component().local_name for row in compiled.constraints], object)
    status = compiled.columns_of(m.on.values()).reshape(-1, len(m.periods))
    guess, by_period = np.zeros(len(names)), _merit_order_prices(m)
    for row in np.flatnonzero(names == "balance"):
        guess[row] = by_period[compiled.constraints[row].index()[-1] - 1]
    return Layout(
        status=status[(status >= 0).all(axis=1)],
        system=np.isin(names, SYSTEM_ROWS),
        implied=np.isin(names, IMPLIED_ROWS),
        price_guess=guess,
    )


def _merit_order_prices(m: pyo.Block) -> Floats:
    """The full-load average cost of the last unit that each period's net demand needs."""
    case = m.case
    offers = [
        (piece.convex_part(piece.p_max) / piece.p_max, unit.count * piece.p_max)
        for unit in m.fleet.values()
        if (piece := unit.pieces[-1]).p_max > 0
    ]
    price, capacity = np.array(sorted(offers) or [(0.0, 0.0)]).T
    need = np.sum(list(case.demand.values()), axis=0)
    need = need - np.sum([renewable.p_max for renewable in case.renewables.values()], axis=0)
    return np.asarray(case.hours_per_period * np.interp(need, np.cumsum(capacity), price))
