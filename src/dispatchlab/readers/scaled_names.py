"""Cases that are made, by name: `copies:CASE:N`, `fleet:UNITSxPERIODS:SEED` and `day:GRID:SEED`."""

import re
from collections.abc import Callable

from dispatchlab.case import Case
from dispatchlab.case.copies import copies
from dispatchlab.case.grid_day import grid_day
from dispatchlab.case.synthetic import fleet
from dispatchlab.errors import InputError

_FORMS = {
    "copies:": "copies:CASE:N, as in copies:kazarlis10:10",
    "fleet:": "fleet:UNITSxPERIODS:SEED, as in fleet:100x24:1",
    "day:": "day:GRID:SEED, as in day:pglib-opf:case118_ieee:1",
}
PREFIXES = tuple(_FORMS)
_COPIES = re.compile(r"copies:(.+):(\d{1,12})")
_FLEET = re.compile(r"fleet:(\d{1,12})x(\d{1,12})(?::(\d{1,12}))?")
_DAY = re.compile(r"day:(.+?)(?::(\d{1,12}))?")


def scaled_case(name: str, load: Callable[..., Case], coefficients: str | None) -> Case:
    """`load` reads the case that this one is made from."""
    if match := _COPIES.fullmatch(name):
        return copies(load(match[1], coefficients=coefficients), int(match[2]))
    if match := _FLEET.fullmatch(name):
        if coefficients is not None:
            raise InputError(f"{name}: has no columns a, b and c for coefficients to put in order")
        return fleet(*map(int, match.groups("0")))
    if match := _DAY.fullmatch(name):
        try:
            grid = load(match[1], coefficients=coefficients)
        except InputError:
            before, _, seed = match[1].rpartition(":")
            if match[2] or not _is_case(before, load, coefficients):
                raise
            raise InputError(
                f"{name}: the seed '{seed}' must be a whole number from 0, of at most 12 digits, "
                f"as in day:{before}:1"
            ) from None
        return grid_day(grid, int(match[2] or 0))
    raise InputError(f"'{name}' must be {_FORMS[name.partition(':')[0] + ':']}")


def origin(name: str) -> str:
    """What is read for a case of this name, which may be made from one that is made in turn."""
    while match := _COPIES.fullmatch(name) or _DAY.fullmatch(name):
        name = match[1]
    return name


def _is_case(name: str, load: Callable[..., Case], coefficients: str | None) -> bool:
    try:
        return bool(name and load(name, coefficients=coefficients))
    except InputError:
        return False
