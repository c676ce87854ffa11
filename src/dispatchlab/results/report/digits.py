"""How many digits a figure keeps, where its size depends on a unit that the user chose."""

from collections.abc import Iterable
from math import floor, isfinite, log10

DIGITS = 6
# Beside the largest of its column, a figure below this share is given no more decimals.
SMALL_SHARE = 1e-3
ROUNDING = 1e-9


def precise_form(values: Iterable[float | None]) -> str:
    """One format for a column, with six significant digits, or none after the point if whole."""
    sizes = [abs(value) for value in values if value is not None and isfinite(value)]
    if all(abs(size - round(size)) < ROUNDING for size in sizes):
        return "z,.0f"
    floor_size = SMALL_SHARE * max(sizes)
    least = min(size for size in sizes if size >= floor_size)
    return f"z,.{max(2, DIGITS - 1 - floor(log10(least)))}f"


def precise(value: float | None) -> str:
    return "" if value is None else format(value, precise_form([value]))
