"""Cases by hand, and seeded ones with every feature that are long enough for several seams."""

from dataclasses import replace
from random import Random

import pandas as pd
import real_cases as real

import dispatchlab as dl

FEATURES = (
    (0.3, real.with_negative_prices),
    (0.45, real.with_profiles),
    (0.4, real.with_renewable),
    (0.55, real.with_stores),
    (0.35, real.with_budget),
    (0.35, real.with_emissions),
    (0.35, real.with_products),
    (0.25, real.with_surplus),
    (0.25, real.with_least_rates),
    (0.35, real.with_store_profiles),
)
ON_A_GRID = (
    (0.4, real.with_lossy_tie),
    (0.4, real.with_outages),
    (0.6, real.with_overloads),
    (0.3, real.with_interface),
    (0.3, real.with_tie_profiles),
)


def case_of(units, demand, **others):
    return dl.Case.from_frames(pd.DataFrame(units), demand, **others)


def long_case(seed):
    random = Random(f"long {seed}")
    case = real.plain_case(random)
    is_slow = case.has_losses or any(s.valve_e for u in case.units.values() for s in u.segments)
    picks = [random.randrange(len(case.periods)) for _ in range(3 if is_slow else 6)]
    shares = [random.uniform(0.8, 1.2) for _ in picks]
    case = replace(
        case,
        demand={
            area: [round(mw[t] * share) for t, share in zip(picks, shares, strict=True)]
            for area, mw in case.demand.items()
        },
        reserve=[random.choice([0, 5, 15]) for _ in picks] if random.random() < 0.4 else (),
    )
    if case.problem == "commitment":
        case = real.with_units(case, lambda unit: with_floors(random, unit))
    for share, feature in FEATURES + ON_A_GRID * bool(case.ties):
        if random.random() < share:
            case = feature(random, case)
    return case


def with_floors(random, unit):
    floors = {
        name: real.sometimes(random, 0.15, unit.p_min + 4)
        for name in ("startup_floor", "shutdown_floor")
    }
    return replace(unit, **floors)


def window_for(case, seed):
    """Options that give at least one seam."""
    random, hours = Random(seed), case.hours_per_period
    periods = random.randint(1, min(3, len(case.periods) - 1))
    return {"window": periods * hours, "step": random.randint(1, periods) * hours}
