"""One cell, as people and spreadsheets write it, to a name, a flag or a number."""

import re
import unicodedata
from collections.abc import Iterable
from math import inf
from numbers import Number

from dispatchlab.case.names import is_printable
from dispatchlab.case.quantities import FRACTION, Quantity
from dispatchlab.readers.tables.currencies import CURRENCY
from dispatchlab.readers.tables.labels import plain

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))
# Unicode's own folding of look-alikes would turn 10² into 102.
_SIGNS = {
    **_INVISIBLE,
    **{full_width: full_width - 0xFEE0 for full_width in range(0xFF01, 0xFF5F)},
    **dict.fromkeys(map(ord, "−–‐‑‒"), ord("-")),
    **dict.fromkeys(map(ord, "\u00a0\u2009\u202f\u3000"), ord(" ")),
    ord("’"): ord("'"),
}
_FACTOR = "a factor"
_YES = frozenset({"1", "1.0", "1,0", "yes", "y", "true", "t", "on"})
_NO = frozenset({"0", "0.0", "0,0", "no", "n", "false", "f", "off"})
_LABELLED = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<before>{CURRENCY})? ?(?P<digits>[-+]?[.,]?\d(?:[\d.,' ]*[\d.,])?)"
    r"(?P<exponent>e[-+]?\d+)? ?(?P<after>\D.*)?"
)
_RATIO = re.compile(r"(\d{1,9}) ?/ ?([1-9]\d{0,8})")
_THOUSANDS_OR_DECIMALS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
# The second kind of group is the Indian lakh, as in 1,23,456.
_READINGS = {
    mark: re.compile(
        rf"[-+]?(?:\d*|[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}(?!,))"
        rf"(?:[{mark}]\d*)?"
    )
    for mark, group in (".,", ",.")
}


class CellError(ValueError):
    """Why a cell cannot be read."""


def is_empty(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.translate(_INVISIBLE).strip())


def text(cell: object) -> str:
    """A spreadsheet holds the name 1 as the number 1.0."""
    if not isinstance(cell, str):
        whole = isinstance(cell, float) and cell.is_integer()
        cell = "" if cell is None else f"{cell:.0f}" if whole else str(cell)
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    return " ".join(cell.split())


def plain_signs(words: str) -> str:
    return words.translate(_SIGNS)


def name(cell: object) -> str | None:
    if type(cell) is str and cell.isascii() and cell.isalnum():
        return cell
    if not (cell is None or isinstance(cell, str | Number)):
        raise CellError(f"{cell} is a {type(cell).__name__}, not a name: format the cell as text")
    if not is_printable(found := text(cell)):
        raise CellError(f"{found!r} holds a control character")
    return found or None


def flag(cell: object) -> bool | None:
    word = text(cell).casefold()
    if word and word not in _YES and word not in _NO:
        raise CellError(f"'{text(cell)}' must be 0 or 1 (or yes or no)")
    return word in _YES if word else None


def _is_labelled_as(label: str | None, quantity: Quantity) -> bool:
    """A cell's own unit is never converted: a heading can say it for the whole column."""
    return not label or bool(re.fullmatch(quantity.labels, plain(label)))


def _parts(cell: str) -> re.Match[str] | None:
    words = plain_signs(cell).strip().casefold()
    if words.startswith("(") and words.endswith(")"):  # Accountants' negative numbers.
        words = f"-{words[1:-1]}"
    elif words.endswith("-"):
        words = f"-{words[:-1]}"
    return _LABELLED.fullmatch(words) if len(words) < 400 else None


def _possible_marks(parts: re.Match[str]) -> list[str]:
    digits = parts["digits"]
    if parts["exponent"] and _THOUSANDS_OR_DECIMALS.fullmatch(digits):
        return ["." if "." in digits else ","]
    return [mark for mark, reading in _READINGS.items() if reading.fullmatch(digits)]


def is_ambiguous(cell: str) -> bool:
    return bool(_THOUSANDS_OR_DECIMALS.fullmatch(cell.strip()))


def decimal_marks(cells: Iterable[object]) -> set[str]:
    """The decimal marks that these cells prove: 0,5 does, and 1,234 does not."""
    marks: set[str] = set()
    for cell in {c for c in cells if isinstance(c, str) and ("," in c or "." in c)}:
        if (parts := _parts(cell)) and len(possible := _possible_marks(parts)) == 1:
            marks.update(possible)
    return marks


def number(cell: object, quantity: Quantity, marks: str) -> float | None:
    """`marks` are the decimal marks that the rest of the table leaves possible."""
    if is_empty(cell):
        return None
    if isinstance(cell, bool) or not isinstance(cell, str | Number):
        raise CellError(f"{cell} is a {type(cell).__name__}, not a number")
    if not isinstance(cell, str):
        try:
            return float(cell)  # type: ignore[arg-type]
        except OverflowError:
            return inf
        except TypeError:
            raise CellError(f"{cell} is not a real number") from None
    shown = text(cell)[:40]
    if shown.casefold().lstrip("+-") in ("inf", "infinity", "∞"):
        return -inf if shown.startswith("-") else inf
    if quantity.unit == FRACTION and (ratio := _RATIO.fullmatch(shown)):
        return int(ratio[1]) / int(ratio[2])
    parts = _parts(cell)
    possible = _possible_marks(parts) if parts else []
    if not parts or not possible or (parts["sign"] and parts["digits"][0] in "+-"):
        raise CellError(f"'{shown}' is not a number")
    digits = parts["digits"]
    if len(possible) > 1 and (found := _THOUSANDS_OR_DECIMALS.fullmatch(digits)):
        if len(marks) > 1:
            whole = digits.replace(found[1], "")
            raise CellError(
                f"'{shown}' is ambiguous: write {whole} if '{found[1]}' separates thousands, "
                f"or {digits}0 if it is the decimal mark"
            )
        possible = [marks]
    if not all(_is_labelled_as(parts[side], quantity) for side in ("before", "after")):
        if quantity.unit == FRACTION:
            raise CellError(f"'{shown}' is not a fraction: write it as 0.25, 25% or 1/4")
        if quantity.unit == _FACTOR:
            raise CellError(f"'{shown}' has a unit: {give_in(quantity)}")
        raise CellError(f"'{shown}' is not a number in {quantity.unit}")
    kept = re.sub(rf"[^-+\d{possible[0]}]", "", digits).replace(",", ".")
    value = float(parts["sign"] + kept + (parts["exponent"] or ""))
    return from_percent(value) if (parts["after"] or "").startswith("%") else value


def give_in(quantity: Quantity) -> str:
    if quantity.unit == _FACTOR:
        return "give a plain factor, such as 3 for three times as much"
    return f"give it in {quantity.unit}"


def from_percent(value: float) -> float:
    """42.39% is the same float as 0.4239, which a plain division misses."""
    return float(f"{value / 100:.15g}")
