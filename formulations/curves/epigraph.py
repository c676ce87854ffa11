"""One cost variable above every segment's line."""

from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.formulations.cost.terms import charge, lines
from dispatchlab.formulations.curves.segments import convex_curves


def epigraph(m: pyo.Block, case: Case) -> None:
    """The epigraph (Hua and Baldick): cost ≥ slope[k] P + intercept[k] on."""
    segments = {g: lines(curve) for g, curve in convex_curves(m).items()}
    m.curve_cost = pyo.Var(list(segments), m.periods)

    @m.Constraint([(g, k) for g in segments for k in range(len(segments[g]))], m.periods)
    def curve_line(m: pyo.Block, g: str, k: int, t: int) -> Any:
        slope, intercept = segments[g][k]
        return m.curve_cost[g, t] >= slope * m.output[g, t] + intercept * m.on[g, t]

    for (g, t), cost in m.curve_cost.items():
        charge(m, g, t, cost)
