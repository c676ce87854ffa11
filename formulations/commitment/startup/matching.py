"""Each warm start is matched to the stop that it follows."""

from collections import defaultdict
from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.deadline import checkpoint, with_checkpoints
from dispatchlab.formulations.commitment.shared import needs_three_binaries
from dispatchlab.formulations.commitment.startup.steps import staircases, start_factor


@needs_three_binaries
def matching(m: pyo.Block, case: Case) -> None:
    """Matching (Knueven, Ostrowski and Watson): Σ match[s, ·] ≤ stop[s], Σ match[·, t] ≤ start[t].

    Every start pays the coldest cost, and a match earns back what its time off saves.
    """
    stairs = staircases(case)
    factor = {(g, t): start_factor(m, g, t) for g in m.units for t in m.periods}
    savings = {g: with_checkpoints(stairs[g].savings) for g in m.units}
    saving = {
        (g, s, t): factor[g, t] * saved
        for g in m.units
        for t in m.periods
        for s, saved in savings[g](t).items()
    }
    m.match = pyo.Var(list(saving), bounds=lambda m, g, s, t: (0, m.fleet[g].count))
    of_stop, of_start, saved_by = defaultdict(list), defaultdict(list), defaultdict(list)
    for (g, s, t), match in m.match.items():
        checkpoint()
        of_stop[g, s].append(match)
        of_start[g, t].append(match)
        saved_by[g].append(-saving[g, s, t] * match)

    @m.Constraint(list(of_stop))
    def stop_matched_once(m: pyo.Block, g: str, s: int) -> Any:
        return sum(of_stop[g, s]) <= (m.stop[g, s] if s else m.fleet[g].count)

    @m.Constraint(list(of_start))
    def start_matched_once(m: pyo.Block, g: str, t: int) -> Any:
        return sum(of_start[g, t]) <= m.start[g, t]

    @m.Expression(m.units)
    def startup_cost(m: pyo.Block, g: str) -> Any:
        coldest = (factor[g, t] * stairs[g].coldest * m.start[g, t] for t in m.periods)
        return sum(coldest) + sum(saved_by[g])
