"""The one loop: solve for a bound, re-dispatch and verify for a cost, refine until they meet."""

import sys
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import wraps
from math import inf
from time import perf_counter
from typing import Any, Concatenate, ParamSpec, TypeVar

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from dispatchlab.case import Floats, Schedule
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.deadline import OutOfTime, deadline
from dispatchlab.formulations.approximation import Prices
from dispatchlab.formulations.cost.junctions import take_upper_pieces
from dispatchlab.modelling.context import active_objective, context
from dispatchlab.modelling.transformation import variables_of
from dispatchlab.refinement.prices import rough_prices
from dispatchlab.refinement.redispatch import (
    GRACE_SECONDS,
    Dispatch,
    lacks_binding_rows,
    redispatch,
    redispatch_exactly,
    was_missed,
    with_grace,
)
from dispatchlab.refinement.solution import read_schedule
from dispatchlab.refinement.starting import load_start, near_the_start
from dispatchlab.solvers.catalogue import Solver, solver_for
from dispatchlab.solvers.master import Master, Size, late_rows
from dispatchlab.solvers.request import Outcome, Request
from dispatchlab.verify import Audit
from dispatchlab.verify.status import relative_gap

# A first schedule is only there to place the next cuts, so it need not be proven closely.
FIRST_GAP = 1e-2
RELAXATION_ROUNDS = 200
POLISHING_ROUNDS = 100
SHARE_FOR_VERIFYING = 0.1
# A fall in cost below this share is rounding.
NO_GAIN = 1e-13
P = ParamSpec("P")
T = TypeVar("T")
# It gives None for a MILP that it leaves to HiGHS.
Search = Callable[[Master, Request], Outcome | None]


@dataclass(frozen=True, eq=False)
class Incumbent:
    """`rank` is what is minimised: the true cost, unless the model prices schedules otherwise.

    `values` pairs each variable with its value, and `held` has the duals.
    """

    audit: Audit
    objective: float
    rank: float
    values: list[tuple[Any, Any]]
    held: Dispatch | None

    def load(self) -> None:
        for variable, value in self.values:
            variable.set_value(value, skip_validation=True)


def _until_overdue(
    step: Callable[Concatenate["Refinement", P], T],
) -> Callable[Concatenate["Refinement", P], T | None]:
    """Once the time limit and its grace are over, the step ends with the best schedule so far."""

    @wraps(step)
    def limited(loop: "Refinement", /, *args: P.args, **kwargs: P.kwargs) -> T | None:
        try:
            with deadline(lambda: loop.request.clock.overdue > GRACE_SECONDS):
                return step(loop, *args, **kwargs)
        except OutOfTime:
            loop.ended, loop._is_loaded = Outcome("stopped"), False
            loop.restore()
            return None

    return limited


