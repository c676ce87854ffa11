"""Heat rates and fuel prices, as the costs that they add to c1 and c0."""

import re
from fractions import Fraction
from typing import NamedTuple

from dispatchlab.readers.tables import labels
from dispatchlab.readers.tables.schema import COSTS
from dispatchlab.readers.tables.spellings import squeezed
from dispatchlab.readers.tables.table import Table

_BTU = Fraction("1055.05585262")
_CALORIE = Fraction("4.1868")
# What each amount of fuel measures, and its size. An MBtu is a thousand Btu to some and a million
# to others, so it matches only itself.
_AMOUNTS: dict[str, tuple[str, Fraction]] = {
    **{unit: ("heat", _BTU * 1000**n) for n, unit in enumerate(("btu", "kbtu", "mmbtu"))},
    **{f"{prefix}j": ("heat", Fraction(1000**n)) for n, prefix in enumerate("kmg", 1)},
    **{f"{prefix}cal": ("heat", _CALORIE * 1000**n) for n, prefix in enumerate("kmg", 1)},
    **{f"{prefix}wh": ("heat", Fraction(3600 * 1000**n)) for n, prefix in enumerate("kmg", 1)},
    **{unit: ("mass", Fraction(1000**n)) for n, unit in enumerate(("g", "kg", "t"))},
    **{unit: ("volume", Fraction(1000**n)) for n, unit in enumerate(("l", "m3"))},
    "mbtu": ("mbtu", Fraction(1)),
}
_USES = {"heat_rate": ("c1",), "no_load_fuel": ("c0",), "fuel_equation": COSTS}
_USUAL_PRICES = {"btu": "MMBtu", "kj": "GJ", "kcal": "Gcal"}
# No plant burns this many MMBtu or GJ for a MWh, and every plant this many Btu or kJ for a kWh.
_LIKE_BTU_PER_KWH = 1000


class _Use(NamedTuple):
    """The amount that a column counts fuel in, and what makes its figures per MWh or per hour."""

    amount: str
    factor: Fraction


def add_fuel_costs(table: Table) -> None:
    _refuse_free_fuel(table)
    prices = table["fuel_price"]
    for key, costs in _USES.items():
        if not table.filled(key):
            continue
        factor = _factor(table, key)
        table.columns |= {cost: list(table[cost]) for cost in costs}
        for row, (burnt, price) in enumerate(zip(table[key], prices, strict=True)):
            if burnt and price is None:
                table.fault(row, key, "needs a fuel_price: write 0 if the fuel is free")
            if burnt is not None:
                for cost, term in zip(costs, burnt if costs == COSTS else [burnt], strict=True):
                    added = labels.times(term * (price or 0.0), factor)
                    table[cost][row] = (table[cost][row] or 0.0) + added
    _refuse_idle_prices(table)


def _refuse_free_fuel(table: Table) -> None:
    """Where c1 is only what comes on top of the fuel, a unit with no fuel may have lost it."""
    rates = [key for key in ("heat_rate", "fuel_equation") if table.filled(key)]
    uses = zip(*(table[key] for key in rates), strict=True)
    burns = [any(use is not None for use in row) for row in uses]
    rows = list(zip(burns, table["c1"], table["fuel_price"], strict=False))
    is_upkeep = re.match("vom|var(?:iable)?om", squeezed(table.headings.get("c1", "")))
    if is_upkeep or any(has_rate and c1 and price for has_rate, c1, price in rows):
        for row, (has_rate, c1, price) in enumerate(rows):
            if not has_rate and c1 is not None and price is None:
                cure = "write it and its price, or 0 if the unit burns no fuel"
                table.fault(row, rates[0], f"is empty, so the fuel would cost nothing: {cure}")


def _refuse_idle_prices(table: Table) -> None:
    """A price with nothing to multiply may be that of a heat rate which was forgotten."""
    rates = [key for key in ("heat_rate", "fuel_equation") if table.filled(key)]
    uses = [table[key] for key in rates or ["no_load_fuel"]]
    for row, (price, c1) in enumerate(zip(table["fuel_price"], table["c1"], strict=True)):
        if not price or any(use[row] is not None for use in uses):
            continue
        if not any(map(table.filled, _USES)):
            cause = "has no effect without heat_rate or no_load_fuel"
            table.fault(
                row, "fuel_price", f"{cause}: add one, or name it c1 if it is a cost per MWh"
            )
        elif c1 is not None:  # With no c1 either, it is refused as an empty cost.
            cure = "write it, or 0 if the unit burns no fuel"
            empty = rates[0] if rates else "no_load_fuel"
            table.fault(row, empty, f"is empty beside a fuel_price: {cure}")


def _factor(table: Table, key: str) -> Fraction:
    """What the product of the column and the price is multiplied by, as their labels say."""
    own, priced = (table.units.get(column, "") for column in (key, "fuel_price"))
    use, sold_by = _use(own), labels.plain(priced).partition("/")[2]
    if "fuel_price" not in table.columns:
        return Fraction(1)
    if not (own and sold_by):
        _check_unlabelled(table, key, use, sold_by)
        return use.factor
    kind, size = _AMOUNTS.get(use.amount, (use.amount, Fraction(1)))
    sold_kind, sold_size = _AMOUNTS.get(sold_by, (sold_by, Fraction(1)))
    if kind != sold_kind:
        cure = "label both with one amount of fuel, as in MMBtu/MWh and $/MMBtu"
        table.fault(None, key, f"is in {own}, and fuel_price in {priced}: {cure}")
    elif (factor := use.factor * size / sold_size) != 1:
        table.note(f"{key} in {own} times fuel_price in {priced} is scaled by {float(factor):g}.")
        return factor
    return Fraction(1)


def _use(label: str) -> _Use:
    amount, _, per = labels.plain(label).partition("/")
    return _Use(amount, Fraction(1000) ** {"kwh": 1, "gwh": -1}.get(per, 0))


def _check_unlabelled(table: Table, key: str, use: _Use, sold_by: str) -> None:
    """Without both labels the two are in one amount of fuel, unless that is hard to believe."""
    cures = table.report.cures
    is_large = key == "heat_rate" and max(filter(None, table[key]), default=0) > _LIKE_BTU_PER_KWH
    if use.factor != 1 or use.amount in _USUAL_PRICES:
        amount = _USUAL_PRICES.get(use.amount, use.amount)
        cause = f"must say what it is the price of, as {key} is in {table.units[key]}"
        table.curable(table.headings["fuel_price"], f"{cause}: is it per {amount}?")
        cures.columns[table.headings["fuel_price"]] = f"fuel_price (per {amount})"
    elif is_large and re.fullmatch("mm?btu|gj|gcal", sold_by):
        small = {"gj": "kJ", "gcal": "kcal"}.get(sold_by, "Btu")
        unit = "MBtu/GWh" if sold_by == "mbtu" else f"{small}/kWh"
        cause = f"must state its unit, as the figures are too large for {sold_by} per MWh"
        table.curable(table.headings[key], f"{cause}: is it {unit}?")
        cures.columns[table.headings[key]] = f"heat_rate ({unit})"
    elif is_large and not (use.amount or sold_by):
        cure = (
            "if they are, head the columns 'heat_rate (Btu/kWh)' and 'fuel_price ($/MMBtu)', "
            "and otherwise state their unit, as in 'heat_rate (kg/MWh)'"
        )
        table.fault(None, table.headings[key], f"the figures look like Btu/kWh: {cure}")
