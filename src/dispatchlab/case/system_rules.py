"""The rules that demand, series, areas and losses obey."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any

from dispatchlab.case.devices import KIND_OF_TABLE
from dispatchlab.case.faults import MOST_FAULTS, Fault
from dispatchlab.case.names import is_printable
from dispatchlab.case.quantities import QUANTITIES
from dispatchlab.case.series import Series
from dispatchlab.case.system import Tie
from dispatchlab.case.unit import DEFAULT_AREA, Unit
from dispatchlab.case.unit_rules import objections
from dispatchlab.errors import suggestion

_STATED_IN = {"units": "profiles", "ties": "tie_profiles", "reserves": "requirements"}
# The thermal units and each kind of device, by table and then by name.
Sources = Mapping[str, Mapping[str, Any]]


def name_faults(table: str, column: str, names: Iterable[object]) -> Iterator[Fault]:
    for name in names:
        if not (isinstance(name, str) and name and is_printable(name)):
            yield Fault(table, ascii(name), column, "a name must be printable text, and not empty")


def series_faults(series: Series, periods: int) -> Iterator[Fault]:
    table, key, column, values = series
    may_be_empty = table in ("units", "ties")
    quantity = f"tie_{column}" if table == "ties" and column in ("cost", "efficiency") else column
    if kind := KIND_OF_TABLE.get(table):
        may_be_empty, quantity = column in kind.profiled, kind.quantity(column)
    table = "profiles" if kind and kind.profile else _STATED_IN.get(table, table)
    if len(values) != periods:
        cause = f"has {len(values)} periods, but the case has {periods}: give a value for each"
        yield Fault(table, key, column, cause, min(len(values), periods))
    for item, cause in objections(quantity, list(values)) if quantity in QUANTITIES else ():
        if not (may_be_empty and values[item] is None):
            yield Fault(table, key, column, cause, item, in_period=True)


def shared_name_faults(sources: Sources) -> Iterator[Fault]:
    """A schedule lists units and devices together, so a name may be used once."""
    owners: dict[str, str] = {}
    for table, records in sources.items():
        for name in records:
            if (owner := owners.setdefault(name, table)) != table:
                other = "a thermal unit" if owner == "units" else f"a row of {owner}"
                yield Fault(table, name, "unit", f"{other} has the same name")


def unknown_area_faults(
    areas: Collection[str], sources: Sources, ties: Sequence[Tie], listed: Iterable[str]
) -> Iterator[Fault]:
    unknown = [
        (table, name, "area", record.area)
        for table, records in sources.items()
        for name, record in records.items()
        if record.area not in areas
    ]
    mentions = [("areas", area, "area", area) for area in listed]
    for end in ("from_area", "to_area"):
        mentions += [("ties", str(n), end, getattr(tie, end)) for n, tie in enumerate(ties, 1)]
    unknown += [mention for mention in mentions if mention[-1] not in areas]
    for count, (table, key, column, area) in enumerate(unknown):
        hint = f": {suggestion(str(area), map(str, areas))}" if count < MOST_FAULTS else ""
        if area == DEFAULT_AREA:  # That of a unit which names none.
            cure = ""
        else:
            cure = f"{'' if hint.endswith('?') else '.'} If it is a real one, give it a demand of 0"
        yield Fault(table, key, column, f"the demand has no area '{area}'{hint}{cure}")


def loss_matrix_faults(loss_b: Sequence[Sequence[float]], units: Sequence[str]) -> Iterator[Fault]:
    if not loss_b:
        return
    if {len(loss_b), *map(len, loss_b)} != {len(units)}:
        cause = f"must be {len(units)} × {len(units)}, with a row and a column for each unit"
        yield Fault("loss_b", None, "loss_b", cause)
        return
    for name, row in zip(units, loss_b, strict=True):
        for _, cause in objections("loss_b", list(row)):
            yield Fault("loss_b", name, "loss_b", cause)


def multi_area_loss_faults(
    units: Mapping[str, Unit], has_matrix: bool, loss_b00: float
) -> Iterator[Fault]:
    cause = "losses are for a case of one area, and this one has several"
    if has_matrix:
        yield Fault("loss_b", None, "loss_b", cause)
    if loss_b00:
        yield Fault("settings", None, "loss_b00", cause)
    yield from (Fault("units", name, "loss_b0", cause) for name, u in units.items() if u.loss_b0)
