"""A user's model as something to attempt. It is left holding the schedule and the new cuts."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from math import inf
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr.calculus.derivatives import differentiate
from pyomo.core.expr.calculus.diff_with_pyomo import DifferentiationException
from pyomo.core.expr.visitor import identify_variables

from dispatchlab.case import Schedule
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.errors import UnsupportedError
from dispatchlab.formulations.approximation import replaced
from dispatchlab.formulations.cost.tangents import tangents
from dispatchlab.formulations.cost.terms import quadratic_terms
from dispatchlab.formulations.losses import hold_between_tangents_and_chords
from dispatchlab.modelling import changes
from dispatchlab.modelling.context import Role, active_objective, context, operating_blocks
from dispatchlab.modelling.transformation import cloned, copy_values
from dispatchlab.options import Options
from dispatchlab.refinement.attempt import Attempt, RetrySettings, WarmStart, attempt
from dispatchlab.refinement.loop import Search
from dispatchlab.refinement.redispatch import with_grace
from dispatchlab.refinement.suffixes import derivatives_of, fill_suffixes, require_known_suffixes
from dispatchlab.refinement.trace import Trace
from dispatchlab.solvers.clock import Clock
from dispatchlab.solvers.master import Master
from dispatchlab.solvers.request import Request
from dispatchlab.solving.diagnosis.elastic import blame_changes
from dispatchlab.solving.problem import CaseProblem
from dispatchlab.strategies.strategy import Build
from dispatchlab.verify import Audit, Violation, audit

RELAXED_STATUSES = (
    "Some statuses may be fractions, and were rounded for the verifier, so the cost is not that of "
    "the model's solution. For the relaxation's optimum, give relax=True."
)


class BuiltModel(CaseProblem):
    """`m` is the user's model, or a clone that HiGHS can take. `pairs` matches their variables."""

    # Its rows may tell units apart, or state rules that the case does not have.
    is_the_case = False

    def __init__(self, m: pyo.Block, options: Options) -> None:
        self.case, self.options = context(m).case, options
        self.formulation, self.notes = m.formulation, list(m.notes)
        self.original = self.m = m
        self.kept = {}
        self.pairs: list[tuple[Any, Any]] = []
        self.minimises_cost = not changes.objective_was_changed(m)
        if not self.minimises_cost:
            self.notes.append("The objective was changed, so there is no bound on the cost.")
        if self.case.problem == "commitment" and not options.relax and _has_relaxed_statuses(m):
            self.notes.append(RELAXED_STATUSES)
        require_known_suffixes(m)
        _refuse_rows_on_secants(m)

    def evident_causes(self) -> tuple[str, ...]:
        """The user may have changed what the arithmetic rests on."""
        return ()

    def attempt(
        self,
        retry: RetrySettings,
        trace: Trace,
        known: WarmStart,
        build: Build,
        search: Search | None,
    ) -> Attempt:
        judge = partial(_audit_with_added_rows, self.m)
        return attempt(
            self.m, judge, self.options, retry, trace, self.minimises_cost, search=search
        )

    def move_to_highs(self) -> bool:
        m = self.m
        is_intact = all(changes.is_as_built(m, rule) for rule in context(m).rules_in(Role.SYSTEM))
        is_ours = self.formulation.losses == "exact" and not self.formulation.has_own_components
        is_movable = self.case.loss_b and is_ours and is_intact and not self.case.scenarios
        if self.options.solver or not is_movable:
            return False
        copy, pairs = cloned(m)
        formulation = replace(self.formulation, name="tangents", losses="tangents")
        copy.loss_formula.deactivate()
        hold_between_tangents_and_chords(copy, self.case)
        if self.formulation.cost == "exact" and self.minimises_cost:
            formulation = replace(formulation, cost="tangents")
            tangents(copy, self.case)
        if Master(copy).kind not in ("LP", "MILP"):
            return False
        changes.accept_as_built(copy, set(copy.component_map()) - set(m.component_map()))
        self.formulation = copy.formulation = formulation
        self.m, self.pairs, self.options = copy, pairs, replace(self.options, solver="highs")
        return True

    def without_costs(self, trace: Trace) -> tuple[Attempt, tuple[str, ...]]:
        """The case comes first, as its causes say more."""
        check, causes = super().without_costs(trace)
        if check.verified is None:
            return check, causes
        m, options = self.m, replace(self.options, relax=False, start=None, log=False)
        with replaced(m, active_objective(m)) as block:
            block.no_cost = pyo.Objective(expr=0)
            retry = RetrySettings(conservative=True, initial_round_off=True)
            check = attempt(m, partial(_audit_with_added_rows, m), options, retry, trace, False)
        if check.ending in ("infeasible", "failed") and check.verified is None:
            return check, blame_changes(m) if check.ending == "infeasible" else ()
        best = check.verified
        best = best and replace(best, objective=pyo.value(active_objective(m)), rank=inf, held=None)
        return Attempt(self.formulation, check.ending, best=best, ranks_by_cost=False), ()

    def start_as_it_is(self) -> Attempt | None:
        """Only the model can tell whether a start keeps the user's own rows."""
        return None

    def keep(self, chosen: Attempt, clock: Clock) -> dict[str, float] | None:
        m, held = self.original, chosen.best.held if chosen.best else None
        if chosen.best is not None:
            chosen.best.load()
            if chosen.formulation is not m.formulation:
                copy_values(self.pairs)
        fill_suffixes(m, held)
        added = list(changes.added_constraints(m))
        if held is None or not added:
            return None if added else {}
        return derivatives_of(m, held, added, with_grace(Request(clock)))


def added_violations(m: pyo.Block) -> Iterator[Violation]:
    """They belong to no period, which is given as 0."""
    for row in changes.added_constraints(m):
        excess = -min(row.lslack(), row.uslack())
        if excess > 0 and excess > _tolerance(m, row):
            message = f"the added constraint {row.name} is broken by {excess:.6g}"
            yield Violation("added", 0, row.name, excess, message)


def _tolerance(m: pyo.Block, row: Any) -> float:
    """A row may be in any unit, so the verifier's tolerance is carried over by its own slopes."""
    case, variables = magnitudes(m.case), list(identify_variables(row.body))
    try:
        slopes = [abs(slope) for slope in differentiate(row.body, wrt_list=variables)]
    except DifferentiationException:
        slopes = [1.0] * len(variables)
    largest = max((s * abs(v.value) for s, v in zip(slopes, variables, strict=True)), default=0.0)
    return case.tolerance * max(largest / case.power, min(filter(None, slopes), default=1.0))


def _audit_with_added_rows(m: pyo.Block, schedule: Schedule) -> Audit:
    found = audit(m.case, schedule)
    return replace(found, violations=(*added_violations(m), *found.violations))


def _has_relaxed_statuses(m: pyo.Block) -> bool:
    return not all(on.is_integer() or on.fixed for b in operating_blocks(m) for on in b.on.values())


def _refuse_rows_on_secants(m: pyo.Block) -> None:
    """Secants overstate the cost, so a row on it would rule out schedules that keep it."""
    if not context(m).overestimate:
        return
    units = {part.g for block in operating_blocks(m) for part in quadratic_terms(block)}
    for row in changes.added_rows_on_running_cost(m, units):
        raise UnsupportedError(
            f"the added constraint {row.name} holds a running cost, which secants overstate: "
            "build the model without segments, or with the formulation tangents"
        )
