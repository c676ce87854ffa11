"""A commitment that is already made, with all else chosen anew in each scenario."""

from dataclasses import replace
from time import perf_counter
from typing import Any

from dispatchlab.case import Case
from dispatchlab.case.price_table import expected_prices
from dispatchlab.case.scenarios import probabilities
from dispatchlab.case.stages import Commitment, holding
from dispatchlab.errors import InputError
from dispatchlab.options import SolveOptions, checked
from dispatchlab.readers.commitments import read_commitment
from dispatchlab.results.result import Result
from dispatchlab.studies.parallel import Workers, with_changes
from dispatchlab.verify.audit import audit, together

REDISPATCHED = "Only the commitment was taken from the schedule. All else was chosen anew{}."
UNPROVEN = "The dispatch is not proven the cheapest for this commitment{}."
PRICE_IT = "To give such scenarios a cost, set a shed_price or a surplus_price in the case."


def try_commitment(
    case: Case,
    schedule: Any,
    scenario: str | None,
    jobs: int | None,
    scheduler: str | None,
    options: SolveOptions,
) -> Result:
    """What `verify_schedule` does with a schedule whose outputs are not to be kept."""
    case, options = with_changes(case, options)
    require_least_cost(options)
    if case.problem != "commitment":
        raise InputError(
            f"{case.name} is a dispatch, so the schedule has no commitment to try: give a "
            "schedule with the case's own scenarios, and leave out redispatch"
        )
    return redispatched(
        case, read_commitment(case, schedule, scenario), Workers(jobs, scheduler), options
    )


def require_least_cost(options: SolveOptions) -> None:
    reason = "each scenario is solved for its least cost, by a model"
    checked(options).refuse(("method", "relax", "efficiency", "start", "window", "pricing"), reason)
    if options.get("minimise", "cost") != "cost":
        raise InputError(f"minimise cannot be given: {reason}")


def redispatched(
    case: Case, commitment: Commitment, workers: Workers, options: SolveOptions
) -> Result:
    """It has no bound: the commitment was given, and another may cost less."""
    started = perf_counter()
    cases = {name: case.scenario(name) for name in case.scenarios} or {"": case}
    solved = workers.solve([(holding(own, commitment), options) for own in cases.values()])
    # After Ctrl-C there are fewer.
    held = dict(zip(cases, solved, strict=False))
    results = {name: _judged(cases[name], commitment, own) for name, own in held.items()}
    result = _together(case, results) if case.scenarios else results[""]
    notes = [*case.notes, REDISPATCHED.format(" in each scenario" * bool(case.scenarios))]
    notes += [note for own in results.values() for note in own.notes]
    if unproven := [name for name, own in held.items() if own.status == "feasible"]:
        notes.append(UNPROVEN.format(f" in {', '.join(unproven)}" * bool(case.scenarios)))
    seconds = {key: sum(own.seconds[key] for own in held.values()) for key in ("build", "solve")}
    return replace(
        result,
        notes=tuple(dict.fromkeys(notes)),
        seconds=seconds | {"total": perf_counter() - started},
        interrupted=any(own.interrupted for own in held.values()),
    )


def _judged(case: Case, commitment: Commitment, held: Result) -> Result:
    """By the scenario itself, which does not hold the statuses."""
    result = replace(held, case=case, bound=None, bound_from=None, error_bound=None, trace=())
    if held.audit is None:
        return result
    on = dict(zip(case.units, held.audit.schedule.on, strict=True))
    clashes = [
        f"period {t}: unit {g} is held {'on' if on[g][t - 1] else 'off'}, against the commitment"
        for g, statuses in commitment.items()
        for t, status in zip(case.periods, statuses, strict=True)
        if status != on[g][t - 1]
    ]
    if clashes:
        return replace(result.unproven(), status="infeasible", diagnosis=(clashes[0],), audit=None)
    found = audit(case, held.audit.schedule)
    return replace(result, status="violated" if found.violations else "feasible", audit=found)


def _together(case: Case, results: dict[str, Result]) -> Result:
    first = next(iter(results.values()))
    how = {key: getattr(first, key) for key in ("formulation", "slots", "segments", "solver")}
    how["strategies"] = tuple(dict.fromkeys(s for own in results.values() for s in own.strategies))
    result = Result(case=case, status="no_solution", solved_scenarios=results, **how)
    if causes := [f"scenario '{s}', {c}" for s, own in results.items() for c in own.diagnosis[:1]]:
        return replace(result, status="infeasible", diagnosis=tuple(causes), notes=(PRICE_IT,))
    audits = {name: own.audit for name, own in results.items() if own.audit}
    if len(audits) < len(case.scenarios):
        return result
    found, prices = together(case, audits), {s: own.price_table for s, own in results.items()}
    if all(own.energy is not None for own in prices.values()):
        result = replace(result, price_table=expected_prices(prices, probabilities(case)))
    return replace(result, status="violated" if found.violations else "feasible", audit=found)
