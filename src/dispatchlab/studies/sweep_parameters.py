"""What a sweep can vary: each is a step from a case and a value to another case."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from math import inf, isfinite

from dispatchlab.case import Case, ExchangeLimits, Tie
from dispatchlab.case.devices import DEVICE_KINDS, ByKinds, in_each_period
from dispatchlab.case.features import (
    CARRIERS,
    DETERMINISTIC,
    EFFICIENCY,
    LABELS,
    SCENARIOS,
    Scope,
)
from dispatchlab.case.profiles import mapped
from dispatchlab.case.reserves import SPINNING
from dispatchlab.case.scenarios import in_each_scenario
from dispatchlab.errors import InputError, suggestion

# A step must change every field that states its quantity, such as each limit of a tie.
SCOPE = Scope(
    "a sweep",
    handles=DETERMINISTIC | CARRIERS | SCENARIOS | EFFICIENCY,
    ignores=LABELS,
)


@dataclass(frozen=True)
class Change:
    """A value, or a percentage of the case's own, for what `only` names, or for all."""

    value: float
    percent: bool
    only: Sequence[str]

    def of(self, own: float) -> float:
        if self.percent:
            return own * self.value / 100 if isfinite(own) else own
        return self.value

    def among(self, names: Collection[str], noun: str) -> set[str]:
        for name in self.only:
            if name not in names:
                raise InputError(f"only: no {noun} '{name}'; {suggestion(name, names)}")
        return set(self.only or names)


def demand(case: Case, change: Change) -> Case:
    """The peak of the total is set, and every area, period and scenario keeps its share of it."""
    areas = change.among(case.areas, "area")
    if len(areas) == len(case.periods) == 1 and not case.scenarios:
        (area,) = areas
        return replace(case, demand={**case.demand, area: (change.of(case.demand[area][0]),)})
    peak = max(map(sum, zip(*(case.demand[a] for a in case.areas if a in areas), strict=True)))
    if peak <= 0:
        raise InputError(f"the demand of {case.name} cannot be scaled: its peak is {peak:g} MW")

    def scaled(own: Case) -> Case:
        changed = {a: tuple(mw * change.of(peak) / peak for mw in own.demand[a]) for a in areas}
        return replace(own, demand={**own.demand, **changed})

    found: Case = in_each_scenario(case, scaled)
    return found


def tie_limit(case: Case, change: Change) -> Case:
    """An emergency limit keeps its ratio to the limit. Interfaces keep their own limits."""
    areas = change.among(case.areas, "area")

    def is_chosen(tie: Tie) -> bool:
        return tie.in_service and (tie.from_area in areas or tie.to_area in areas)

    def limited(tie: Tie) -> Tie:
        back = None if tie.reverse_limit is None else change.of(tie.reverse_limit)
        emergency = tie.emergency_limit
        if emergency is not None and change.percent:
            emergency = change.of(emergency)
        elif emergency is not None and isfinite(emergency) and 0 < tie.limit < inf:
            emergency *= change.value / tie.limit
        own = tie.profile
        if own and (own.limit or own.reverse_limit or own.emergency_limit) and not change.percent:
            raise InputError(
                f"the limits of the tie from {tie.from_area} to {tie.to_area} vary by the period, "
                "so one figure cannot replace them: give percentages, with --percent"
            )
        profile = mapped(own, "limit reverse_limit emergency_limit", change.of)
        return replace(
            tie,
            limit=change.of(tie.limit),
            reverse_limit=back,
            emergency_limit=emergency,
            profile=profile,
        )

    chosen = [now for tie in case.ties if is_chosen(tie) for now in in_each_period(tie)]
    limits = [min(tie.limit, tie.emergency_limits[1]) for tie in chosen]
    _require_limits(case, change, limits, "tie")
    return replace(case, ties=tuple(limited(tie) if is_chosen(tie) else tie for tie in case.ties))


def exchange_limit(case: Case, change: Change) -> Case:
    """Each area's net import and net export."""
    areas = change.among(case.areas, "area")
    own = {a: case.exchange_limits.get(a, ExchangeLimits()) for a in case.areas if a in areas}
    limits = [min(caps.import_limit, caps.export_limit) for caps in own.values()]
    _require_limits(case, change, limits if case.ties else [], "exchange")
    changed = {
        area: ExchangeLimits(change.of(caps.import_limit), change.of(caps.export_limit))
        for area, caps in own.items()
    }
    return replace(case, exchange_limits={**case.exchange_limits, **changed})


