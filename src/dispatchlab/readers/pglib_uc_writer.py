"""A case as a pglib-uc document, and what that format cannot hold."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import inf
from typing import Any

import numpy as np

from dispatchlab.case import Case, Unit
from dispatchlab.case.features import (
    AREAS,
    BUDGETS,
    CALORIFIC_VALUES,
    COMMITMENT,
    CURVES,
    DISPATCH,
    EFFICIENCY,
    EMISSION_POLICY,
    EMISSIONS,
    FORCED_FLOWS,
    INTERFACES,
    LABELS,
    LOSSES,
    LOSSY_TIES,
    OUT_OF_SERVICE,
    OVERLOADS,
    POWER_FLOW,
    PROFILES,
    RAMPS,
    RENEWABLE_COSTS,
    RENEWABLES,
    RESERVE,
    RESERVE_PRODUCTS,
    SECURITY,
    SHEDDING,
    SURPLUS,
    TIE_NAMES,
    TIE_PROFILES,
    VALVE_POINTS,
    ZONES,
    Scope,
    named,
)
from dispatchlab.devices.storage import STORAGE
from dispatchlab.readers.curves import is_convex

_LONG_AGO = 10_000
PGLIB_UC = Scope(
    "pglib-uc",
    # Of these, what a unit cannot keep is told by the unit's name.
    handles=(DISPATCH | CURVES | CALORIFIC_VALUES | RAMPS | COMMITMENT | RESERVE | RENEWABLES)
    | (VALVE_POINTS | ZONES),
    # They ride along in the case's own tables, and cannot change its optimum.
    ignores=LABELS | EFFICIENCY | named("case", "base_mva"),
)
_PLAIN_WORDS = {
    **dict.fromkeys(AREAS | POWER_FLOW | FORCED_FLOWS | TIE_PROFILES, "areas and ties"),
    **dict.fromkeys(LOSSES, "transmission losses"),
    **dict.fromkeys(SHEDDING, "the shed price"),
    **dict.fromkeys(PROFILES, "profiles"),
    **dict.fromkeys(RENEWABLE_COSTS, "the costs of renewables"),
    **dict.fromkeys(STORAGE.features, "storage"),
    **dict.fromkeys(SURPLUS, "the surplus price"),
    **dict.fromkeys(EMISSIONS, "emissions"),
    **dict.fromkeys(EMISSION_POLICY, "the emission cap or price"),
    **dict.fromkeys(BUDGETS, "energy budgets"),
    **dict.fromkeys(RESERVE_PRODUCTS, "reserve products and offers"),
    **dict.fromkeys(TIE_NAMES | OUT_OF_SERVICE | LOSSY_TIES | OVERLOADS, "areas and ties"),
    **dict.fromkeys(INTERFACES, "interfaces"),
    **dict.fromkeys(SECURITY, "contingencies and emergency limits"),
}


def features_lost_in_pglib(case: Case) -> Iterator[str]:
    """What another program that reads the document would get wrong."""
    unknown = PGLIB_UC.unknown(case)
    yield from dict.fromkeys(_PLAIN_WORDS.get(feature, feature) for feature in unknown)
    # These depend on values, and not only on which fields are in use.
    of_case = {
        "periods that are not one hour long": case.hours_per_period != 1,
        "areas and ties": len(case.demand) > 1 and not (case.ties or case.exchange_limits),
        "negative renewable output": any(min(r.p_min) < 0 for r in case.renewables.values()),
    }
    yield from (feature for feature, present in of_case.items() if present)
    units: dict[str, list[str]] = {}
    for name, unit in _committed(case).items():
        for feature in _lost_of_unit(unit):
            units.setdefault(feature, []).append(name)
    for feature, names in units.items():
        yield f"{feature} (unit {', '.join(names[:5])}{', …' if len(names) > 5 else ''})"


def _committed(case: Case) -> Mapping[str, Unit]:
    """The format knows only commitment, in which dispatch is every unit having to run."""
    if case.problem == "commitment":
        return case.units
    return {name: replace(unit, must_run=True) for name, unit in case.units.items()}


def _lost_of_unit(unit: Unit) -> list[str]:
    low, high = unit.p_min, unit.p_max
    hours = [unit.min_up, unit.min_down, unit.initial_hours, *(s.hours_off for s in unit.startups)]
    costs = [startup.cost for startup in unit.startups]
    last_output = min(high, unit.shutdown_limit, unit.shutdown_output_limit)
    last_output_there = min(high, unit.shutdown_limit, low + unit.ramp_down)
    is_limited = min(low + unit.ramp_up, low + unit.ramp_down, last_output) < high
    can_switch = not (unit.must_run and unit.initially_on)
    features = {
        "quadratic costs": any(segment.c2 for segment in unit.segments),
        "valve points": any(segment.valve_e for segment in unit.segments),
        "fuel segments": len(unit.segments) > 1,
        "prohibited zones": unit.zones,
        "a curve that is not convex": not is_convex(_points(unit)),
        "shut-down costs": unit.shutdown_cost,
        "a colder start that is cheaper": costs != sorted(costs),
        "times that are not whole hours": any(h != inf and h % 1 for h in hours),
        "a start that is not limited to p_min + ramp_up": (
            can_switch and low + unit.ramp_up < min(high, unit.startup_limit)
        ),
        "a stop that is not limited to p_min + ramp_down": (
            can_switch and last_output != last_output_there
        ),
        "ramp or shut-down limits without an initial_output": (
            unit.initially_on and unit.initial_output is None and is_limited
        ),
        "an initial_output outside the unit's range": (
            unit.initially_on and not low <= _initial_output(unit) <= high
        ),
    }
    return [feature for feature, present in features.items() if present]


def document_of(case: Case) -> dict[str, Any]:
    """The same problem in the format's own terms, given that it loses nothing."""
    return {
        "time_periods": len(case.periods),
        "demand": list(case.demand[case.areas[0]]),
        "reserves": list(case.reserve),
        "thermal_generators": {name: _record(name, u) for name, u in _committed(case).items()},
        "renewable_generators": {
            name: {
                "name": name,
                "power_output_minimum": list(renewable.p_min),
                "power_output_maximum": list(renewable.p_max),
            }
            for name, renewable in case.renewables.items()
        },
    }


