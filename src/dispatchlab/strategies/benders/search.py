"""The L-shaped loop: solve the master, solve each scenario at its statuses, and add cuts.

A small master chooses the shared statuses, with each scenario's cost held above cuts that its LP
gives. The master is a relaxation of the whole model, so its bound is valid. Where that bound stops
rising, as it may with fast starts, the whole model takes over from the best schedule.
"""

import sys
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from math import inf

import numpy as np

from dispatchlab.case import Floats
from dispatchlab.case.scenarios import shared_units
from dispatchlab.solvers.highs import Highs
from dispatchlab.solvers.master import Master
from dispatchlab.solvers.program import INTEGRALITY_TOLERANCE, Flags, Program
from dispatchlab.solvers.request import Outcome, Request
from dispatchlab.strategies.benders.cuts import BendersCuts, Subproblem, Unsolved
from dispatchlab.strategies.benders.master import BendersMaster
from dispatchlab.strategies.benders.stages import Stages, stages_of
from dispatchlab.strategies.lp_guided.neighbourhoods import NODES_A_NEIGHBOURHOOD, WITH_A_START
from dispatchlab.strategies.lp_guided.relaxation import fractional
from dispatchlab.strategies.strategy import Strategy, Task

DECOMPOSE_ABOVE_NONZEROS = 100_000
MOST_PRICINGS, MOST_ROUNDS, MOST_TRIALS = 4, 30, 5
# Cuts close the last digits slowly, so the LP and the neighbourhoods aim no closer than this gap.
CLOSE_ENOUGH = 1e-3
# Periods in which every unit is set free.
WINDOW = 8
# On the dense cuts, these two rules of presolve take longer than the search.
PROBING_AND_ENUMERATION = 1 << 15 | 1 << 16


def _declines(task: Task) -> str | None:
    is_two_stage = task.case.scenarios and shared_units(task.case)
    return None if is_two_stage else "No statuses are shared between scenarios."


def by_scenario(master: Master, request: Request) -> Outcome | None:
    assert master.compiled is not None
    program = master.compiled.program
    is_large = program.matrix.nnz > DECOMPOSE_ABOVE_NONZEROS
    stages = stages_of(master.model, master.compiled) if is_large else None
    if stages is None:
        return None
    search = Search(stages, request)
    search.run()
    return search.outcome(program)


