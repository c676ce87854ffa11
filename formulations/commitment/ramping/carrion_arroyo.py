"""Ramps on total output, with the status alone."""

from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.formulations.commitment.ramping.arroyo_conejo import limit_change


def carrion_arroyo(m: pyo.Block, case: Case) -> None:
    """Carrión and Arroyo: rise ≤ ramp on[t − 1] + limit (on[t] − on[t − 1]) + p_max (1 − on[t])."""

    def allowed(g: str, high: int, low: int, ramp: float, jump: float) -> Any:
        unit = case.units[g]
        slack = max(unit.p_max, 0) - min(unit.p_min, 0)
        switch = m.on[g, high] - m.on[g, low]
        return ramp * m.on[g, low] + jump * switch + slack * (1 - m.on[g, high])

    limit_change(
        m,
        rise=lambda g, t, ramp, jump: allowed(g, t, t - 1, ramp, jump),
        fall=lambda g, t, ramp, jump: allowed(g, t - 1, t, ramp, jump),
    )
