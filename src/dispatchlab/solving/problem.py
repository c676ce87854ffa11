"""A case as something to attempt, with a fresh model each time."""

from dataclasses import replace
from math import inf
from typing import Any

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from dispatchlab.case import Case
from dispatchlab.deadline import OutOfTime
from dispatchlab.formulations.selection import only_as_needed
from dispatchlab.options import Options
from dispatchlab.refinement.attempt import Attempt, RetrySettings, WarmStart, attempt
from dispatchlab.refinement.loop import Incumbent, Search
from dispatchlab.refinement.trace import Trace
from dispatchlab.solvers.clock import Clock
from dispatchlab.solvers.suiting import formulation_for
from dispatchlab.solving.diagnosis.elastic import diagnose
from dispatchlab.solving.diagnosis.evident import evident_causes
from dispatchlab.solving.diagnosis.feasibility import any_schedule
from dispatchlab.strategies.strategy import Build
from dispatchlab.verify import audit

UNBUILT = "The time ended while the model was being built."


class CaseProblem:
    """`chosen_for` is the case that the user's formulation was meant for, if it is another."""

    # Whether strategies may work from the case, and state its model in their own way.
    is_the_case = True

    def __init__(self, case: Case, options: Options, chosen_for: Case | None = None) -> None:
        self.case, self.options = case, options
        self.formulation, self.notes = formulation_for(chosen_for or case, options)
        if chosen_for is not None:
            self.formulation = only_as_needed(self.formulation, case)
        self.kept: dict[str, Any] = {}

    def evident_causes(self) -> tuple[str, ...]:
        return evident_causes(self.case)

    def attempt(
        self,
        retry: RetrySettings,
        trace: Trace,
        known: WarmStart,
        build: Build,
        search: Search | None,
    ) -> Attempt:
        """On the whole model, as `build` states it."""
        case, clock, started = self.case, trace.clock, trace.clock.elapsed
        try:
            with clock.abortable(), PauseGC():
                model = build(case, self.formulation)
        except OutOfTime:
            seconds = clock.elapsed - started
            return Attempt(self.formulation, "stopped", UNBUILT, build_seconds=seconds)
        self.restrict(model.m)
        start = known.schedule or self.options.start
        options = replace(self.options, start=start and model.from_case(start))
        seconds = clock.elapsed - started
        found = attempt(model.m, model.judge(case), options, retry, trace, True, known, search)
        return replace(found, build_seconds=seconds)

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
        return Attempt(self.formulation, "solved", best=best, strategies=("start",))

    def keep(self, chosen: Attempt, clock: Clock) -> dict[str, float] | None:
        """Leave the schedule in the user's model, and give the duals of the rows added to it."""
        return {}
