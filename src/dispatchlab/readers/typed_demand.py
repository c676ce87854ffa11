"""A demand as it is typed on the command line: one figure, or one for each period."""

import re
from contextlib import suppress

from dispatchlab.case.quantities import QUANTITIES
from dispatchlab.errors import InputError
from dispatchlab.readers.tables import cells

_PLAIN_SEPARATOR = re.compile(r" *[;\n\t]\s*|, +")
# Lists whose commas or spaces are as likely to stand inside a number.
_DOUBTFUL = re.compile(
    r"""
    ^-?\d+,\d{1,3}$ | ^-?\d{1,3},\d{3}\.\d+$ | ^-?\d{1,3}\.\d{3},\d+$  # 850,5 and 1,200 alone
    | [, ]0\d                                  # 12,050
    | (?<![\d.])[1-9][, ]\d{3}(?!\d)           # 950,1,200
    | (?<![\d.])\d{3,},[1-9](?![\d.])          # 900,850,5
    | ^(\d\d[, ]\d{3}([, ]|$))+$               # 12,500,13,200
    | ^(\d{3,},\d\d(,|$))+$                    # 850,25,900,75
    """,
    re.VERBOSE,
)


def typed_demand(text: str) -> float | tuple[float, ...]:
    """Between semicolons, lines, or commas with a space, a figure may be written as in a table."""
    words = cells.plain_signs(text).replace("\r", "").strip().removeprefix("[").removesuffix("]")
    items = _PLAIN_SEPARATOR.split(words)
    if len(items) == 1:
        words = re.sub(r"(?i) *mw\b", "", words)
        items = re.split(" *,| +", words)
        if _DOUBTFUL.search(words):
            raise InputError(
                f"'{text}' is ambiguous. Write a figure with a decimal point and no mark for "
                "thousands, as in 1200.5. For a figure a period, put semicolons between them, in "
                f'quotes: "{";".join(items)}"'
            )
    has_commas = any("," in item for item in items)
    figures = tuple(_figure(item, has_commas) for item in items)
    return figures if len(figures) > 1 else figures[0]


def _figure(item: str, has_commas: bool) -> float:
    if not has_commas:
        with suppress(ValueError):
            return float(item)
    try:
        mw = cells.number(item, QUANTITIES["demand"], ".,")
    except cells.CellError as error:
        raise InputError(f"{error}. Give MW as in 850, or by period as in 850,900,1000") from None
    if mw is None:
        raise InputError("a figure is missing: give one for each period, as in 850,900,1000")
    return mw