def reserve(case: Case, change: Change) -> Case:
    """A percentage is of each period's demand. It is the spinning reserve: other products stay."""
    if change.only:
        raise InputError("only cannot be given: reserve is held for the whole system")
    totals = map(sum, zip(*case.demand.values(), strict=True))
    required, products = tuple(change.of(max(mw, 0)) for mw in totals), dict(case.reserves)
    if SPINNING in products and (own := products[SPINNING]).requirement:
        products[SPINNING] = replace(own, requirement=required)
        return replace(case, reserves=products)
    return replace(case, reserve=required)


def calorific_value(case: Case, change: Change) -> Case:
    """A percentage is of the value that each curve was measured at."""
    chosen = change.among(case.units, "unit")
    measured = {g: u.gcv_ref for g, u in case.units.items() if g in chosen and u.gcv_ref}
    if not measured or (change.only and chosen - measured.keys()):
        lacking = min(chosen - measured.keys())
        raise InputError(f"gcv cannot be varied: unit {lacking} of {case.name} has no gcv_ref")
    changed = {g: replace(case.units[g], gcv=change.of(own)) for g, own in measured.items()}
    return replace(case, units={**case.units, **changed})


def emission_cap(case: Case, change: Change) -> Case:
    return replace(case, emission_cap=_policy(case, change, "cap", case.emission_cap))


def emission_price(case: Case, change: Change) -> Case:
    return replace(case, emission_price=_policy(case, change, "price", case.emission_price))


def _policy(case: Case, change: Change, what: str, own: float | None) -> float:
    if not case.has_emissions:
        raise InputError(
            f"emission-{what} cannot be varied: {case.name} has no emission; "
            "give its units a column e1"
        )
    if change.only:
        raise InputError(f"only cannot be given: the emission {what} is for the whole system")
    if change.percent and not own:
        raise InputError(
            f"{case.name} has no emission {what} to take a percentage of: "
            f"give it one with --emission-{what}, or leave out --percent"
        )
    return change.of(own or 0)


def _require_limits(case: Case, change: Change, limits: list[float], kind: str) -> None:
    if not limits:
        raise InputError(f"the {kind} limit cannot be varied: {case.name} has no ties there")
    if change.percent and min(limits) == inf:
        raise InputError(f"{case.name} has no {kind} limit to take a percentage of")


def in_each(step: Callable[[Case, Change], Case]) -> Callable[[Case, Change], Case]:
    """For a step that changes a series, which each scenario may state for itself."""
    return lambda case, change: in_each_scenario(case, lambda own: step(own, change))


@dataclass(frozen=True)
class Parameter:
    """`label` and `percent_label` name the axis. Without a `step`, it is an option of the solve."""

    label: str
    percent_label: str | None
    step: Callable[[Case, Change], Case] | None
    # On the case, and the names that are to change.
    notes: Callable[[Case, Sequence[str]], list[str]] = lambda case, only: []


@ByKinds
def PARAMETERS() -> dict[str, Parameter]:
    return {
        "demand": Parameter("Peak demand (MW)", "Demand (% of the case's)", demand),
        "tie-limit": Parameter("Tie limit (MW)", "Tie limits (% of the case's)", tie_limit),
        "exchange-limit": Parameter(
            "Limit on net import and export (MW)",
            "Exchange limits (% of the case's)",
            exchange_limit,
        ),
        "reserve": Parameter("Reserve (MW)", "Reserve (% of demand)", in_each(reserve)),
        "gcv": Parameter(
            "Calorific value (in the unit of gcv_ref)",
            "Calorific value (% of gcv_ref)",
            calorific_value,
        ),
        "emission-cap": Parameter("Emission cap", "Emission cap (% of the case's)", emission_cap),
        "emission-price": Parameter(
            "Emission price", "Emission price (% of the case's)", emission_price
        ),
        **{k: v for kind in DEVICE_KINDS for k, v in (kind.part("sweeps") or {}).items()},
        "segments": Parameter("Segments for each unit", None, None),
    }
