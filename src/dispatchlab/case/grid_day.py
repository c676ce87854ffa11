"""A seeded day of commitment on a grid of one period, whose units become synthetic ones.

The network, and each unit's place and size, stay as they are. Unlike a fleet, a day is not
feasible by construction: the lines may be too weak for the units' minimum outputs and ramps.
"""

from dataclasses import replace
from math import cos, floor, log10, pi

import numpy as np

from dispatchlab.case import Case, Segment, Startup, Unit
from dispatchlab.case import features as groups
from dispatchlab.case.cautions import OPENINGS
from dispatchlab.errors import InputError

SCOPE = groups.Scope(
    "a synthetic day",
    handles=(groups.DISPATCH | groups.CURVES | groups.SHEDDING | groups.SURPLUS)
    | (groups.AREAS | groups.POWER_FLOW | groups.FORCED_FLOWS | groups.LOSSY_TIES)
    | (groups.TIE_NAMES | groups.OUT_OF_SERVICE | groups.OVERLOADS)
    | (groups.INTERFACES | groups.SECURITY),
    ignores=groups.LABELS,
)
# Of the grid's own demand: 58% at 03:00 and 90% at 15:00.
SHAPE = tuple(0.74 - 0.16 * cos(2 * pi * (hour - 3) / 24) for hour in range(24))
# In the order in which they are drawn, which a seed's day depends on.
MINIMUM = (0.25, 0.45)  # of the capacity
COST_FACTOR = (0.9, 1.1)
NO_LOAD = (0.05, 0.15)  # of the cost of the energy at full output
START_COST = (20, 60)  # per MW of capacity
LEAST_MARGINAL_COST = 5
RAMP = 0.4  # of the capacity, in an hour
MW_PER_HOUR_HELD, MOST_HOURS_HELD = 60, 8


def grid_day(grid: Case, seed: int = 0) -> Case:
    """24 hours on the network of `grid`, with a synthetic unit for each one that can produce."""
    if len(grid.periods) > 1:
        raise InputError(
            f"a synthetic day is made from a grid of one period, and {grid.name} has "
            f"{len(grid.periods)}: give one such as pglib-opf:case118_ieee, or a MATPOWER file"
        )
    SCOPE.require(grid)
    producers = {name: unit for name, unit in grid.units.items() if unit.p_max > 0}
    if not producers:
        raise InputError(f"a synthetic day needs a unit with a p_max above 0: {grid.name} has none")
    random = np.random.default_rng(seed)
    ranges = (MINIMUM, COST_FACTOR, NO_LOAD, START_COST)
    draws = np.transpose([random.uniform(a, b, len(producers)) for a, b in ranges]).tolist()
    return replace(
        grid,
        name=f"day:{grid.name}:{seed}",
        title=f"Synthetic day on {grid.title or grid.name}, seed {seed}",
        problem="commitment",
        hours_per_period=1.0,
        timestamps=(),
        units={
            name: _synthetic(unit, *drawn)
            for (name, unit), drawn in zip(producers.items(), draws, strict=True)
        },
        demand={
            area: tuple(round(mw * share, 3) if mw else 0.0 for share in SHAPE)
            for area, (mw,) in grid.demand.items()
        },
        notes=_notes(grid),
    )


def _synthetic(unit: Unit, minimum: float, factor: float, no_load: float, start: float) -> Unit:
    size = unit.p_max
    # Tenths of a MW, and finer for a unit so small that its ramp would be rounded away.
    digits = max(1, 1 - floor(log10(size)))
    p_min, ramp, half = (round(size * share, digits) for share in (minimum, RAMP, 0.5))
    c1 = round(max(_mean_marginal_cost(unit), LEAST_MARGINAL_COST) * factor, 2)
    hours = float(min(max(size // MW_PER_HOUR_HELD, 1), MOST_HOURS_HELD))
    return Unit(
        (Segment(p_min, size, c1=c1, c0=round(c1 * size * no_load, digits)),),
        unit.area,
        ramp_up=ramp,
        ramp_down=ramp,
        min_up=hours,
        min_down=hours,
        startups=(Startup(0.0, round(size * start, digits - 1)),),
        startup_limit=half,
        shutdown_limit=half,
        initial_hours=24.0,
        initial_output=half,
    )


def _mean_marginal_cost(unit: Unit) -> float:
    """Over its curve, or over the outputs of its last fuel that are not negative."""
    if len(unit.curve) > 1:
        (low, least), (high, most) = unit.curve[0], unit.curve[-1]
        return (most - least) / (high - low)
    fuel = unit.segments[-1]
    return fuel.c1 + fuel.c2 * (max(fuel.p_min, 0) + fuel.p_max)


def _notes(grid: Case) -> tuple[str, ...]:
    notes = [
        "Synthetic data: the units' costs, minimum outputs, ramps and times, and the shape of the "
        f"demand, are made up. The network and the units' sizes are those of {grid.name}."
    ]
    consumers = [unit for unit in grid.units.values() if unit.p_min < 0]
    if idle := sum(unit.p_max <= 0 for unit in grid.units.values()):
        notes.append(f"Left out of the day: {idle} unit(s) with a p_max of 0 or less.")
    if consumers:
        notes.append(f"{len(consumers)} unit(s) with a negative p_min consume nothing in the day.")
    own = (note for note in grid.notes if not note.startswith(OPENINGS))
    return (*notes, *(f"Of the grid that the day is made from: {note}" for note in own))
