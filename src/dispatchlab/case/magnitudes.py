"""How large a case's power and money are. Tolerances follow them, so that units do not matter."""

from collections.abc import Iterator
from itertools import product
from math import exp, inf
from statistics import median_high, median_low
from typing import NamedTuple

import numpy as np

from dispatchlab.case.case import Case
from dispatchlab.case.devices import kinds_in, sources
from dispatchlab.case.profiles import hourly
from dispatchlab.case.unit import Segment, Unit

# The tolerance in MW, for a case whose power is between 10 and 10,000 MW.
USUAL_TOLERANCE = 1e-4
LOOSEST_SHARE, TIGHTEST_SHARE = 1e-5, 1e-8
NEGLIGIBLE_SHARE = 1e-9
# In one period, with each worth the usual price.
RULES_MISSED = 10


class Magnitudes(NamedTuple):
    """A large unit's output in MW, a usual cost per MWh, and the horizon in hours."""

    power: float
    price: float
    hours: float

    @property
    def tolerance(self) -> float:
        """The MW by which a schedule may miss a rule."""
        return min(max(USUAL_TOLERANCE, TIGHTEST_SHARE * self.power), LOOSEST_SHARE * self.power)

    @property
    def tolerated_cost(self) -> float:
        """About the most that a schedule saves by missing its rules within the tolerance."""
        return RULES_MISSED * self.tolerance * self.price * self.hours

    @property
    def negligible_cost(self) -> float:
        """A total this small is rounding."""
        return NEGLIGIBLE_SHARE * self.power * self.price * self.hours


def magnitudes(case: Case) -> Magnitudes:
    """A huge or a dear unit that stands for "unlimited" or "never" has no say in them."""
    if "_magnitudes" not in vars(case):
        peak = float(np.abs(list(case.demand.values())).sum(axis=0).max())
        reaches = list(map(_reach, case.units.values()))
        largest = max(reaches)
        if peak and any(unit.p_min < 0 for unit in case.units.values()):
            # A unit that takes power is a demand too.
            peak = max(peak, median_low(reaches) / 100)
        # Where devices serve most of the demand, it is their size that counts.
        power = min(max(largest, peak / 1000), peak or inf) or 1.0
        hours = case.hours_per_period * (sum(case.weights) or len(case.periods))
        vars(case)["_magnitudes"] = Magnitudes(power, _usual_price(case, peak or power), hours)
    found: Magnitudes = vars(case)["_magnitudes"]
    return found


def _reach(unit: Unit) -> float:
    return max(unit.p_max, -unit.p_min)


def _usual_price(case: Case, peak: float) -> float:
    """That of the last of the cheapest units which together could serve half the peak."""
    offers = sorted(
        (price, mw)
        for unit in case.units.values()
        if (mw := min(_reach(unit), peak)) and (price := _variable_cost(case, unit, mw) / mw)
    )
    if not offers:
        others = [case.shed_price, case.surplus_price, *(tie.cost for tie in case.ties)]
        others += [_dearest_fixed_cost(unit) / peak for unit in case.units.values()]
        others += map(abs, _prices_beside_the_units(case, peak))
        return min(filter(None, others), default=1.0)
    prices, mws = np.transpose(offers)
    return float(prices[np.searchsorted(np.cumsum(mws), min(peak, mws.sum()) / 2)])


def _prices_beside_the_units(case: Case, peak: float) -> Iterator[float]:
    for kind in kinds_in(case):
        for device, key in product(kind.of(case).values(), kind.prices):
            yield float(max(np.atleast_1d(getattr(device, key) or 0.0), key=abs))
    for unit in case.units.values():
        emitted = max(unit.startup_emission, *(abs(s.e0) for s in unit.segments))
        yield case.emission_price * emitted / peak
    yield from (offer.price for source in sources(case).values() for offer in source.offers)
    yield from (own.shortfall_price or 0.0 for own in case.reserves.values())
    yield from (tie.overload_price or 0.0 for tie in case.ties)


def _variable_cost(case: Case, unit: Unit, mw: float) -> float:
    """Of an hour, with no term allowed to cancel another. A constant would hide the slopes."""
    cost = _fuel_cost(unit, mw)
    if unit.profile:
        _, _, _, factors, extras = hourly(unit, len(case.periods))
        cost = median_high(factors) * cost + median_high(map(abs, extras)) * mw
    if case.emission_price:
        cost += case.emission_price * max(_emission_swing(s, mw) for s in unit.segments)
    return cost


def _emission_swing(s: Segment, mw: float) -> float:
    growth = exp(s.e_rate * min(max(mw, s.p_min), s.p_max)) - exp(s.e_rate * s.p_min)
    return (abs(s.e2) * mw + abs(s.e1)) * mw + abs(s.e_exp * growth)


def _fuel_cost(unit: Unit, mw: float) -> float:
    if unit.curve:
        costs = [cost for _, cost in unit.curve]
        return unit.cost_scale * mw * (max(costs) - min(costs)) / _reach(unit)
    return unit.cost_scale * max(
        (abs(s.c2) * mw + abs(s.c1)) * mw + abs(s.valve_e) for s in unit.segments
    )


def _dearest_fixed_cost(unit: Unit) -> float:
    constants = [*(s.c0 for s in unit.segments), *(cost for _, cost in unit.curve)]
    events = [unit.shutdown_cost, *(startup.cost for startup in unit.startups)]
    return max(map(abs, constants + events))
