"""The true cost and the violations of anyone's schedule."""

from collections.abc import Mapping
from math import isfinite
from os import PathLike
from typing import TYPE_CHECKING, Any, Unpack

from dispatchlab.case import Schedule
from dispatchlab.case.outages import outages, refuse_splitting_outages
from dispatchlab.errors import InputError, OtherScenariosError
from dispatchlab.options import SolveOptions
from dispatchlab.readers.best import file_if_best
from dispatchlab.readers.schedules import REDISPATCH
from dispatchlab.readers.sources import Source, load
from dispatchlab.results.given import as_document, given_schedule
from dispatchlab.results.result import Result
from dispatchlab.solvers.clock import Clock
from dispatchlab.verify import audit

if TYPE_CHECKING:
    from pandas import DataFrame


def verify_schedule(
    case: Source,
    schedule: "DataFrame | Result | Schedule | Mapping[str, Any] | str | PathLike[str]",
    *,
    tolerance: float | None = None,
    redispatch: bool = False,
    scenario: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Unpack[SolveOptions],
) -> Result:
    """The true cost and the violations of anyone's schedule, to within `tolerance` MW.

    The schedule is a result, its JSON, a file, or a table: with the columns unit, period, mw and
    optionally on, or like `result.dispatch`. "best" names the one that a built-in case ships with.
    The default tolerance follows the case's size, and is 1e-4 MW where its large units give between
    10 and 10,000 MW.

    With `redispatch`, or if it was made for other scenarios than the case's, only its commitment is
    kept. Each scenario is then solved with the `options` of `solve`, in `jobs` processes or on the
    Dask `scheduler`. `scenario` keeps only that one of the case, and of a schedule that has it.
    """
    is_mw = isinstance(tolerance, int | float) and isfinite(tolerance) and tolerance >= 0
    if not (is_mw or tolerance is None):
        raise InputError(f"tolerance must be a number of MW, at least 0, not {tolerance!r}")
    clock, case = Clock(0), load(case, scenario=scenario)
    refuse_splitting_outages(case)
    schedule = as_document(file_if_best(case, schedule))
    if isinstance(schedule, Schedule) and scenario is not None:
        schedule = schedule.scenarios.get(scenario, schedule)
    try:
        read = None if redispatch else given_schedule(case, schedule, scenario)
        found = None if read is None else audit(case, read, tolerance)
    except OtherScenariosError:
        found = None
    if found is None:
        if tolerance is not None:
            raise InputError("tolerance cannot be given: the schedule's outputs are chosen anew")
        # Only this needs Pyomo, which is slow to import.
        from dispatchlab.studies.out_of_sample import try_commitment

        return try_commitment(case, schedule, scenario, jobs, scheduler, options)
    placement = {"jobs": jobs, "scheduler": scheduler}
    if given := [*options, *(name for name, value in placement.items() if value is not None)]:
        raise InputError(
            f"{' and '.join(given)} cannot be given: only redispatch solves anything, and this "
            "schedule is checked as it is. Leave that out, or add --redispatch to keep only the "
            "commitment"
        )
    notes = (*case.notes, *outages(case).notes)
    outputs = set(found.schedule.output.flat)
    if found.violations and case.problem == "commitment" and 1 in outputs and outputs <= {0, 1}:
        notes += (f"Every output is 0 or 1 MW. If those are statuses: {REDISPATCH}.",)
    return Result(
        case=case,
        status="violated" if found.violations else "feasible",
        notes=notes,
        seconds={"build": 0.0, "solve": 0.0, "total": clock.elapsed},
        audit=found,
    )
