"""Columns with no unit beside ones in kW, GW or k$. Their author may have meant the same."""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from dispatchlab.case.quantities import QUANTITIES, Quantity
from dispatchlab.readers.tables import labels
from dispatchlab.readers.tables.column import Column
from dispatchlab.readers.tables.spellings import squeezed

_OTHER_POWER = re.compile(r"(?<!m)w")
_MOST_NAMED = 10


class _Stated(NamedTuple):
    table: str
    column: Column
    quantity: Quantity

    @property
    def is_size(self) -> bool:
        """Is it a power, an energy or a ramp?"""
        return self.quantity.unit.startswith("MW")

    @property
    def is_ours(self) -> bool:
        """Does its heading stand for our unit? Anyone may write "demand"."""
        is_named = self.column.wide or self.column.heading == self.column.key
        return is_named and self.quantity is not QUANTITIES["demand"]

    def is_put_in_doubt_by(self, other: "_Stated") -> bool:
        is_beside = self.table == other.table
        if self.is_size:
            sets_scale = other.column.key == "p_max" or other.quantity is QUANTITIES["demand"]
            return other.is_size and (is_beside or (sets_scale and not self.is_ours))
        is_of_one_kind = self.quantity.is_money and other.quantity.is_money
        return is_beside and (is_of_one_kind or not self.is_ours)


@dataclass
class Scales:
    """The columns whose headings convert `power`, those that convert `money`, and `bare` ones."""

    power: list[_Stated] = field(default_factory=list)
    money: list[_Stated] = field(default_factory=list)
    bare: list[_Stated] = field(default_factory=list)

    def add_converted(self, table: str, column: Column, quantity: Quantity) -> None:
        label, stated = labels.plain(column.label), _Stated(table, column, quantity)
        for own, applies in (
            (self.power, _OTHER_POWER.search(label)),
            (self.money, labels.is_scaled_money(label)),
        ):
            if applies and not any((s.table, s.quantity) == (table, quantity) for s in own):
                own.append(stated)

    def add_bare(self, table: str, column: Column, quantity: Quantity, values: list[Any]) -> None:
        """A zero is the same in any unit, and a cell such as "150 MW" states its own."""
        figures = (cell for cell, value in zip(column.cells, values, strict=True) if value)
        is_in_mw = squeezed(column.heading).endswith("mw")
        if not is_in_mw and any("w" not in str(cell).lower() for cell in figures):
            self.bare.append(_Stated(table, column, quantity))

    def tell(self, faults: list[str], notes: list[str]) -> None:
        """Refuse each bare column that is in doubt, and say how the others are read."""
        named = []
        for own in self.bare:
            table, heading, unit = own.table, own.column.heading, own.quantity.unit
            converted = self.power * ("MW" in unit) + self.money * own.quantity.is_money
            if other := next(filter(own.is_put_in_doubt_by, converted), None):
                label = unit.replace("currency", "$").replace(" per ", "/").replace("hour", "h")
                faults.append(
                    f"{table}, column {heading}: has no unit, and so may be meant like "
                    f"'{other.column.heading}': add its unit, as in '{heading} ({label})'"
                )
            elif converted:
                named.append(f"'{heading}' of {table} in {unit}")
        if named:
            first = (self.power or self.money)[0].column.heading
            more = f"; and {len(named) - _MOST_NAMED} more" if len(named) > _MOST_NAMED else ""
            notes.append(
                f"'{first}' is converted, but a column with no unit is not. They are read as: "
                f"{'; '.join(named[:_MOST_NAMED])}{more}."
            )
