"""A coarse plan of the whole horizon, which tells each window what to leave for the others.

It is the continuous relaxation of the case, on every k-th period where all would be too many.
Samples do not follow the days, so levels are then planned against the merit order of every period.
"""

from dataclasses import dataclass, field, replace
from itertools import count
from math import ceil, gcd, inf
from typing import Any

import numpy as np
import pyomo.environ as pyo
from scipy.ndimage import uniform_filter1d

from dispatchlab.case import Case, Floats, Unit
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.refinement.solution import values_of
from dispatchlab.solvers.highs import Highs
from dispatchlab.solvers.request import Request
from dispatchlab.solving.rolling.devices import device_windows, with_levels
from dispatchlab.solving.rolling.horizon import Horizon, cut
from dispatchlab.solving.rolling.merit_order import ON_PLATE, on_a_copper_plate
from dispatchlab.solving.rolling.relaxation import linear_model, refined
from dispatchlab.strategies.lagrangian_dual.market import merit_order_prices

# A unit's name stands for its energy budget, and None for the emission cap.
Limit = str | None
FEWEST_SAMPLES = 48
# A sample may miss what makes a peak feasible, so it can shed at this many times the peak's price.
SHEDDING = 50


@dataclass(frozen=True)
class Plan:
    """`use` has what each period takes of a limit, and `price` what one more of it would save.

    `level` and `worth` have a device's level, and the value of one more, at the start and after
    each period. Those of the `rough` devices are from the merit order alone, and one that is not in
    them has no plan. `sheds` is whether it leaves demand unserved.
    """

    use: dict[Limit, Floats]
    price: dict[Limit, float] = field(default_factory=dict)
    level: dict[str, Floats] = field(default_factory=dict)
    worth: dict[str, Floats] = field(default_factory=dict)
    rough: tuple[str, ...] = ()
    sheds: bool = False


def limits_of(case: Case) -> dict[Limit, float]:
    limits: dict[Limit, float] = {
        g: unit.energy_max for g, unit in case.units.items() if unit.energy_max < inf
    }
    return limits if case.emission_cap is None else limits | {None: case.emission_cap}


def plan_for(horizon: Horizon, request: Request) -> Plan:
    """Where the relaxation has no answer, the limits are shared out in proportion to demand."""
    case, stride = horizon.case, _stride(horizon)
    hours, limits = horizon.window * case.hours_per_period, limits_of(case)
    # Samples see the grid and the limits, but blur the days. The merit order does neither.
    is_better_sampled = bool(case.ties or limits)
    planned = with_levels(case)
    names = [
        name
        for name, own in planned.items()
        if stride == 1 or (is_better_sampled and own.lasts(name, hours))
    ]
    plan = solved_plan(case, names, request, stride) if names or limits else None
    if plan is None:
        demand = np.abs(list(case.demand.values())).sum(axis=0) + magnitudes(case).tolerance
        plan = Plan({key: most * demand / demand.sum() for key, most in limits.items()})
    return plan if plan.level.keys() == planned.keys() else _by_merit_order(case, plan, request)


def _by_merit_order(case: Case, plan: Plan, request: Request) -> Plan:
    """The plan with the levels that it lacks."""
    names = {ON_PLATE.format(s): s for s in with_levels(case) if s not in plan.level}
    plate = on_a_copper_plate(case, plan.price, _shed_price(case))
    if (rough := solved_plan(plate, list(names), request)) is None:
        return plan
    level, worth = ({names[s]: own[s] for s in own} for own in (rough.level, rough.worth))
    return replace(plan, level=plan.level | level, worth=plan.worth | worth, rough=tuple(level))


def _shed_price(case: Case) -> float:
    if case.shed_price is not None:
        return case.shed_price
    return float(SHEDDING * max(magnitudes(case).price, *merit_order_prices(case)))


def _stride(horizon: Horizon) -> int:
    """It has no factor in common with a week, so that the samples visit every hour of it."""
    week = max(1, round(168 / horizon.case.hours_per_period))
    least = ceil(horizon.end / max(horizon.affordable, FEWEST_SAMPLES))
    return next(stride for stride in count(least) if gcd(stride, week) == 1)


def solved_plan(case: Case, names: list[str], request: Request, stride: int = 1) -> Plan | None:
    """For the limits and these devices' levels, from every `stride`-th period."""
    sample = case if stride == 1 else _sample(case, stride)
    master = refined(linear_model(sample), request)
    m, compiled = master.model, master.compiled
    assert compiled is not None
    outcome = Highs(compiled.program.relaxed()).run(request)
    if outcome.x is None or outcome.duals is None:
        return None
    replace(compiled, program=compiled.program.relaxed()).load(outcome.x)
    duals = outcome.duals * master.money / compiled.scale.rows
    periods, samples = len(case.periods), len(sample.periods)
    times, sampled = np.arange(periods + 1), np.linspace(0, periods, samples + 1)
    # The samples take this long to visit every hour of the day.
    blur = 1 if stride == 1 else stride * ceil(24 / case.hours_per_period)

    def spread(amounts: Floats) -> Floats:
        running = np.interp(times, sampled, np.append(0, np.cumsum(amounts)))
        return np.asarray(uniform_filter1d(np.diff(running), blur))

    unserved = 0.0 if sample.shed_price is None else values_of(m, m.unserved).max()
    plan = Plan({}, sheds=bool(unserved > magnitudes(case).tolerance))
    for key in limits_of(case):
        row = m.emission_cap if key is None else m.energy_budget[key]
        plan.use[key] = spread(_use(m, key))
        plan.price[key] = float(abs(duals[compiled.rows_of([row])[0]]))
    planned = with_levels(case)
    for s in names:
        level = planned[s].levels(m, s)
        plan.level[s] = level[0] + np.append(0, np.cumsum(spread(np.diff(level))))
        worth = duals[compiled.rows_of(planned[s].balances(m, s))]
        # One more MWh in a balance lowers the cost.
        plan.worth[s] = -np.interp(times, sampled, np.append(worth[-1], worth))
    return plan


def _use(m: pyo.Block, key: Limit) -> Floats:
    hours = np.array(m.case.counted_hours)
    if key is not None:
        return np.asarray(hours * [pyo.value(m.output[key, t]) for t in m.periods], dtype=float)
    at_start = np.array([unit.startup_emission for unit in m.case.units.values()])
    running: Floats = hours * values_of(m, m.emission_rate).sum(axis=0)
    return running + at_start @ values_of(m, m.start) if at_start.any() else running


def _sample(case: Case, stride: int) -> Case:
    """Each sample stands for the periods around it, so no rule of a single period is kept."""
    periods = len(case.periods)
    samples = max(1, periods // stride)
    span, windows = range(min(stride, periods) // 2, samples * stride, stride), device_windows(case)
    fields = cut(case, span, lambda kind, name, own: windows[name].in_sample(name, own, samples))

    def unhurried(unit: Unit) -> Unit:
        free: dict[str, Any] = {"startup_limit": inf, "startup_floor": None, "min_up": 0.0}
        free |= {"shutdown_limit": inf, "shutdown_output_limit": inf, "shutdown_floor": None}
        return replace(unit, **free, min_down=0.0, initial_output=None)

    fields["units"] = {g: unhurried(unit) for g, unit in fields["units"].items()}
    fields["hours_per_period"] = case.hours_per_period * periods / samples
    fields["shed_price"] = _shed_price(case)
    fields["timestamps"] = ()
    return replace(case, **fields)
