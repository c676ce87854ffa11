"""Several cases that differ only in their series, as the scenarios of one."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any

from dispatchlab.case.device_kind import AnyCase
from dispatchlab.case.devices import device_tables, kinds_in
from dispatchlab.case.profiles import hourly
from dispatchlab.case.scenarios import as_scenario, fields_in
from dispatchlab.case.unit import Profile, Unit
from dispatchlab.errors import InputError

MOST_DIFFERENCES = 5
MAY_DIFFER = (
    "demand, reserve requirements, profiles, the series of devices, and a unit's range and c1"
)


def combined(cases: Mapping[str, AnyCase], probabilities: Mapping[str, float]) -> AnyCase:
    """It has the name of the first case, and the notes of all."""
    if not cases or cases.keys() != probabilities.keys():
        odd = sorted(map(repr, cases.keys() ^ probabilities.keys()))
        raise InputError(
            "scenarios: give at least one case, and a probability for each by name"
            + f": only one of the two is given for {' and '.join(odd)}" * bool(odd)
        )
    if nested := [name for name, case in cases.items() if case.scenarios]:
        raise InputError(f"scenario '{nested[0]}' has scenarios of its own: give one of them")
    cases = _with_common_units(cases)
    (first_name, first), *others = cases.items()
    whole = {name: as_scenario(case, probabilities[name]) for name, case in cases.items()}
    for name, case in others:
        if found := list(_differences(first, case))[:MOST_DIFFERENCES]:
            raise InputError(
                f"scenario '{name}' differs from '{first_name}' in {'; '.join(found)}. "
                f"Scenarios may differ only in {MAY_DIFFER}: make the rest the same in all"
            )
    notes = tuple(dict.fromkeys(note for case in cases.values() for note in case.notes))
    return replace(first, scenarios=_with_empty_profiles(first, whole), notes=notes)


def _with_empty_profiles(first: AnyCase, whole: Mapping[str, Any]) -> dict[str, Any]:
    """In a scenario, no profile is stated as one that says nothing."""
    empty = dict.fromkeys(first.units, Profile())
    empty |= {name: k.profile() for k in kinds_in(first) if k.profile for name in k.of(first)}
    return {
        name: replace(own, profiles={g: profile or empty[g] for g, profile in own.profiles.items()})
        for name, own in whole.items()
    }


def _differences(first: AnyCase, case: AnyCase) -> Iterator[str]:
    if len(case.periods) != len(first.periods):
        yield "the number of periods"
        return
    if odd := _names(first) ^ _names(case):
        yield from (f"{table}: only one of them has '{name}'" for table, name in sorted(odd))
        return
    restored = fields_in(first, as_scenario(case, 1.0))
    for key in (part.name for part in fields(first) if part.compare and part.name != "title"):
        yield from _places(key, restored.get(key, getattr(first, key)), getattr(case, key))


def _names(case: AnyCase) -> set[tuple[str, str]]:
    tables = {"units": case.units, "demand": case.demand, "reserves": case.reserves}
    return {(table, name) for table, own in (tables | device_tables(case)).items() for name in own}


def _places(place: str, one: Any, other: Any) -> Iterator[str]:
    """As far into the records as they have the same shape."""
    if one == other:
        return
    if isinstance(one, Mapping) and one.keys() == other.keys():
        parts = [(f"'{key}'", one[key], other[key]) for key in one]
    elif is_dataclass(one) and type(one) is type(other):
        parts = [(f.name, getattr(one, f.name), getattr(other, f.name)) for f in fields(one)]
    elif isinstance(one, tuple) and len(one) == len(other) and is_dataclass(one[0]):
        parts = [(str(k), *pair) for k, pair in enumerate(zip(one, other, strict=True), start=1)]
    else:
        yield place
        return
    for label, *pair in parts:
        yield from _places(f"{place}, {label}", *pair)


def _with_common_units(cases: Mapping[str, AnyCase]) -> Mapping[str, AnyCase]:
    """Other tools state a scenario's range or fuel price on the unit, and we in a profile."""
    first, *_ = every = list(cases.values())
    changed: dict[str, dict[str, Unit]] = {name: {} for name in cases}
    for g in first.units:
        versions = [case.units[g] for case in every if g in case.units]
        if len(versions) == len(every) and (common := _common_segment(versions)):
            for (name, case), unit in zip(cases.items(), versions, strict=True):
                changed[name][g] = _restated(unit, common, len(case.periods))
    return {
        name: replace(case, units={**case.units, **changed[name]}) if changed[name] else case
        for name, case in cases.items()
    }


def _common_segment(versions: Sequence[Unit]) -> dict[str, float] | None:
    """One that spans them all, where the versions differ and a profile can say how."""
    segments = {unit.segments for unit in versions}
    if len(segments) == 1 or any(len(u.segments) > 1 or u.curve for u in versions):
        return None
    if any(unit.segments[0].valve_e or unit.cost_scale != 1 for unit in versions):
        return None
    low, high = min(unit.p_min for unit in versions), max(unit.p_max for unit in versions)
    return {"p_min": low, "p_max": high, "c1": versions[0].segments[0].c1}


def _restated(unit: Unit, common: Mapping[str, Any], periods: int) -> Unit:
    (own,), now = unit.segments, hourly(unit, periods)
    extra = own.c1 - common["c1"]
    extras = [c1 + factor * extra for c1, factor in zip(now.c1_extra, now.cost_factor, strict=True)]
    profile = replace(
        unit.profile or Profile(),
        p_min=tuple(None if mw == common["p_min"] else mw for mw in now.p_min),
        p_max=tuple(None if mw == common["p_max"] else mw for mw in now.p_max),
        c1_extra=tuple(c1 or None for c1 in extras),
    )
    return replace(unit, segments=(replace(own, **common),), profile=profile)
