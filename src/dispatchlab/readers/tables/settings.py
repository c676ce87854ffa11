"""The settings of a case, as case.toml, a workbook's case sheet or keyword arguments give them."""

import re
from collections.abc import Mapping
from typing import Any

from dispatchlab.case.case_rules import NUMBER_SETTINGS, PROBLEMS
from dispatchlab.case.quantities import QUANTITIES
from dispatchlab.errors import InputError
from dispatchlab.readers.tables import cells
from dispatchlab.readers.tables.cells import CellError
from dispatchlab.readers.tables.currencies import marks_in
from dispatchlab.readers.tables.schema import LETTERS, NOTE
from dispatchlab.readers.tables.spellings import SETTING_HINTS, hint, squeezed
from dispatchlab.readers.tables.table import Report

NEWEST_FORMAT = 2
_OF_READING = ("coefficients", "columns", "ignore_unknown", "empty_cost")
SETTINGS = ("format", "title", "currency", "problem", *NUMBER_SETTINGS, *_OF_READING, NOTE)
_NUMBERS = {key: QUANTITIES[key] for key in NUMBER_SETTINGS} | {"empty_cost": QUANTITIES["c1"]}
_BY_SPELLING = {squeezed(setting): setting for setting in SETTINGS}


def check_format(version: object, source: str, newest: int = NEWEST_FORMAT) -> None:
    """Nothing else in a newer file can be trusted to mean what it does now, so stop at once."""
    stated = cells.text(version)
    if stated not in map(str, range(1, newest + 1)):
        newer = stated.isdecimal() and float(stated) > newest
        cause = "is newer than this dispatchlab reads: upgrade it" if newer else "is not known"
        raise InputError(f"{source}: format {stated[:40]} {cause} (this one reads up to {newest})")


def read_settings(given: Mapping[str, object], source: str, report: Report) -> dict[str, Any]:
    """The settings that are stated and valid. `coefficients` maps a, b and c to their columns."""
    settings: dict[str, Any] = {}
    for spelling, value in given.items():
        key = _BY_SPELLING.get(squeezed(spelling))
        if key is None:
            meant = hint(spelling, SETTINGS, SETTING_HINTS)
            cure = f"did you mean '{meant}'?" if meant else f"choose from {', '.join(SETTINGS)}"
            report.faults.append(f"{source}: unknown setting '{spelling}': {cure}")
        elif key in settings:
            report.faults.append(f"{source}: {key} is given twice")
        elif key == "format":
            check_format(value, source)
        elif key != NOTE and not cells.is_empty(value):
            try:
                settings[key] = _setting(key, value, report)
            except CellError as error:
                report.faults.append(f"{source}, {key}: {error}")
                continue
            for mark in _currency_marks(key, cells.text(value)):
                report.saw_currency(mark, f"{source}, {key}")
            if key in ("emission_cap", "emission_price"):
                report.masses.add_cell(value, f"{source}, {key}", report.faults)
    return settings


def overridden(settings: Mapping[str, object], options: Mapping[str, object]) -> dict[str, object]:
    """A file's settings, with those that the user gave in their place. Columns add to its own."""
    merged = {k: v for k, v in settings.items() if _BY_SPELLING.get(squeezed(k)) not in options}
    own, given = settings.get("columns"), options.get("columns")
    if isinstance(own, Mapping) and isinstance(given, Mapping):
        return {**merged, **options, "columns": {**own, **given}}
    return {**merged, **options}


def _currency_marks(key: str, value: str) -> list[str]:
    if key == "currency":
        return [value.casefold()]
    return marks_in(re.sub(r"\d", " ", value)) if key in _NUMBERS else []


def _setting(key: str, value: object, report: Report) -> object:
    if key in _NUMBERS:
        marks = ".," if "," in str(value) else "."
        number = cells.number(value, _NUMBERS[key], marks)
        if cause := _NUMBERS[key].objection(number):
            raise CellError(cause)
        return number
    if key == "coefficients":
        order = re.findall(r"\w+", str(value).casefold())
        if sorted(order) != ["c0", "c1", "c2"]:
            raise CellError(f"'{value}' must say what a, b and c are: c2,c1,c0 or c0,c1,c2")
        return dict(zip(LETTERS, order, strict=True))
    if key == "columns":
        if not isinstance(value, Mapping) or not all(isinstance(v, str) for v in value.values()):
            raise CellError('must map each of your headings to a column, as "Cap" to "p_max"')
        return {cells.text(theirs): cells.text(ours) for theirs, ours in value.items()}
    if key == "ignore_unknown":
        return cells.flag(value)
    if isinstance(value, list | dict):
        raise CellError("must be text")
    if key == "problem":
        if (problem := cells.text(value).casefold()) not in PROBLEMS:
            raise CellError(report.unknown("problem", problem, PROBLEMS))
        return problem
    return cells.name(cells.text(value))