class Search:
    """`best` is a solution of the whole model, and `chosen` its first stage."""

    def __init__(self, stages: Stages, request: Request) -> None:
        self.stages, self.request, self.quiet = stages, request, request.for_our_own_use()
        self.subproblems = [Subproblem(recourse) for recourse in stages.scenarios]
        self.master = BendersMaster(stages.first, len(stages.scenarios))
        self.best: Floats | None = None
        self.chosen: Floats | None = None
        self.cost, self.bound, self.nodes = inf, -inf, 0
        self.tolerance = max(request.gap, CLOSE_ENOUGH) / 5
        self.recent = deque[Floats](maxlen=6)
        self._price_out_the_links()

    def run(self) -> None:
        with suppress(Unsolved):
            x = self._relaxation()
            start = self.request.start
            if start is not None and not np.isnan(start[self.stages.shared]).any():
                self._try(start[self.stages.shared])
            for free, values in self._neighbourhoods(x):
                self._search_within(free, values)
            while not self._proven() and self._branch():
                pass

    def outcome(self, whole: Program) -> Outcome:
        if self._proven():
            return Outcome("solved", self.best, bound=self.bound, nodes=self.nodes)

        def report(cost: float, bound: float) -> None:
            self.request.report(min(cost, self.cost), max(bound, self.bound))

        found = Outcome("stopped")
        if not self.request.clock.expired():
            self._log("the whole model takes over")
            start = self.request.start if self.best is None else self.best
            found = Highs(whole).run(replace(self.request, start=start, report=report))
        if self.best is None and found.status == "infeasible":
            return found
        is_better = found.x is not None and whole.objective(found.x) < self.cost
        return replace(
            found,
            status="failed" if found.status == "infeasible" else found.status,
            x=found.x if is_better else self.best,
            bound=max(self.bound, found.bound),
            nodes=self.nodes + (found.nodes or 0),
        )

    def _relaxation(self) -> Floats:
        """The LP's optimum, by cuts for each period, and new prices on the links between them."""
        first = self.stages.first
        x = np.where(first.integer, 0.0, np.clip(0.0, first.lower, first.upper))
        x[self.stages.status] = first.upper[self.stages.status]
        for _ in range(MOST_PRICINGS):
            for rounds in range(MOST_ROUNDS):
                value = self._cut_by_period(x)
                x, bound = self.master.relaxed(self.quiet)
                self.recent.append(x[self.stages.status])
                self._raise_bound(bound)
                if rounds and value - bound <= self.tolerance * abs(value):
                    break
            value, solutions = self._cut_whole(x)
            self._log("the relaxation")
            is_kept = all(y is not None for y in solutions)
            if is_kept and value - bound <= self.tolerance * abs(value):
                break
            self._price_out_the_links()
        return x

    def _neighbourhoods(self, x: Floats) -> Iterator[tuple[Flags, Floats]]:
        """Which statuses are free, and a point whose values the others keep."""
        status = self.stages.status
        undecided = fractional(x[status])
        yield undecided, x
        undecided = undecided | (np.ptp(self.recent, axis=0) > INTEGRALITY_TOLERANCE)
        yield undecided, x
        for first in range(0, status.shape[1] - WINDOW // 2, WINDOW // 2):
            if self.chosen is not None and status.shape[1] > WINDOW:
                window = np.zeros(status.shape, dtype=bool)
                window[:, first : first + WINDOW] = True
                yield window, self.chosen

    def _search_within(self, free: Flags, values: Floats) -> None:
        """The bound of a restricted problem is no bound on the whole, so it is never reported."""
        for _ in range(MOST_TRIALS):
            if self._proven():
                return
            program = self.master.program(every_cut=True)
            program = program.fixing(self.stages.status[~free], values)
            clock = self.request.clock
            request = Request(clock.part(clock.remaining / 8), self.tolerance, *self._how())
            found = Highs(program).run(
                request,
                mip_max_nodes=NODES_A_NEIGHBOURHOOD,
                presolve_rule_off=PROBING_AND_ENUMERATION,
                **WITH_A_START,
            )
            if found.x is None:
                return
            estimate = program.objective(found.x)
            if self.cost - estimate <= self.tolerance * abs(estimate):
                return
            self._follow(found)
            self._log(f"{free.sum()} statuses free")
            if self.cost - estimate <= self.tolerance * abs(estimate):
                return

    def _branch(self) -> bool:
        """Solve the master with every status free. Returns whether that is worth doing again."""
        before, clock = self.cost - self.bound, self.request.clock
        target = inf if self.best is None else self.cost - 0.99 * self.request.gap * abs(self.cost)
        request = replace(
            self.request,
            clock=clock.part(clock.remaining / 2),
            gap=self.request.gap / 2,
            start=None,
            target_bound=min(target, self.request.target_bound),
            report=lambda _, bound: self._raise_bound(bound),
        )
        program = self.master.program(every_cut=False)
        found = Highs(program).run(
            request, presolve_rule_off=PROBING_AND_ENUMERATION, **WITH_A_START
        )
        self._raise_bound(found.bound)
        if found.x is not None and not self._proven():
            self._follow(found)
        self._log("every status free")
        return self.cost - self.bound < 0.9 * before

    def _follow(self, found: Outcome) -> None:
        assert found.x is not None
        self.nodes += found.nodes or 0
        self.master.point = found.x
        self._try(found.x[: self.stages.first.columns])

    def _try(self, x: Floats) -> None:
        """Cut at these statuses, and keep their schedule if it is the best so far."""
        first = self.stages.first
        x = np.where(first.integer, np.round(x), x)
        self._cut_by_period(x)
        value, solutions = self._cut_whole(x)
        if value >= self.cost:
            return
        parts, cost = [x], first.objective(x)
        for recourse, y in zip(self.stages.scenarios, solutions, strict=True):
            if y is None or fractional(y[recourse.program.integer]).any():
                request = Request(self.request.clock, self.request.gap / 5, *self._how())
                if (y := Highs(recourse.given(x)).run(request).x) is None:
                    return
            parts.append(y)
            cost += recourse.program.objective(y)
        if cost < self.cost:
            self.best, self.chosen, self.cost = np.concatenate(parts)[self.stages.position], x, cost
            self.request.report(self.cost, self.bound)

    def _price_out_the_links(self) -> None:
        self.links = BendersCuts.stacked([own.price_out_the_links() for own in self.subproblems])
        self.parts = self.master.split(self.links, self.subproblems[0].periods)

    def _cut_by_period(self, x: Floats) -> float:
        """Returns what the cuts make of the cost at x."""
        cuts = BendersCuts.stacked([own.by_period(x, self.quiet) for own in self.subproblems])
        value = self.stages.first.objective(x) + cuts.at(x).sum() + self.links.at(x).sum()
        self.master.cut(self.parts, cuts, self.tolerance / 20 * abs(value) / len(self.parts))
        return float(value)

    def _cut_whole(self, x: Floats) -> tuple[float, list[Floats | None]]:
        """Returns the cost of the LPs at x, and the solution of each that keeps all its rows."""
        found = [own.whole(x, self.quiet) for own in self.subproblems]
        cuts = BendersCuts.stacked([cut for cut, _ in found])
        self.master.cut(self.master.costs, cuts, 0.0)
        return float(self.stages.first.objective(x) + cuts.at(x).sum()), [y for _, y in found]

    def _raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)
        self.request.report(self.cost, self.bound)

    def _how(self) -> tuple[int | None, int | None]:
        return self.request.threads, self.request.seed

    def _proven(self) -> bool:
        closed = self.cost - self.bound <= self.request.gap * abs(self.cost)
        return self.best is not None and (closed or self.bound >= self.request.target_bound)

    def _log(self, step: str) -> None:
        if self.request.log:
            figures = f"cost {self.cost:.8g}, bound {self.bound:.8g}"
            print(f"--- By scenario, {step}: {figures}", file=sys.stderr, flush=True)


BENDERS = Strategy(
    name="benders",
    summary="Benders decomposition by scenario, for a large two-stage commitment",
    scope=None,
    declines=_declines,
    search=by_scenario,
)
