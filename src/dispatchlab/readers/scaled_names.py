"""Scaled cases by name: `copies:CASE:N` and `fleet:UNITSxPERIODS:SEED`."""

import re
from collections.abc import Callable

from dispatchlab.case import Case
from dispatchlab.case.copies import copies
from dispatchlab.case.synthetic import fleet
from dispatchlab.errors import InputError

PREFIXES = ("copies:", "fleet:")
_COPIES = re.compile(r"copies:(.+):(\d{1,12})")
_FLEET = re.compile(r"fleet:(\d{1,12})x(\d{1,12})(?::(\d{1,12}))?")


def scaled_case(name: str, load: Callable[..., Case], coefficients: str | None) -> Case:
    """`load` reads the case that is to be copied."""
    if match := _COPIES.fullmatch(name):
        return copies(load(match[1], coefficients=coefficients), int(match[2]))
    if match := _FLEET.fullmatch(name):
        if coefficients is not None:
            raise InputError(f"{name}: has no columns a, b and c for coefficients to put in order")
        return fleet(*map(int, match.groups("0")))
    raise InputError(
        f"'{name}' must be copies:CASE:N or fleet:UNITSxPERIODS:SEED, "
        "as in copies:kazarlis10:10 or fleet:100x24:1"
    )
