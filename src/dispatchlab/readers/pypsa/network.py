"""A PyPSA network as plain tables, whichever form it came in."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from math import nan
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from dispatchlab.case import Floats
from dispatchlab.errors import InputError, suggestion

Flags = NDArray[np.bool_]
Version = tuple[int, ...]
NEWEST: Version = (1, 4, 0)
_FLAGS = {"true": True, "1": True, "1.0": True, "false": False, "0": False, "0.0": False}


def listed(names: Iterable[str], most: int = 5) -> str:
    found = list(names)
    rest = f" and {len(found) - most:,} more" if len(found) > most else ""
    return ", ".join(f"'{name[:60]}'" for name in found[:most]) + rest


def as_text(cell: object) -> str:
    return "" if cell is None or (isinstance(cell, float) and cell != cell) else str(cell)


def as_numbers(cells: Sequence[Any], place: str, labels: Sequence[object]) -> Floats:
    """An empty cell is NaN."""
    try:
        return np.array(cells, dtype=float).reshape(len(labels))
    except (TypeError, ValueError, OverflowError):
        numbers = []
    for label, cell in zip(labels, map(as_text, cells), strict=True):
        try:
            numbers.append(float(cell.strip() or nan))
        except ValueError:
            raise InputError(f"{place}, at '{label}': {cell[:40]!r} is not a number") from None
    return np.array(numbers)


def varies(values: Floats) -> Flags:
    """For each row, whether it changes between snapshots. NaN equals NaN."""
    first = values[:, :1]
    return np.asarray(((values != first) & ~(np.isnan(values) & np.isnan(first))).any(axis=1))


def check_distinct(names: Iterable[str], place: str) -> None:
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"{place}: {listed(twice)} is given twice")


@dataclass
class Table:
    """The components of one kind. It remembers which fields were asked for.

    `series` holds, by field and then by component, a value for each snapshot.
    """

    place: str
    names: list[str] = field(default_factory=list)
    static: dict[str, Sequence[Any]] = field(default_factory=dict)
    series: dict[str, dict[str, Floats]] = field(default_factory=dict)
    periods: int = 1
    asked: set[str] = field(default_factory=set)
    asked_series: set[str] = field(default_factory=set)

    def check(self) -> None:
        check_distinct(self.names, self.place)
        known = set(self.names)
        for key, columns in self.series.items():
            if strangers := [name for name in columns if name not in known]:
                raise InputError(
                    f"{self.place}, {key}: has a series for {listed(strangers)}, which it does "
                    "not list: remove the series, or mend the name"
                )
            for values in columns.values():
                if len(values) != self.periods:
                    raise InputError(
                        f"{self.place}, {key}: its series has {len(values):,} values for "
                        f"{self.periods:,} snapshot(s): see that the table of that series, and "
                        "that of the snapshots, are both there and whole"
                    )

    def without(self, dropped: Flags) -> Self:
        kept = np.flatnonzero(~dropped).tolist()
        if len(kept) == len(self.names):
            return self
        static: dict[str, Sequence[Any]] = {
            key: [cells[at] for at in kept] for key, cells in self.static.items()
        }
        return replace(self, names=[self.names[at] for at in kept], static=static)

    def text(self, key: str, default: str = "") -> list[str]:
        self.asked.add(key)
        return [as_text(c) or default for c in self.static.get(key, [""] * len(self.names))]

    def choice(self, key: str, known: Iterable[str]) -> list[str]:
        """Names from another table."""
        values, allowed = self.text(key), dict.fromkeys(known)
        for name, value in zip(self.names, values, strict=True):
            if value not in allowed:
                cause = f"there is no '{value[:60]}': {suggestion(value[:60], allowed)}"
                raise InputError(f"{self.place} '{name}', {key}: {cause if value else 'is empty'}")
        return values

    def flag(self, key: str, default: bool = False) -> Flags:
        words = [word.strip().lower() for word in self.text(key, str(default))]
        self.refuse([word not in _FLAGS for word in words], key, "must be True or False")
        return np.array([_FLAGS[word] for word in words], dtype=bool)

    def number(self, key: str, default: float = 0.0) -> Floats:
        self.asked.add(key)
        if key not in self.static:
            return np.full(len(self.names), float(default))
        values = as_numbers(self.static[key], f"{self.place}, {key}", self.names)
        return np.where(np.isnan(values), default, values)

    def count(self, key: str, default: int = 0) -> Floats:
        values = self.number(key, default)
        self.refuse((values < 0) | (values % 1 != 0), key, "must be a whole number, at least 0")
        return values

    def varying(self, key: str, default: float = 0.0, static: Floats | None = None) -> Floats:
        """A row a component, and a column a snapshot. A series replaces the static value."""
        self.asked_series.add(key)
        own = self.number(key, default) if static is None else static
        values = np.broadcast_to(own[:, None], (len(own), self.periods))
        if not (columns := self.series.get(key)):
            return values
        values = values.copy()
        for at, name in enumerate(self.names):
            if name in columns:
                values[at] = columns[name]
        if not np.isnan(default):
            self.refuse(np.isnan(values), key, "its series has an empty cell: fill it in")
        return values

    def refuse(self, wrong: Any, key: str, cause: str) -> None:
        """`wrong` has a flag, or a row of flags, for each component."""
        if culprits := self.where(wrong):
            raise InputError(f"{self.place} {listed(culprits)}, {key}: {cause}")

    def where(self, flags: Any) -> list[str]:
        flags = np.asarray(flags, dtype=bool)
        rows = flags.any(axis=1) if flags.ndim > 1 else flags
        return [self.names[at] for at in np.flatnonzero(rows)]


@dataclass
class Network:
    """`tables` go by PyPSA's list names, and `snapshots` has the weightings as its fields."""

    source: str
    stated_version: str
    snapshots: Table
    tables: dict[str, Table]
    notes: list[str] = field(default_factory=list)
    version: Version = NEWEST

    def __getitem__(self, kind: str) -> Table:
        empty = Table(f"{self.source}, {kind}", periods=len(self.snapshots.names))
        return self.tables.setdefault(kind, empty)


# By name, each scenario's weight and its network.
Scenarios = dict[str, tuple[float, Network]]


def version_of(text: str) -> Version | None:
    found = re.match(r"v?(\d{1,4})\.(\d{1,4})(?:\.(\d{1,4}))?", text.strip())
    return tuple(int(part or 0) for part in found.groups()) if found else None


def unsupported(source: str, what: str) -> InputError:
    cures = {
        "scenarios in CSV files or sheets": "write the network with export_to_netcdf",
        "investment periods": "give a network with the snapshots and the assets of one period",
        "piecewise curves": "state each piece as a component of its own",
    }
    return InputError(f"{source}: has {what}, which are not read: {cures[what]}")
