"""What the time before period 1 demands, and must-run."""

from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.formulations.machine import periods_covering


def initial_status(m: pyo.Block, case: Case) -> None:
    """A minimum time that began before period 1 is served out, and a stop needs a low output."""
    units, last = case.units, len(case.periods)

    def periods_owed(initially_on: bool) -> list[tuple[str, int]]:
        hours = {
            g: (u.min_up if initially_on else u.min_down) - abs(u.initial_hours)
            for g, u in units.items()
            if u.initially_on == initially_on
        }
        return [
            (g, t + 1) for g in hours for t in range(min(last, periods_covering(case, hours[g])))
        ]

    def all_on(m: pyo.Block, g: str, t: int) -> Any:
        return m.on[g, t] == units[g].count

    too_high = [
        (g, 1)
        for g, u in units.items()
        if u.initially_on
        and u.initial_output is not None
        and u.initial_output > min(u.shutdown_limit, u.shutdown_output_limit) + 1e-9
    ]
    m.initial_up_time = pyo.Constraint(periods_owed(True), rule=all_on)
    m.initial_down_time = pyo.Constraint(periods_owed(False), rule=lambda m, g, t: m.on[g, t] == 0)
    m.initial_shutdown_limit = pyo.Constraint(too_high, rule=all_on)
    m.must_run = pyo.Constraint([g for g in units if units[g].must_run], m.periods, rule=all_on)


def initial_ramps(m: pyo.Block, case: Case) -> None:
    """A unit that stays on in period 1 ramps from its initial output, where that is given."""
    ceiling, floor = {}, {}
    for g, unit in case.units.items():
        if unit.initially_on and unit.initial_output is not None:
            above_min = unit.initial_output - unit.p_min
            ceiling[g] = above_min + case.hours_per_period * unit.ramp_up
            floor[g] = above_min - case.hours_per_period * unit.ramp_down

    @m.Constraint([g for g in ceiling if ceiling[g] < m.fleet[g].span])
    def initial_ramp_up(m: pyo.Block, g: str) -> Any:
        return m.above_min[g, 1] + m.reserve[g, 1] <= ceiling[g] * m.on[g, 1]

    @m.Constraint([g for g in floor if floor[g] > 0])
    def initial_ramp_down(m: pyo.Block, g: str) -> Any:
        return m.above_min[g, 1] >= floor[g] * m.on[g, 1]