def _record(name: str, unit: Unit) -> dict[str, Any]:
    def finite(limit: float, slack: float) -> float:
        return slack if limit == inf else limit

    span = max(unit.p_max, unit.p_max - unit.p_min)
    min_up, min_down = max(1, int(unit.min_up)), max(1, int(unit.min_down))
    hours = int(finite(abs(unit.initial_hours), max(_LONG_AGO, min_up)))
    # The format's first category starts at the minimum down time, as no stop is shorter.
    first = [s for s in unit.startups if s.hours_off <= min_down][-1:] or list(unit.startups[:1])
    later = [s for s in unit.startups[1:] if s.hours_off > min_down]
    return {
        "name": name,
        "must_run": int(unit.must_run),
        "power_output_minimum": unit.p_min,
        "power_output_maximum": unit.p_max,
        "ramp_up_limit": finite(unit.ramp_up, span),
        "ramp_down_limit": finite(unit.ramp_down, span),
        "ramp_startup_limit": finite(unit.startup_limit, unit.p_max),
        "ramp_shutdown_limit": finite(unit.shutdown_limit, unit.p_max),
        "time_up_minimum": min_up,
        "time_down_minimum": min_down,
        "power_output_t0": _initial_output(unit) if unit.initially_on else 0.0,
        "unit_on_t0": int(unit.initially_on),
        "time_up_t0": hours if unit.initially_on else 0,
        "time_down_t0": 0 if unit.initially_on else hours,
        "startup": [
            {"lag": min_down, "cost": first[0].cost if first else 0.0},
            *({"lag": int(startup.hours_off), "cost": startup.cost} for startup in later),
        ],
        "piecewise_production": [{"mw": mw, "cost": cost} for mw, cost in _points(unit)],
    }


def _initial_output(unit: Unit) -> float:
    return unit.p_min if unit.initial_output is None else unit.initial_output


def _points(unit: Unit) -> list[tuple[float, float]]:
    """The cost from p_min to p_max, at today's calorific value."""
    inner = (mw for mw, _ in unit.curve if unit.p_min < mw < unit.p_max)
    outputs = sorted({unit.p_min, *inner, unit.p_max})
    if unit.curve:
        mws, totals = np.transpose(unit.curve)
        costs = np.interp(outputs, mws, totals).tolist()
    else:
        costs = [unit.segments[0].c1 * mw + unit.segments[0].c0 for mw in outputs]
    return [(mw, unit.cost_scale * cost) for mw, cost in zip(outputs, costs, strict=True)]
