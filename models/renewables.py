"""Renewables: output between each period's bounds, for nothing or at a price.

p_min[t] + downward reserve ≤ renewable_output[t] ≤ p_max[t] − upward reserve
"""

from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.formulations.reserve import downward, upward
from dispatchlab.modelling.context import context
from dispatchlab.models.totals import over_time


def renewables(m: pyo.Block, case: Case) -> None:
    plants, shared = case.renewables, context(m)

    def available(m: pyo.Block, r: str, t: int) -> tuple[float, float]:
        return plants[r].p_min[t - 1], plants[r].p_max[t - 1]

    m.renewables = pyo.Set(initialize=list(plants))
    m.renewable_output = pyo.Var(m.renewables, m.periods, bounds=available)
    for (r, t), mw in m.renewable_output.items():
        shared.inject(plants[r].area, t, mw)
    costs = (
        (t, plants[r].c1[t - 1] * mw) for (r, t), mw in m.renewable_output.items() if plants[r].c1
    )
    shared.add_cost("running", over_time(case, costs))

    if offering := [r for r in plants if plants[r].offers]:

        @m.Constraint(offering, m.periods, ["up", "down"])
        def renewable_room(m: pyo.Block, r: str, t: int, direction: str) -> Any:
            (low, high), mw = available(m, r, t), m.renewable_output[r, t]
            return (
                mw + upward(m, r, t) <= high if direction == "up" else mw - downward(m, r, t) >= low
            )
