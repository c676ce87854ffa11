"""The table of renewables, whose columns may also be wide tables of their own."""

from collections.abc import Mapping
from math import nan

from dispatchlab.case import Renewable
from dispatchlab.readers.tables.devices import DeviceTable, rows_in_order
from dispatchlab.readers.tables.empty_costs import fill_empty_costs
from dispatchlab.readers.tables.periods import Horizon
from dispatchlab.readers.tables.schema import Schema
from dispatchlab.readers.tables.table import Table, series_of
from dispatchlab.readers.tables.totals import refuse_totals
from dispatchlab.readers.tables.wide import read_wide

WIDE = {
    "p_max": Schema((), ("period", "scenario"), wide="p_max", names_itself=True),
    "p_min": Schema((), ("period", "scenario"), wide="p_min", names_itself=True, wide_default=0.0),
    "c1": Schema((), ("period", "scenario"), wide="c1", names_itself=True, wide_default=0.0),
}


class RenewableTable(DeviceTable):
    def wide(self) -> Mapping[str, Schema]:
        return WIDE

    def read(self, table: Table, horizon: Horizon, default_area: str) -> dict[str, Renewable]:
        in_order = dict(rows_in_order(table, horizon))
        wide = {key: read_wide(own, horizon) for key, own in table.wide_tables.items()}
        highs, lows, prices = (wide.get(key, {}) for key in ("p_max", "p_min", "c1"))
        p_min, p_max, groups = table.values("p_min", 0.0), table["p_max"], table.groups("unit")
        c1 = _prices(table, groups) if table.filled("c1") else None
        _check_each_is_given_once(table, groups, wide)
        plants = {}
        for name, rows in in_order.items():
            area = table.agreed(groups[name], "area", f"'{name}'") or default_area
            low = lows.get(name) or series_of(p_min, rows)
            high = highs.get(name) or series_of(p_max, rows)
            price = prices.get(name) or (series_of(c1, rows) if c1 else ())
            plants[name] = Renewable(low, high, area, price)
        refuse_totals(table, "unit", {name: plant.p_max for name, plant in plants.items()})
        for name in {**highs, **lows}:
            if name not in groups:
                low, high = lows.get(name, (0.0,) * horizon.count), (nan,) * horizon.count
                high = highs.get(name, high)
                plants[name] = Renewable(low, high, default_area, prices.get(name, ()))
        return plants


def _prices(table: Table, groups: Mapping[str, list[int]]) -> list[float]:
    """A plant with no price is free, but a gap among its prices may be an oversight."""
    stated, prices, names = table["c1"], table.values("c1", 0.0), table["unit"]
    priced = (rows for rows in groups.values() if any(stated[row] for row in rows))
    gaps = [row for rows in priced for row in rows if stated[row] is None]
    fill_empty_costs(table, "c1", prices, gaps, [names[row] for row in gaps])
    return prices


def _check_each_is_given_once(
    table: Table, groups: Mapping[str, list[int]], wide: Mapping[str, Mapping[str, object]]
) -> None:
    highs, p_max = wide.get("p_max", {}), table["p_max"]
    if groups and not highs and "p_max" not in table.columns:
        table.fault(None, None, "the column p_max is missing")
        return
    for name, own in groups.items():
        for row in (row for row in own if p_max[row] is None and name not in highs):
            also = f", nor has '{name}' a column in the wide table" if highs else ""
            table.fault(row, "p_max", f"is empty, and has no default{also}")
    for key, plants in wide.items():
        stated, other = table[key], table.wide_tables[key]
        for name in plants:
            if rows := [row for row in groups.get(name, ()) if stated[row] is not None]:
                table.fault(rows[0], key, f"'{name}' is also in {other.source}: give it once")
            elif name not in groups and name not in highs:
                other.fault(None, name, "has no p_max in any table of renewables")
