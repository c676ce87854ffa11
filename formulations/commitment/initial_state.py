"""What the time before period 1 demands, and must-run."""

from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case, Unit
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.formulations.machine import periods_covering
from dispatchlab.modelling.context import Role, context, register


def initial_status(m: pyo.Block, case: Case) -> None:
    """A minimum time that began before period 1 is served out, and a stop needs a low output."""
    units, last = case.units, len(case.periods)

    def remaining_periods(initially_on: bool) -> list[tuple[str, int]]:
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

    tolerance = magnitudes(case).tolerance
    too_high = [(g, 1) for g, unit in units.items() if is_too_high_to_stop(unit, tolerance)]
    off = context(m).held_off()
    must_run = [(g, t) for g in units if units[g].must_run for t in m.periods if (g, t) not in off]
    m.initial_up_time = pyo.Constraint(remaining_periods(True), rule=all_on)
    m.initial_down_time = pyo.Constraint(
        remaining_periods(False), rule=lambda m, g, t: m.on[g, t] == 0
    )
    m.initial_shutdown_limit = pyo.Constraint(too_high, rule=all_on)
    m.must_run = pyo.Constraint(must_run, rule=all_on)
    register(m.initial_up_time, Role.UNIT, "the minimum up times")
    register(m.initial_down_time, Role.UNIT, "the minimum down times")
    register(m.initial_shutdown_limit, Role.UNIT, "the shut-down limits")
    register(m.must_run, Role.UNIT, "must-run")


def is_too_high_to_stop(unit: Unit, tolerance: float) -> bool:
    """An initial output often comes from an earlier solve, and carries its round-off."""
    if not unit.initially_on or unit.initial_output is None:
        return False
    return unit.initial_output - min(unit.shutdown_limit, unit.shutdown_output_limit) > tolerance
