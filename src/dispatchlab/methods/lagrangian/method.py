"""The method: steps on the prices, and now and then a schedule from the best of them."""

from collections.abc import Callable
from math import inf, isfinite

import numpy as np

from dispatchlab.baselines.proposal import Proposal
from dispatchlab.baselines.scope import refuse, refuse_units
from dispatchlab.case import Case, Floats
from dispatchlab.case import features as has
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.methods.lagrangian.repair import Repair
from dispatchlab.methods.lagrangian.subgradient import Subgradient
from dispatchlab.options import Options
from dispatchlab.refinement.attempt import COLD_START, Attempt
from dispatchlab.refinement.trace import Trace
from dispatchlab.solvers.clock import Clock
from dispatchlab.solvers.suiting import formulation_for
from dispatchlab.strategies.lagrangian_dual.core import Core, Flags
from dispatchlab.strategies.lagrangian_dual.fleet import Fleet, modelled
from dispatchlab.strategies.lagrangian_dual.on_a_core import attempt_on

NETWORK = has.AREAS | has.POWER_FLOW | has.LOSSES
SCOPE = has.Scope(
    "lagrangian",
    (has.TEXTBOOK - NETWORK)
    | (has.PROFILES | has.RENEWABLE_COSTS | has.SURPLUS | has.EVENT_FLOORS),
    has.LABELS | has.EFFICIENCY | has.EMISSIONS,
    {NETWORK: "prices one balance a period, without ties or losses"},
)
SCHEDULES, STEPS_A_SCHEDULE = 8, 40
# Ramps between periods can defeat a commitment that suits each alone. It then gets more capacity.
MARGINS = (0, 0.01, 0.03, 0.1)
NO_SCHEDULE = "no repair of the units' own choices could be dispatched"
OUT_OF_TIME = "the time ended before its first schedule: raise the time limit"
NO_DISPATCH = "commits units: for a dispatch, compare runs the baselines that apply"


def lagrangian(case: Case, expired: Callable[[], bool]) -> Proposal:
    _require_its_kind(case)
    calls = 2 * SCHEDULES * STEPS_A_SCHEDULE
    seconds = expired.remaining if isinstance(expired, Clock) else inf
    fleet = Fleet(case, dict.fromkeys(case.units, 0), calls, seconds=seconds)
    ascent, repair = Subgradient(case, fleet), Repair(case, fleet, expired)
    best, cost, tried = None, inf, {}
    repairs = [(0.0, True)] * (case.shed_price is not None) + [(m, False) for m in MARGINS]
    for _ in range(SCHEDULES):
        for _ in range(STEPS_A_SCHEDULE):
            if not expired():
                ascent.step(cost)
        # Once the best prices stand still, the latest ones give other statuses to try.
        prices = ascent.prices if ascent.best.tobytes() in tried else ascent.best
        tried[prices.tobytes()] = True
        for margin, sheds in repairs:
            if expired() or not isfinite(ascent.bound):
                break
            on = repair.statuses(np.maximum(prices, ascent.floor), margin, sheds)
            if on.tobytes() not in tried:
                found = _dispatched(case, fleet, on, prices)
                tried[on.tobytes()] = found.verified is not None
                if found.verified and found.verified.audit.cost < cost:
                    best, cost = found.verified.audit.schedule, found.verified.audit.cost
            if tried[on.tobytes()] and not sheds:
                break
    bound = ascent.bound if isfinite(ascent.bound) else None
    if best is None:
        return Proposal(None, bound=bound, notes=(OUT_OF_TIME if expired() else NO_SCHEDULE,))
    return Proposal(
        best,
        ascent.best[:1] / case.hours_per_period,
        bound,
        (),
        ascent.best[1] / case.hours_per_period,
        "lagrangian",
    )


def _require_its_kind(case: Case) -> None:
    refuse("lagrangian", case.problem != "commitment", NO_DISPATCH)
    refuse("lagrangian", len(case.areas) > 1, SCOPE.reasons[NETWORK])
    SCOPE.require(case)
    others = [case.units[g] for g in modelled(case)]
    refuse_units("lagrangian", case, others.__contains__, "takes one convex cost a unit, no zones")


def _dispatched(case: Case, fleet: Fleet, on: Flags, prices: Floats) -> Attempt:
    core, options = Core(case, fleet, on, np.zeros_like(on), prices[:1]), Options(threads=1)
    trace = Trace(Clock(inf), None, magnitudes(case).negligible_cost)
    return attempt_on(core, formulation_for(case, options)[0], options, trace, COLD_START)
