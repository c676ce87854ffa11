"""What a strategy is, and what it is given."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import inf, isfinite
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from dispatchlab.case import Case, Schedule
from dispatchlab.case.features import Scope
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.formulations.formulation import Formulation
from dispatchlab.modelling.building import model_of
from dispatchlab.options import Options
from dispatchlab.refinement.attempt import Attempt, Judge, WarmStart
from dispatchlab.refinement.loop import Search
from dispatchlab.refinement.redispatch import with_grace
from dispatchlab.refinement.trace import Trace
from dispatchlab.solvers.request import Request
from dispatchlab.verify import Audit, audit
from dispatchlab.verify.status import contradicts


@dataclass(frozen=True, eq=False)
class Task:
    """The solve as a `strategy` finds it. `trace.clock` has the time; `notes` go into the result.

    `known` has the best schedule and bound of earlier strategies, and `model` solves the whole
    model. What a strategy puts in `kept`, under its name, is there when the result is priced.
    """

    strategy: str
    case: Case
    formulation: Formulation
    options: Options
    trace: Trace
    known: WarmStart
    model: Callable[[Trace, WarmStart], Attempt]
    notes: list[str]
    kept: dict[str, Any]

    def offer(self, schedule: Schedule | None = None, bound: float | None = None) -> Attempt:
        """What a run yields: a schedule, which is verified and priced, a lower bound, or both."""
        found = Attempt(self.formulation, "stopped")
        if schedule is not None:
            checked = audit(self.case, replace(schedule, on=np.asarray(schedule.on, dtype=bool)))
            if checked.violations:
                self._drop("schedule", checked.violations[0])
            elif not self.is_as_good(found := self.priced(checked), checked.cost):
                found = found.unpriced(checked)
        cost = found.verified.audit.cost if found.verified else inf
        if bound is not None and (cause := self._refutation(bound, min(cost, self.trace.cost))):
            self._drop("bound", cause)
            bound = None
        self.trace.report(cost, -inf if bound is None else bound)
        return replace(found, bound=bound)

    def _refutation(self, bound: float, cost: float) -> str | None:
        if not isfinite(bound):
            return f"it is {bound}"
        is_false = cost < inf and contradicts(cost, bound, self.trace.negligible)
        return (
            f"it is {bound:,.2f}, and a verified schedule costs {cost:,.2f}" if is_false else None
        )

    def _drop(self, what: str, cause: object) -> None:
        self.notes.append(f"The {what} of the strategy {self.strategy} was not used: {cause}.")

    def priced(self, found: Audit) -> Attempt:
        """The schedule, re-dispatched in the whole model with its discrete choices held."""
        aside = Trace(with_grace(Request(self.trace.clock)).clock, None, self.trace.negligible)
        return self.model(aside, WarmStart(schedule=found.schedule, is_final=True))

    def is_as_good(self, found: Attempt, cost: float) -> bool:
        most = cost + magnitudes(self.case).tolerated_cost
        return found.verified is not None and found.verified.audit.cost <= most


class Model(NamedTuple):
    """A model with the case's optimum, and the maps between its schedules and the case's."""

    m: pyo.Block
    from_case: Callable[[Schedule], Schedule] = lambda schedule: schedule
    to_case: Callable[[Schedule], Schedule] = lambda schedule: schedule

    def judge(self, case: Case) -> Judge:
        """What verifies its schedules as those of the case."""
        return lambda schedule: audit(case, self.to_case(schedule))

    def within(
        self, from_case: Callable[[Schedule], Schedule], to_case: Callable[[Schedule], Schedule]
    ) -> "Model":
        """As the model of another case, given the maps between that one and its own."""
        return Model(
            self.m,
            lambda schedule: self.from_case(from_case(schedule)),
            lambda schedule: to_case(self.to_case(schedule)),
        )


Build = Callable[[Case, Formulation], Model]


def as_stated(case: Case, formulation: Formulation) -> Model:
    return Model(model_of(case, formulation))


@dataclass(frozen=True, kw_only=True)
class Strategy:
    """It takes a case within its `scope`, unless it `declines` with a sentence that says why.

    One with no scope reads only the model, and so takes whatever that does. It does one of three
    things. A `run` yields attempts, and is dropped once the gap is proven or the time is over.
    A `build` states the whole model in a form that is quicker to solve, by way of the next one. A
    `search` solves that model's MILPs in place of HiGHS's own branch and bound.
    """

    name: str
    summary: str
    scope: Scope | None
    declines: Callable[[Task], str | None] = lambda task: None
    run: Callable[[Task], Iterator[Attempt]] | None = None
    build: Callable[[Build, Case, Formulation], Model] | None = None
    search: Search | None = None

    def objection(self, task: Task) -> str | None:
        if self.scope and (unknown := self.scope.unknown(task.case)):
            return f"It cannot take {', '.join(unknown)}."
        if self.run and task.options.relax:
            return "A relaxation is the whole model's."
        return self.declines(task)
