"""A unit's output as a sum of shares, one for each run: the exact hull, in an extended space.

    above_min[t] = Σ share_above[t, run]        reserve[t] = Σ share_reserve[t, run]
    low × run ≤ share_above        share_above + share_reserve ≤ cap × run

Each share keeps the unit's rules for that run, scaled by the run's flow. Where no ramp can bind,
the runs that look alike in a period have one share, so the model grows as T² and not as T³.
"""

from collections import defaultdict
from typing import Any

import pyomo.environ as pyo

from dispatchlab.deadline import checkpoint
from dispatchlab.formulations.commitment.spells import spells
from dispatchlab.formulations.machine import Machine, initial_reach
from dispatchlab.formulations.reserve import has_reserve
from dispatchlab.modelling.context import context

# In place of a run's start or stop that makes no difference to the period.
ELSEWHERE = -1


def shares(m: pyo.Block) -> None:
    """By unit, period, start and stop. Several components call this, and the first adds it."""
    if m.component("share_on") is not None:
        return
    spells(m)
    runs = _runs_by_share(m)
    m.share_on = pyo.Expression(list(runs), rule=lambda m, *key: sum(runs[key]))
    m.share_above = pyo.Var(list(runs), bounds=lambda m, g, *_: (0, m.fleet[g].span))
    m.share_reserve = (
        pyo.Var(list(runs), bounds=lambda m, g, *_: (0, m.fleet[g].span))
        if has_reserve(m)
        else pyo.Param(list(runs), default=0)
    )
    keys = shares_by_period(m)

    @m.Constraint(m.units, m.periods)
    def output_shared(m: pyo.Block, g: str, t: int) -> Any:
        return m.above_min[g, t] == sum(m.share_above[key] for key in keys[g, t])

    @m.Constraint(m.units if has_reserve(m) else [], m.periods)
    def reserve_shared(m: pyo.Block, g: str, t: int) -> Any:
        return m.reserve[g, t] == sum(m.share_reserve[key] for key in keys[g, t])

    m.share_limit = pyo.ConstraintList()
    for key in runs:
        _limit_share(m, *key)


def shares_by_period(m: pyo.Block) -> dict[tuple[str, int], list[tuple[str, int, int, int]]]:
    keys = defaultdict(list)
    for key in m.share_on:
        keys[key[:2]].append(key)
    return keys


def share_output(m: pyo.Block, key: tuple[str, int, int, int]) -> Any:
    return m.fleet[key[0]].p_min * m.share_on[key] + m.share_above[key]


def _runs_by_share(m: pyo.Block) -> dict[tuple[str, int, int, int], list[Any]]:
    runs = defaultdict(list)
    for (g, a, b), run in m.run.items():
        unit = m.fleet[g]
        has_ramps = min(unit.ramp_up, unit.ramp_down) < unit.span
        for t in range(max(a, 1), b):
            start = a if has_ramps or a == t else ELSEWHERE
            runs[g, t, start, b if has_ramps or b == t + 1 else ELSEWHERE].append(run)
    return runs


def _limit_share(m: pyo.Block, g: str, t: int, start: int, stop: int) -> None:
    checkpoint()
    unit, own, profile = m.case.units[g], m.fleet[g], context(m).profiles.get(g)
    on, above = m.share_on[g, t, start, stop], m.share_above[g, t, start, stop]
    # The least output, the most output, and the most with the reserve, all above minimum.
    lows = [own.pieces[0].p_min - own.p_min]
    highs, caps, tolerance = [own.pieces[-1].p_max - own.p_min], [own.span], 0
    if profile:
        lows.append(profile.p_min[t - 1] - own.p_min)
        caps.append(profile.p_max[t - 1] - own.p_min)
    if start == t:
        lows.append(_above_min(own, unit.startup_floor))
        caps.append(own.start_room)
    elif t == 1:
        floor, ceiling = initial_reach(m.case, unit, own)
        lows, caps, tolerance = [*lows, floor], [*caps, ceiling], m.initial_round_off
    if stop == t + 1 <= len(m.periods):
        lows.append(_above_min(own, unit.shutdown_floor))
        highs.append(own.stop_output_room)
        caps.append(own.stop_room)
    m.share_limit.add(above + m.share_reserve[g, t, start, stop] <= min(caps) * on + tolerance)
    if min(highs) < min(caps):
        m.share_limit.add(above <= min(highs) * on)
    if max(lows) > 0:
        m.share_limit.add(above >= max(lows) * on - tolerance)


def _above_min(unit: Machine, floor: float | None) -> float:
    return 0 if floor is None else floor - unit.p_min
