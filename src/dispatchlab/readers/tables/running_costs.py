"""Unknown columns that look like a part of the running cost, which no cure may drop unsaid."""

import re
from collections.abc import Iterable, Sequence

from dispatchlab.case.quantities import QUANTITIES
from dispatchlab.readers.tables import labels
from dispatchlab.readers.tables.column import Column
from dispatchlab.readers.tables.currencies import marks_in
from dispatchlab.readers.tables.headings import split
from dispatchlab.readers.tables.schema import FUEL_USE
from dispatchlab.readers.tables.spellings import PRICE, SERIAL_NUMBER

_HEAT = "(?:m{0,2}btu|kbtu|[kmg]j|[kmg]cal|therm)"
_FUEL = "(?:fuel|gas|coal|oil|lignite|diesel|biomass|uranium)"
_EMITTED = re.compile("co2|carbon|nox|so2|emission")
_NOT_PER_OUTPUT = re.compile("start|shut|capex|capital|invest|fix")
_NO_MONEY = re.compile("year|life|^age$|^lat|^lon|^qm[ai]|ramp|time|^[pqv]g$|mbase|status|cap")
_KINDS = {"heat_rate": "a heat rate", "fuel_price": "a fuel price", "c1": "a cost"}


def likeness(column: Column) -> str | None:
    """Which of heat_rate, fuel_price and c1 its heading plainly resembles."""
    word, unit = column.word, labels.plain(split(column.heading)[1])
    if not column.figures or _NOT_PER_OUTPUT.search(word):
        return None
    if "heatrate" in word or word == "hr" or re.fullmatch(f"{_HEAT}/[kmg]wh", unit):
        return "heat_rate"
    is_price = re.search("cost|price", word)
    # A label such as "per MMBtu" may be of a mass.
    if is_price or marks_in(column.heading) or word in ("usd", "eur"):
        if re.fullmatch(r".+/[kmg]w(h|h?2.*)", unit):
            return "c1"
        if re.fullmatch(f".+/(?:{_HEAT}|t|ton|tonne|kg|l|m3|mcf|bbl|gal)", unit):
            return "c1" if _EMITTED.search(word) else "fuel_price"
    if is_price and re.search(_FUEL, word):
        return "fuel_price"
    return "c1" if re.fullmatch(f"{PRICE}|[ab]i?", word) else None


def suspect_fuel(columns: Sequence[Column]) -> None:
    """A heat rate and a price are suggested as a pair, where each has only one candidate."""
    claimed = {column.key or column.hint for column in columns}
    unsettled = [column for column in columns if not (column.key or column.hint or column.doubt)]
    wanted = {"heat_rate": claimed & {*FUEL_USE}, "fuel_price": claimed & {"fuel_price"}}
    found = {k: [c for c in unsettled if _may_be(c, k)] for k, had in wanted.items() if not had}
    if all(len(candidates) == 1 for candidates in found.values()):
        for key, (column,) in found.items():
            column.suspect(key)


def _may_be(column: Column, key: str) -> bool:
    # Gas is also sold by the MWh.
    is_fuel = re.fullmatch(f".*{_FUEL}price|price(?:of)?{_FUEL}", column.word) and column.figures
    return ("fuel_price" if is_fuel else likeness(column)) == key and _fits(column, key)


def _fits(column: Column, key: str) -> bool:
    return labels.factor(split(column.heading)[1], QUANTITIES[key]) is not None


def only_price(unknown: Iterable[Column]) -> Column | None:
    """The one column of figures that could be the cost per MWh, if there is just one."""
    possible = [
        column
        for column in unknown
        if column.figures and not (column.hint or column.doubt) and _fits(column, "c1")
        if likeness(column) in (None, "c1") and not SERIAL_NUMBER.fullmatch(column.word)
        if not any(other.search(column.word) for other in (_EMITTED, _NOT_PER_OUTPUT, _NO_MONEY))
    ]
    return possible[0] if len(possible) == 1 else None


def lost(passed: Iterable[Column]) -> list[str]:
    """Each of these columns that the cost would be wrong without, and what it seems to be."""
    return [f"'{c.heading[:60]}' ({_KINDS[kind]})" for c in passed if (kind := likeness(c))]
