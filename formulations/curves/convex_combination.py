"""A weight for each point of the curve."""

from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.formulations.cost.terms import charge
from dispatchlab.formulations.curves.segments import convex_curves


def convex_combination(m: pyo.Block, case: Case) -> None:
    """Convex combination (Sridhar, Linderoth and Luedtke): Σ weight = on, P = Σ mw weight."""
    curves = convex_curves(m)
    points = [(g, k) for g in curves for k in range(len(curves[g]))]
    m.weight = pyo.Var(points, m.periods, bounds=(0, 1))

    def weighted(g: str, t: int, axis: int) -> Any:
        return sum(point[axis] * m.weight[g, k, t] for k, point in enumerate(curves[g]))

    @m.Constraint(list(curves), m.periods)
    def weights_sum(m: pyo.Block, g: str, t: int) -> Any:
        return sum(m.weight[g, k, t] for k in range(len(curves[g]))) == m.on[g, t]

    @m.Constraint(list(curves), m.periods)
    def weighted_output(m: pyo.Block, g: str, t: int) -> Any:
        return m.output[g, t] == weighted(g, t, axis=0)

    for g, t in m.weights_sum:
        charge(m, g, t, weighted(g, t, axis=1))
