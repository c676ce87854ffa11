"""A table whose cells have been read, and the report of all that was wrong on the way."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from enum import Enum
from itertools import islice
from math import nan
from typing import Any, NamedTuple

from dispatchlab.case.faults import MOST_FAULTS, shortened
from dispatchlab.case.round_off import are_equal
from dispatchlab.errors import InputError, suggestion
from dispatchlab.readers.tables.cures import Choices, Cures
from dispatchlab.readers.tables.currencies import Currencies
from dispatchlab.readers.tables.masses import Masses
from dispatchlab.readers.tables.scales import Scales

MOST_ALIKE = 4
# What may differ between two reports of one fault: names, figures and a suggestion.
_PARTICULARS = re.compile(r": (did you mean|choose from) .*|'[^']*'|[-+]?\d[-+\d.:eT ]*")


class Blank(Enum):
    """How an empty row was written."""

    LINE = "a line with nothing on it"
    CELLS = "a line of separators"
    MISSING_VALUE = "a lone pair of quotes, which is how a program writes a missing number"
    SHEET_ROW = "a row of a workbook"


@dataclass(frozen=True)
class Grid:
    """Cells as a file or DataFrame holds them, a column at a time, with each row's label.

    A file's header is still among its rows, perhaps under a title. A DataFrame's is in `header`.
    `blanks` has the empty rows that were left out, and `currencies` the first cell that a
    workbook formats in each currency. A grid `is_made` here from bare figures, and is no table
    of the user's.
    """

    source: str
    columns: Sequence[Sequence[object]]
    labels: Sequence[object]
    header: Sequence[object] | None = None
    separator: str = ""
    blanks: Mapping[int, Blank] = field(default_factory=dict)
    currencies: Mapping[str, str] = field(default_factory=dict)
    period_length: timedelta | None = None
    is_made: bool = False


@dataclass
class Report:
    """A case `is_export` if it has the settings and the columns of one, and so may have any names.

    `is_hour_ending` is that of the table of demand.
    """

    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    currencies: Currencies = field(default_factory=Currencies)
    masses: Masses = field(default_factory=Masses)
    scales: Scales = field(default_factory=Scales)
    has_intervals: bool = False
    has_curves: bool = False
    has_ties: bool = False
    has_bus_loads: bool = False
    is_export: bool = False
    is_hour_ending: bool | None = None
    choices: Choices = field(default_factory=Choices)
    cures: Cures = field(default_factory=Cures)
    _kinds: dict[str, str] = field(default_factory=dict)

    def add(self, place: str, cause: str, within: str) -> None:
        """A fault that may recur `within` a column or a table."""
        self.faults.append(fault := f"{place}: {cause}")
        self._kinds[fault] = f"{within}: {_PARTICULARS.sub('', cause)}"

    def saw_currency(self, mark: str, place: str) -> None:
        self.currencies.add(mark, place, self.faults, self.notes)

    def unknown(self, noun: str, name: str, known: Collection[str]) -> str:
        """A suggestion scans every name, so none is made for a fault that will not be shown."""
        worthwhile = known and len(self.faults) < MOST_FAULTS
        return f"unknown {noun} '{name}'" + (f": {suggestion(name, known)}" if worthwhile else "")

    def raise_faults(self) -> None:
        """What options can cure comes last. Those options follow, if they cure everything."""
        faults = [*shortened(list(self._each_kind_once())), *dict.fromkeys(self.cures.faults)]
        if not faults:
            return
        cure = None if self.faults else self.cures.sentence()
        if cure and len(faults) == 1:
            faults = [f"{faults[0]}{'' if faults[0].endswith('?') else '.'} {cure}"]
        elif cure:
            faults.append(cure)
        error = InputError(*faults)
        if cure and self.cures.offered_as == "options":
            error.add_note(f"In Python, give load: {self.cures.keywords()}")
        raise error

    def _each_kind_once(self) -> Iterator[str]:
        counts = Counter(self._kinds.get(fault) for fault in self.faults)
        told = set()
        for fault in self.faults:
            kind = self._kinds.get(fault)
            if kind is None or counts[kind] <= MOST_ALIKE:
                yield fault
            elif kind not in told:
                told.add(kind)
                yield f"{fault} (the first of {counts[kind]:,} like it)"


class Origin(NamedTuple):
    """Where a series is stated: the row of each period, if it has one."""

    table: "Table"
    column: str
    rows: Sequence[int | None]


@dataclass
class Table:
    """Typed columns. An empty cell is None, and a number that could not be read is NaN.

    `wide` has the columns that are named after a unit or an area. `origins` has the rows that
    each unit, area or tie came from. A table that lacks a column it needs is not `usable`.
    `blanks` has the empty rows below the header, and `notes` the column of that name.
    `headings` and `units` have what each column was headed and labelled with. `wide_tables` are
    those that state one of its columns, with a column for each plant. `series_origins` are by name
    and field. `unknown` has the headings that were refused. One scenario's part of a table has
    the periods of the whole in `all_periods`, which say whether it counts from 0 or from 1.
    `is_hour_ending` says whether its times name the periods' ends, if anything shows that.
    """

    source: str
    report: Report
    labels: Sequence[object] = ()
    columns: dict[str, list[Any]] = field(default_factory=dict)
    wide: dict[str, list[Any]] = field(default_factory=dict)
    origins: dict[str, list[int]] = field(default_factory=dict)
    usable: bool = True
    blanks: Mapping[int, Blank] = field(default_factory=dict)
    notes: Sequence[str] = ()
    separator: str = ""
    headings: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    wide_tables: dict[str, "Table"] = field(default_factory=dict)
    series_origins: dict[tuple[str, str], Origin] = field(default_factory=dict)
    period_length: timedelta | None = None
    unknown: Sequence[str] = ()
    all_periods: Collection[Any] = ()
    is_hour_ending: bool | None = None

    def __len__(self) -> int:
        return len(self.labels)

    def __getitem__(self, column: str) -> list[Any]:
        return self.columns.get(column) or [None] * len(self)

    def filled(self, column: str) -> bool:
        return any(value is not None for value in self.columns.get(column, ()))

    def values(self, column: str, default: object) -> list[Any]:
        if column not in self.columns:
            return [default] * len(self)
        return [default if value is None else value for value in self[column]]

    def groups(self, column: str) -> dict[str, list[int]]:
        """The rows of each name in a column."""
        rows: dict[str, list[int]] = {}
        for row, key in enumerate(self[column]):
            if key is not None:
                rows.setdefault(key, []).append(row)
        return rows

    def place(self, row: int | None, column: str | None) -> str:
        place = [self.source]
        place += [] if row is None else [f"row {self.labels[row]}"]
        place += [] if column is None else [f"column {column}"]
        return ", ".join(place)

    def fault(self, row: int | None, column: str | None, cause: str) -> None:
        self.report.add(self.place(row, column), cause, self.place(None, column))

    def curable(self, column: str | None, cause: str) -> None:
        """A fault whose cure the caller adds to the report's."""
        self.report.cures.faults.append(f"{self.place(None, column)}: {cause}")

    def note(self, sentence: str) -> None:
        self.report.notes.append(f"{self.source}: {sentence}")

    def refuse(self, column: str | None, cause: str) -> None:
        self.fault(None, column, cause)
        self.usable = False

    def agreed(self, rows: Sequence[int], column: str, owner: str) -> Any:
        """The one value that these rows give. Some of them may leave it out."""
        values = self.columns.get(column)
        stated = [row for row in rows if values[row] is not None] if values else []
        if not values or not stated:
            return None
        first = values[stated[0]]
        for row in stated[1:]:
            if values[row] == values[row] and first == first and not are_equal(values[row], first):
                cause = f"{values[row]} disagrees with {first} in row {self.labels[stated[0]]}"
                self.fault(row, column, f"{cause}; {owner} has only one {column}")
        return first


def listed(noun: str, names: Collection[str], most: int = 10) -> str:
    """Such as "columns 'a', 'b' and 3 more"."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    shown = ", ".join(f"'{name}'" for name in islice(names, most))
    return f"{noun}{'s' if len(names) > 1 else ''} {shown}{more}"


def series_of(values: Sequence[float | None], rows: Sequence[int]) -> tuple[float, ...]:
    return tuple(nan if (value := values[row]) is None else value for row in rows)
