"""Limits that follow a unit's ramp away from a start."""

from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.formulations.commitment.jumps import (
    leave_startup_limits_to_ramps,
)
from dispatchlab.formulations.commitment.limits.gentile import hold_below
from dispatchlab.formulations.commitment.shared import (
    needs_three_binaries,
)
from dispatchlab.formulations.commitment.trajectories import (
    after_start,
    at_stop,
    ceiling,
)


@needs_three_binaries
def pan_guan(m: pyo.Block, case: Case) -> None:
    """Pan and Guan: P + reserve ≤ p_max on − b stop[t + 1] − Σ a[i] start[t − i].

    a[i] is the capacity that is still out of reach i periods after a start. The row holds only the
    starts that cannot share a run with the stop, so it leaves a one-period run to the ramps.
    """
    hold_below(m, pan_guan_caps)
    leave_startup_limits_to_ramps(m)


def pan_guan_caps(m: pyo.Block, g: str, t: int) -> list[Any]:
    unit = m.fleet[g]
    starts = after_start(m, unit)[: unit.min_up - (t < len(m.periods))]
    return [ceiling(m, g, t, unit.span, starts, at_stop(unit))]
