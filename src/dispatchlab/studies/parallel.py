"""Independent solves: in this process, in several, or on the workers of a Dask scheduler."""

import json
import pickle
import sys
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from inspect import signature
from math import inf
from pathlib import Path
from typing import Any, cast

from dispatchlab.api import _with_start, solve
from dispatchlab.case import Case
from dispatchlab.errors import InputError
from dispatchlab.methods.own.loading import is_own, own_method
from dispatchlab.options import SolveOptions, checked
from dispatchlab.readers.sources import load
from dispatchlab.readers.text import read_text
from dispatchlab.results.result import Result
from dispatchlab.results.saved import stored_result
from dispatchlab.studies.bench import executors
from dispatchlab.studies.bench.run import GRACE_SECONDS, GRACE_SHARE, NOT_APPLICABLE, Outcome, Run

Task = tuple[Case, SolveOptions]
# The keywords of `solve` that change the case.
CHANGES = signature(load).parameters.keys() & signature(solve).parameters.keys()
AS_A_FUNCTION = (
    "cannot be sent to another process as a function: "
    'name it as "file.py:function", or leave out jobs and scheduler'
)


@dataclass(frozen=True)
class Workers:
    """With neither, the solves are made here, one by one. `say` hears of any wait."""

    jobs: int | None = None
    scheduler: str | None = None
    say: Callable[[str], None] | None = None

    def __post_init__(self) -> None:
        executors.check_placement(self.jobs, self.scheduler)

    @property
    def are_elsewhere(self) -> bool:
        return self.scheduler is not None or (self.jobs or 1) > 1

    def solve(self, tasks: Sequence[Task]) -> Iterator[Result]:
        """In the order of the tasks. After Ctrl-C, the last result is marked as interrupted."""
        if self.are_elsewhere and tasks:
            yield from self._elsewhere(tasks)
            return
        for case, options in tasks:
            yield (result := solve(case, **options))
            if result.interrupted:
                return

    def _elsewhere(self, tasks: Sequence[Task]) -> Iterator[Result]:
        cases, runs = zip(*(_packed(str(k), *task) for k, task in enumerate(tasks)), strict=True)
        packed = {str(k): zlib.compress(pickle.dumps(case), 1) for k, case in enumerate(cases)}
        if self.scheduler is None:
            finished = executors.locally(runs, packed, self.jobs or 1)
        else:
            say = self.say or (lambda line: print(line, file=sys.stderr))
            finished = executors.on_dask(runs, packed, self.scheduler, say)
        outcomes: dict[str, Outcome] = {}
        with closing(finished):
            for case, run in zip(cases, runs, strict=True):
                try:
                    while run.case not in outcomes:
                        ended, outcome = next(finished)
                        outcomes[ended.case] = outcome
                except KeyboardInterrupt:
                    yield replace(_no_result(case, "was interrupted"), interrupted=True)
                    return
                yield _result(case, outcomes.pop(run.case))


def with_changes(case: Case, options: SolveOptions) -> Task:
    """The case as the keywords change it, and the options that are left."""
    left: dict[str, Any] = {**options}
    changes = {name: left.pop(name) for name in CHANGES & left.keys()}
    return load(case, **changes), cast(SolveOptions, left)


def _packed(key: str, case: Case, options: SolveOptions) -> tuple[Case, Run]:
    """Whatever lies in this machine's files goes with the run."""
    case, options = with_changes(case, options)
    chosen = _with_start(case, checked(options))
    chosen.refuse(("progress", "on_window"), "the solves are made in other processes")
    given = {**options, "solver": chosen.solver, "start": chosen.start}
    if callable(chosen.method):
        raise InputError(f"a method of your own {AS_A_FUNCTION}")
    if chosen.method is not None and is_own(chosen.method):
        own_method(chosen.method)  # It refuses a wrong file once, and not in every process.
    try:
        pickle.dumps(given)
    except (pickle.PicklingError, AttributeError, TypeError):
        raise InputError(f"a component of your own {AS_A_FUNCTION}") from None
    slots: Mapping[str, Any] = chosen.slots or {}
    named = [choice for choice in (*slots.values(), chosen.method) if isinstance(choice, str)]
    files = [choice.rpartition(":")[0] for choice in named]
    # A rolling horizon works its own default limit out.
    limit = inf if chosen.window and "time_limit" not in options else chosen.time_limit
    return case, Run(
        case=key,
        case_hash="",
        contender=f"the solve of {case.name}",
        options=given,
        sources={file: read_text(Path(file), []) for file in files if file.endswith(".py")},
        kill_after=(1 + GRACE_SHARE) * limit + GRACE_SECONDS,
        keep=["schedule", *["log"] * chosen.log],
    )


def _result(case: Case, outcome: Outcome) -> Result:
    """Its schedule goes through this machine's verifier."""
    sys.stderr.write(outcome.get("log", ""))
    if outcome["status"] == NOT_APPLICABLE:
        raise InputError(outcome["message"])
    if "schedule" not in outcome:
        return _no_result(case, f"ended as {outcome['status']}: {outcome.get('message')}")
    return stored_result(json.loads(outcome["schedule"]), case, f"the result of {case.name}")


def _no_result(case: Case, cause: str) -> Result:
    seconds = dict.fromkeys(("build", "solve", "total"), 0.0)
    note = f"The process of a solve {cause}."
    return Result(case=case, status="no_solution", notes=(note,), seconds=seconds)
