"""A method's run, from the options that it takes to its verified result."""

from dataclasses import replace

from dispatchlab.case import Case
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.case.price_table import PriceTable
from dispatchlab.errors import InputError
from dispatchlab.methods.catalogue import METHODS
from dispatchlab.methods.own import running
from dispatchlab.methods.own.loading import OwnMethod, counts_evaluations, is_seeded, name_of
from dispatchlab.options import MODEL_OPTIONS, MethodChoice, Options
from dispatchlab.results.given import given_schedule
from dispatchlab.results.result import Result
from dispatchlab.solvers.clock import Clock
from dispatchlab.solving.diagnosis.evident import evident_causes
from dispatchlab.verify import audit
from dispatchlab.verify.status import judged

REPRICING = "leave one of them out, or price its schedule in Python with result.repriced"
IDLE_GAP = "The method proves no bound, so the gap had no bearing on its run."


def run_method(case: Case, method: MethodChoice, options: Options, clock: Clock) -> Result:
    name = name_of(method)
    unused = (*MODEL_OPTIONS, "solver", "relax", "plain", "solver_options", "log", "start")
    if options.minimise != "cost":
        raise InputError(f"the method {name} minimises only the cost: leave one of them out")
    options.refuse(unused, f"the method {name} takes no Pyomo model or solver")
    options.refuse(("without",), f"the method {name} runs in place of every strategy")
    options.refuse(("pricing",), f"a method sets no kind of price: {REPRICING}")
    options.refuse(("threads",) if options.threads != 1 else (), f"{name} runs on one thread")
    options.refuse(() if is_seeded(method) else ("seed",), f"{name} draws no random numbers")
    budget = () if counts_evaluations(method) else ("max_evaluations",)
    options.refuse(budget, f"{name} is no search, and counts no evaluations")
    started = clock.elapsed
    if isinstance(method, OwnMethod):
        proposal = running.run(method, case, options, clock, given_schedule)
    else:
        proposal = METHODS[name].given(options.max_evaluations)(case, options.seed or 0, clock)
    seconds = {"build": 0.0, "solve": clock.elapsed - started}
    result = Result(
        case=case,
        status="no_solution",
        method=name,
        notes=proposal.notes,
        seconds=seconds,
        evaluations=proposal.evaluations,
        trace=proposal.trace,
    )
    found = None if proposal.schedule is None else audit(case, proposal.schedule)
    if (found is None or found.violations) and (causes := evident_causes(case)):
        return replace(result, status="infeasible", diagnosis=causes)
    if found is None:
        return replace(result, bound=proposal.bound)
    negligible = magnitudes(case).negligible_cost
    status, bound, notes = judged(found, proposal.bound, options.gap, negligible)
    idle = [IDLE_GAP] * (proposal.bound is None and options.gap != Options.gap)
    result = replace(result, status=status, bound=bound, notes=(*result.notes, *notes, *idle))
    if options.progress and result.verified and not proposal.trace:
        options.progress(clock.elapsed, found.cost, bound)
    prices = PriceTable(energy=proposal.prices, reserve=proposal.reserve_prices)
    return replace(result, audit=found, pricing=proposal.pricing, price_table=prices)