@dataclass(eq=False)
class Refinement:
    """Run it once, and read `best`, `bound`, which is on the model's objective, and `ended`.

    `search` takes the place of HiGHS's own branch and bound. A model that `is_restricted` leaves
    schedules out, so `bound` stays what it was given as.
    """

    m: pyo.Block
    request: Request
    judge: Callable[[Schedule], Audit]
    solver: Solver | None = None
    minimises_cost: bool = True
    search: Search | None = None
    is_restricted: bool = False
    # No round follows the start, so refining the model would gain nothing.
    is_final: bool = False

    best: Incumbent | None = None
    bound: float = -inf
    ended: Outcome = field(default_factory=lambda: Outcome("stopped"))
    # The model as `relax` last solved it: a copy, if it has disjunctions.
    relaxed: pyo.Block | None = None
    size: Size | None = None
    nodes: int | None = None
    rounds: int = 0
    was_searched: bool = False
    _is_loaded: bool = False
    _compile_seconds: float = 0.0
    _verifying_seconds: float = 0.0
    _objective_size: float = 0.0
    _interim: Incumbent | None = None

    def __post_init__(self) -> None:
        shared = context(self.m)
        self.approximations = shared.approximations
        self.ranks_by_cost = self.minimises_cost and not shared.overestimate
        self.negligible = magnitudes(shared.case).negligible_cost

    @_until_overdue
    def begin_from(self, start: Schedule) -> None:
        """Make the start the best schedule so far, or else the best with its discrete choices."""
        load_start(self.m, start)
        master = self._master()
        if master is None or (compiled := master.compiled or master.nonlinear) is None:
            return
        assert self.solver is not None
        clock = self.request.clock
        for program in near_the_start(self.m, compiled):
            # A restricted problem's bound is no bound on the whole, so nobody hears of it.
            request = Request(clock.part(clock.remaining / 4), FIRST_GAP / 100)
            outcome = self.solver.solve(master.restricted(program), request)
            if outcome.x is not None:
                self._load(master, outcome.x)
                self._improve(master, Outcome("solved", outcome.x))
                self.restore()
                return

    @_until_overdue
    def prove(self) -> None:
        # The gap is shared between the solver and the approximation, where there is one.
        is_shared = any(part.has_error for part in self.approximations) and not self.is_restricted
        final_gap = self.request.gap * (0.5 if is_shared else 0.99)
        gap = max(final_gap, FIRST_GAP) if is_shared else final_gap
        while master := self._master():
            outcome = self._solve(master, gap)
            if outcome.x is None or (self._closed() and not self._is_interim()):
                break
            self._load(master, outcome.x)
            was_refined = self._improve(master, outcome)
            if self._closed() or outcome.status != "solved" or self._falls_short(master, outcome):
                break
            can_branch_further = gap > final_gap and master.kind.startswith("MI")
            if not (was_refined or can_branch_further or self._tighten_tolerances()):
                break
            gap = final_gap
            self.restore()
        self.restore()

    @_until_overdue
    def relax(self) -> Dispatch | None:
        """The bound of the continuous relaxation, refined until it stops rising.

        Gives its solution, which is one of the model `relaxed`, if the end was reached with duals.
        """
        for _ in range(RELAXATION_ROUNDS):
            before, master = self.bound, self._master(relax=True)
            if master is None or (outcome := self._solve(master, self.request.gap)).x is None:
                return None
            self._load(master, outcome.x)
            self.relaxed, rows, prices = master.model, late_rows(self.m), None
            if self.approximations and master.compiled and outcome.duals is not None:
                prices = rough_prices(master.model, master.compiled, outcome.duals)
            stalled = self.bound - before <= 1e-12 * abs(self.bound) and master.is_copy
            # A row may be broken though the last ones did not raise the bound.
            was_refined = self._refine(prices, is_relaxed=True)
            if not was_refined or (stalled and late_rows(self.m) == rows):
                if (compiled := master.compiled) is None or outcome.duals is None:
                    return None
                program = compiled.program.holding(outcome.added)
                return Dispatch(compiled, program, outcome.x, outcome.x, outcome.duals)
        return None

    @_until_overdue
    def polish(self) -> Dispatch | None:
        """Re-dispatch until the best schedule stays put, so that the duals are its own."""
        request = with_grace(self.request)
        if self._upper() < inf and (take_upper_pieces(self.m) or self._is_interim()):
            self._is_loaded = False
            if held := redispatch_exactly(self.m, self.minimises_cost, request):
                self._consider(held, margin=-1e-10 * max(abs(self._upper()), self.negligible))
            self.restore()
        for _ in range(POLISHING_ROUNDS):
            best = self.best
            if best is None or best.held is None or best.audit.violations:
                return best.held if best else None
            has_changed = [part.needs_another_look(self.m) for part in self.approximations]
            if not (lacks_binding_rows(self.m, best.held) or any(has_changed)):
                return best.held
            if (held := redispatch_exactly(self.m, self.minimises_cost, request)) is None:
                return None
            self._consider(held, margin=NO_GAIN * max(abs(best.rank), self.negligible))
            if self.best is best:
                self.restore()
                # The duals of one optimum are those of every other. A variable that only a late
                # row holds may have had no value before.
                return replace(held, x=np.where(np.isnan(held.start), held.x, held.start))
        return None

    @_until_overdue
    def break_ties(
        self, held: Dispatch, prefer: Callable[[pyo.Block, Dispatch, Request], Dispatch | None]
    ) -> None:
        """Take the dispatch that `prefer` finds in place of `held`, which costs the same."""
        request = with_grace(self.request)
        for _ in range(POLISHING_ROUNDS):
            if (other := prefer(self.m, held, request)) is None:
                break
            self._is_loaded = False
            other.compiled.load(other.x)
            if not was_missed(self.m, other):
                self._consider(other, margin=-1e-9 * max(abs(self._upper()), self.negligible))
                break
            self.restore()
            if (again := redispatch_exactly(self.m, self.minimises_cost, request)) is None:
                break
            held = again
        self.restore()

    def restore(self) -> None:
        """Put the best schedule back: the next round starts from it, and a user may read it."""
        if self.best is not None and not self._is_loaded:
            self.best.load()
            for part in self.approximations:
                part.settle(self.m)

    def _master(self, relax: bool = False) -> Master | None:
        try:
            with self.request.clock.abortable():
                started = perf_counter()
                master = Master(self.m, relax, self.minimises_cost)
                self._compile_seconds = perf_counter() - started
        except OutOfTime:
            self.ended = Outcome("stopped")
            return None
        if self.rounds and self.solver and (objection := self.solver.objection(master)):
            # Chords add binaries, which a solver of continuous models cannot follow.
            self.ended = Outcome("failed", message=f"The model cannot be refined: {objection}.")
            return None
        self.solver = solver_for(master, self.solver)
        self.solver.require_options(threads=self.request.threads, seed=self.request.seed)
        if self.request.options and self.size is None:
            self.request = replace(
                self.request, options=self.solver.checked_options(self.request.options)
            )
        self.size = self.size or master.size
        return master

    def _solve(self, master: Master, gap: float) -> Outcome:
        assert self.solver is not None
        can_search = self.solver.name == "highs" and master.kind == "MILP"
        self._is_loaded = False
        if self.request.log:
            print(self._heading(master), file=sys.stderr, flush=True)
        request = self._request_for(master, gap)
        searched = self.search(master, request) if self.search and can_search else None
        self.ended = searched or self.solver.solve(master, request)
        self.was_searched |= searched is not None
        self.rounds += 1
        if self.ended.nodes is not None:
            self.nodes = (self.nodes or 0) + self.ended.nodes
        if not self.is_restricted:
            self.bound = max(self.bound, master.money * self.ended.bound)
        self.request.report(self._upper(), self.bound)
        return self.ended

    def _load(self, master: Master, x: Floats) -> None:
        master.load(x)
        if master.compiled is not None:
            self._objective_size = abs(master.money * master.compiled.program.objective(x))
        else:
            self._objective_size = abs(pyo.value(active_objective(self.m), exception=False) or 0.0)

    def _heading(self, master: Master) -> str:
        unit = "" if master.money == 1 else f", with the objective in units of {master.money:g}"
        name = self.solver and self.solver.name
        return f"--- Round {self.rounds + 1}: {master.kind} on {name}{unit}"

    def _request_for(self, master: Master, gap: float) -> Request:
        """In the solver's unit of money."""
        clock, upper, money = self.request.clock, self._upper(), master.money

        def report(objective: float, bound: float) -> None:
            """An approximation's objective is no cost, so only an exact model's is passed on."""
            bound = -inf if self.is_restricted else money * bound
            self.request.report(inf if self.approximations else money * objective, bound)

        def found(x: Floats) -> None:
            """A schedule on the way is verified at once, within a share of the time."""
            if self._verifying_seconds <= SHARE_FOR_VERIFYING * clock.elapsed:
                started = perf_counter()
                master.load(x)
                self._consider(None)
                self._interim, self._is_loaded = self.best, False
                if not self._verifying_seconds:  # The last schedule will take as long.
                    clock.seconds -= min(perf_counter() - started, 0.1 * clock.remaining)
                self._verifying_seconds += perf_counter() - started

        # Loading, pricing and verifying take about as long as compiling did.
        clock = clock.part(clock.remaining - min(2 * self._compile_seconds, 0.1 * clock.remaining))
        request = replace(self.request, clock=clock, gap=gap, report=report)
        if master.compiled and master.compiled.program.lazy:
            request = replace(request, found=found)
        if self.bound > -inf:
            enough = self.bound + min(gap, 0.99 * self.request.gap) * abs(self.bound)
            request = replace(request, target_cost=enough / money)
        if upper == inf or master.compiled is None:
            return request
        target = upper - 0.99 * self.request.gap * abs(upper)
        start, was_searched = master.compiled.values(), self.rounds > 0
        return replace(
            request, start=start, start_was_searched=was_searched, target_bound=target / money
        )

    def _improve(self, master: Master, outcome: Outcome) -> bool:
        """Make a schedule of the solver's point, and say whether that led to any new cut."""
        was_refined = self._refine(None)
        # With the user's own options, the solver's point and duals may be only near the optimum.
        solved = replace(outcome, duals=None) if self.request.options else outcome
        held = redispatch(self.m, master, solved, with_grace(self.request))
        self._consider(held)
        if self._closed() or outcome.status != "solved" or not self.approximations:
            return was_refined
        prices = held and rough_prices(self.m, held.compiled, held.duals)
        return self._refine(prices or None) or was_refined

    def _falls_short(self, master: Master, outcome: Outcome) -> bool:
        """A restricted model is given up once even its approximation cannot close the gap."""
        if not self.is_restricted or self._upper() == inf:
            return False
        reached = relative_gap(master.money * outcome.bound, self.bound, self.negligible)
        return reached is None or reached > self.request.gap

    def _tighten_tolerances(self) -> bool:
        """What is left of the gap is the solver's tolerance, as on a binary at 0.999999."""
        was_loose = not self.request.tight_tolerances
        self.request = replace(self.request, tight_tolerances=True)
        return was_loose

    def _refine(self, prices: Prices | None, is_relaxed: bool = False) -> bool:
        """If nothing changes, the approximation's whole error is within a quarter of the gap."""
        m = self.m
        if self.is_final or not self.approximations:
            return False
        unit_hours = len(m.units) * magnitudes(m.case).hours
        tolerance = max(self.request.gap * self._objective_size, 1e-3 * self.negligible) / (
            4 * unit_hours
        )
        tolerance /= max([1, *(max(own.cost_factor) for own in context(m).profiles.values())])
        parts = [part for part in self.approximations if part.tightens_relaxation or not is_relaxed]
        return any([part.refine(m, tolerance, prices) for part in parts])  # noqa: C419

    def _consider(self, held: Dispatch | None, margin: float = 0.0) -> None:
        """Keep the schedule that the model holds, if it beats the best by more than `margin`."""
        m, best = self.m, self.best
        for part in self.approximations:
            part.settle(m)
        audit, objective = self.judge(read_schedule(m)), active_objective(m)
        if held is None or any(part.redispatched for part in self.approximations):
            value = pyo.value(objective) + sum(p.cost_outside(m) for p in self.approximations)
        else:  # The matrices give the same far sooner.
            value = (
                int(objective.sense) * held.compiled.scale.money * held.program.objective(held.x)
            )
        rank = audit.cost if self.ranks_by_cost else value * int(objective.sense)
        if held is not None and self._is_interim():
            # The same schedule, now with its duals, may cost a rounding more.
            margin = -magnitudes(m.case).tolerated_cost
        is_better = rank < self._upper() - margin and not audit.violations
        # Among schedules that break a rule, the latest comes from the most exact model.
        self._is_loaded = best is None or bool(best.audit.violations) or is_better
        if self._is_loaded:
            with PauseGC():
                values = [(variable, variable.value) for variable in variables_of(m)]
            self.best = Incumbent(audit, value, rank, values, held)
            self.request.report(self._upper(), self.bound)

    def _is_interim(self) -> bool:
        """Whether the best schedule is one that a search handed in, and has no duals yet."""
        return self.best is not None and self.best is self._interim and self.best.held is None

    def _upper(self) -> float:
        return inf if self.best is None or self.best.audit.violations else self.best.rank

    def _closed(self) -> bool:
        if (upper := self._upper()) == inf:
            return False
        gap = relative_gap(upper, self.bound, self.negligible if self.minimises_cost else 1e-9)
        return gap is not None and gap <= self.request.gap
