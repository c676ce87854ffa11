"""The prices that go with a schedule."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields

from dispatchlab.case.scenarios import expectation
from dispatchlab.case.schedule import Floats


@dataclass(frozen=True, eq=False)
class PriceTable:
    """Per MWh: `energy` has a row an area, and each array a column a period.

    `emission` and `budgets` are what one more unit of the cap, or of a unit's budget, would save.
    `lines` has a row a tie: what one more MW of all its limits in that period would save.
    """

    energy: Floats | None = None
    reserve: Floats | None = None
    products: dict[str, Floats] | None = None
    emission: float | None = None
    budgets: dict[str, float] | None = None
    lines: Floats | None = None
    notes: tuple[str, ...] = ()
    scenarios: dict[str, "PriceTable"] = field(default_factory=dict)


def expected_prices(tables: Mapping[str, PriceTable], weights: Mapping[str, float]) -> PriceTable:
    prices = {
        key: expectation({s: getattr(table, key) for s, table in tables.items()}, weights)
        for key in (part.name for part in fields(PriceTable))
        if key not in ("notes", "scenarios")
    }
    notes = dict.fromkeys(note for table in tables.values() for note in table.notes)
    return PriceTable(**prices, notes=tuple(notes), scenarios=dict(tables))
