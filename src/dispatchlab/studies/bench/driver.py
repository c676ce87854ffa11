"""Make the runs of a plan that are not stored yet, and report on them all."""

import pickle
import zlib
from collections.abc import Callable
from contextlib import closing, suppress
from os import PathLike
from pathlib import Path

from dispatchlab.errors import InputError, UnsupportedError
from dispatchlab.files import check_directory, csv_text, write_directory
from dispatchlab.report.folder import file_names, write_report
from dispatchlab.studies.bench import executors
from dispatchlab.studies.bench.cases import load_cases
from dispatchlab.studies.bench.findings import Findings, results_table
from dispatchlab.studies.bench.grid import runs_of
from dispatchlab.studies.bench.plan import read_plan
from dispatchlab.studies.bench.run import FAILURES, NOT_APPLICABLE
from dispatchlab.studies.bench.store import store, stored

FILES = file_names("bench", ("summary", "results"), ["profile"])


def bench(
    plan: str | PathLike[str],
    out: str | PathLike[str],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    retry: bool = False,
    progress: Callable[[str], None] | None = None,
) -> Findings:
    """Run the plan in `jobs` local processes (1), or on the Dask scheduler at that address.

    Runs already stored in the folder `out` are reused, with `retry` only those that did not fail.
    """
    _check_placement(jobs, scheduler)
    folder, say = Path(out), progress or (lambda _: None)
    checked = read_plan(Path(plan))
    check_directory(folder, FILES, kind="bench")
    check_directory(folder / "runs", ())
    cases = load_cases(checked)
    runs, skipped = runs_of(checked, cases)
    outcomes = {
        run.key: outcome
        for run in runs
        if (outcome := stored(folder, run)) and not (retry and outcome["status"] in FAILURES)
    }
    reused, left = len(outcomes), [run for run in runs if run.key not in outcomes]
    say(f"{len(runs):,} runs, of which {reused:,} are stored already")

    packed = {name: zlib.compress(pickle.dumps(case), 1) for name, case in cases.items()}
    if scheduler is None or not left:
        finished = executors.locally(left, packed, jobs or 1)
    else:
        finished = executors.on_dask(left, packed, scheduler, say)
    refusals = {}
    with closing(finished):
        for count, (run, outcome) in enumerate(finished, start=reused + 1):
            # A refusal is not stored: the solver that was missing may be there next time.
            if outcome["status"] == NOT_APPLICABLE:
                refusals[run.key] = f"{run.contender} for {run.case}: {outcome['message']}"
            else:
                store(folder, run, outcome)
                outcomes[run.key] = outcome
                with suppress(InputError):  # A table that is open elsewhere must not end the grid.
                    so_far = {"results.csv": csv_text(results_table(runs, outcomes))}
                    write_directory(folder, so_far, kind="bench")
            say(f"[{count}/{len(runs)}] {run.name}: {outcome['status']}")

    skipped += dict.fromkeys(refusals[run.key] for run in runs if run.key in refusals)
    if not outcomes:
        raise UnsupportedError(f"{plan}: none of its runs applies", *skipped)
    findings = Findings(results_table(runs, outcomes), skipped, reused)
    report = findings.report(f"Benchmark: {checked.path.stem}")
    write_report(folder, report, "bench", findings.to_dict(), kind="bench")
    return findings


def _check_placement(jobs: int | None, scheduler: str | None) -> None:
    if jobs is not None and not (isinstance(jobs, int) and 1 <= jobs <= 1024):
        raise InputError(f"jobs must be a whole number from 1 to 1024, not {jobs!r}")
    if scheduler is not None:
        if jobs is not None:
            raise InputError("jobs cannot be given with a scheduler: a worker's threads set it")
        executors.require_dask()
