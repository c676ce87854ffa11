"""Scenarios: the series that differ between possible futures, and the mean of those series."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import fsum
from textwrap import shorten
from typing import Any

from immutabledict import immutabledict

from dispatchlab.case.device_kind import AnyCase
from dispatchlab.case.devices import kinds_in, with_each_device
from dispatchlab.case.faults import Fault
from dispatchlab.case.series import PER_PERIOD
from dispatchlab.case.system_rules import name_faults
from dispatchlab.errors import InputError, OtherScenariosError, suggestion

# Thirds that are typed to six digits still sum to 1.
PROBABILITY_ROUNDING = 1e-5
# Each field of a scenario but the reserve, and what it has entries for.
_OWNERS = {
    "demand": "areas",
    "profiles": "sources",
    "series": "devices",
    "requirements": "reserves",
}
Series = tuple[float, ...]


@dataclass(frozen=True, slots=True)
class Scenario:
    """One possible future. Each entry replaces the case's own, for what has its name.

    `profiles` are of units and devices, and `series` are by a device's name and field.
    """

    probability: float
    demand: Mapping[str, Series] = field(default_factory=dict, metadata=PER_PERIOD)
    reserve: Series = field(default=(), metadata=PER_PERIOD)
    profiles: Mapping[str, Any] = field(default_factory=dict)
    series: Mapping[tuple[str, str], Series] = field(default_factory=dict, metadata=PER_PERIOD)
    requirements: Mapping[str, Series] = field(default_factory=dict, metadata=PER_PERIOD)


class InNormalForm(immutabledict[str, Scenario]):
    """The scenarios of a case that has been made, and so holds their means."""


def probabilities(case: AnyCase) -> dict[str, float]:
    """By scenario, without the rounding with which they were typed."""
    total = fsum(scenario.probability for scenario in case.scenarios.values())
    return {name: scenario.probability / total for name, scenario in case.scenarios.items()}


def shared_units(case: AnyCase) -> list[str]:
    """Those whose statuses are chosen before the scenario is known."""
    is_committed = case.problem == "commitment"
    return [g for g, unit in case.units.items() if is_committed and not unit.fast_start]


def require_scenarios(case: AnyCase, given: Collection[str], source: str) -> None:
    """A schedule has one part for each of the case's scenarios."""
    if set(given) != set(case.scenarios):
        theirs, ours = (shorten(", ".join(own) or "none", 80) for own in (given, case.scenarios))
        raise OtherScenariosError(
            f"{source}: its scenarios ({theirs}) are not those of {case.name} ({ours}): give a "
            "schedule that was made for this case"
        )


def expectation(values: Mapping[str, Any], weights: Mapping[str, float]) -> Any:
    """Of numbers or arrays by scenario, or of dicts of them. What one lacks is zero there."""
    stated = {name: value for name, value in values.items() if value is not None}
    if not stated:
        return None
    if not isinstance(next(iter(stated.values())), Mapping):
        return sum(weights[name] * value for name, value in stated.items())
    keys = dict.fromkeys(key for own in stated.values() for key in own)
    return {k: expectation({s: own.get(k) for s, own in stated.items()}, weights) for k in keys}


def in_each_scenario(case: AnyCase, change: Callable[[AnyCase], AnyCase]) -> AnyCase:
    """A change to the series of a case with scenarios has to be made to those of each."""
    if not case.scenarios:
        return change(case)
    changed = {name: change(case.scenario(name)) for name in case.scenarios}
    weights = {name: own.probability for name, own in case.scenarios.items()}
    return replace(case.from_scenarios(changed, weights), name=case.name)


def as_scenario(case: AnyCase, probability: float) -> Scenario:
    """Every series of a case that a scenario may replace."""
    profiles = {g: unit.profile for g, unit in case.units.items()}
    series: dict[tuple[str, str], Series] = {}
    for kind in kinds_in(case):
        for name, device in kind.of(case).items():
            profiles |= {name: device.profile} if kind.profile else {}
            series |= {(name, key): getattr(device, key) for key in kind.per_period}
    requirements = {p: product.requirement for p, product in case.reserves.items()}
    return Scenario(probability, case.demand, case.reserve, profiles, series, requirements)


