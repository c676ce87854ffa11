"""The whole check of one schedule."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from dispatchlab.case import Case, Floats, Schedule
from dispatchlab.case.features import (
    CARRIERS,
    DETERMINISTIC,
    EFFICIENCY,
    LABELS,
    SCENARIOS,
    Scope,
)
from dispatchlab.case.magnitudes import USUAL_TOLERANCE, magnitudes
from dispatchlab.case.reserves import has_products
from dispatchlab.case.scenarios import expectation, probabilities
from dispatchlab.verify import costs, emissions, system_rules, unit_rules
from dispatchlab.verify.devices import carrier_violations, completed, device_checks
from dispatchlab.verify.history import column, history
from dispatchlab.verify.profiles import profiles
from dispatchlab.verify.reserve_completion import with_reserves
from dispatchlab.verify.reserves import Reserves
from dispatchlab.verify.scenarios import anticipation_violations, schedules_of
from dispatchlab.verify.shapes import require_numbers
from dispatchlab.verify.ties import check_ties
from dispatchlab.verify.violation import Binding, Violation

# The default tolerance in MW, for a case of an ordinary size.
TOLERANCE = USUAL_TOLERANCE
SCOPE = Scope(
    "the verifier",
    handles=DETERMINISTIC | CARRIERS | SCENARIOS,
    ignores=LABELS | EFFICIENCY,
)


@dataclass(frozen=True, eq=False)
class Audit:
    """What a schedule really costs, and the rules that it breaks.

    `schedule` has its flows, its devices' series, and any surplus and reserves filled in. `costs`
    has a value a period for each kind of cost, and `source_costs` a total for each source.
    `segment`, `reserve` and `emission` have a row a unit: the fuel segment in use, the most upward
    reserve that it can hold while on, and the mass that it emits. `tolerance` is None by default.

    `shortfall` has each product's MW a period. `overload` has a row a tie: the MW that are paid
    for. `binding` has the flows after an outage that are at their limit, or the worst beyond it.

    Where there are `scenarios`, each figure is their expectation, and `segment` is −1.
    """

    schedule: Schedule
    costs: dict[str, Floats]
    source_costs: Floats
    segment: NDArray[np.intp]
    reserve: Floats
    losses: Floats
    violations: tuple[Violation, ...]
    tolerance: float | None = None
    emission: Floats | None = None
    shortfall: dict[str, Floats] = field(default_factory=dict)
    overload: Floats | None = None
    binding: tuple[Binding, ...] = ()
    scenarios: Mapping[str, "Audit"] = field(default_factory=dict)

    @property
    def period_costs(self) -> Floats:
        return np.asarray(np.sum(list(self.costs.values()), axis=0), dtype=float)

    @property
    def cost(self) -> float:
        return float(self.period_costs.sum())


def audit(case: Case, schedule: Schedule, tolerance: float | None = None) -> Audit:
    """Check every rule of the case to within `tolerance` MW, by default to suit its size."""
    SCOPE.require(case)
    if case.scenarios or schedule.scenarios:
        own = schedules_of(case, schedule).items()
        return together(case, {s: audit(case.scenario(s), one, tolerance) for s, one in own})
    require_numbers(case, schedule)
    hours, past, hourly = np.array(case.counted_hours), history(case, schedule), profiles(case)
    running = costs.running(case, schedule, hourly, tolerance)
    asked, tolerance = tolerance, magnitudes(case).tolerance if tolerance is None else tolerance
    reserve = unit_rules.available_reserve(case, schedule, past, hourly)
    checks = device_checks(case, tolerance)
    given, schedule = schedule, replace(schedule, series=completed(checks, schedule.series))
    products = Reserves(case, schedule, past, hourly, checks) if has_products(case) else None
    if products:
        schedule = with_reserves(products, given, schedule, tolerance)
    of_devices = np.vstack([running.cost[:0], *(check.costs(schedule.series) for check in checks)])
    spare = system_rules.spare(case, schedule)
    may_dump = case.surplus_price is not None and schedule.surplus is None
    ties = check_ties(case, schedule.flows, spare, may_dump, tolerance)
    if may_dump:
        surplus = np.where(spare - ties.exports > tolerance, spare - ties.exports, 0.0)
        schedule, spare = replace(schedule, surplus=surplus), spare - surplus
    found = [
        *unit_rules.output_violations(case, schedule, past, hourly, running.outside, tolerance),
        *unit_rules.status_violations(case, schedule, past, hourly),
        *(broken for check in checks for broken in check.violations(schedule.series)),
        *carrier_violations(case, schedule.series, tolerance),
        *system_rules.exchange_violations(case, spare, tolerance),
        *(
            products.violations(schedule, tolerance)
            if products
            else system_rules.reserve_violations(case, reserve, tolerance)
        ),
        *ties.violations,
    ]
    by_unit = {
        "running": hours * running.cost,
        "startup": hourly.cost_factor * costs.startup_costs(case, past),
        "shutdown": column(case, "shutdown_cost") * past.stops,
    }
    by_period = {kind: cost.sum(axis=0) for kind, cost in by_unit.items()}
    by_period["running"] += hours * of_devices.sum(axis=0)
    unit_costs = np.sum(list(by_unit.values()), axis=(0, 2))
    source_costs = np.append(unit_costs, of_devices @ hours)
    by_period |= {"transfer": ties.cost, "unserved": np.zeros(len(case.periods))}
    if schedule.unserved is not None:
        found += system_rules.shedding_violations(case, schedule.unserved, tolerance)
        by_period["unserved"] = hours * (case.shed_price or 0.0) * schedule.unserved.sum(axis=0)
    if schedule.surplus is not None:
        found += system_rules.surplus_violations(case, schedule.surplus, tolerance)
        if case.surplus_price is not None:
            by_period["surplus"] = hours * case.surplus_price * schedule.surplus.sum(axis=0)
    found += system_rules.balance_violations(case, spare - ties.exports, tolerance)
    found += emissions.budget_violations(case, schedule.output, tolerance)
    emission = None
    if running.emission is not None:
        emission = hours * running.emission + column(case, "startup_emission") * past.starts
        found += emissions.cap_violations(case, emission, running.steepest, tolerance)
        if case.emission_price:
            by_period["emission"] = case.emission_price * emission.sum(axis=0)
            source_costs[: len(case.units)] += case.emission_price * emission.sum(axis=1)
    shortfall = {}
    if products and schedule.reserves:
        paid, shortfall = products.costs(schedule.reserves), products.shortfall(schedule.reserves)
        by_period["reserve"] = paid.sum(axis=0)
        source_costs += paid.sum(axis=1)
        for p, product in case.reserves.items():
            if product.shortfall_price is not None:
                penalty = hours * product.shortfall_price * shortfall[p]
                by_period["shortfall"] = by_period.get("shortfall", 0.0) + penalty
    if ties.overload_cost is not None:
        by_period["overload"] = ties.overload_cost
    return Audit(
        schedule=replace(schedule, flows=ties.flows),
        costs=by_period,
        source_costs=source_costs,
        segment=running.segment,
        reserve=reserve,
        losses=system_rules.losses(case, schedule.output) + ties.losses,
        violations=tuple(sorted(found, key=lambda violation: violation.period)),
        tolerance=asked,
        emission=emission,
        shortfall=shortfall,
        overload=ties.overload,
        binding=ties.binding,
    )


def together(case: Case, audits: Mapping[str, Audit]) -> Audit:
    """The scenarios' audits as one, with the rule between them checked too."""
    weights, schedules = probabilities(case), {s: own.schedule for s, own in audits.items()}
    found = list(anticipation_violations(case, schedules))
    found += [
        replace(violation, message=f"scenario '{s}', {violation}")
        for s, own in audits.items()
        for violation in own.violations
    ]
    figures = ("costs", "source_costs", "reserve", "losses", "emission", "shortfall", "overload")
    first = next(iter(audits.values()))
    return Audit(
        schedule=Schedule.of_scenarios(schedules, weights),
        segment=np.full_like(first.segment, -1),
        violations=tuple(found),
        tolerance=first.tolerance,
        binding=tuple(
            replace(flow, contingency=f"{flow.contingency} ({s})")
            for s, own in audits.items()
            for flow in own.binding
        ),
        scenarios=audits,
        **{
            key: expectation({s: getattr(own, key) for s, own in audits.items()}, weights)
            for key in figures
        },
    )
