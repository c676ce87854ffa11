"""An attempt on a core, judged as a schedule of the whole case."""

from dataclasses import replace
from math import isfinite

from dispatchlab.case import Schedule
from dispatchlab.deadline import OutOfTime
from dispatchlab.formulations.formulation import Formulation
from dispatchlab.options import Options
from dispatchlab.refinement.attempt import Attempt, RetrySettings, WarmStart, attempt
from dispatchlab.refinement.trace import Trace
from dispatchlab.strategies.lagrangian_dual.core import Core
from dispatchlab.strategies.lagrangian_dual.core_search import core_search
from dispatchlab.verify import Audit, audit


def attempt_on(
    core: Core, formulation: Formulation, options: Options, trace: Trace, known: WarmStart
) -> Attempt:
    def judge(schedule: Schedule) -> Audit:
        return audit(core.whole, core.joined(schedule))

    clock, started = trace.clock, trace.clock.elapsed
    try:
        with clock.abortable():
            m = core.model(formulation)
    except OutOfTime:
        bound, seconds = known.bound if isfinite(known.bound) else None, clock.elapsed - started
        return Attempt(formulation, "stopped", solver="highs", bound=bound, build_seconds=seconds)
    seconds = clock.elapsed - started
    options = replace(options, start=known.schedule and core.part_of(known.schedule))
    known = known._replace(is_restricted=True)
    found = attempt(m, judge, options, RetrySettings(), trace, True, known, core_search)
    if found.best is not None:
        found.best.load()
        found.best = replace(found.best, objective=found.best.objective + core.held.secant_error())
    # A core without a schedule says nothing of the case.
    ending = found.ending if found.verified else "stopped"
    return replace(found, formulation=formulation, ending=ending, build_seconds=seconds)
