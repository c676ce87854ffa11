"""A user's columns: functions of a result, called by the driver on each stored result.

No value is stored, so a new or a changed function needs no new run and leaves nothing stale.
"""

from collections.abc import Callable, Iterable, Mapping
from math import isinf, isnan
from pathlib import Path
from reprlib import repr as brief

import numpy as np

from dispatchlab.errors import InputError
from dispatchlab.methods.own.loading import counts_evaluations
from dispatchlab.own_code import module_of
from dispatchlab.results.result import Result
from dispatchlab.studies.bench import strength
from dispatchlab.studies.bench.findings import COLUMNS, COUNTS, FILE_COLUMNS
from dispatchlab.studies.bench.plan import Plan
from dispatchlab.studies.bench.summary import SUMMARY_COLUMNS

Column = Callable[[Result], object]
Cell = bool | int | float | str | None

TAKEN = (*COLUMNS, *FILE_COLUMNS.values(), *SUMMARY_COLUMNS, "relax", "without")


def columns_of(plan: Plan, given: Mapping[str, Column] | None) -> dict[str, Column]:
    """The plan's and then the caller's, all loaded before the first run."""
    if not isinstance(given, Mapping | None):
        raise InputError(f"columns must map names to functions of a result, not {brief(given)}")
    columns: dict[str, Column] = {}
    taken: tuple[str, ...] = (
        strength.COLUMNS if any(variant.relax for variant in plan.formulations) else ()
    )
    taken = (
        *taken,
        *((*COUNTS, "tolerated_cost") if any(map(counts_evaluations, plan.methods)) else ()),
    )
    for name, source in plan.columns.items():
        _check_name(f"{plan.path}: columns", name, [*taken, *columns])
        columns[name] = _loaded(f"{plan.path}: columns: {name}", source, plan.path.parent)
    for name, function in (given or {}).items():
        _check_name("columns", name, [*taken, *columns])
        if not callable(function):
            raise InputError(f"columns: {name} must be a function of a result, not {function!r}")
        columns[name] = function
    return columns


def cells_of(columns: Mapping[str, Column], result: Result) -> tuple[dict[str, Cell], list[str]]:
    """A function that fails leaves its cell empty, and gives a sentence on why."""
    cells, faults = {}, []
    for name, function in columns.items():
        try:
            cells[name] = _cell(function(result))
        except Exception as error:  # The user's code may raise anything, and the grid is done.
            faults.append(f"the column {name} failed: {type(error).__name__}: {error}")
    return cells, faults


def _check_name(place: str, name: object, earlier: Iterable[str]) -> None:
    if not (isinstance(name, str) and name.strip()):
        raise InputError(f"{place}: a column needs a name, not {name!r}")
    if name in (*TAKEN, *earlier):
        raise InputError(f"{place}: there is a column '{name}' already: choose another name")


def _loaded(place: str, source: str, folder: Path) -> Column:
    file, _, name = source.rpartition(":")
    if not file:
        raise InputError(f"{place}: '{source}' names no function: write it as mine.py:starts")
    try:
        function: Column = getattr(module_of(file, folder), name)
    except Exception as error:  # Loading runs the user's file.
        raise InputError(f"{place}: cannot load '{source}': {error}") from error
    if not callable(function):
        raise InputError(f"{place}: '{source}' is not a function of a result")
    return function


def _cell(value: object) -> Cell:
    value = value.item() if isinstance(value, np.generic) else value
    if not isinstance(value, bool | int | float | str | None):
        raise TypeError(f"it gave a {type(value).__name__}: return one number, text or None")
    if isinstance(value, float) and isinf(value):
        raise ValueError(f"it gave {value}: return a finite number, or None")
    return None if isinstance(value, float) and isnan(value) else value
