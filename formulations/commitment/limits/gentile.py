"""Limits that follow a unit's ramp away from a start and towards a stop."""

from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.formulations.commitment.shared import caps_over_a_run, needs_three_binaries


@needs_three_binaries
def gentile(m: pyo.Block, case: Case) -> None:
    """Gentile, Morales-España and Ramos, tightened as by Pan and Guan and by Knueven and others.

    P + reserve ≤ p_max on − b stop[t + 1] − Σ a[i] start[t − i], where a[i] is the capacity that
    is still out of reach i periods after a start. P alone loses b[j] stop[t + 1 + j] likewise.
    A row holds only events that the minimum up time keeps from sharing a run.
    """
    m.output_limit = pyo.Constraint(pyo.Any)
    m.shutdown_trajectory = pyo.Constraint(pyo.Any)
    last = len(case.periods)

    def less_starts(g: str, t: int, losses: list[float]) -> Any:
        return sum(-lost * m.start[g, t - i] for i, lost in enumerate(losses[:t]))

    def less_stops(g: str, t: int, losses: list[float]) -> Any:
        return sum(-lost * m.stop[g, t + 1 + j] for j, lost in enumerate(losses[: last - t]))

    for g, u in m.fleet.items():
        rising = _out_of_reach(u.span - u.start_room, u.ramp_up, min(u.min_up, last))
        falling = _out_of_reach(u.span - u.stop_output_room, u.ramp_down, min(u.min_up, last))
        at_stop = _out_of_reach(u.span - u.stop_room, 0, 1)
        for t in m.periods if u.span else ():
            whole = u.span * m.on[g, t]
            if u.min_up == 1:
                caps = caps_over_a_run(m, g, t, u.span, sum(rising), sum(at_stop))
            else:
                fitting = rising[: u.min_up - len(at_stop)]
                caps = [whole + less_starts(g, t, fitting) + less_stops(g, t, at_stop)]
                if len(fitting) < len(rising):
                    caps.append(u.span * m.on[g, t] + less_starts(g, t, rising))
            for side, ceiling in enumerate(caps):
                m.output_limit[g, t, side] = m.above_min[g, t] + m.reserve[g, t] <= ceiling
            if falling != at_stop and t < last:
                fitting = rising[: u.min_up - len(falling)]
                ceiling = (
                    u.span * m.on[g, t] + less_stops(g, t, falling) + less_starts(g, t, fitting)
                )
                m.shutdown_trajectory[g, t] = m.above_min[g, t] <= ceiling


def _out_of_reach(at_first: float, ramp: float, periods: int) -> list[float]:
    return [lost for i in range(periods) if (lost := at_first - i * ramp) > 1e-9]
