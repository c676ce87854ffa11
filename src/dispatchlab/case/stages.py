"""A case with scenarios, as the ordinary cases that its two stages come to."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from dispatchlab.case.case import Case
from dispatchlab.case.device_kind import DeviceKind
from dispatchlab.case.devices import with_each_device
from dispatchlab.case.profiles import hourly
from dispatchlab.case.scenarios import mean_series, probabilities, shared_units
from dispatchlab.case.unit import DEFAULT_AREA, Profile, Unit

# By unit, whether it is on in each period.
Commitment = Mapping[str, Sequence[bool]]


def first_stage(case: Case) -> Case:
    """The shared units alone, held as any scenario holds them, at the expected cost of a start."""
    units = {}
    for g in shared_units(case):
        mean = _mean_profile(case, g)
        profile = Profile(status=mean.status, cost_factor=mean.cost_factor)
        units[g] = replace(case.units[g], area=DEFAULT_AREA, offers=(), profile=profile)
    return Case(
        name=case.name,
        problem=case.problem,
        units=units,
        demand={DEFAULT_AREA: (0.0,) * len(case.periods)},
        hours_per_period=case.hours_per_period,
    )


def second_stage(case: Case, scenario: str) -> Case:
    """The scenario, without the costs of the starts and stops that the first stage has paid."""
    own = case.scenario(scenario)
    paid = {g: replace(own.units[g], startups=(), shutdown_cost=0.0) for g in shared_units(case)}
    return replace(own, units={**own.units, **paid})


def mean_scenario(case: Case) -> Case:
    """The case in which every series is certain, at its expected value."""
    varied = case.scenarios.values()
    units = {
        g: replace(case.units[g], profile=_mean_profile(case, g))
        for g in {g for scenario in varied for g in scenario.profiles if g in case.units}
    }
    devices = with_each_device(case, partial(_mean_device, case))
    return replace(
        case, name=f"{case.name} (mean)", scenarios={}, units={**case.units, **units}, **devices
    )


def holding(case: Case, commitment: Commitment) -> Case:
    """An ordinary case with these statuses held, except where it holds a status itself."""
    units = dict(case.units)
    for g, on in commitment.items():
        own = hourly(units[g], len(case.periods)).status
        # A held status of 0 would override must-run.
        given = [bool(flag) or units[g].must_run for flag in on]
        status = tuple(new if old is None else old for old, new in zip(own, given, strict=True))
        units[g] = replace(units[g], profile=replace(units[g].profile or Profile(), status=status))
    return replace(case, units=units)


def _mean_profile(case: Case, g: str) -> Profile:
    """A shared unit is held where any scenario holds it, and another only where they all do."""
    unit: Unit = case.units[g]
    weights = list(probabilities(case).values())
    every = [hourly(case.scenario(s).units[g], len(case.periods)) for s in case.scenarios]
    is_shared = case.problem == "commitment" and not unit.fast_start

    def held(statuses: Sequence[bool | None]) -> bool | None:
        if is_shared:
            # With one scenario holding it off, it is off in all, and must-run cannot be kept.
            return False if False in statuses else True if True in statuses else None
        return statuses[0] if len(set(statuses)) == 1 else None

    def mean(series: Sequence[Sequence[float]], default: float) -> tuple[float | None, ...]:
        return tuple(None if value == default else value for value in mean_series(series, weights))

    # An outage counts as a range of nothing, but a mean takes no unit below its least output.
    highs = [
        [0.0 if on is False else mw for mw, on in zip(own.p_max, own.status, strict=True)]
        for own in every
    ]
    lows = mean_series([own.p_min for own in every], weights)
    most = list(map(max, lows, mean_series(highs, weights)))
    return Profile(
        p_max=tuple(None if mw >= unit.p_max else mw for mw in most),
        p_min=tuple(None if mw <= unit.p_min else min(mw, unit.p_max) for mw in lows),
        status=tuple(map(held, zip(*(own.status for own in every), strict=True))),
        cost_factor=mean([own.cost_factor for own in every], 1),
        c1_extra=mean([own.c1_extra for own in every], 0),
    )


def _mean_device(case: Case, kind: DeviceKind, name: str, device: Any) -> Any:
    """A flag is set only where every scenario sets it."""
    if not any(name in scenario.profiles for scenario in case.scenarios.values()):
        return device
    weights = list(probabilities(case).values())
    every = [[kind.of(case.scenario(s))[name].at(t) for t in case.periods] for s in case.scenarios]
    series: dict[str, Any] = {
        key: mean_series([[getattr(now, key) for now in own] for own in every], weights)
        for key in kind.profiled
    }
    series |= {k: tuple(share == 1 for share in series[k]) for k in series if k in kind.flags}
    return replace(device, profile=kind.profile(**series))
