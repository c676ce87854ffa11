"""Make the runs of a plan that are not stored yet, and report on them all."""

import pickle
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from functools import cache, partial
from os import PathLike
from pathlib import Path

import pandas as pd

from dispatchlab.case import Case
from dispatchlab.errors import InputError, UnsupportedError
from dispatchlab.readers.case_folders import refuse_case_folder
from dispatchlab.readers.csv_text import csv_text
from dispatchlab.readers.files import check_directory, write_directory
from dispatchlab.results.report.folder import file_names, write_report
from dispatchlab.results.result import Result
from dispatchlab.results.saved import load_result
from dispatchlab.solvers.catalogue import SOLVERS, solver_named
from dispatchlab.studies.bench import executors
from dispatchlab.studies.bench.cases import load_cases
from dispatchlab.studies.bench.findings import (
    FILE_COLUMNS,
    PICTURES,
    Findings,
    on_old_runs,
    results_table,
    traces_of,
    with_crossed_slots,
)
from dispatchlab.studies.bench.grid import crossed_contenders, entrants, named_solvers, runs_of
from dispatchlab.studies.bench.old_runs import keep_old_report, old_runs
from dispatchlab.studies.bench.own_columns import Cell, Column, cells_of, columns_of
from dispatchlab.studies.bench.plan import BOUND, Plan, read_plan
from dispatchlab.studies.bench.run import FAILURES, NOT_APPLICABLE, Outcome, Run
from dispatchlab.studies.bench.store import KEPT, kept_file, store, stored, was_made
from dispatchlab.studies.bench.versions import Versions, differences, installed
from dispatchlab.studies.bench.views import CAPTIONS

FILES = file_names("bench", CAPTIONS, PICTURES)
RESUME = ". The finished runs are stored: the same command resumes"


def bench(
    plan: str | PathLike[str],
    out: str | PathLike[str],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    retry: bool = False,
    columns: Mapping[str, Column] | None = None,
    progress: Callable[[str], None] | None = None,
) -> Findings:
    """Run the plan in `jobs` local processes (1), or on the Dask scheduler at that address.

    Runs already stored in the folder `out` are reused, with `retry` only those that did not fail.
    Those that other software or other inputs made are not, and are listed in `old_runs`.
    `columns` adds to the plan's own: each is a name, and a function of a run's result.
    """
    executors.check_placement(jobs, scheduler)
    folder, say = Path(out), progress or (lambda _: None)
    checked = read_plan(Path(plan))
    if functions := columns_of(checked, columns):
        # They are computed from each run's result, which is what the file of its schedule holds.
        checked = replace(checked, keep=[*checked.keep, "schedule"])
    check_directory(folder, FILES, kind="bench")
    refuse_case_folder(folder, "bench")
    for subfolder in ("runs", *(KEPT[what][0] for what in checked.keep)):
        check_directory(folder / subfolder, ())
    cases = load_cases(checked)
    versions_of = cache(partial(_versions, checked, scheduler, say))
    runs, skipped = runs_of(checked, cases, versions_of)
    crossed = crossed_contenders(checked)
    runs, outcomes = _resumed(folder, runs, retry)
    reused, left = len(outcomes), [run for run in runs if run.key not in outcomes]
    say(f"{len(runs):,} runs, of which {reused:,} are stored already")
    if again := sum(was_made(folder, run) and not stored(folder, run) for run in left):
        say(f"{again:,} are made again, as the store lacks the schedule or log that is now needed")
    old, unread = old_runs(folder, runs, versions_of())
    for sentence in on_old_runs(old):
        say(sentence)
    if runs and (aside := keep_old_report(folder, FILES)):
        say(f"The tables and pictures of the old runs are kept in {aside}")
    listed = {"old_runs.csv": csv_text(old)} if len(old) else {}

    packed = {name: zlib.compress(pickle.dumps(case), 1) for name, case in cases.items()}
    if scheduler is None or not left:
        finished = executors.locally(left, packed, jobs or 1)
    else:
        finished = executors.on_dask(left, packed, scheduler, say, RESUME)
    refusals, mendable = {}, set()
    with closing(finished):
        for count, (run, outcome) in enumerate(finished, start=reused + 1):
            _check_software(run, outcome, scheduler)
            # A refusal is not stored: what was missing may be there next time.
            if outcome["status"] == NOT_APPLICABLE:
                refusals[run.key] = f"{run.contender} for {run.case}: {outcome['message']}"
                mendable |= {run.key} if outcome.get("is_fault") else set()
            else:
                store(folder, run, outcome)
                outcomes[run.key] = outcome
                with suppress(InputError):  # A table that is open elsewhere must not end the grid.
                    so_far = with_crossed_slots(results_table(runs, outcomes), crossed)
                    files = {"results.csv": csv_text(so_far), **listed}
                    write_directory(folder, files, kind="bench")
            say(f"[{count}/{len(runs)}] {run.name}: {outcome['status']}")

    skipped += dict.fromkeys(refusals[run.key] for run in runs if run.key in refusals)
    if not outcomes:
        raise UnsupportedError(f"{plan}: none of its runs applies", *skipped)
    done = [run for run in runs if run.key in outcomes]
    own, faults = _own_columns(folder, functions, cases, done, outcomes)
    results = with_crossed_slots(results_table(done, outcomes).join(own), crossed)
    traces = traces_of(outcomes)
    unranked = (BOUND,) if checked.bound else ()
    unmet = [*_unmet(checked, cases, runs, outcomes)]
    unmet += dict.fromkeys(f"Could not run {refusals[r.key]}" for r in runs if r.key in mendable)
    findings = Findings(
        *(results, skipped, reused, traces, tuple(functions), faults, crossed, unranked),
        unmet=tuple(unmet),
        old_runs=old,
        unread=tuple(unread),
    )
    report = findings.report(f"Benchmark: {checked.path.stem}")
    write_report(folder, report, "bench", findings.to_dict(), kind="bench")
    return findings


