"""Whether a case has any schedule, by a model with no costs in it."""

from dispatchlab.case import Case
from dispatchlab.case.costless import without_costs
from dispatchlab.deadline import OutOfTime
from dispatchlab.formulations.formulation import Choice
from dispatchlab.formulations.ramps import allow_initial_round_off
from dispatchlab.options import Options
from dispatchlab.refinement.loop import Refinement
from dispatchlab.solvers.clock import Clock
from dispatchlab.solvers.request import Ending, Request
from dispatchlab.solvers.suiting import formulation_for
from dispatchlab.strategies.copper_plate.strategy import quickest
from dispatchlab.strategies.strategy import Build, Model
from dispatchlab.verify import Audit


def any_schedule(case: Case, clock: Clock) -> tuple[Ending, Audit | None]:
    """Presolve is off, as it is the other usual source of a false "infeasible"."""
    try:
        model = model_without_costs(case, {}, clock, quickest)
    except OutOfTime:
        return "stopped", None
    with allow_initial_round_off(model.m):
        loop = Refinement(model.m, Request(clock, presolve=False), model.judge(case), None, False)
        loop.prove()
    is_verified = loop.best is not None and not loop.best.audit.violations
    return loop.ended.status, loop.best.audit if loop.best and is_verified else None


def model_without_costs(case: Case, slots: dict[str, Choice], clock: Clock, build: Build) -> Model:
    bare = without_costs(case)
    formulation, _ = formulation_for(bare, Options(slots=slots, solver="highs"))
    with clock.abortable():
        model = build(bare, formulation)
    model.m.total_cost.set_value(0)
    return model
