"""`build` and `solve`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, Unpack

from dispatchlab.case import Case
from dispatchlab.case.efficiency import weighted_by_efficiency
from dispatchlab.case.outages import outages, refuse_splitting_outages
from dispatchlab.case.total_demand import Totals
from dispatchlab.case.window import Periods
from dispatchlab.errors import InputError
from dispatchlab.methods.own.loading import (
    is_own,
    own_method,
)
from dispatchlab.methods.running import run_method
from dispatchlab.options import MODEL_OPTIONS, Options, SolveOptions, checked
from dispatchlab.readers.best import file_if_best
from dispatchlab.readers.sources import Source, load
from dispatchlab.results.given import given_schedule
from dispatchlab.results.result import Result
from dispatchlab.solvers.clock import Clock
from dispatchlab.verify import audit

if TYPE_CHECKING:
    from pyomo.environ import ConcreteModel

    from dispatchlab.formulations.formulation import Choice, Formulation

# In periods.
LONG_HORIZON = 168


def build(
    case: Source,
    formulation: "str | Formulation | None" = None,
    *,
    slots: "Mapping[str, Choice] | None" = None,
    segments: int | None = None,
    solver: str | None = None,
    transformed: bool = False,
) -> "ConcreteModel":
    """The case as a plain Pyomo model. Empty slots are filled for `solver`.

    Its disjunctions are intact, which `solve` takes and most solvers do not. For a solver that
    you call yourself, `transformed=True` writes them as rows and binaries.
    """
    from dispatchlab.modelling.building import model_for_user
    from dispatchlab.solvers.suiting import formulation_for

    if not isinstance(transformed, bool):
        raise InputError(f"transformed must be True or False, not {transformed!r}")
    case = load(case)
    refuse_splitting_outages(case)
    options = Options(formulation=formulation, slots=slots, segments=segments, solver=solver)
    return model_for_user(case, *formulation_for(case, options), transformed)


def solve(
    problem: "Source | ConcreteModel",
    *,
    demand: Totals | None = None,
    shed_price: float | None = None,
    periods: Periods | None = None,
    emission_cap: float | None = None,
    emission_price: float | None = None,
    contingencies: Literal["all", "none"] | None = None,
    overload_price: float | None = None,
    **options: Unpack[SolveOptions],
) -> Result:
    """Solve a case, or a model from `build`, and verify the schedule.

    Options: `formulation`, `slots`, `segments`, `solver`, `method` (in place of a model: a
    baseline, or your own `search(case, seed, evaluate)` as a function or as "file.py:search"),
    `max_evaluations` (a method's budget), `relax`, `gap` (1e-6), `time_limit` (300 s for the whole
    solve), `threads`, `seed`, `plain` (only the whole model), `without` (names of strategies to
    turn off), `efficiency` (weight costs by it), `solver_options` (the solver's own), `log` (to
    standard error), `start` (any schedule that `verify_schedule` takes), and `progress`, a function
    of seconds, cost and bound. `minimise="emission"` gives the cleanest schedule, and `pricing` is
    `fixed`, `relaxed` or `convex-hull`. The other keywords change the case, as in `load`. The time
    limit, or Ctrl-C, returns the best schedule so far.

    A rolling horizon solves `window` hours at a time, and keeps the first `step` of them. It also
    takes `window_bound` ("relaxed", "integer" or "none"), `checkpoint` (a folder to save each
    window in, and to resume from) and `on_window`, a function of a line of progress. Its default
    time limit is 30 s for each window, if that is more.
    """
    chosen = checked(options)
    changes: dict[str, Any] = {
        "demand": demand,
        "shed_price": shed_price,
        "periods": periods,
        "emission_cap": emission_cap,
        "emission_price": emission_price,
        "contingencies": contingencies,
        "overload_price": overload_price,
    }
    if chosen.method is None:
        # Pyomo takes a second or two to load, which is no part of a solve's time.
        from dispatchlab.solving import built, pricing  # noqa: F401
        from dispatchlab.strategies.table import enabled

        enabled(chosen)  # It refuses an unknown name before any work is done.
    elif is_own(chosen.method):
        # Nor is whatever the user's file imports.
        chosen = replace(chosen, method=own_method(chosen.method))
    clock = Clock(chosen.time_limit)
    with clock.hearing_ctrl_c():
        if hasattr(problem, "component_objects"):
            from dispatchlab.modelling.context import context
            from dispatchlab.solving.built import BuiltModel
            from dispatchlab.solving.driver import settle

            reason = "the model has been built already"
            chosen.refuse((*MODEL_OPTIONS, "method", "efficiency", "window"), reason)
            chosen.refuse(("pricing",), f"{reason}; result.repriced gives the case's own prices")
            given = [name for name, value in changes.items() if value is not None]
            if given := given + ["minimise"] * (chosen.minimise != "cost"):
                raise InputError(f"{' and '.join(given)} cannot be given: {reason}")
            result = settle(BuiltModel(problem, _with_start(context(problem).case, chosen)), clock)
        else:
            case = load(problem, **changes)
            refuse_splitting_outages(case)
            chosen = _with_start(case, chosen)
            if chosen.window is not None and "time_limit" not in options:
                from dispatchlab.solving.rolling import usual_seconds

                clock.seconds = usual_seconds(case, chosen.window, chosen.step)
            result = (_by_efficiency if chosen.efficiency else _solve_case)(case, chosen, clock)
    notes = (*result.case.notes, *outages(result.case).notes, *result.notes)
    is_long = len(result.case.periods) > LONG_HORIZON and chosen.window is None
    if is_long and result.status == "no_solution" and clock.expired() and not clock.interrupted:
        notes += ("So long a horizon may need a rolling one: give --window and --step.",)
    seconds = result.seconds | {"total": clock.elapsed}
    return replace(result, notes=notes, seconds=seconds, interrupted=clock.interrupted)


def _with_start(case: Case, options: Options) -> Options:
    if options.start is None:
        return options
    options.refuse(("relax",), "a relaxation has no use for a start")
    start = given_schedule(case, file_if_best(case, options.start))
    audit(case, start)  # It refuses a schedule of the wrong shape.
    return replace(options, start=start)


def _solve_case(case: Case, options: Options, clock: Clock) -> Result:
    if options.window is not None:
        from dispatchlab.solving.rolling import roll

        cure = "leave out pricing or window, or price the joined schedule with result.repriced"
        options.refuse(("pricing",), f"each window has its own prices: {cure}")
        return roll(case, options, clock)
    if options.method is not None:
        return run_method(case, options.method, options, clock)
    from dispatchlab.solving.cleanest import cleanest
    from dispatchlab.solving.driver import settle
    from dispatchlab.solving.pricing import settle_and_price
    from dispatchlab.solving.problem import CaseProblem

    if options.minimise == "emission":
        options.refuse(("pricing",), "the cleanest schedule has no prices")
        return cleanest(case, options, clock)
    return (settle_and_price if options.pricing else settle)(CaseProblem(case, options), clock)


def _by_efficiency(case: Case, options: Options, clock: Clock) -> Result:
    """The weighted cost is the objective. The true cost is reported, and has no bound."""
    from dispatchlab.solving.pricing import WEIGHTED_PRICES

    if options.minimise != "cost":
        raise InputError("efficiency cannot be given: it weights the cost, which is not minimised")
    options.refuse(("relax",), "a bound on the weighted cost is no bound on the true cost")
    options.refuse(("pricing",), "weighted costs have no true prices")
    weighted = _solve_case(weighted_by_efficiency(case), replace(options, progress=None), clock)
    note = "Costs were weighted by efficiency: the objective is a weighted one."
    return replace(
        weighted,
        case=case,
        status="feasible" if weighted.verified else weighted.status,
        objective=weighted.cost,
        pricing="weighted",
        bound=None,
        bound_from=None,
        trace=(),
        notes=(*weighted.notes, note, WEIGHTED_PRICES),
        audit=weighted.audit and audit(case, weighted.audit.schedule),
    )
