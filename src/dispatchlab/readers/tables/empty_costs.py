"""A cost per MWh that is left empty. It may be 0 or forgotten, so the user must say."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from dispatchlab.readers.tables import cells
from dispatchlab.readers.tables.schema import COSTS, EQUATIONS
from dispatchlab.readers.tables.table import Table, listed

PER_MWH = ("c2", "c1", "heat_rate", *EQUATIONS)


def unpriced_rows(units: Table, curves: Collection[str]) -> list[int]:
    """Those with no curve that lack c1, or c2 in a table whose costs have no linear term.

    A table with no column for any cost states none, as for a dispatch by emission.
    """
    term = "c2" if units.filled("c2") and not units.filled("c1") else "c1"
    is_given = units.report.choices.empty_cost is not None
    if not (curves or is_given or units.headings.keys() & {*PER_MWH}):
        if "c0" not in units.columns:
            return []
        term = "c0"
    rows = enumerate(zip(units["unit"], units[term], strict=True))
    return [row for row, (name, cost) in rows if cost is None and name and name not in curves]


def priced_by_profiles(profiles: Table, count: int) -> set[str]:
    """The units with a c1_extra in each of `count` periods, unless the user gives their c1."""
    if profiles.report.choices.empty_cost is not None:
        return set()
    stated: dict[str, set[object]] = {}
    for name, period, cost in zip(
        *(profiles[k] for k in ("unit", "period", "c1_extra")), strict=True
    ):
        if cost is not None:
            stated.setdefault(name, set()).add(period)
    wide = profiles.wide_tables.get("c1_extra")
    for name, costs in wide.wide.items() if wide else ():
        stated[name] = {row for row, cost in enumerate(costs) if cost is not None}
    return {name for name, periods in stated.items() if None in periods or len(periods) >= count}


def leaves_zeros_empty(units: Table, settings: Mapping[str, object]) -> bool:
    """An export of format 1 may have an empty cell for every cost of 0."""
    is_format_1 = units.report.is_export and cells.text(settings.get("format")) == "1"
    return is_format_1 and not any(0 in units[key] for key in COSTS)


def fill_empty_costs(
    table: Table, column: str, costs: list[Any], rows: Sequence[int], names: Sequence[str]
) -> None:
    """Put the setting empty_cost in these `rows` of `costs`, or ask for it."""
    if not rows:
        return
    cost, owners = table.report.choices.empty_cost, listed("unit", dict.fromkeys(names))
    if cost is None:
        cause = f"no cost per MWh is given for {owners}"
        cure = "write the cost, or write 0 if the output is free"
        table.report.cures.faults.append(f"{table.place(rows[0], column)}: {cause}: {cure}")
        table.report.cures.empty_cost = 0
    else:
        table.note(f"the empty cost of {owners} is {cost:g} per MWh.")
    for row in rows:
        costs[row] = cost or 0.0
