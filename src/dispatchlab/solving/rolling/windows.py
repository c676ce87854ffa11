"""One window's solve, and its retries with an earlier start, a longer view and more leeway."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import inf

from dispatchlab.case import Case, Floats
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.options import Options
from dispatchlab.refinement.attempt import Attempt
from dispatchlab.refinement.loop import Incumbent
from dispatchlab.refinement.trace import Trace
from dispatchlab.results.result import Result
from dispatchlab.solvers.clock import Clock
from dispatchlab.solving.diagnosis.feasibility import any_schedule
from dispatchlab.solving.driver import settle
from dispatchlab.solving.problem import CaseProblem
from dispatchlab.solving.rolling.failure import causes, is_hopeless
from dispatchlab.solving.rolling.horizon import Horizon
from dispatchlab.solving.rolling.terminal_conditions import TerminalConditions
from dispatchlab.verify.status import Status

# With less time than this, a window would not even be built.
LEAST_SECONDS = 1.0
# How far a window that sheds load is taken back, while each step sheds less.
STEPS_BACK = 2


@dataclass(frozen=True, eq=False)
class Window:
    """`result` is of the case that `view` was made into, and `retries` is how many came before."""

    view: range
    result: Result
    retries: int = 0


class _Undiagnosed(CaseProblem):
    """A diagnosis takes many solves, which a window that will be retried can do without."""

    def without_costs(self, trace: Trace) -> tuple[Attempt, tuple[str, ...]]:
        ending, found = any_schedule(self.case, trace.clock)
        best = Incumbent(found, found.cost, inf, [], None) if found else None
        check = Attempt(self.formulation, ending, best=best, ranks_by_cost=False)
        return check, ("no schedule",) if ending == "infeasible" else ()


@dataclass(frozen=True, eq=False)
class Windows:
    horizon: Horizon
    conditions: TerminalConditions
    options: Options
    clock: Clock

    def solve(self, seam: int, seconds: float) -> Window:
        """A window with a verified schedule, or else one whose result says why there is none."""
        case, is_proven = self.horizon.case, False
        for retries, (view, stated) in enumerate(self._tries(seam)):
            window = Window(view, self._solved(stated, seconds), retries)
            if window.result.verified:
                return self._serving_demand(self._prepared(window, seconds), seconds)
            if self.clock.expired():
                return window
            if window.result.status == "infeasible":
                is_proven = stated is case or is_hopeless(case, view, self.conditions.request)
                if is_proven:
                    break
        if window.result.status != "infeasible":
            return window
        # Of a hopeless window, the cause should owe nothing to the plan.
        why = causes(case, view, self.conditions.window(view, 1), is_proven, self.clock)
        status: Status = "infeasible" if is_proven else "no_solution"
        return replace(window, result=replace(window.result, status=status, diagnosis=why))

    def _tries(self, seam: int) -> Iterator[tuple[range, Case]]:
        """The plan is given up last, as what one window overspends the later ones will lack."""
        horizon, last = self.horizon, None
        rungs, extra = [(0, 0.0), (1, 0.0), (1, 0.5), (2, 0.5)], 2
        while extra * horizon.step <= max(2 * horizon.window, horizon.affordable):
            rungs.append((extra, 1.0))
            extra *= 2
        for extra, leeway in rungs:
            view = horizon.view(seam, extra)
            if (this := (view, self.conditions.window(view, leeway))) != last:
                yield (last := this)

    def _solved(self, stated: Case, seconds: float) -> Result:
        """A window that finds no schedule in its share of the time takes more."""
        seconds = max(seconds, LEAST_SECONDS)
        while True:
            share = self.clock.part(seconds)
            result = settle(_Undiagnosed(stated, self.options, self.horizon.case), share)
            had_time = result.seconds["build"] + result.seconds["solve"] < 0.8 * seconds
            if result.status != "no_solution" or had_time or self.clock.expired():
                return result
            seconds *= 3

    def _prepared(self, window: Window, seconds: float) -> Window:
        """Demand is not shed for a choice that the steps just before could have made otherwise.

        Without a shed price the window would have failed, and been retried for that.
        """
        case, ledger = self.horizon.case, self.conditions.ledger
        for _ in range(STEPS_BACK):
            first, shed = window.view.start, _unserved(window.result)
            if not shed or first == 0 or self.clock.expired():
                break
            view = range(max(0, first - self.horizon.step), window.view.stop)
            before = _total(case, ledger["unserved"][:, view.start : first])
            other = self._solved(self.conditions.window(view, 0), seconds)
            if not (other.verified and _unserved(other) < before + 0.999 * shed):
                break
            window = Window(view, other, window.retries + 1)
        return window

    def _serving_demand(self, window: Window, seconds: float) -> Window:
        """Demand is not shed to keep to a plan which did not mean it to be."""
        for leeway in (0.5, 1.0):
            if not _unserved(window.result) or self.conditions.plan.sheds or self.clock.expired():
                break
            if (stated := self.conditions.window(window.view, leeway)) != window.result.case:
                other = self._solved(stated, seconds)
                if not (other.verified and _unserved(other) < 0.999 * _unserved(window.result)):
                    break
                window = Window(window.view, other, window.retries + 1)
        return window


def _unserved(result: Result) -> float:
    mw = result.audit.schedule.unserved if result.audit else None
    return 0.0 if mw is None else _total(result.case, mw)


def _total(case: Case, mw: Floats) -> float:
    return float(mw[mw > magnitudes(case).tolerance].sum())
