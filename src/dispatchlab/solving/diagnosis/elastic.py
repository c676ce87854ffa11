"""Causes of infeasibility from an elastic model: one kind of rule is relaxed, as little as can be.

The verifier then says where that schedule breaks the real case.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.deadline import OutOfTime
from dispatchlab.formulations.formulation import Choice
from dispatchlab.modelling.changes import added_constraints
from dispatchlab.modelling.context import BALANCE, Role, context
from dispatchlab.refinement.loop import Refinement
from dispatchlab.solvers.clock import Clock
from dispatchlab.solvers.request import Request
from dispatchlab.solving.diagnosis.evident import evident_causes
from dispatchlab.solving.diagnosis.feasibility import model_without_costs
from dispatchlab.solving.diagnosis.scenarios import scenario_causes
from dispatchlab.verify import Audit, audit

MOST_SENTENCES = 12
# Each rule has rows of its own in these components, so that one can give while the rest hold.
SEPARATE_ROWS: dict[str, Choice] = {
    "limits": "simple",
    "ramping": "morales-espana",
    "startup": "nowak-romisch",
}
# Zones are no rows, and are relaxed by leaving them out.
ZONES = "the prohibited zones"


def diagnose(case: Case, clock: Clock) -> tuple[str, ...]:
    """Sentences on why a case that is known to have no schedule has none."""
    if causes := evident_causes(case):
        return _shortened(causes)
    if case.scenarios:
        return scenario_causes(case, clock, diagnose)
    sentences: tuple[str, ...] = ()
    try:
        labels = _labels(case, clock)
        is_within_tolerance = False
        for label in labels:
            nearest = _nearest(case, [label], clock)
            cure = ", at best" if label == BALANCE else f"; easing {label} would give a schedule"
            sentences += _shortened(list(_broken(nearest, cure)))
            is_within_tolerance |= nearest is not None and not nearest.violations
        if not sentences and not is_within_tolerance:
            nearest = _nearest(case, labels, clock)
            sentences = _shortened(list(_broken(nearest, ", in the nearest schedule")))
            is_within_tolerance = nearest is not None
    except OutOfTime:
        is_within_tolerance = False
    if sentences:
        return sentences
    if is_within_tolerance:
        tolerance = f"{magnitudes(case).tolerance:.3g} MW"
        return (f"no schedule keeps every rule, though one misses by under {tolerance}",)
    if clock.remaining < clock.seconds / 4:
        return ("no schedule exists, and the time ended before the cause was found",)
    return ("no schedule exists, and easing the rules that can be eased gives none either",)


def blame_changes(m: pyo.Block) -> tuple[str, ...]:
    names = list(dict.fromkeys(row.parent_component().name for row in added_constraints(m)))
    added = f" (it has the added constraints {', '.join(names)})" if names else ""
    return (f"the case has a schedule, so the changes to the model rule it out{added}",)


def _model(case: Case, clock: Clock) -> pyo.ConcreteModel:
    return model_without_costs(case, SEPARATE_ROWS if case.problem == "commitment" else {}, clock)


def _labels(case: Case, clock: Clock) -> list[str]:
    """The kinds of rule that this case has, those of the whole system first."""
    m = _model(case, clock)
    rules = [rule for role in Role for rule in context(m).rules_in(role)]
    labels = dict.fromkeys(rule.label for rule in rules if rule.label and rule.members(m))
    return [*labels, *([ZONES] if any(unit.zones for unit in case.units.values()) else [])]


def _nearest(case: Case, labels: Collection[str], clock: Clock) -> Audit | None:
    """The schedule that breaks the rules of these labels least, and keeps all others."""
    units = case.units
    if ZONES in labels:
        units = {g: replace(unit, zones=()) for g, unit in units.items()}
    m = _model(replace(case, units=units), clock)
    _make_elastic(m, labels)
    request = Request(clock.part(clock.remaining / 2), gap=1e-4)
    loop = Refinement(m, request, partial(audit, case), minimises_cost=False)
    loop.prove()
    return None if loop.best is None or loop.ended.status == "infeasible" else loop.best.audit


def _make_elastic(m: pyo.Block, labels: Collection[str]) -> None:
    if m.case.problem == "commitment":
        # The minimum times imply this only while they hold.
        m.one_event = pyo.Constraint(
            m.units, m.periods, rule=lambda m, g, t: m.start[g, t] + m.stop[g, t] <= 1
        )
    m.slack = pyo.VarList(domain=pyo.NonNegativeReals)
    m.bounds_as_rows = pyo.ConstraintList()
    for rule in context(m).rules:
        for member in rule.members(m).values() if rule.label in labels else ():
            row = member
            if member.ctype is pyo.Var:
                if not (member.has_lb() or member.has_ub()):
                    continue
                row = m.bounds_as_rows.add((member.lb, member, member.ub))
                member.bounds = None, None
            low, body, high = row.to_bounded_expression()
            relaxed = body + m.slack.add() - m.slack.add()
            row.set_value(relaxed == low if row.equality else (low, relaxed, high))
    m.total_cost.set_value(sum(m.slack.values()))


def _broken(nearest: Audit | None, ending: str) -> Iterator[str]:
    return (f"{violation}{ending}" for violation in (nearest.violations if nearest else ()))


def _shortened(sentences: Sequence[str]) -> tuple[str, ...]:
    rest = len(sentences) - MOST_SENTENCES
    return (*sentences[:MOST_SENTENCES], *([f"and {rest} more like these"] if rest > 0 else []))
