"""The run: each window in turn, one verification of the joined schedule, and its bound."""

from collections import Counter
from dataclasses import replace

from dispatchlab.case import Case
from dispatchlab.case.features import (
    CARRIERS,
    DETERMINISTIC,
    EFFICIENCY,
    LABELS,
    Scope,
)
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.errors import InputError
from dispatchlab.options import Options
from dispatchlab.results.result import Result
from dispatchlab.solvers.clock import Clock
from dispatchlab.solvers.request import Request
from dispatchlab.solvers.suiting import formulation_for
from dispatchlab.solving.diagnosis.evident import evident_causes
from dispatchlab.solving.driver import settle
from dispatchlab.solving.problem import CaseProblem
from dispatchlab.solving.rolling.bound import whole_bound
from dispatchlab.solving.rolling.checkpoint import Checkpoint, Record
from dispatchlab.solving.rolling.devices import unsliced
from dispatchlab.solving.rolling.failure import dated
from dispatchlab.solving.rolling.horizon import Horizon, moment, stretch
from dispatchlab.solving.rolling.ledger import Arrays, Ledger, entries_of
from dispatchlab.solving.rolling.plan import plan_for
from dispatchlab.solving.rolling.terminal_conditions import TerminalConditions
from dispatchlab.solving.rolling.windows import Window, Windows
from dispatchlab.verify import audit
from dispatchlab.verify.status import judged

SCOPE = Scope("a rolling horizon", DETERMINISTIC | CARRIERS, LABELS | EFFICIENCY)
# The shares of the time limit that the plan may take, and that the windows leave for the bound.
PLAN_SHARE, BOUND_SHARE = 0.2, {"relaxed": 0.25, "integer": 0.5, "none": 0.0}
SECONDS_A_WINDOW = 30.0
ONE_WINDOW = "The window is as long as the horizon, so the case was solved at once."
# The options that one window has no use for. They are not refused, as a command should not fail
# because its case has become shorter.
IDLE = {
    "step": "There is no second window, so the step changes nothing.",
    "window_bound": "The bound is that solve's own, so the window bound changes nothing.",
    "checkpoint": "No window was saved or read, as a single solve cannot be resumed.",
}
RETRIED = (
    "That was a retry, as the window {} had found no schedule: a longer window or a shed price "
    "may help."
)
UNSLICED = "device {} has no relaxation for a slice of the horizon"
UNPRICED = "There are no prices, as some windows ended without them."


def roll(case: Case, options: Options, clock: Clock) -> Result:
    assert options.window is not None
    options.refuse(("method", "relax", "start"), "window solves a model for each stretch of time")
    if options.minimise != "cost":
        raise InputError("window minimises only the cost: leave one of them out")
    if options.efficiency:
        options.refuse(("window_bound",), "a bound on the weighted cost is none on the true cost")
    SCOPE.require(case)
    horizon = Horizon.of(case, options.window, options.step)
    # What arithmetic can rule out is reported now, and not when its window comes.
    if horizon.window < horizon.end and not evident_causes(case):
        return _Run(horizon, options, clock).result()
    notes = []
    if horizon.window >= horizon.end:
        notes = [ONE_WINDOW, *(note for name, note in IDLE.items() if getattr(options, name))]
        if options.on_window:
            options.on_window(f"window 1 of 1, from {moment(case, 0)}")
    result = settle(CaseProblem(case, options), clock)
    return replace(
        result, notes=(*result.notes, *notes), diagnosis=dated(case, 0, result.diagnosis)
    )


def usual_seconds(case: Case, window: float, step: float | None) -> float:
    """The time limit where none is given, as that of one solve would not see a year through."""
    return max(
        Options.time_limit, SECONDS_A_WINDOW * Horizon.of(case, window, step).windows_from(0)
    )


