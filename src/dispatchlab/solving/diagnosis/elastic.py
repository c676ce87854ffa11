"""Causes of infeasibility from an elastic model: one kind of rule is relaxed, as little as can be.

The verifier then says where that schedule breaks the real case.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial

import pyomo.environ as pyo

from dispatchlab.case import Case, Tie
from dispatchlab.case.devices import in_each_period
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.deadline import OutOfTime
from dispatchlab.formulations.formulation import Choice, Formulation
from dispatchlab.formulations.network.limits import TIE_LIMITS
from dispatchlab.modelling.changes import added_constraints
from dispatchlab.modelling.context import BALANCE, Role, context
from dispatchlab.refinement.loop import Refinement
from dispatchlab.solvers.clock import Clock
from dispatchlab.solvers.request import Request
from dispatchlab.solving.diagnosis.evident import evident_causes
from dispatchlab.solving.diagnosis.feasibility import model_without_costs
from dispatchlab.solving.diagnosis.scenarios import scenario_causes
from dispatchlab.strategies.copper_plate.strategy import is_large_grid, objection, on_a_plate
from dispatchlab.strategies.lp_guided.search import guided_search
from dispatchlab.strategies.strategy import Model, as_stated
from dispatchlab.verify import Audit

MOST_SENTENCES = 12
EASING = "; easing {} would give a schedule"
# Any schedule shows where a grid is short, and the nearest could take hours to prove.
GAP, GAP_ON_A_GRID = 1e-4, 0.2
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
        if is_large_grid(case):
            # They are the usual cause, and on such a grid the others take long to try.
            nearest = _nearest(case, [TIE_LIMITS], clock)
            if sentences := _shortened(list(_broken(nearest, EASING.format(TIE_LIMITS)))):
                return sentences
        labels = _labels(case, clock)
        is_within_tolerance = False
        for label in labels:
            nearest = _nearest(case, [label], clock)
            cure = ", at best" if label == BALANCE else EASING.format(label)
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


def _model(case: Case, labels: Collection[str], clock: Clock) -> Model:
    slots = SEPARATE_ROWS if case.problem == "commitment" else {}
    return model_without_costs(case, slots, clock, partial(_ready_to_ease, labels))


def _ready_to_ease(labels: Collection[str], case: Case, formulation: Formulation) -> Model:
    """On a copper plate a line's limit is no Pyomo row, and is eased by a price of 1."""
    if objection(case, formulation) or case.interfaces:
        return as_stated(case, formulation)
    if TIE_LIMITS in labels:
        case = replace(case, ties=tuple(map(_eased, case.ties)))
    return on_a_plate(as_stated, case, formulation, every_area=BALANCE in labels)


def _eased(tie: Tie) -> Tie:
    is_forced = any(now.forced_flow for now in in_each_period(tie))
    is_hard = tie.is_line and tie.overload_price is None and not is_forced
    return replace(tie, overload_price=1.0) if is_hard else tie


def _labels(case: Case, clock: Clock) -> list[str]:
    """The kinds of rule that this case has, those of the whole system first."""
    m = _model(case, (), clock).m
    rules = [rule for role in Role for rule in context(m).rules_in(role)]
    labels = dict.fromkeys(rule.label for rule in rules if rule.label and rule.members(m))
    return [*labels, *([ZONES] if any(unit.zones for unit in case.units.values()) else [])]


def _nearest(case: Case, labels: Collection[str], clock: Clock) -> Audit | None:
    """The schedule that breaks the rules of these labels least, and keeps all others."""
    units = case.units
    if ZONES in labels:
        units = {g: replace(unit, zones=()) for g, unit in units.items()}
    model = _model(replace(case, units=units), labels, clock)
    _make_elastic(model.m, labels)
    is_guided = case.problem == "commitment" and is_large_grid(case) and labels == [TIE_LIMITS]
    request = Request(clock.part(clock.remaining / 2), GAP_ON_A_GRID if is_guided else GAP)
    search = guided_search if is_guided else None
    loop = Refinement(model.m, request, model.judge(case), minimises_cost=False, search=search)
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