def _versions(plan: Plan, scheduler: str | None, say: Callable[[str], None]) -> Versions:
    """Of the machines that make the runs, which must have every solver that the plan names."""
    named = named_solvers(plan)
    solvers = [*dict.fromkeys([*SOLVERS, *named])]
    if scheduler is None:
        for name in named:
            try:
                solver_named(name)
            except UnsupportedError as error:
                raise UnsupportedError(f"{plan.path}: {error}") from None
        return installed(solvers)
    versions = executors.versions_on_dask(scheduler, solvers, say)
    if missing := [name for name in named if name not in versions]:
        raise UnsupportedError(
            f"{plan.path}: the cluster at {scheduler} lacks {' and '.join(missing)}: "
            "install that on the workers, or leave it out of the plan"
        )
    return versions


def _check_software(run: Run, outcome: Outcome, scheduler: str | None) -> None:
    """No run is stored under the key of other software than made it."""
    used = {outcome["solver"]: outcome.get("solver_version")} if outcome.get("solver") else {}
    if changed := differences(outcome.pop("versions", {}) | used, run.versions | run.imports):
        cure = executors.SAME_VERSIONS if scheduler else "change no code while a grid is under way"
        raise InputError(
            f"{run.name} was made on {outcome.get('host')} with {'; '.join(changed)}, "
            f"and is not stored: {cure}. The runs before it are stored"
        )


def _unmet(
    plan: Plan, cases: Iterable[str], runs: Sequence[Run], outcomes: Mapping[str, Outcome]
) -> Iterator[str]:
    """A contender need not take every case, but each must take one, and each case be taken."""
    ended = [r for r in runs if r.key in outcomes and outcomes[r.key]["status"] != "crashed"]
    asked_as, ran = entrants(plan), {run.contender for run in ended}
    idle = {*asked_as.values()} - {asked_as[name] for name in ran}
    idle |= {run.contender for run in runs} - ran
    for name in sorted(idle):
        yield f"{name} has no result: each of its runs crashed, or does not apply."
    for name in sorted({*cases} - {run.case for run in ended}):
        yield f"The case {name} has no result: each of its runs crashed, or does not apply."


def _resumed(folder: Path, runs: list[Run], retry: bool) -> tuple[list[Run], dict[str, Outcome]]:
    """A stored run that kept more than is asked for takes the place of the plan's own."""
    resumed, outcomes = [], {}
    for asked in runs:
        run, outcome = stored(folder, asked) or (asked, None)
        resumed.append(run)
        if outcome and not (retry and outcome["status"] in FAILURES):
            unasked = [FILE_COLUMNS[what] for what in run.keep if what not in asked.keep]
            outcomes[run.key] = {k: v for k, v in outcome.items() if k not in unasked}
    return resumed, outcomes


def _own_columns(
    folder: Path,
    functions: Mapping[str, Column],
    cases: Mapping[str, Case],
    runs: Sequence[Run],
    outcomes: Mapping[str, Outcome],
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """A row a run, empty for one that failed and so has no result."""
    rows: list[dict[str, Cell]] = []
    faults: list[str] = []
    for run in runs:
        if not functions or outcomes[run.key]["status"] in FAILURES:
            rows.append({})
            continue
        result = _kept_result(folder / kept_file(run, "schedule"), cases[run.case])
        cells, failures = cells_of(functions, result)
        rows.append(cells)
        faults += [f"{run.name} ({result.status}): {failure}" for failure in failures]
    table = pd.DataFrame(rows, columns=list(functions), dtype=object)
    return table.convert_dtypes(), tuple(faults)


def _kept_result(file: Path, case: Case) -> Result:
    try:
        return load_result(file, case)
    except InputError as error:
        raise InputError(f"{file}: is damaged: remove it, and the run is made again") from error
