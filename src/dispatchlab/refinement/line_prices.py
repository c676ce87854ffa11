"""What one more MW of a tie's limits does to a compiled model."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from dispatchlab.formulations.network.limits import hard_range, members_by_tie, tie_table
from dispatchlab.solvers.compiler import Compiled, orientation
from dispatchlab.solvers.shifts import Entries, Shifts


def limit_shifts(m: pyo.Block, compiled: Compiled) -> Shifts:
    """By tie and then by period. Its limits rise together: both ways, and after an outage."""
    case, program, sizes = m.case, compiled.program, compiled.scale.columns
    ties, periods = range(len(case.ties)), len(case.periods)
    if not ties:
        return Shifts.of(program, 0)

    def on_columns(members: list[tuple[int, int, Any]]) -> Entries:
        columns = compiled.columns_of(own for _, _, own in members)
        return [k * periods + t - 1 for k, t, _ in members], columns, 1 / sizes[columns]

    # A bound on the far side of 0 is a forced flow, and one that a user has set is theirs.
    low, high = tie_table(case, ties, hard_range).reshape(2, -1)
    which, columns, steps = map(np.asarray, on_columns(members_by_tie(m, "flow")))
    is_free = (columns >= 0) & np.repeat([tie.in_service for tie in case.ties], periods)[which]
    is_high = is_free & (high[which] >= 0) & (program.upper[columns] == high[which] * steps)
    is_low = is_free & (low[which] <= 0) & (program.lower[columns] == low[which] * steps)
    upper, lower = ((which, columns, steps * own) for own in (is_high, is_low))
    after_an_outage = on_columns(members_by_tie(m, "outage_excess"))

    limits = [*members_by_tie(m, "soft_limit"), *members_by_tie(m, "sent_limit")]
    rows = compiled.rows_of(row for _, _, row in limits)
    signs = [orientation(row) for _, _, row in limits] / compiled.scale.rows[rows]
    on_rows = [k * periods + t - 1 for k, t, _ in limits], rows, signs
    shifts = Shifts.of(program, len(ties) * periods, on_rows, upper, lower)
    return shifts.plus(Shifts.of(program, shifts.size, upper=after_an_outage))
