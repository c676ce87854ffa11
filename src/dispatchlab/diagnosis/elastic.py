"""Causes of infeasibility from an elastic model: one kind of rule bends, as little as it can.

The verifier then says where the bent schedule breaks the real case.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import pyomo.environ as pyo

from dispatchlab import building
from dispatchlab.case import Case, Segment, Unit
from dispatchlab.diagnosis.evident import evident_causes
from dispatchlab.options import Options
from dispatchlab.solvers.clock import Clock, OutOfTime
from dispatchlab.solvers.refinement import Refinement
from dispatchlab.solvers.request import Request
from dispatchlab.verify import TOLERANCE, Violation, audit

MOST_SENTENCES = 12
# Each rule has rows of its own in these components, so that one can bend while the rest hold.
SEPARATE_ROWS = {"limits": "simple", "ramping": "morales-espana", "startup": "nowak-romisch"}
RULES = {
    "the reserve": ("reserve_requirement",),
    "the tie limits": ("tie_limit",),
    "the import and export limits": ("import_limit", "export_limit"),
    "the ramp limits": ("ramp_up", "ramp_down", "initial_ramp_up", "initial_ramp_down"),
    "the minimum down times": ("minimum_down_time", "initial_down_time"),
    "the minimum up times": ("minimum_up_time", "initial_up_time"),
    "the start-up limits": ("startup_limit",),
    "the shut-down limits": ("shutdown_limit", "shutdown_output_limit", "initial_shutdown_limit"),
    "must-run": ("must_run",),
    "the prohibited zones": ("zones",),
}
BALANCE = ("balance",)


def diagnose(
    case: Case, clock: Clock, changed: pyo.Block | None = None, proven: bool = True
) -> tuple[str, ...]:
    """Sentences on why there is no schedule. Unless that is `proven`, there may be none.

    `changed` is the model as its user left it, which may be infeasible though the case is not.
    """
    if causes := evident_causes(case):
        return _shortened(causes)
    if changed is not None or not proven:
        status, _ = _bend(case, (), clock)
        if status == "feasible" and changed is not None:
            return (_blame_changes(changed),)
        if status != "infeasible" and not proven:
            return ()
    sentences = _shortened([f"{broken}, at best" for broken in _bend(case, BALANCE, clock)[1]])
    for rule, rows in RULES.items():
        cure = f"easing {rule} would give a schedule"
        sentences += _shortened([f"{broken}; {cure}" for broken in _bend(case, rows, clock)[1]])
    if not sentences:
        _, nearest = _bend(case, sum(RULES.values(), BALANCE), clock)
        sentences = _shortened([f"{broken}, in the nearest schedule" for broken in nearest])
    if sentences:
        return sentences
    if clock.remaining < clock.seconds / 4:
        return ("no schedule exists, and the time ended before the cause was found",)
    return (f"no schedule keeps every rule, though one misses by under {TOLERANCE:g} MW",)


def _bend(case: Case, rows: tuple[str, ...], clock: Clock) -> tuple[str, tuple[Violation, ...]]:
    """Whether a schedule exists once `rows` may bend, and the rules that the nearest one breaks."""
    keep_zones = "zones" not in rows
    bare = replace(case, units={g: _free(unit, keep_zones) for g, unit in case.units.items()})
    slots = SEPARATE_ROWS if case.problem == "commitment" else {}
    formulation, _ = building.formulation_for(bare, Options(slots=slots, solver="highs"))
    try:
        with clock.abortable():
            m = building.model_of(bare, formulation)
    except OutOfTime:
        return "stopped", ()
    _make_elastic(m, rows)
    drops_zones = not keep_zones and any(unit.zones for unit in case.units.values())
    if rows and not (len(m.slack) or drops_zones):
        return "infeasible", ()
    request = Request(clock.part(clock.remaining / 2), gap=1e-4)
    loop = Refinement(m, request, partial(audit, case), rank_by_cost=False)
    loop.prove()
    if loop.best is None or loop.ended.status == "infeasible":
        return loop.ended.status, ()
    broken = loop.best.audit.violations
    return "bent" if broken else "feasible", broken


def _free(unit: Unit, keep_zones: bool) -> Unit:
    """Costs have no bearing on whether a schedule exists."""
    segments = tuple(Segment(s.p_min, s.p_max, fuel=s.fuel) for s in unit.segments)
    zones = unit.zones if keep_zones else ()
    return replace(unit, segments=segments, curve=(), startups=(), zones=zones)


def _make_elastic(m: pyo.Block, names: tuple[str, ...]) -> None:
    m.tie_limit = pyo.ConstraintList()
    for flow in m.flow.values():
        if flow.has_lb() or flow.has_ub():
            m.tie_limit.add((flow.lb, flow, flow.ub))
        flow.bounds = None, None
    if m.case.problem == "commitment":
        # The minimum times imply this only while they hold.
        m.one_event = pyo.Constraint(
            m.units, m.periods, rule=lambda m, g, t: m.start[g, t] + m.stop[g, t] <= 1
        )
    m.slack = pyo.VarList(domain=pyo.NonNegativeReals)
    for name in names:
        for row in getattr(m, name, {}).values():
            low, body, high = row.to_bounded_expression()
            bent = body + m.slack.add() - m.slack.add()
            row.set_value(bent == low if row.equality else (low, bent, high))
    m.total_cost.set_value(sum(m.slack.values()))


def _blame_changes(m: pyo.Block) -> str:
    names = list(
        dict.fromkeys(row.parent_component().name for row in building.added_constraints(m))
    )
    added = f" (it has the added constraints {', '.join(names)})" if names else ""
    return f"the case has a schedule, so the changes to the model rule it out{added}"


def _shortened(sentences: Sequence[str]) -> tuple[str, ...]:
    rest = len(sentences) - MOST_SENTENCES
    return (*sentences[:MOST_SENTENCES], *([f"and {rest} more like these"] if rest > 0 else []))
