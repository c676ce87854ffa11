"""A network from the tables that PyPSA exports, be they CSV files or a workbook's sheets."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from dispatchlab.errors import InputError
from dispatchlab.readers.pypsa.fields import ASIDES, INERT_SERIES, KINDS
from dispatchlab.readers.pypsa.network import (
    Network,
    Table,
    as_numbers,
    as_text,
    check_distinct,
    listed,
    unsupported,
)
from dispatchlab.readers.pypsa.snapshots import times_of
from dispatchlab.readers.strays import resembled_table

# The header comes first.
Rows = Sequence[Sequence[Any]]
_OF_THE_NETWORK = ("network", "snapshots", "scenarios", "investment_periods")
_METADATA = ("meta", "crs")
_TABLE = re.compile(rf"{'|'.join(_OF_THE_NETWORK)}|({'|'.join(KINDS)})(-\w+(-pw)?)?")


class Export(NamedTuple):
    """A file or a sheet. `table` is what its `name` says that it holds, or None if it is no CSV."""

    name: str
    table: str | None
    place: str
    rows: Callable[[], Rows]


def is_input(table: str) -> bool:
    """Whether it is one of PyPSA's, and no result of a solve."""
    return bool(_TABLE.fullmatch(table)) and not re.fullmatch(INERT_SERIES, table.partition("-")[2])


def network_of(source: str, exports: Sequence[Export], ending: str, notes: list[str]) -> Network:
    """`ending` is that of a table's name, for messages."""
    known = _known(source, exports, ending, notes)

    def table(name: str, has_index: bool = True) -> Table:
        return _table(known[name], has_index) if name in known else Table(f"{source}, {name}")

    if "buses" not in known:
        raise InputError(f"{source}: is a PyPSA network without its buses{ending}: export it again")
    if table("scenarios").names:
        raise unsupported(source, "scenarios in CSV files or sheets")
    snapshots = table("snapshots")
    if table("investment_periods").names or {"period", "timestep"} & snapshots.static.keys():
        raise unsupported(source, "investment periods")
    version = "".join(table("network", has_index=False).text("pypsa_version")[:1])
    # PyPSA numbers the rows of the snapshots, and labels those of a series by that number.
    numbers = [str(row) for row in range(len(snapshots.names) or 1)]
    if "snapshot" in snapshots.static:
        numbers, snapshots.names = snapshots.names, snapshots.text("snapshot")
    tables = {kind: table(kind) for kind in KINDS}
    for name, export in known.items():
        kind, _, key = name.partition("-")
        if key.endswith(("-pw", "_cost_pw")):
            raise unsupported(export.place, "piecewise curves")
        if key and is_input(name):
            tables[kind].series[key] = _series(export, numbers, snapshots.names or ["now"])
    return Network(source, version, snapshots, tables, notes)


def _known(
    source: str, exports: Sequence[Export], ending: str, notes: list[str]
) -> dict[str, Export]:
    """PyPSA's tables by name. What only looks like one is refused, and the rest is noted."""
    known, unknown = dict[str, Export](), []
    for export in exports:
        if re.split("[-.]", export.name.lower())[0] in (*ASIDES, *_METADATA):
            continue
        if export.table and _TABLE.fullmatch(export.table):
            if (other := known.setdefault(export.table, export)) is not export:
                raise InputError(f"{export.place}: is also in '{other.name}': remove one of them")
        elif meant := resembled_table(export.name, (*_OF_THE_NETWORK, *KINDS)):
            series = f", or {meant}-<field>{ending} for a series" if meant in KINDS else ""
            raise InputError(
                f"{export.place}: looks like a table of the network, but would be left out: save "
                f"it as {meant}{ending}{series}, or remove it"
            )
        else:
            unknown.append(export.name)
    if unknown:
        notes.append(f"These are no tables of PyPSA's, and were left out: {listed(unknown)}.")
    return known


def _columns(export: Export) -> tuple[list[str], list[Sequence[Any]]]:
    header, *rows = export.rows()
    return list(map(as_text, header)), list(zip(*rows, strict=True)) or [()] * len(header)


def _table(export: Export, has_index: bool) -> Table:
    header, columns = _columns(export)
    keys = [key.strip() for key in header[has_index:]]
    check_distinct(filter(None, keys), f"{export.place}, header")
    static = dict(zip(keys, columns[has_index:], strict=True))
    return Table(export.place, list(map(as_text, columns[0])), static)


def _series(export: Export, numbers: list[str], snapshots: list[str]) -> dict[str, Any]:
    (_, *names), (first, *columns) = _columns(export)
    if not names:
        raise InputError(f"{export.place}: needs the snapshots, and then a column a component")
    check_distinct(names, f"{export.place}, header")
    labels = [as_text(label).strip() for label in first]
    order = _order(export.place, labels, numbers, snapshots)
    return {
        name: as_numbers(cells, f"{export.place}, column '{name}'", labels)[order]
        for name, cells in zip(names, columns, strict=True)
    }


def _order(place: str, labels: list[str], numbers: list[str], snapshots: list[str]) -> list[int]:
    """For each snapshot, the row that has its number, its name or its time."""
    # A series of another length is refused with the rest of its table.
    if len(labels) != len(snapshots) or labels in (numbers, snapshots):
        return list(range(len(labels)))
    check_distinct(labels, place)
    own: Sequence[object]
    wanted: Sequence[object]
    times = times_of(labels), times_of(snapshots)
    for own, wanted in ((labels, numbers), (labels, snapshots), times):
        row_of = {label: row for row, label in enumerate(own)}
        if len(row_of) == len(labels) and row_of.keys() == set(wanted):
            return [row_of[snapshot] for snapshot in wanted]
    own, wanted = times if all(times) else (labels, snapshots)
    found = set(own)
    lacking = [name for name, key in zip(snapshots, wanted, strict=True) if key not in found]
    raise InputError(
        f"{place}: the series has other times than the snapshots, and no row for "
        f"{listed(lacking[:1])}. It begins at {listed(labels[:1])}: begin each row with its "
        "snapshot, as the table of snapshots writes it, or with that table's number for it"
    )
