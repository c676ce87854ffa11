"""The tables of ties, contingencies and interfaces, both ways."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import fields
from math import inf

from dispatchlab.case.device_kind import AnyCase
from dispatchlab.case.system import Interface, Tie
from dispatchlab.readers.tables.schema import Schema
from dispatchlab.readers.tables.spellings import squeezed
from dispatchlab.readers.tables.table import Table

Record = Mapping[str, object]

SCHEMAS = {
    "contingencies": Schema(("contingency", "tie")),
    "interfaces": Schema(("interface", "tie"), ("weight", "limit", "reverse_limit")),
}
_UNSTATED = {"limit": inf, "in_service": True, "efficiency": 1.0, "weight": 1.0}


def read_ties(table: Table) -> tuple[Tie, ...]:
    _lift_zero_ratings(table)
    ties = map(
        Tie,
        table["from_area"],
        table["to_area"],
        table.values("limit", inf),
        table.values("cost", 0.0),
        table["reactance"],
        table.values("phase_shift", 0.0),
        table["reverse_limit"],
        table["forced_flow"],
        table["name"],
        table.values("in_service", True),
        table["emergency_limit"],
        table["overload_price"],
        table.values("efficiency", 1.0),
    )
    whole = {row: tie for row, tie in enumerate(ties) if tie.from_area and tie.to_area}
    table.origins = {str(number): [row] for number, row in enumerate(whole, start=1)}
    return tuple(whole.values())


def _lift_zero_ratings(table: Table) -> None:
    """The headings rateA, rateB and rateC are MATPOWER's, in which 0 stands for no limit."""
    for key in ("limit", "emergency_limit"):
        heading = table.headings.get(key, "")
        if re.fullmatch("rate[abc](?:mw|mva)?", squeezed(heading)) and 0 in table[key]:
            table.columns[key] = [inf if mw == 0 else mw for mw in table[key]]
            table.note(f"a '{heading}' of 0 is no limit, as in MATPOWER.")


def read_contingencies(table: Table) -> dict[str, tuple[str, ...]]:
    ties = table["tie"]
    table.origins = _members(table, "contingency")
    return {name: tuple(ties[row] for row in rows) for name, rows in table.origins.items()}


def read_interfaces(table: Table) -> dict[str, Interface]:
    """The limits need only be on one of an interface's rows."""
    ties, weights, interfaces = table["tie"], table.values("weight", 1.0), {}
    for name, rows in _members(table, "interface").items():
        first_rows: dict[str, int] = {}
        for row in rows:
            if (first := first_rows.setdefault(ties[row], row)) != row:
                cause = f"interface '{name}' has '{ties[row]}' already in row {table.labels[first]}"
                table.fault(row, "tie", f"{cause}: give it once")
        table.origins[name] = list(first_rows.values())
        limit = table.agreed(rows, "limit", f"interface '{name}'")
        interfaces[name] = Interface(
            {tie: weights[row] for tie, row in first_rows.items()},
            inf if limit is None else limit,
            table.agreed(rows, "reverse_limit", f"interface '{name}'"),
        )
    return interfaces


def _members(table: Table, column: str) -> dict[str, list[int]]:
    """A row with no tie is reported already."""
    ties, groups = table["tie"], table.groups(column).items()
    return {name: own for name, rows in groups if (own := [row for row in rows if ties[row]])}


def tie_rows(case: AnyCase) -> Iterator[Record]:
    names = [column.name for column in fields(Tie)]
    return (_stated({name: getattr(tie, name) for name in names}) for tie in case.ties)


def contingency_rows(case: AnyCase) -> Iterator[Record]:
    for name, ties in case.contingencies.items():
        yield from ({"contingency": name, "tie": tie} for tie in ties)


def interface_rows(case: AnyCase) -> Iterator[Record]:
    for name, interface in case.interfaces.items():
        limits = {"limit": interface.limit, "reverse_limit": interface.reverse_limit}
        for tie, weight in interface.weights.items():
            yield _stated({"interface": name, "tie": tie, "weight": weight, **limits})


def _stated(record: Record) -> Record:
    """An empty reverse or emergency limit is the usual one, so none at all is written out."""
    return {k: "inf" if v == inf else v for k, v in record.items() if v != _UNSTATED.get(k)}
