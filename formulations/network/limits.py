"""A tie's limits, which are hard unless it has an overload price."""

from collections.abc import Callable, Iterable, Sequence
from math import inf, isfinite
from typing import Any

import numpy as np
import pyomo.environ as pyo

from dispatchlab.case import Case, Floats, Tie
from dispatchlab.case.devices import in_each_period
from dispatchlab.case.outages import outages

TIE_LIMITS = "the tie limits"


def is_soft(tie: Tie) -> bool:
    return tie.overload_price is not None and tie.in_service


def is_priced(tie: Tie) -> bool:
    return any(now.cost for now in in_each_period(tie))


def hard_range(tie: Tie) -> tuple[float, float]:
    """No price buys a way round a forced flow."""
    low, high = tie.flow_range
    return (low if low > 0 else -inf, high if high < 0 else inf) if is_soft(tie) else (low, high)


def tie_table(case: Case, ties: Sequence[int], value: Callable[[Tie], Any]) -> Floats:
    """A row a tie and a column a period. A pair of values gives a pair of tables."""
    own = np.array([value(case.ties[k]) for k in ties], dtype=float).T
    table = np.repeat(own[..., None], len(case.periods), axis=-1)
    for at, k in enumerate(ties):
        if case.ties[k].profile:
            table[..., at, :] = np.array([value(now) for now in in_each_period(case.ties[k])]).T
    return table


def most_sent(case: Case, k: int, t: int, direction: int) -> float:
    low, high = hard_range(case.ties[k].at(t))
    return max(high if direction > 0 else -low, 0)


def sides(limits: tuple[float, float]) -> dict[int, float]:
    """The most that may flow in each direction that has a limit."""
    return {way: mw for way, mw in ((1, limits[1]), (-1, -limits[0])) if isfinite(mw)}


def members_by_tie(m: pyo.Block, name: str) -> list[tuple[int, int, Any]]:
    """Those of a component on ties, each after its tie and its period.

    Where the case has no use for the component, the name may be a user's.
    """
    case = m.case
    is_ours = {
        "flow": True,
        "soft_limit": any(map(is_soft, case.ties)),
        "sent_limit": case.has_lossy_ties,
        "outage_excess": bool(outages(case).kept),
    }
    if not is_ours[name] or (members := m.component(name)) is None:
        return []
    period = 2 if name == "soft_limit" else 1
    return [(key[0], key[period], own) for key, own in members.items()]


def emergency_sides(m: pyo.Block, ties: Iterable[int]) -> list[tuple[int, int, int]]:
    """Each tie, direction and period that has a limit after an outage."""
    every = m.case.ties
    return [
        (k, way, t)
        for k in ties
        for t in m.periods
        for way in sides(every[k].at(t).emergency_limits)
    ]


def allowances(m: pyo.Block, k: int, t: int) -> list[Any]:
    """The variables by which a flow may pass its emergency limit, if it has one."""
    if (k, t) not in m.outage_excess:
        return []
    return [m.outage_excess[k, t], *([m.overload[k, t]] if is_soft(m.case.ties[k]) else [])]


def within_emergency_limit(m: pyo.Block, k: int, t: int, direction: int, flow: Any) -> Any:
    limit = sides(m.case.ties[k].at(t).emergency_limits)[direction]
    return direction * flow <= limit + sum(allowances(m, k, t))
