"""A stretch of time with a free start, as a model that every schedule of the whole case fits.

`opening` is the state before its first period, and `closing` that in its last: each unit's status
and output above its minimum, and each device's own. Where two slices meet, one's closing is the
other's opening. Minimum times, and the start-up cost that a long stop adds, do not cross a seam.
"""

from dataclasses import replace
from math import inf
from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case, Startup, Unit
from dispatchlab.case.profiles import hourly
from dispatchlab.formulations.machine import periods_covering, window
from dispatchlab.formulations.reserve import downward
from dispatchlab.modelling.context import context
from dispatchlab.solving.rolling.devices import DeviceWindows, device_windows, opening
from dispatchlab.solving.rolling.horizon import cut
from dispatchlab.solving.rolling.plan import Limit
from dispatchlab.solving.rolling.relaxation import linear_model


def slice_model(case: Case, span: range, prices: dict[Limit, float]) -> pyo.ConcreteModel:
    """The cap and the budgets give way to their `prices`. The first slice has the case's start."""
    windows = device_windows(case)
    fields = cut(case, span, lambda kind, name, own: windows[name].in_slice(name, own, span))
    for g, unit in fields["units"].items():
        fields["units"][g] = replace(_forgetful(unit) if span.start else unit, energy_max=inf)
    price = case.emission_price + prices.get(None, 0.0)
    m = linear_model(replace(case, **fields, emission_cap=None, emission_price=price))
    m.opening, m.closing = pyo.Var(pyo.Any, dense=False), pyo.Var(pyo.Any, dense=False)
    m.seam = pyo.ConstraintList()
    _closing_state(m, windows)
    for name, own in windows.items():
        own.free_start(m, name, span)
    extra = [
        prices[g] * hours * m.output[g, t]
        for g in prices.keys() & case.units
        for t, hours in enumerate(m.case.counted_hours, start=1)
    ]
    for g, unit in case.units.items() if span.start else ():
        if case.problem == "commitment":
            _free_status(m, g)
            extra += _colder_starts(m, g, unit)
        if _has_ramps(m, g) and not _is_held_off_at_seam(case, unit, span.start):
            _free_output(m, g)
    m.total_cost.set_value(m.total_cost.expr + sum(extra))
    return m


def _forgetful(unit: Unit) -> Unit:
    """Nothing is owed to the past, and every start costs the least that any can."""
    cheapest = min((startup.cost for startup in unit.startups), default=0.0)
    startups = (Startup(0.0, cheapest),) if cheapest else ()
    return replace(unit, initial_hours=inf, initial_output=None, startups=startups)


def _has_ramps(m: pyo.Block, g: str) -> bool:
    unit = m.fleet[g]
    return bool(min(unit.ramp_up, unit.ramp_down, unit.stop_output_room) < unit.span)


def _is_held_off_at_seam(case: Case, unit: Unit, seam: int) -> bool:
    """Under dispatch there are no starts and stops to lift the ramps."""
    if case.problem == "commitment" or unit.profile is None:
        return False
    return False in hourly(unit, len(case.periods)).status[seam - 1 : seam + 1]


def _closing_state(m: pyo.Block, windows: dict[str, DeviceWindows]) -> None:
    last = len(m.periods)
    state = {(k, name): v for name, own in windows.items() for k, v in own.closing(m, name).items()}
    state |= {("output", g): m.above_min[g, last] for g in m.units if _has_ramps(m, g)}
    if m.case.problem == "commitment":
        state |= {("on", g): m.on[g, last] for g in m.units}
    for key, value in state.items():
        m.seam.add(m.closing[key] == value)


def _free_status(m: pyo.Block, g: str) -> None:
    was_on = opening(m, ("on", g), 0, 1)
    m.status_change[g, 1].set_value(m.on[g, 1] + m.stop[g, 1] == was_on + m.start[g, 1])


def _free_output(m: pyo.Block, g: str) -> None:
    unit, start, stop = m.fleet[g], m.start[g, 1], m.stop[g, 1]
    before, stays = opening(m, ("output", g), 0, unit.span), m.on[g, 1] - start
    rise = m.above_min[g, 1] - before
    m.seam.add(before <= unit.span * stays + unit.stop_output_room * stop)
    m.seam.add(rise + m.reserve[g, 1] <= unit.ramp_up * stays + unit.start_room * start)
    m.seam.add(downward(m, g, 1) - rise <= unit.ramp_down * stays + unit.span * (start + stop))


def _colder_starts(m: pyo.Block, g: str, unit: Unit) -> list[Any]:
    """A start pays each step of its staircase where the slice shows a stop that long ago."""
    if m.component("cold") is None:
        m.cold = pyo.VarList(domain=pyo.NonNegativeReals)
    # A later start that is cheaper lowers the steps before it.
    least = [min(later.cost for later in unit.startups[c:]) for c in range(len(unit.startups))]
    costs = []
    for startup, hotter, colder in zip(unit.startups[1:], least, least[1:], strict=False):
        lag = max(1, periods_covering(m.case, startup.hours_off))
        for t in range(lag, len(m.periods) + 1) if colder > hotter else ():
            cold = m.cold.add()
            m.seam.add(cold >= m.start[g, t] - sum(m.stop[g, i] for i in window(t - 1, lag - 1)))
            costs.append((colder - hotter) * context(m).cost_factor(g, t) * cold)
    return costs
