"""The search within a core: its LP, and then a MILP of only what is near the margin."""

from dataclasses import replace
from math import inf

import numpy as np

from dispatchlab.case import Floats
from dispatchlab.solvers.highs import Highs
from dispatchlab.solvers.master import Master
from dispatchlab.solvers.program import Indices
from dispatchlab.solvers.request import Outcome, Request
from dispatchlab.strategies.lp_guided.neighbourhoods import (
    NODES_A_NEIGHBOURHOOD,
    SMALLEST_GAIN,
    WITH_A_START,
)
from dispatchlab.strategies.lp_guided.relaxation import relaxed_by

# Of the held units' segments that are empty or full, this many a period may still move.
NEAR_THE_MARGIN = 30


def core_search(master: Master, request: Request) -> Outcome:
    """It ends at the request's target, if it can. The duals are those with the integers held."""
    assert master.compiled is not None
    program, m = master.compiled.program, master.model
    relaxed = relaxed_by(Highs(program.relaxed()), request)
    x, warm = relaxed.outcome.x, relaxed.warm
    if x is None or warm is None or relaxed.reduced_costs is None:
        return replace(relaxed.outcome, x=None)
    held = master.compiled.columns_of(m.held_units.mw.values())
    far = _far(held[held >= 0], relaxed.reduced_costs, NEAR_THE_MARGIN * len(m.periods))
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[far] = upper[far] = x[far]
    request = replace(request, gap=max(request.gap / 5, SMALLEST_GAIN), target_bound=inf)
    for part in (replace(program, lower=lower, upper=upper), program):
        found = Highs(part).run(request, mip_max_nodes=NODES_A_NEIGHBOURHOOD, **WITH_A_START)
        if found.x is not None:
            break
    else:
        return found
    integers = np.flatnonzero(program.integer).astype(np.int32)
    counts = np.round(found.x[integers])
    warm.api.changeColsBounds(len(integers), integers, counts, counts)
    dispatched = warm.run(request)
    return found if dispatched.duals is None else replace(dispatched, nodes=found.nodes)


def _far(columns: Indices, reduced_costs: Floats, near: int) -> Indices:
    sizes = np.abs(reduced_costs[columns])
    order = np.argsort(sizes, kind="stable")
    return columns[order[np.count_nonzero(sizes <= 1e-9) + near :]]
