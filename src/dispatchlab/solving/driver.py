"""The driver: each strategy in turn until the gap is proven, and the result of all their attempts.

An "infeasible" stands once a check without costs confirms it. A bound stands while no verified
schedule costs less. Whatever is in doubt is solved again in another way.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from math import inf

from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.refinement.attempt import COLD_START, Attempt, RetrySettings, WarmStart
from dispatchlab.refinement.trace import Trace
from dispatchlab.results.result import Result
from dispatchlab.solvers.catalogue import solver_named
from dispatchlab.solvers.clock import Clock
from dispatchlab.solving.problem import CaseProblem
from dispatchlab.strategies.strategy import Build, Strategy, Task, as_stated
from dispatchlab.strategies.table import WHOLE_MODEL, enabled
from dispatchlab.verify import audit
from dispatchlab.verify.status import contradiction, contradicts, judged

OWN_COMPONENTS = (
    "The bound holds only if your components cut off no valid schedule: `dispatchlab check` looks "
    "for one."
)
FALSE_INFEASIBLE = (
    "Contradiction: the solver called the model infeasible, but a schedule passes the verifier, "
    "so no bound is reported."
)
SOLVED_AGAIN = (
    "The first solve ended in doubt ({}), so the model was solved again, with tighter tolerances "
    "and no presolve, strategies or solver options."
)
REFUTED = "The bound of the strategy {} was not used: a verified schedule costs less."
UNPROVEN = "before the gap was proven."
START_UNUSED = "The start was not used: no schedule with its statuses and fuels was found."


def settle(problem: CaseProblem, clock: Clock) -> Result:
    return _Driver(problem, clock).settle()


class _Driver:
    def __init__(self, problem: CaseProblem, clock: Clock) -> None:
        self.problem, self.clock, self.started = problem, clock, clock.elapsed
        self.negligible = magnitudes(problem.case).negligible_cost
        self.trace = Trace(clock, problem.options.progress, self.negligible)
        self.notes = [*problem.notes, *[OWN_COMPONENTS] * problem.formulation.has_own_components]
        self.strategies = [
            s
            for s in enabled(problem.options)
            if problem.is_the_case or s.search or s is WHOLE_MODEL
        ]
        self.attempts: list[Attempt] = []
        # What the check without costs found. It proves a schedule, and says nothing of its cost.
        self.check: Attempt | None = None
        self.start = problem.start_as_it_is()

    def settle(self) -> Result:
        problem = self.problem
        if causes := problem.evident_causes():
            # No solver will run, but a misspelt option is still refused.
            solver = solver_named(problem.options.solver or "highs")
            solver.checked_options(problem.options.solver_options or {})
            nothing = Attempt(problem.formulation, "infeasible", solver=problem.options.solver)
            return replace(self._result(nothing), status="infeasible", diagnosis=causes)
        self._walk_the_table()
        first = self.attempts[-1]
        self.notes += dict.fromkeys(
            REFUTED.format(a.strategies[-1])
            for a in self.attempts
            if WHOLE_MODEL.name not in a.strategies and self._is_refuted(a)
        )
        if first.ending in ("infeasible", "failed") and first.verified is None:
            self.check, causes = problem.without_costs(self.trace)
            if causes:
                problem.keep(replace(first, best=None), self.clock)
                self.trace.withdraw_bounds()
                return replace(self._result(first), status="infeasible", diagnosis=causes)
        # Ipopt proves nothing where the losses are not convex.
        if first.solver == "ipopt" and self._can_do_better() and problem.move_to_highs():
            self._again(RetrySettings())
        if (doubt := self._doubt(self.attempts[-1])) and self._can_do_better():
            self.notes.append(SOLVED_AGAIN.format(doubt))
            self._again(RetrySettings(conservative=True, initial_round_off=self.check is not None))
        if (start := problem.options.start) is not None:
            broken = audit(problem.case, start).violations
            self.notes += [f"The start breaks a rule: {violation}." for violation in broken[:1]]
            if not any(a.was_started for a in self.attempts) and self.start is None:
                self.notes.append(START_UNUSED)
        duals = problem.keep(self._best(), self.clock)
        return replace(self._conclusion(), duals=duals)

    def _walk_the_table(self) -> None:
        for strategy in self.strategies:
            for found in self._turn(strategy):
                credited = found.strategies or (strategy.name,)
                self.attempts.append(replace(found, strategies=credited))
                if not self._can_do_better():
                    return

    def _turn(self, strategy: Strategy) -> Iterable[Attempt]:
        self._withdraw_false_bounds()
        task = self._task(strategy)
        if strategy is WHOLE_MODEL:
            return [task.model(task.trace, task.known)]
        return strategy.run(task) if strategy.run and not strategy.objection(task) else ()

    def _task(self, strategy: Strategy) -> Task:
        bounds = [a.bound for a in self.attempts if a.bound is not None and not self._is_refuted(a)]
        best = self._best().verified if self.attempts else None
        problem = self.problem
        return Task(
            strategy=strategy.name,
            case=problem.case,
            formulation=problem.formulation,
            options=problem.options,
            trace=self.trace,
            known=WarmStart(max(bounds, default=-inf), best.audit.schedule if best else None),
            model=partial(self._whole_model, RetrySettings()),
            notes=self.notes,
            kept=problem.kept,
        )

    def _whole_model(self, retry: RetrySettings, trace: Trace, known: WarmStart) -> Attempt:
        """A schedule that it only prices stays to the credit of the strategy that found it."""
        helpers = [] if retry.conservative or known.is_final else self.strategies
        takers = [s for s in helpers if not (s.run or s.objection(self._task(s)))]
        builders = [s for s in takers if s.build]
        searcher = next((s for s in takers if s.search), None)
        build: Build = as_stated
        for outer in filter(None, (s.build for s in reversed(builders))):
            build = partial(outer, build)
        search = searcher.search if searcher else None
        found = self.problem.attempt(retry, trace, known, build, search)
        used = *builders, WHOLE_MODEL, searcher if found.was_searched else None
        return (
            found if known.is_final else replace(found, strategies=tuple(s.name for s in used if s))
        )

    def _again(self, retry: RetrySettings) -> None:
        self._withdraw_false_bounds()
        self.attempts.append(self._whole_model(retry, self.trace, COLD_START))

    def _withdraw_false_bounds(self) -> None:
        if any(map(self._is_refuted, self.attempts)):
            self.trace.withdraw_bounds()

    def _can_do_better(self) -> bool:
        return (
            self._conclusion().status not in ("optimal", "relaxation") and not self.clock.expired()
        )

    def _doubt(self, attempt: Attempt) -> str | None:
        if attempt.ending == "infeasible":
            return "it found no schedule, where the check without costs did not agree"
        if self._is_refuted(attempt):
            return "its bound was above a verified cost"
        if attempt.ending == "failed" and attempt.solver != "ipopt":
            return attempt.message.rstrip(".") or "the solver failed"
        return None

    def _with_schedules(self) -> list[Attempt]:
        """A start may owe a slightly lower cost to the verifier's tolerance, which is no gain."""
        others = [*filter(None, [self.check]), *self.attempts]
        if self.start is None or self.start.best is None:
            return others
        margin = magnitudes(self.problem.case).tolerated_cost
        cheapest = min((best.audit.cost for a in others if (best := a.verified)), default=inf)
        return [self.start, *others] if self.start.best.rank < cheapest - margin else others

    def _best(self) -> Attempt:
        """The one with the best verified schedule, or else the last. Of equals, the later."""
        attempts = self._with_schedules()[::-1]
        if self.problem.options.relax:
            return self.attempts[-1]
        ranked = [(best.rank, k) for k, a in enumerate(attempts) if (best := a.verified)]
        return attempts[min(ranked)[1]] if ranked else self.attempts[-1]

    def _is_refuted(self, attempt: Attempt) -> bool:
        """Whether a verified schedule shows its "infeasible" or its bound to be false."""
        found = (a.verified for a in self._with_schedules())
        if (cost := min((best.audit.cost for best in found if best), default=None)) is None:
            return False
        is_false = attempt.bound is not None and contradicts(cost, attempt.bound, self.negligible)
        return is_false or attempt.ending == "infeasible"

    def _conclusion(self) -> Result:
        chosen, last = self._best(), self.attempts[-1]
        sound = [a for a in self.attempts if a.bound is not None and not self._is_refuted(a)]
        prover = max(sound[::-1], key=lambda a: a.bound or 0.0, default=last)
        bound, best = prover.bound if sound else None, chosen.best
        result, notes = self._result(prover), self._why_unproven(last, chosen, bound)
        # A schedule that an unfinished approximation let through is no answer.
        if best is not None and (chosen.verified or chosen.ending == "solved"):
            status, bound, _ = judged(best.audit, bound, self.problem.options.gap, self.negligible)
            notes = () if status == "optimal" else notes
            result = replace(result, status=status, objective=best.objective, audit=best.audit)
            result = replace(result, price_table=chosen.prices)
            notes += chosen.prices.notes
        elif last.relaxed is not None and last.ending != "infeasible":
            result = replace(result, status="relaxation", objective=last.relaxed)
        notes = (*result.notes, *notes)
        result = replace(result, bound=bound, trace=self.trace.up_to(bound), notes=notes)
        return self._with_credits(result, chosen, sound)

    def _with_credits(self, result: Result, chosen: Attempt, sound: list[Attempt]) -> Result:
        """Later attempts inherit the best schedule and bound, so the first to have each gave it."""
        if result.cost is not None:
            most = result.cost + self.negligible
            found = filter(None, [self.start, *self.attempts, self.check])
            first = next((a for a in found if a.verified and a.verified.audit.cost <= most), chosen)
            result = replace(result, schedule_from=(WHOLE_MODEL.name, *first.strategies)[-1])
        if result.bound is not None:
            first = max(sound, key=lambda a: a.bound or 0.0)
            result = replace(result, bound_from=first.strategies[-1])
        return result

    def _result(self, attempt: Attempt) -> Result:
        formulation = attempt.formulation
        building = sum(a.build_seconds for a in self.attempts)
        return Result(
            case=self.problem.case,
            status="no_solution",
            formulation=formulation.name,
            slots=formulation.names(),
            segments=formulation.segments,
            solver=attempt.solver,
            error_bound=attempt.overestimate if formulation.segments else None,
            notes=tuple(self.notes),
            seconds={"build": building, "solve": self.clock.elapsed - self.started - building},
            statistics=attempt.statistics,
            strategies=tuple(dict.fromkeys(name for a in self.attempts for name in a.strategies)),
        )

    def _why_unproven(self, last: Attempt, chosen: Attempt, bound: float | None) -> tuple[str, ...]:
        best = chosen.verified
        refuted = [a for a in self.attempts if self._is_refuted(a)]
        if refuted and bound is None:
            false_bound = refuted[-1].bound
            if refuted[-1].ending == "infeasible" or best is None or false_bound is None:
                return (FALSE_INFEASIBLE,)
            return (contradiction(best.audit.cost, false_bound),)
        if last.ending == "infeasible":
            return ("The solver found no schedule, but no second check confirmed that in time.",)
        if last.ending == "stopped":
            cause = "Interrupted" if self.clock.interrupted else "The time limit came"
            if (
                self.problem.options.solver_options
                and self.clock.remaining > self.clock.seconds / 5
            ):
                cause = "The solver stopped at a limit among its own options"
            is_unbuilt = last.message and not any(a.statistics for a in self.attempts)
            lack = (
                UNPROVEN if best or self.problem.options.relax else "before a schedule was found."
            )
            return (last.message if is_unbuilt else f"{cause} {lack}",)
        if last.ending == "failed":
            return (last.message or "The solver failed.",)
        if best is None or not chosen.ranks_by_cost:
            return ()
        if bound is None:
            return ("The solver's answer is local, and proves no bound.",)
        cost, charged = best.audit.cost, best.objective
        # No solver's tolerance explains so large a share.
        is_undercharged = cost - charged > max(1e-4 * abs(cost), self.negligible)
        if is_undercharged and self.problem.formulation.has_own_components:
            return (
                f"The model charges {charged:,.2f} for a schedule that costs {cost:,.2f}, which "
                "leaves the gap open. One of your components may undercharge: `dispatchlab check` "
                "looks for a small case that shows it.",
            )
        if own := self.problem.options.solver_options:
            return (
                f"The solver's tolerances, or its options {', '.join(own)}, leave the gap open.",
            )
        return ("The solver's tolerances leave the gap open.",)
