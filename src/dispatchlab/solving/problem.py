"""A case as something to attempt, with a fresh model each time."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from math import inf

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from dispatchlab.case import Case, Schedule
from dispatchlab.deadline import OutOfTime
from dispatchlab.formulations.selection import only_as_needed
from dispatchlab.modelling.building import model_of
from dispatchlab.options import Options
from dispatchlab.refinement.attempt import Attempt, Care, Known, attempt
from dispatchlab.refinement.loop import Incumbent
from dispatchlab.refinement.solution import values_of
from dispatchlab.refinement.trace import Trace
from dispatchlab.solvers.clock import Clock
from dispatchlab.solvers.suiting import formulation_for
from dispatchlab.solving.diagnosis.elastic import diagnose
from dispatchlab.solving.diagnosis.evident import evident_causes
from dispatchlab.solving.diagnosis.feasibility import any_schedule
from dispatchlab.solving.sparing import sparing
from dispatchlab.strategies.clusters import aggregate, merge, split, sums_exactly
from dispatchlab.strategies.hull import strategy as from_the_hull
from dispatchlab.strategies.hull.strategy import FromTheHull
from dispatchlab.strategies.nonconvex import strategy as by_search
from dispatchlab.strategies.nonconvex.strategy import BySearch
from dispatchlab.strategies.order import in_order, order_identical_units
from dispatchlab.verify import Audit, audit


class CaseProblem:
    """`chosen_for` is the case that the user's formulation was meant for, if it is another."""

    hull: FromTheHull | None = None
    early: FromTheHull | BySearch | None = None

    def __init__(self, case: Case, options: Options, chosen_for: Case | None = None) -> None:
        self.case, self.options = case, options
        self.formulation, self.notes = formulation_for(chosen_for or case, options)
        if chosen_for is not None:
            self.formulation = only_as_needed(self.formulation, case)
        if from_the_hull.suits(case, self.formulation, options):
            self.early = self.hull = FromTheHull(case, self.formulation, options)
        elif by_search.suits(case, options):
            self.early = BySearch(case, options, self.attempt)

    def evident_causes(self) -> tuple[str, ...]:
        return evident_causes(self.case)

    def early_attempts(self, trace: Trace) -> Iterator[Attempt]:
        """Those that may save solving the whole model."""
        return self.early.attempts(trace) if self.early else iter(())

    def attempt(self, care: Care, trace: Trace, known: Known) -> Attempt:
        with sparing(self.case) as spare:
            return self._attempt(care, trace, known, spare)

    def _attempt(
        self, care: Care, trace: Trace, known: Known, spare: Callable[[], None]
    ) -> Attempt:
        case, formulation, clock = self.case, self.formulation, trace.clock
        # A user's own component need not treat like units alike.
        is_plain = self.options.plain or care.distrust or formulation.has_own_components
        started = clock.elapsed
        merged = aggregate(case) if not is_plain and sums_exactly(formulation) else case
        try:
            with clock.abortable(), PauseGC():
                m = model_of(merged, formulation)
                spare()
        except OutOfTime:
            message = "The time ended while the model was being built."
            return Attempt(formulation, "stopped", message, build_seconds=clock.elapsed - started)
        self.restrict(m)
        options = replace(self.options, start=known.schedule or self.options.start)
        # The user's start need not be in that order, and must not come back in another.
        is_free = not (is_plain or options.relax or self.options.start or known.is_final)
        if case.problem == "dispatch" and is_free:
            order_identical_units(m, case)
            options = replace(options, start=options.start and in_order(m, options.start))
        if options.start and merged is not case:
            options = replace(options, start=merge(case, merged, options.start))
        seconds = clock.elapsed - started

        def judge(schedule: Schedule) -> Audit:
            if merged is not case:
                schedule = split(case, merged, schedule, values_of(m, m.start))
            return audit(case, schedule)

        return replace(attempt(m, judge, options, care, trace, True, known), build_seconds=seconds)

    def restrict(self, m: pyo.Block) -> None:
        """Add any rows that are no part of the case."""

    def move_to_highs(self) -> bool:
        """Make further attempts global ones, unless the user chose how it is to be solved."""
        if self.options.solver or self.options.formulation or self.options.slots:
            return False
        self.options = replace(self.options, solver="highs")
        self.formulation, _ = formulation_for(self.case, self.options)
        return True

    def without_costs(self, trace: Trace) -> tuple[Attempt, tuple[str, ...]]:
        """A search for any schedule at all, and the causes if it proves that there is none."""
        ending, found = any_schedule(self.case, trace.clock)
        best = Incumbent(found, found.cost, inf, [], None) if found else None
        causes = diagnose(self.case, trace.clock) if ending == "infeasible" else ()
        return Attempt(self.formulation, ending, best=best, ranks_by_cost=False), causes

    def start_as_it_is(self) -> Attempt | None:
        """The user's start, for when the solver has neither bettered nor priced it."""
        if self.options.start is None or (found := audit(self.case, self.options.start)).violations:
            return None
        best = Incumbent(found, found.cost, found.cost, [], None)
        return Attempt(self.formulation, "solved", best=best)

    def keep(self, chosen: Attempt, clock: Clock) -> dict[str, float] | None:
        """Leave the schedule in the user's model, and give the duals of the rows added to it."""
        return {}
