"""Reserve products. Without any, there is only the spinning reserve of the demand.

    Σ reserve of the products that serve it + its own shortfall ≥ requirement      for each product
    0 ≤ reserve_held ≤ mw,  0 ≤ offline_reserve ≤ offline_mw (1 − on)              for each offer
    Σ reserve of one direction, as fast or faster ≤ ramp × minutes / 60

A unit's upward reserves sum to `reserve`, which its limits and ramps bound. Its downward ones fit
above its minimum, and count against its ramp down. A device's own block bounds what it holds.
"""

from collections import defaultdict
from math import inf, isfinite
from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case, Offer, Product
from dispatchlab.case.reserves import has_products, offers, products, served_by
from dispatchlab.formulations.ramps import RAMP_LIMITS, ramping_down
from dispatchlab.formulations.reserve import RESERVE, downward, spinning_reserve, upward
from dispatchlab.modelling.context import Role, context, rule
from dispatchlab.models.totals import over_time

Offers = dict[tuple[str, str], Offer]


def reserves(m: pyo.Block, case: Case) -> None:
    if not has_products(case):
        spinning_reserve(m, case)
        return
    every = products(case)
    made = {(p, g): offer for p, own in offers(case).items() for g, offer in own.items()}
    holdings(m, every, made)
    requirements(m, every)
    room_below(m)
    speeds(m, case, every, made)
    offline_limits(m, case, made)
    held = [*m.reserve_held.items(), *m.offline_reserve.items()]
    paid = ((t, price * mw) for (p, g, t), mw in held if (price := made[p, g].price))
    penalty = ((t, (every[p].shortfall_price or 0) * mw) for (p, t), mw in m.shortfall.items())
    context(m).add_cost("reserve", over_time(case, paid))
    context(m).add_cost("shortfall", over_time(case, penalty))


def holdings(m: pyo.Block, every: dict[str, Product], made: Offers) -> None:
    def offered(m: pyo.Block, p: str, g: str, t: int) -> tuple[float, float]:
        return 0, min(made[p, g].mw, m.fleet[g].span if g in m.fleet else inf)

    m.reserve_held = pyo.Var(list(made), m.periods, bounds=offered)
    standby = [key for key, offer in made.items() if offer.offline_mw]
    m.offline_reserve = pyo.Var(
        standby, m.periods, bounds=lambda m, p, g, t: (0, made[p, g].offline_mw)
    )
    ways: dict[tuple[str, str], list[str]] = defaultdict(list)
    for p, g in made:
        ways[every[p].direction, g].append(p)

    @m.Expression(list(ways), m.periods)
    def reserve_toward(m: pyo.Block, direction: str, g: str, t: int) -> Any:
        return sum(m.reserve_held[p, g, t] for p in ways[direction, g])

    context(m).reserve_holders = set(ways)
    m.reserve = pyo.Expression(m.units, m.periods, rule=upward)


def requirements(m: pyo.Block, every: dict[str, Product]) -> None:
    def allowed(m: pyo.Block, p: str, t: int) -> tuple[float, float]:
        return 0, 0 if every[p].shortfall_price is None else inf

    m.shortfall = pyo.Var(list(every), m.periods, bounds=allowed)
    serves, serving = {p: served_by(p, every) for p in every}, defaultdict(list)
    for (p, _, t), mw in [*m.reserve_held.items(), *m.offline_reserve.items()]:
        for requirement in serves[p]:
            serving[requirement, t].append(mw)

    @rule(m, Role.PRODUCT, RESERVE)
    @m.Constraint(list(every), m.periods)
    def product_requirement(m: pyo.Block, p: str, t: int) -> Any:
        return sum(serving[p, t]) + m.shortfall[p, t] >= every[p].requirement[t - 1]


def room_below(m: pyo.Block) -> None:
    holders = dict.fromkeys(g for g in m.units if ("down", g) in context(m).reserve_holders)

    @m.Constraint(list(holders), m.periods)
    def reserve_footroom(m: pyo.Block, g: str, t: int) -> Any:
        return downward(m, g, t) <= m.above_min[g, t]

    @rule(m, Role.UNIT, RAMP_LIMITS)
    @m.Constraint([(g, t) for g, t in ramping_down(m) if g in holders])
    def reserve_ramp_down(m: pyo.Block, g: str, t: int) -> Any:
        unit, on = m.fleet[g], m.on[g, t]
        fall = m.above_min[g, t - 1] - m.above_min[g, t] + downward(m, g, t)
        return fall <= unit.ramp_down * on + unit.span * (1 - on)


def speeds(m: pyo.Block, case: Case, every: dict[str, Product], made: Offers) -> None:
    def reach(p: str, g: str) -> float:
        ramp = case.units[g].ramp_up if every[p].direction == "up" else case.units[g].ramp_down
        return inf if (minutes := every[p].minutes) is None else ramp * minutes / 60

    def as_fast(q: str, p: str) -> bool:
        is_faster = (every[q].minutes or inf) <= (every[p].minutes or inf)
        return is_faster and every[q].direction == every[p].direction

    @rule(m, Role.UNIT, RAMP_LIMITS)
    @m.Constraint([(p, g) for p, g in made if g in m.fleet and isfinite(reach(p, g))], m.periods)
    def reserve_speed(m: pyo.Block, p: str, g: str, t: int) -> Any:
        fast = sum(m.reserve_held[q, g, t] for q in every if (q, g) in made and as_fast(q, p))
        return fast <= reach(p, g) * m.on[g, t]


def offline_limits(m: pyo.Block, case: Case, made: Offers) -> None:
    standby, profiles = defaultdict(list), context(m).profiles
    for (_, g, t), mw in m.offline_reserve.items():
        standby[g, t].append(mw)

    @m.Constraint(list(m.offline_reserve))
    def offline_when_off(m: pyo.Block, p: str, g: str, t: int) -> Any:
        return m.offline_reserve[p, g, t] <= made[p, g].offline_mw * (1 - m.on[g, t])

    @m.Constraint(list(standby))
    def offline_capacity(m: pyo.Block, g: str, t: int) -> Any:
        p_max = profiles[g].p_max[t - 1] if g in profiles else case.units[g].p_max
        return sum(standby[g, t]) <= max(p_max, 0) * (1 - m.on[g, t])