def fields_in(case: AnyCase, scenario: Scenario) -> dict[str, Any]:
    """The fields of the case that a scenario may change, as they are in this one."""
    stated = defaultdict(dict, {name: {"profile": own} for name, own in scenario.profiles.items()})
    for (name, key), values in scenario.series.items():
        stated[name][key] = values

    def changed(name: str, source: Any) -> Any:
        return replace(source, **stated[name]) if name in stated else source

    required = scenario.requirements.items()
    products = {p: replace(case.reserves[p], requirement=mw) for p, mw in required}
    return {
        "reserve": scenario.reserve or case.reserve,
        "demand": {**case.demand, **scenario.demand},
        "units": {g: changed(g, unit) for g, unit in case.units.items()},
        "reserves": {**case.reserves, **products},
        **with_each_device(case, lambda kind, name, device: changed(name, device)),
    }


def normal_form(whole: Mapping[str, Scenario]) -> tuple[Scenario, dict[str, Scenario]]:
    """What the case itself holds, and what each of these complete scenarios then states.

    Where the scenarios differ, each states its own series, and the case has their mean. Profiles
    have no mean, so it has none of those that differ.
    """
    every = list(whole.values())
    weights = [scenario.probability for scenario in every]
    common: dict[str, Any] = {key: {} for key in _OWNERS}
    own: list[dict[str, Any]] = [{key: {} for key in _OWNERS} for _ in every]
    for key in _OWNERS:
        for name in getattr(every[0], key):
            values = [getattr(scenario, key)[name] for scenario in every]
            is_certain = values.count(values[0]) == len(values)
            common[key][name] = values[0] if is_certain else None
            if not is_certain and key != "profiles":
                common[key][name] = mean_series(values, weights)
            for stated, value in () if is_certain else zip(own, values, strict=True):
                if value is not None:
                    stated[key][name] = value or (0.0,) * len(every[0].reserve)
    reserves = [scenario.reserve for scenario in every]
    return Scenario(1.0, reserve=mean_series(reserves, weights), **common), {
        name: Scenario(
            scenario.probability,
            reserve=scenario.reserve if len(set(reserves)) > 1 else (),
            **{key: immutabledict(values) for key, values in stated.items()},
        )
        for (name, scenario), stated in zip(whole.items(), own, strict=True)
    }


def require_kept(case: AnyCase, given: Scenario) -> None:
    """`dataclasses.replace` cannot change a series that gives way to the scenarios' own."""
    now, every = as_scenario(case, 1.0), case.scenarios.values()
    lost = ["the reserve"] * (given.reserve != now.reserve and all(s.reserve for s in every))
    lost += [
        f"the {name[1]} of '{name[0]}'" if key == "series" else f"the {key} of '{name}'"
        for key in _OWNERS
        for name, value in getattr(given, key).items()
        if value != getattr(now, key)[name] and all(name in getattr(s, key) for s in every)
    ]
    if lost:
        raise InputError(
            f"{case.name}: {lost[0]} cannot be replaced, as each scenario has its own: change each "
            "case.scenario(name), and combine them with Case.from_scenarios"
        )


def mean_series(series: Sequence[Sequence[float]], weights: Sequence[float]) -> Series:
    """An empty series is all zeros. Rounding never takes a mean outside its values."""
    periods, total = max(map(len, series)), fsum(weights)

    def mean(values: Sequence[float]) -> float:
        weighted = fsum(w * value for w, value in zip(weights, values, strict=True)) / total
        return min(max(weighted, min(values)), max(values))

    return tuple(map(mean, zip(*(own or [0.0] * periods for own in series), strict=True)))


def scenario_faults(case: AnyCase) -> Iterator[Fault]:
    """Their series are checked as those of any case, once each scenario has been made one."""
    yield from name_faults("scenarios", "scenario", case.scenarios)
    for name, scenario in case.scenarios.items():
        yield from (Fault("scenarios", name, *found) for found in _faults_of(case, scenario))
    total = sum(scenario.probability for scenario in case.scenarios.values())
    if abs(total - 1) > PROBABILITY_ROUNDING:
        cause = f"the probabilities sum to {total:.10g}: make them sum to 1"
        cause += ", with fractions such as 1/3 in place of rounded ones" * (abs(total - 1) < 0.02)
        yield Fault("scenarios", None, "probability", cause)


def _faults_of(case: AnyCase, scenario: Scenario) -> Iterator[tuple[str, str]]:
    if not 0 < scenario.probability <= 1:
        cure = "a scenario that cannot happen is left out"
        yield "probability", f"{scenario.probability:g} must be above 0 and at most 1: {cure}"
    whole = as_scenario(case, 1.0)
    for key, owners in _OWNERS.items():
        known = getattr(whole, key)
        for name in (name for name in getattr(scenario, key) if name not in known):
            cure = suggestion(str(name), map(str, known)) if known else "add it to the case first"
            yield key, f"the case has no {name!r} in its {owners}: {cure}"
