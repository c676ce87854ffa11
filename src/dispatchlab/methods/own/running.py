"""One run of a user's method, up to the schedule that the verifier is given."""

from collections.abc import Callable, Mapping
from os import PathLike
from typing import Any

import numpy as np

from dispatchlab.baselines import Proposal
from dispatchlab.case import Case, Schedule
from dispatchlab.case.devices import sources
from dispatchlab.deadline import OutOfTime, interruptible
from dispatchlab.errors import InputError, MethodError, UnsupportedError
from dispatchlab.methods.own.loading import OwnMethod, place_of
from dispatchlab.methods.own.meter import Meter, OutOfEvaluations
from dispatchlab.methods.own.shapes import arranged
from dispatchlab.options import Options
from dispatchlab.results.result import Result
from dispatchlab.solvers.clock import Clock
from dispatchlab.verify import audit
from dispatchlab.verify.status import DIP

# Makes a schedule of anything that `verify_schedule` takes.
Reader = Callable[[Case, Any], Schedule]
# A method that is stopped takes less than these seconds to unwind.
LATE = 1.0
NO_BOUND = (
    "A method of your own proves no bound. To measure it against one, use compare, or bench with "
    "bound = true in the plan."
)


def run(method: OwnMethod, case: Case, options: Options, clock: Clock, read: Reader) -> Proposal:
    meter = Meter(case, options, clock)
    answer, ending = _answer(method, case, options.seed or 0, meter, clock)
    best, schedule, notes, overdue = meter.best, None, [], clock.overdue
    if answer is not None:
        schedule = _schedule(f"the method {method.name} returned", case, answer, read)
        found = audit(case, schedule)
        if best.outputs is not None and (
            found.violations or found.cost - best.cost > DIP * abs(best.cost)
        ):
            notes.append(
                f"The method evaluated a feasible schedule that costs {best.cost:,.4f}, but "
                "returned this one."
            )
    elif best.outputs is not None:
        schedule = _schedule("the best schedule was", case, best.outputs, read)
        notes.append(f"{ending}, so this is the best feasible schedule that it evaluated.")
    else:
        notes.append(f"{ending}, and it had evaluated no feasible schedule.")
    if clock.expired() and (answer is not None or overdue > LATE):
        notes.append(f"The method went on for {overdue:.1f} s after its time had ended.")
    if schedule is not None:
        notes.append(NO_BOUND)
    return Proposal(schedule, notes=tuple(notes), evaluations=meter.count, trace=tuple(meter.trace))


def _answer(
    method: OwnMethod, case: Case, seed: int, meter: Meter, clock: Clock
) -> tuple[Any, str]:
    """What the method returned, and the reason to give if that is nothing."""
    try:
        with clock.abortable(), interruptible():
            return method(case, seed, meter), "The method returned nothing"
    except OutOfEvaluations:
        return None, f"The method was stopped at its budget of {meter.count:,} evaluation" + "s" * (
            meter.count != 1
        )
    except OutOfTime:
        cause = "by Ctrl-C" if clock.interrupted else "at the time limit"
        return None, f"The method was stopped {cause}"
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:  # The user's code may raise anything.
        raise _explained(method, seed, error) from error


def _explained(method: OwnMethod, seed: int, error: BaseException) -> InputError:
    # SciPy, for one, wraps what an objective raises in an error of its own.
    cause: BaseException | None = error
    while cause is not None and not isinstance(cause, UnsupportedError | MethodError):
        cause = cause.__cause__
    if isinstance(cause, UnsupportedError):
        return UnsupportedError(*(f"{method.name}: {fault}" for fault in cause.faults))
    place = cause and place_of(cause, method.file)
    place = place or place_of(error.__cause__ or error, method.file) or place_of(error, method.file)
    start = f"the method {method.name} failed{place}, with seed {seed}"
    if cause:
        return MethodError(f"{start}: {cause}")
    said = "".join(
        f"{lead}{type(e).__name__}: {e}"
        for lead, e in (("", error), ("; caused by ", error.__cause__))
        if e is not None
    )
    return MethodError(
        f"{start}: {said}: correct it; in Python, this error's cause has the traceback"
    )


def _schedule(what: str, case: Case, answer: Any, read: Reader) -> Schedule:
    if isinstance(answer, Mapping) and "x" in answer:
        raise MethodError(f"{what} an optimiser's whole result: return its x")
    if isinstance(answer, Mapping) and answer and answer.keys() <= sources(case).keys():
        answer = {"dispatch": {name: np.ravel(mw).tolist() for name, mw in answer.items()}}
    is_readable = isinstance(answer, Result | Schedule | Mapping | str | PathLike)
    if not (is_readable or hasattr(answer, "columns")):
        names = list(sources(case))
        outputs, _ = arranged(answer, len(case.periods), names, what)
        if len(outputs) != 1:
            raise MethodError(f"{what} {len(outputs):,} schedules: return only the best")
        answer = {"dispatch": dict(zip(names, outputs[0].T.tolist(), strict=True))}
    try:
        audit(case, schedule := read(case, answer))  # It refuses a schedule of the wrong shape.
    except InputError as error:
        faults = (f"{what} a schedule that cannot be read: {fault}" for fault in error.faults)
        raise MethodError(*faults) from error
    return schedule