class _Run:
    def __init__(self, horizon: Horizon, options: Options, clock: Clock) -> None:
        self.horizon, self.options, self.clock = horizon, options, clock
        self.case, self.ledger = horizon.case, Ledger(horizon.case)
        self.kind_of_bound = "none" if options.efficiency else options.window_bound or "relaxed"
        # Choosing the formulation refuses what the whole case cannot take, before any work.
        self.formulation, self.notes = formulation_for(self.case, options)
        if self.kind_of_bound != "none" and (names := unsliced(self.case)):
            options.refuse(("window_bound",), UNSLICED.format(names[0]))
            self.notes.append(f"There is no bound, as {UNSLICED.format(names[0])}.")
            self.kind_of_bound = "none"
        self.counts = Counter(windows=0, retries=0, unproven_windows=0, resumed_windows=0)
        self.solver, self.build_seconds = options.solver, 0.0
        self.strategies: list[str] = []
        self.checkpoint = None
        if options.checkpoint is not None:
            self.checkpoint = Checkpoint(options.checkpoint, self.case, self._settings())
            for record, entries in self.checkpoint.saved():
                self._enter(record, entries)
                self.counts["resumed_windows"] += 1
            self.notes += self.checkpoint.notes

    def result(self) -> Result:
        horizon, ledger, clock = self.horizon, self.ledger, self.clock
        self.plan = plan_for(horizon, self._request(clock.part(PLAN_SHARE * clock.remaining)))
        unheard = replace(self.options, progress=None)
        windows = Windows(
            horizon,
            TerminalConditions(horizon, ledger, self.plan, self._request(clock)),
            unheard,
            clock,
        )
        for_the_bound = BOUND_SHARE[self.kind_of_bound] * clock.remaining
        while (seam := ledger.seam) < horizon.end:
            done, left = self.counts["windows"], horizon.windows_from(seam)
            self._say(f"window {done + 1} of {done + left}, from {moment(self.case, seam)}")
            window = windows.solve(seam, (clock.remaining - for_the_bound) / left)
            # A window that Ctrl-C cut short is not what a resumed run should build on.
            if not window.result.verified or clock.interrupted:
                return self._unfinished(window)
            self._keep(window, horizon.next_seam(seam, window.view))
        return self._joined()

    def _keep(self, window: Window, seam: int) -> None:
        first, result = window.view.start, window.result
        entries = entries_of(self.case, result, seam - first)
        record: Record = {"first": first, "retries": window.retries, "solver": result.solver}
        record |= {"is_proven": result.status == "optimal", "strategies": result.strategies}
        self.build_seconds += result.seconds["build"]
        self._enter(record, entries)
        if self.checkpoint:
            self.checkpoint.save(record, entries)

    def _enter(self, record: Record, entries: Arrays) -> None:
        self.ledger.write(record["first"], entries)
        self.solver = record["solver"]
        self.strategies += record.get("strategies", ())
        unproven = int(not record["is_proven"])
        self.counts.update(windows=1, retries=record["retries"], unproven_windows=unproven)

    def _joined(self) -> Result:
        found, bound = audit(self.case, self.ledger.schedule()), None
        if self.kind_of_bound != "none" and not found.violations:
            request, is_integer = self._request(self.clock), self.kind_of_bound == "integer"
            if not self.clock.expired():
                bound = whole_bound(self.horizon, self.plan, request, is_integer, self._say)
            if bound is None:
                cause = self._why_stopped() if self.clock.expired() else "A slice had no answer"
                self.notes.append(f"{cause} before the bound was complete.{self._how_to_go_on()}")
        if self.checkpoint and not self.clock.expired():
            self.checkpoint.finish()
        negligible = magnitudes(self.case).negligible_cost
        status, bound, notes = judged(found, bound, self.options.gap, negligible)
        prices = self.ledger.prices()
        self.notes += [*notes, *[UNPRICED] * (prices.energy is None)]
        if self.options.progress:
            self.options.progress(self.clock.elapsed, found.cost, bound)
        result = replace(self._result(), status=status, audit=found, price_table=prices)
        bound_from = None if bound is None else f"{self.kind_of_bound} slices"
        return replace(result, bound=bound, schedule_from="joined windows", bound_from=bound_from)

    def _unfinished(self, window: Window) -> Result:
        where, failed = stretch(self.case, window.view), window.result
        self.counts["retries"] += window.retries
        self.strategies += failed.strategies
        if failed.diagnosis and not self.clock.expired():
            if self.checkpoint:
                self.checkpoint.finish()
            return replace(self._result(), status=failed.status, diagnosis=failed.diagnosis)
        if self.clock.expired():
            self.notes.append(f"{self._why_stopped()} in the window {where}.{self._how_to_go_on()}")
            if window.retries:
                first = stretch(self.case, self.horizon.view(self.ledger.seam, 0))
                self.notes.append(RETRIED.format(first))
        else:
            self.notes += [f"The window {where} found no schedule.", *failed.notes]
            broken = dated(self.case, window.view.start, failed.violations[:1])
            self.notes += [f"Its last attempt breaks a rule: {rule}." for rule in broken]
        return self._result()

    def _result(self) -> Result:
        solve_seconds = self.clock.elapsed - self.build_seconds
        return Result(
            case=self.case,
            status="no_solution",
            formulation=self.formulation.name,
            slots=self.formulation.names(),
            segments=self.formulation.segments,
            solver=self.solver,
            notes=(*self._summary(), *self.notes),
            seconds={"build": self.build_seconds, "solve": solve_seconds},
            statistics=dict(self.counts),
            strategies=tuple(dict.fromkeys(self.strategies)),
        )

    def _summary(self) -> list[str]:
        counts, hours = self.counts, self.case.hours_per_period
        window, step = self.horizon.window * hours, self.horizon.step * hours
        sentences = {
            "windows": f"{{}} window(s) of {window:g} h were solved, {step:g} h apart.",
            "resumed_windows": "{} of them were read from the checkpoint of an earlier run.",
            "retries": "They needed {} more attempt(s), with an earlier start or a longer view.",
            "unproven_windows": "{} of them ended before their own gap was proven.",
        }
        return [sentence.format(counts[key]) for key, sentence in sentences.items() if counts[key]]

    def _settings(self) -> Record:
        """The limit on time is not among them, so that a run can be resumed with more."""
        options, hours = self.options, self.case.hours_per_period
        return {
            "window": self.horizon.window * hours,
            "step": self.horizon.step * hours,
            **{f"slot {slot}": name for slot, name in self.formulation.names().items()},
            "segments": self.formulation.segments,
            **{name: getattr(options, name) for name in ("solver", "gap", "seed", "plain")},
            "solver options": dict(options.solver_options or {}),
            **({"without": list(options.without)} if options.without else {}),
        }

    def _request(self, clock: Clock) -> Request:
        return Request(clock, self.options.gap, self.options.threads)

    def _why_stopped(self) -> str:
        return "Interrupted" if self.clock.interrupted else "The time limit came"

    def _how_to_go_on(self) -> str:
        if self.checkpoint:
            return " Run it again to go on from there."
        return " With --out, or checkpoint=, a run can be resumed." if self.clock.expired() else ""

    def _say(self, message: str) -> None:
        if self.options.on_window:
            self.options.on_window(message)
        if self.options.progress:
            self.options.progress(self.clock.elapsed, None, None)
