"""A schedule, read from a solved model."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pyomo.environ as pyo

from dispatchlab.case import Floats, Schedule


def read_schedule(m: pyo.Block) -> Schedule:
    def table(component: Any, rows: Iterable[object]) -> Floats:
        values = [component[row, t].value for row in rows for t in periods]
        return np.array([value or 0.0 for value in values]).reshape(-1, len(periods))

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
        on=on > 0 if on.max() <= 1 else on.astype(int),
        renewable_output=table(m.renewable_output, m.renewables),
        flows=table(m.flow, m.ties),
        unserved=None if case.shed_price is None else table(m.unserved, m.areas),
    )
