"""A schedule in any of the forms that a user may give it in."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from dispatchlab import readers
from dispatchlab.case import Case, Schedule
from dispatchlab.readers.schedules import part_of
from dispatchlab.results.result import Result


def as_document(schedule: Any) -> Any:
    """A result as its document, and a folder as the result in it."""
    for name in ("result.json", "uncertainty.json"):
        if isinstance(schedule, str | PathLike) and (file := Path(schedule, name)).is_file():
            return file
    return schedule.answer() if isinstance(schedule, Result) else schedule


def given_schedule(case: Case, schedule: Any, scenario: str | None = None) -> Schedule:
    if isinstance(schedule := as_document(schedule), Schedule):
        return schedule
    if isinstance(schedule, Mapping):
        return readers.schedule_from_document(case, part_of(schedule, scenario))
    if isinstance(schedule, str | PathLike):
        return readers.read_schedule(case, schedule, scenario)
    return readers.schedule_from_frame(case, schedule, scenario)
