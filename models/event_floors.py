"""The least output in the first and the last period of a run, where that is above p_min.

above_min[t] ≥ (startup_floor − p_min) (on[t] − on[t − 1])
above_min[t − 1] ≥ (shutdown_floor − p_min) (on[t − 1] − on[t])
"""

from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.formulations.commitment.shared import was_on
from dispatchlab.modelling.context import Role, rule

FLOORS = "the floors at a start or a stop"


def event_floors(m: pyo.Block, case: Case) -> None:
    units = case.units
    at_start = {g: mw for g, unit in units.items() if (mw := unit.startup_floor) is not None}
    at_stop = {g: mw for g, unit in units.items() if (mw := unit.shutdown_floor) is not None}
    if not (at_start or at_stop):
        return

    @rule(m, Role.UNIT, FLOORS)
    @m.Constraint([g for g in at_start if at_start[g] > units[g].p_min], m.periods)
    def startup_floor(m: pyo.Block, g: str, t: int) -> Any:
        return m.above_min[g, t] >= (at_start[g] - units[g].p_min) * (m.on[g, t] - was_on(m, g, t))

    @rule(m, Role.UNIT, FLOORS)
    @m.Constraint([g for g in at_stop if at_stop[g] > units[g].p_min], case.periods[1:])
    def shutdown_floor(m: pyo.Block, g: str, t: int) -> Any:
        stop = m.on[g, t - 1] - m.on[g, t]
        return m.above_min[g, t - 1] >= (at_stop[g] - units[g].p_min) * stop

    def is_too_low_to_stop(g: str) -> bool:
        mw = units[g].initial_output if units[g].initially_on else None
        return mw is not None and at_stop[g] - mw > magnitudes(case).tolerance

    @rule(m, Role.UNIT, FLOORS)
    @m.Constraint(list(filter(is_too_low_to_stop, at_stop)))
    def initial_shutdown_floor(m: pyo.Block, g: str) -> Any:
        return m.on[g, 1] == 1
