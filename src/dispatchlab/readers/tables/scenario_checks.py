"""Tables that state their scenarios in a way that would be misread, or blamed on something else."""

from collections.abc import Mapping
from math import isclose

from dispatchlab.case import Case
from dispatchlab.case.timestamps import shown
from dispatchlab.errors import InputError
from dispatchlab.readers.tables.table import Table
from dispatchlab.readers.tables.totals import is_only_a_label

SCENARIO = "scenario"
_LONG_FORM = "give each scenario its own rows, and name it in a column scenario"


def refuse_other_layouts(tables: Mapping[str, Table]) -> None:
    """These come before other faults, whose cures would pass the scenarios over."""
    names = set(tables["scenarios"].groups(SCENARIO))
    for table in tables.values() if names else ():
        for heading in table.unknown:
            if heading.casefold() == SCENARIO:
                raise InputError(
                    f"{table.place(None, heading)}: this table is the same in all scenarios: "
                    "state what differs in demand, renewables, profiles or requirements"
                )
        if names <= set(table.unknown):
            raise InputError(f"{table.source}: has a column for each scenario: {_LONG_FORM}")


def check_unused(tables: Mapping[str, Table]) -> None:
    """That they are all alike is no fault, as a part of a case's horizon may be the same in all."""
    listing = tables["scenarios"]
    names = listing.groups(SCENARIO).keys()
    if len(names) < 2:
        return
    if not any(table.filled(SCENARIO) for table in tables.values() if table is not listing):
        listing.note(
            "no other table names a scenario, so they are all the same. To tell them apart, "
            "add a column scenario to demand, renewables, profiles or requirements."
        )
    for table in tables["renewables"].wide_tables.values():
        if names <= table.wide.keys() and not table.filled(SCENARIO):
            cause = "has a column for each scenario, and each would be a plant that runs in all"
            table.fault(None, None, f"{cause}: {_LONG_FORM}, or name the plants otherwise")


def refuse_total_row(listing: Table) -> None:
    weights = listing.values("probability", 0.0)
    for name, (row, *_) in listing.groups(SCENARIO).items():
        is_sum = isclose(2 * weights[row], sum(weights), rel_tol=0.01)
        if is_only_a_label(name) and is_sum and sum(weights) > 1.5:
            listing.fault(row, SCENARIO, f"'{name}' is a row of totals, and no scenario: remove it")


def refuse_merged_cells(table: Table, owner: str) -> None:
    """A spreadsheet often names a scenario only in the first row of its block."""
    seen: dict[tuple[object, object], int] = {}
    for row, (name, period, scenario) in enumerate(
        zip(table[owner], table["period"], table[SCENARIO], strict=True)
    ):
        if scenario is not None or period is None:
            continue
        if (first := seen.setdefault((name, period), row)) != row:
            cause = f"is empty, so this row and row {table.labels[first]} hold in all scenarios"
            table.fault(row, SCENARIO, f"{cause}: name the scenario in every row that has one")


def require_rows(table: Table, owner: str, listing: Table) -> None:
    """In a table that leaves no period out, each area or plant needs rows in every scenario."""
    stated: dict[str | None, set[str | None]] = {}
    for name, scenario in zip(table[owner], table[SCENARIO], strict=True):
        stated.setdefault(name, set()).add(scenario)
    for name, own in stated.items():
        if None in own or (name is None and table.filled(owner)):
            continue
        for scenario in (s for s in listing.groups(SCENARIO) if s not in own):
            cure = "add them" if name else f"add them, or take it out of {listing.source}"
            subject = f"{owner} '{name}' " if name else ""
            table.fault(None, None, f"{subject}has no rows in scenario '{scenario}': {cure}")


def require_same_periods(demand: Table, cases: Mapping[str, Case]) -> None:
    (first_name, first), *others = cases.items()
    for name, case in others:
        if len(case.periods) != len(first.periods):
            ours, theirs = (str(len(own.periods)) for own in (case, first))
            subject = "the number of periods"
        elif case.timestamps[:1] != first.timestamps[:1] and case.timestamps and first.timestamps:
            ours, theirs = (shown(own.timestamps[0]) for own in (case, first))
            subject = "the first period"
        else:
            continue
        cause = f"{subject} is {ours} in scenario '{name}', and {theirs} in '{first_name}'"
        demand.fault(None, None, f"{cause}: give every scenario the same periods")
