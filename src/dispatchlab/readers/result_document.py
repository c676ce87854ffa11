"""The series under a result's keys, checked against the case. Faults gather in the report."""

from collections.abc import Collection, Mapping, Sequence
from math import nan
from typing import Any

import numpy as np

from dispatchlab.case import Case
from dispatchlab.case.devices import DEVICE_KINDS, sources
from dispatchlab.case.quantities import QUANTITIES
from dispatchlab.case.reserves import products
from dispatchlab.case.timestamps import shown
from dispatchlab.errors import InputError
from dispatchlab.readers.schedule_details import Series
from dispatchlab.readers.tables.devices import table_of
from dispatchlab.readers.tables.table import Report, Table
from dispatchlab.readers.tables.times import read_times


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - 10} more" if len(names) > 10 else ""
    return ", ".join(f"'{name}'" for name in names[:10]) + more


class ResultDocument:
    def __init__(self, case: Case, source: str, keys: Mapping[str, Any], report: Report) -> None:
        self.case, self.source, self.keys, self.report = case, source, keys, report

    def fault(self, place: str, cause: str) -> None:
        self.report.faults.append(f"{self.source}, {place}: {cause}")

    def series(self, values: object, place: str) -> Sequence[float]:
        periods = len(self.case.periods)
        if not isinstance(values, list | tuple | np.ndarray) or len(values) != periods:
            self.fault(place, f"must be a list of {periods} numbers, one for each period")
            return ()
        for period, value in enumerate(values, start=1):
            if cause := QUANTITIES["demand"].objection(value):
                self.fault(f"{place}, period {period}", cause[:100])
                return (nan,)
        return list(values)

    def check_length(self, key: str) -> None:
        """A schedule of another horizon is one fault, and not one for each unit."""
        given, periods = self.keys[key], len(self.case.periods)
        series = given.values() if isinstance(given, Mapping) else ()
        lengths = {len(own) if isinstance(own, list | tuple) else periods for own in series}
        if len(lengths) == 1 and periods not in lengths:
            raise InputError(
                f"{self.source}: its {key} has {lengths.pop()} period(s), and the case has "
                f"{periods}: give a schedule of the same periods, as --periods cuts only the case"
            )

    def check_timestamps(self) -> None:
        given, own = self.keys.get("timestamps"), self.case.timestamps
        if not (given and own):
            return
        column = given if isinstance(given, list | tuple) else [given]
        table = Table(f"{self.source}, timestamps", self.report, range(1, len(column) + 1))
        if tuple(read_times(table, column, "")) != own:
            starts = f"{shown(own[0])} to {shown(own[-1])}"
            self.fault("timestamps", f"are not the case's, which run from {starts}: see --periods")

    def named(self, key: str, noun: str, names: list[str]) -> Series:
        given, known = self.keys[key], set(names)
        if not isinstance(given, Mapping):
            self.fault(key, f"must be an object with a list for each {noun}")
            return {}
        for name in given:
            if name not in known:
                self.fault(key, self.report.unknown(noun, str(name), names))
        if missing := [name for name in names if name not in given]:
            self.fault(key, f"has nothing for {noun} {listed(missing)}")
        return {n: self.series(given[n], f"{key} of '{n}'") for n in names if n in given}

    def statuses(self) -> Series:
        on = self.named("commitment", "unit", list(self.case.units))
        for name, values in on.items():
            if any(value not in (0, 1) for value in values):
                self.fault(f"commitment of '{name}'", "must be 0 or 1 in every period")
        return on

    def complain(self, name: str, key: str, period: int, cause: str) -> None:
        self.fault(f"{key} of '{name}', period {period + 1}", cause)

    def entries(
        self, given: object, place: str, noun: str, known: Collection[str]
    ) -> dict[str, Any]:
        """An optional object, which may leave names out."""
        if not isinstance(given, Mapping):
            if given is not None:
                self.fault(place, f"must be an object with an entry for each {noun}")
            return {}
        for name in given:
            if name not in known:
                self.fault(place, self.report.unknown(noun, str(name), known))
        return {name: own for name, own in given.items() if name in known and own is not None}

    def devices(self) -> dict[str, Series]:
        found: dict[str, dict[str, Sequence[float]]] = {}
        for kind in DEVICE_KINDS:
            table, columns = kind.table, table_of(kind).columns()
            given = self.keys.get(table) if columns else None
            for name, own in self.entries(given, table, kind.noun, kind.of(self.case)).items():
                for key, values in self.entries(
                    own, f"{table} of '{name}'", "key", columns
                ).items():
                    found.setdefault(key, {})[name] = self.series(values, f"{key} of '{name}'")
        return dict(found)

    def reserves(self) -> dict[str, Series]:
        found: dict[str, Series] = {}
        given = self.entries(self.keys.get("reserves"), "reserves", "product", products(self.case))
        for product, own in given.items():
            held = self.entries(own, place := f"reserve '{product}'", "unit", sources(self.case))
            found[product] = {g: self.series(mw, f"{place} of '{g}'") for g, mw in held.items()}
        return found

    def fuels(self) -> Series:
        given = self.entries(self.keys.get("fuel"), "fuel", "unit", self.case.units)
        periods = len(self.case.periods)
        for name, own in given.items():
            if not isinstance(own, list | tuple) or len(own) != periods:
                self.fault(f"fuel of '{name}'", f"must be a list of {periods} names or nulls")
        return given

    def flows(self) -> list[Sequence[float]]:
        given, ties = self.keys["flows"], self.case.ties
        if not isinstance(given, list) or len(given) != len(ties):
            self.fault("flows", f"must be a list with an entry for each of the {len(ties)} ties")
            return []
        flows = []
        for number, (flow, tie) in enumerate(zip(given, ties, strict=True), start=1):
            ends = {"from_area": tie.from_area, "to_area": tie.to_area}
            if isinstance(flow, Mapping) and all(str(flow.get(k)) == v for k, v in ends.items()):
                flows.append(self.series(flow.get("mw"), f"flow {number}"))
            else:
                self.fault(f"flow {number}", f"must be from '{tie.from_area}' to '{tie.to_area}'")
        return flows
