"""A schedule and its prices, read from a solved model."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo

from dispatchlab.case import Floats, Schedule
from dispatchlab.formulations.approximation import Prices
from dispatchlab.solvers.compiler import Compiled


@dataclass(frozen=True, eq=False)
class PriceTable:
    """Per MWh: `energy` has a row an area, and both have a column a period."""

    energy: Floats
    reserve: Floats

    def by_area_and_period(self, m: pyo.Block) -> Prices:
        return dict(zip(m.areas * m.periods, self.energy.ravel().tolist(), strict=True))


def read_schedule(m: pyo.Block) -> Schedule:
    def table(component: Any, rows: Iterable[object]) -> Floats:
        values = [component[row, t].value for row in rows for t in periods]
        return np.nan_to_num(np.array(values, dtype=float)).reshape(-1, len(periods))

    case, periods = m.case, m.case.periods
    if case.problem == "commitment":
        on = np.round(table(m.on, m.units))
        p_min = np.array([[unit.p_min] for unit in case.units.values()])
        output = np.where(on > 0, p_min * on + table(m.above_min, m.units), 0.0)
    else:
        output = table(m.output, m.units)
        on = np.ones_like(output)
    return Schedule(
        output=output,
        # Clusters of identical machines keep their counts until they are split.
        on=on > 0 if on.max() <= 1 else on.astype(int),  # type: ignore[arg-type]
        renewable_output=table(m.renewable_output, m.renewables),
        flows=table(m.flow, m.ties),
        unserved=None if case.shed_price is None else table(m.unserved, m.areas),
    )


def read_prices(m: pyo.Block, compiled: Compiled, duals: Floats) -> PriceTable:
    """A row that a user has switched off has no price."""
    balance = [m.balance[key] for key in m.areas * m.periods] if m.component("balance") else []
    reserve = list(m.reserve_requirement.values()) if m.component("reserve_requirement") else []
    wanted = set(map(id, balance + reserve))
    dual = {
        id(row): y for row, y in zip(compiled.constraints, duals, strict=True) if id(row) in wanted
    }

    def prices(rows: list[Any], count: int) -> Floats:
        found = [dual.get(id(row), 0.0) for row in rows] or np.zeros(count * len(m.periods))
        return np.reshape(found, (count, -1)) / m.case.hours_per_period + 0.0

    return PriceTable(prices(balance, len(m.areas)), prices(reserve, 1)[0])
