"""Lossy ties: the receiving area gets only a share of what is sent.

    flow = sent[+1] − sent[−1],  and the receiver loses (1 − efficiency) sent

The storage slot keeps a tie from sending both ways at once.
"""

from collections import defaultdict
from math import inf
from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.case.devices import device_limits, is_lossy
from dispatchlab.formulations.network.limits import TIE_LIMITS, most_sent
from dispatchlab.modelling.context import Role, rule


def tie_losses(m: pyo.Block, case: Case) -> dict[tuple[str, int], list[Any]]:
    """What each area loses in each period."""
    lost: dict[tuple[str, int], list[Any]] = defaultdict(list)
    if not (lossy := [k for k in m.ties if is_lossy(case.ties[k])]):
        return lost
    supply = most_supply(case)

    def possible(m: pyo.Block, k: int, t: int, direction: int) -> tuple[float, float]:
        """A mode needs a finite limit, and no tie can lose more than all the supply."""
        loss = 1 - case.ties[k].at(t).efficiency
        return 0, supply / loss if loss else inf

    m.sent = pyo.Var(lossy, m.periods, [1, -1], bounds=possible)

    @rule(m, Role.SYSTEM, TIE_LIMITS)
    @m.Constraint([key for key in m.sent if most_sent(case, *key) < inf])
    def sent_limit(m: pyo.Block, k: int, t: int, direction: int) -> Any:
        return m.sent[k, t, direction] <= most_sent(case, k, t, direction)

    @m.Constraint(lossy, m.periods)
    def flow_sent(m: pyo.Block, k: int, t: int) -> Any:
        return m.flow[k, t] == m.sent[k, t, 1] - m.sent[k, t, -1]

    for (k, t, direction), mw in m.sent.items():
        tie = case.ties[k].at(t)
        lost[tie.to_area if direction > 0 else tie.from_area, t].append((1 - tie.efficiency) * mw)
    return lost


def most_supply(case: Case) -> float:
    """A negative demand supplies power too."""
    most = [unit.p_max for unit in case.units.values()]
    most += [max(high) for _, high in device_limits(case).values()]
    most += [-min(demand) for demand in case.demand.values()]
    return sum(max(mw, 0) for mw in most)
