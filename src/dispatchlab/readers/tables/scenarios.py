"""The table of scenarios, and the column scenario of other tables, both ways.

Each scenario is read as a case of its own, from the rows that name it or name none.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from math import nan
from typing import Any

from dispatchlab.case import Case
from dispatchlab.case.faults import InvalidCaseError
from dispatchlab.errors import InputError
from dispatchlab.readers.tables.catalogue import OWNERS
from dispatchlab.readers.tables.scenario_checks import (
    SCENARIO,
    check_unused,
    refuse_merged_cells,
    refuse_total_row,
    require_rows,
    require_same_periods,
)
from dispatchlab.readers.tables.system import only_rows
from dispatchlab.readers.tables.table import Table

Record = Mapping[str, object]
_SPARSE = ("profiles", "requirements")


def has_scenarios(tables: Mapping[str, Table]) -> bool:
    """A column that names scenarios is a fault without their table."""
    if "probability" in tables["scenarios"].columns:
        return True
    for table in (table for table in tables.values() if table.filled(SCENARIO)):
        if table.report.choices.ignore_unknown:
            table.note("passed over the column scenario, as the case has no table scenarios.")
        else:
            cure = "add a table scenarios, with the columns scenario and probability"
            table.fault(None, SCENARIO, f"the scenarios have no probabilities: {cure}")
            table.report.raise_faults()
    return False


def read_scenarios(
    tables: Mapping[str, Table], case_of: Callable[[Mapping[str, Table]], Case | None]
) -> Case | None:
    listing, report = tables["scenarios"], tables["scenarios"].report
    rows = dict(only_rows(listing, SCENARIO))
    if not rows:
        listing.fault(None, None, "has no rows: list the scenarios, or remove the table")
    refuse_total_row(listing)
    for table in tables.values() if rows else ():
        for name, own in table.groups(SCENARIO).items():
            if name not in rows:
                table.fault(own[0], SCENARIO, report.unknown(SCENARIO, name, rows))
    report.raise_faults()
    for key, table in tables.items():
        kind = key.partition("-")[0]
        if kind in OWNERS and kind not in _SPARSE and table.filled(SCENARIO):
            refuse_merged_cells(table, OWNERS[kind])
            require_rows(table, OWNERS[kind], listing)
    check_unused(tables)
    report.raise_faults()
    cases = {}
    for name in rows:
        case = case_of(_tables_in(name, tables))
        if case is None or report.faults:
            report.faults[:] = [f"{fault} (in scenario '{name}')" for fault in report.faults]
            return None
        cases[name] = case
    require_same_periods(tables["demand"], cases)
    report.raise_faults()
    weights = listing.values("probability", nan)
    try:
        return Case.from_scenarios(cases, {name: weights[row] for name, row in rows.items()})
    except InvalidCaseError as error:
        for fault in error.found:
            listing.fault(rows.get(fault.key or ""), fault.column, fault.cause)
    except InputError as error:
        report.faults += [f"{listing.source}: {fault}" for fault in error.faults]
    return None


def _tables_in(scenario: str, tables: Mapping[str, Table]) -> dict[str, Table]:
    """Reading a table leaves marks on it, so each scenario gets copies."""
    found = {}
    for key, table in tables.items():
        columns = {column: list(cells) for column, cells in table.columns.items()}
        own = replace(table, columns=columns, origins={}, series_origins={})
        kind = key.partition("-")[0]
        is_split = kind in OWNERS and table.filled(SCENARIO)
        found[key] = _rows_in(scenario, own, OWNERS[kind], kind in _SPARSE) if is_split else own
    for key, table in found.items():
        table.wide_tables = {column: found[f"{key}-{column}"] for column in table.wide_tables}
    return found


def _rows_in(scenario: str, table: Table, owner: str, is_sparse: bool) -> Table:
    """A scenario's own cell goes before that of a row for all scenarios."""
    table.wide = {name: list(cells) for name, cells in table.wide.items()}
    keys = list(zip(table[owner], table["period"], strict=True))
    stated = [c for key, c in table.columns.items() if key not in (owner, "period", SCENARIO)]
    stated += table.wide.values()
    kept = [row for row, name in enumerate(table[SCENARIO]) if name == scenario]
    own: dict[tuple[Any, Any], list[int]] = {}
    for row in kept:
        own.setdefault(keys[row], []).append(row)
    for row in (row for row, name in enumerate(table[SCENARIO]) if name is None):
        before = [*own.get(keys[row], ()), *own.get((keys[row][0], None), ())]
        for cells in stated if before else ():
            if any(cells[other] is not None for other in before):
                cells[row] = None
            elif not is_sparse:
                cells[before[0]], cells[row] = cells[row], None
        if not before or any(cells[row] is not None for cells in stated):
            kept.append(row)
    return with_rows(table, sorted(kept))


def with_rows(table: Table, kept: Sequence[int]) -> Table:
    def cut(columns: Mapping[str, list[Any]]) -> dict[str, list[Any]]:
        return {key: [cells[row] for row in kept] for key, cells in columns.items()}

    labels: list[Any] = [table.labels[row] for row in kept]
    # An empty row between two scenarios' blocks is no period of either.
    blanks = {at: b for at, b in table.blanks.items() if labels and labels[0] < at < labels[-1]}
    notes = [table.notes[row] for row in kept] if table.notes else ()
    return replace(
        table,
        labels=labels,
        columns=cut(table.columns),
        wide=cut(table.wide),
        blanks=blanks,
        notes=notes,
        all_periods=set(table["period"]) - {None},
    )


def scenario_records(
    by_scenario: Mapping[str, Mapping[str, Sequence[Record]]],
) -> dict[str, list[Record]]:
    """The rows of the tables that may differ. What all scenarios agree on is written once."""
    found: dict[str, list[Record]] = {}
    for table, owner in OWNERS.items():
        groups: dict[object, dict[str, list[Record]]] = {}
        for scenario, tables in by_scenario.items():
            for row in tables[table]:
                groups.setdefault(row[owner], {s: [] for s in by_scenario})[scenario].append(row)
        found[table] = []
        for versions in groups.values():
            first, *others = versions.values()
            named = [{**row, SCENARIO: s} for s, rows in versions.items() for row in rows]
            found[table] += first if all(rows == first for rows in others) else named
    return found
