"""Seeded synthetic fleets, feasible by construction.

Demand is the fleet's minimum output plus a share of its range. Every unit can run at that share
in every period and hold its part of the reserve: the share's steps and the reserve together stay
below the slowest ramp, and every unit is free to be on in period 1.
"""

from dataclasses import replace
from math import cos, pi
from numbers import Integral
from random import Random
from typing import NamedTuple

from dispatchlab.case import Case, Segment, Startup, Unit
from dispatchlab.case.quantities import size_objection
from dispatchlab.case.unit import DEFAULT_AREA
from dispatchlab.errors import InputError

Range = tuple[float, float]

RESERVE = 0.05
WEEKEND = 0.8


class Technology(NamedTuple):
    """Each figure is drawn from its range."""

    name: str
    capacity: Range  # MW
    minimum: Range  # of the capacity
    marginal_cost: Range  # $/MWh at the minimum
    ramp: Range  # of the output range, in an hour
    hours: Range  # minimum up and down time
    start_cost: Range  # $ per MW of capacity, when hot
    starts_on: bool


NUCLEAR = Technology(
    "nuclear", (600, 1100), (0.5, 0.6), (7, 10), (0.4, 0.5), (20, 24), (90, 120), True
)
COAL = Technology("coal", (200, 600), (0.3, 0.45), (17, 26), (0.4, 0.6), (6, 12), (40, 70), True)
COMBINED = Technology("ccgt", (150, 450), (0.3, 0.45), (24, 38), (0.5, 0.9), (3, 6), (25, 50), True)
TURBINE = Technology("gas", (40, 160), (0.2, 0.35), (42, 65), (0.9, 1), (1, 3), (10, 25), False)
OIL = Technology("oil", (15, 60), (0.15, 0.3), (80, 130), (1, 1), (1, 1), (4, 10), False)
# Taken in turn, so that a fleet of any size has the same mix.
MIX = (
    *(COAL, TURBINE, COMBINED, OIL, COAL, TURBINE, COMBINED, TURBINE, COMBINED, TURBINE),
    *(NUCLEAR, TURBINE, COMBINED, OIL, COAL, TURBINE, COMBINED, OIL, COAL, TURBINE),
)


def fleet(units: int, periods: int = 24, seed: int = 0) -> Case:
    """A synthetic case of nuclear, coal, gas and oil units, all different, with quadratic costs.

    One period gives a dispatch at the evening peak. More give an hourly commitment from midnight
    on a Monday, with ramps, minimum times, hot and cold starts, and 5% reserve.
    """
    for name, value, least in (("units", units, 1), ("periods", periods, 1), ("seed", seed, 0)):
        if not isinstance(value, Integral) or value < least:
            raise InputError(f"fleet: {name} must be a whole number from {least}, not {value!r}")
    if cause := size_objection(units, periods):
        raise InputError(f"fleet: {cause}")
    random, commits = Random(int(seed)), periods > 1
    shares = [_share(hour, random) for hour in (range(periods) if commits else [18])]
    made = {}
    for g in range(units):
        kind = MIX[g % len(MIX)]
        unit = Unit((_segment(kind, random),))
        made[f"{kind.name}{g + 1}"] = _committed(unit, kind, shares[0], random) if commits else unit
    low, high = sum(u.p_min for u in made.values()), sum(u.p_max for u in made.values())
    demand = tuple(round(low + share * (high - low), 1) for share in shares)
    return Case(
        name=f"fleet:{units}x{periods}:{seed}",
        title=f"Synthetic fleet, seed {seed}",
        currency="$",
        problem="commitment" if commits else "dispatch",
        units=made,
        demand={DEFAULT_AREA: demand},
        reserve=tuple(round(RESERVE * mw, 1) for mw in demand) if commits else (),
    )


def _share(hour: int, random: Random) -> float:
    """Low at night, with a morning shoulder and an evening peak."""
    daily = 0.46 - 0.26 * cos(2 * pi * (hour - 3) / 24) - 0.1 * cos(4 * pi * (hour - 2) / 24)
    return daily * (WEEKEND if hour // 24 % 7 >= 5 else 1) + random.uniform(-0.015, 0.015)


def _segment(kind: Technology, random: Random) -> Segment:
    p_max = float(round(random.uniform(*kind.capacity)))
    p_min = float(round(p_max * random.uniform(*kind.minimum)))
    marginal = random.uniform(*kind.marginal_cost)
    c2 = marginal * random.uniform(0.05, 0.25) / (2 * (p_max - p_min))
    no_load = marginal * p_max * random.uniform(0.05, 0.15)
    return Segment(p_min, p_max, round(c2, 6), round(marginal - 2 * c2 * p_min, 3), round(no_load))


def _committed(unit: Unit, kind: Technology, first_share: float, random: Random) -> Unit:
    span = unit.p_max - unit.p_min
    ramp = float(round(span * random.uniform(*kind.ramp)))
    min_up, min_down = (float(round(random.uniform(*kind.hours))) for _ in range(2))
    hot = float(round(unit.p_max * random.uniform(*kind.start_cost)))
    return replace(
        unit,
        ramp_up=ramp,
        ramp_down=ramp,
        min_up=min_up,
        min_down=min_down,
        startups=(Startup(0.0, hot), Startup(2 * min_down + 2, 2 * hot)),
        startup_limit=unit.p_min + ramp,
        shutdown_limit=unit.p_min + ramp,
        initial_hours=min_up if kind.starts_on else -min_down,
        initial_output=float(round(unit.p_min + first_share * span)) if kind.starts_on else None,
    )
