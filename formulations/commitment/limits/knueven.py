"""Limits that follow a unit's ramp away from a start and towards a stop."""

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.formulations.commitment.shared import (
    caps_over_a_run,
    needs_three_binaries,
)
from dispatchlab.formulations.commitment.trajectories import (
    after_start,
    at_stop,
    before_stop,
    beside,
    ceiling,
)
from dispatchlab.formulations.machine import Machine
from dispatchlab.modelling.context import Role, register


@needs_three_binaries
def knueven(m: pyo.Block, case: Case) -> None:
    """Knueven, Ostrowski and Watson: the limits of Pan and Guan and of Gentile, and two more rows.

    One has all the starts within the minimum up time, and no stop. The other is on P alone, which
    loses b[j] stop[t + 1 + j], the capacity from which the unit could not ramp down in time.
    """
    m.output_limit = pyo.Constraint(pyo.Any)
    m.shutdown_trajectory = pyo.Constraint(pyo.Any)
    register(m.output_limit, Role.OUTPUT_LIMIT)
    for g, unit in m.fleet.items():
        if unit.span:
            _limit_unit(m, g, unit)


def _limit_unit(m: pyo.Block, g: str, unit: Machine) -> None:
    starts, stops, last_stop = after_start(m, unit), before_stop(m, unit), at_stop(unit)
    recent = beside(unit, last_stop, starts)
    for t in m.periods:
        if unit.min_up == 1:
            caps = caps_over_a_run(m, g, t, unit.span, sum(starts), sum(last_stop))
        else:
            caps = [ceiling(m, g, t, unit.span, recent, last_stop)]
            if recent != starts:
                caps.append(ceiling(m, g, t, unit.span, starts, []))
        for side, most in enumerate(caps):
            m.output_limit[g, t, side] = m.above_min[g, t] + m.reserve[g, t] <= most
        if stops != last_stop and (ahead := stops[: len(m.periods) - t]):
            most = ceiling(m, g, t, unit.span, beside(unit, ahead, starts), ahead)
            m.shutdown_trajectory[g, t] = m.above_min[g, t] <= most
