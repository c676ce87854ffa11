"""What the terminal and the reports say of a kind of device that has series beside its output."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from dispatchlab.case import Case
from dispatchlab.case.device_kind import DeviceKind
from dispatchlab.case.devices import DEVICE_KINDS, ByKinds

Columns = Mapping[str, Sequence[float]]


def _ranges(case: Case, columns: Columns) -> dict[str, float]:
    ends = {"least": min, "most": max}
    return {f"{end} {key}": of(own) for key, own in columns.items() for end, of in ends.items()}


class DeviceListing(NamedTuple):
    """A row for each device and period. `name` is its file's, which no table of a case may have.

    `summary` has the figures of one device, for when there are too many rows to print.
    """

    name: str
    heading: str
    caption: str = ""
    on_the_schedule: str = ""
    summary: Callable[[Case, Columns], Mapping[str, float]] = _ranges


def listing_of(kind: DeviceKind) -> DeviceListing:
    usual = DeviceListing(f"{kind.table}_operation", f"Operation of each {kind.noun}")
    return kind.part("listing") or usual


@ByKinds
def LISTED_KINDS() -> dict[str, DeviceKind]:
    """By the name of their listing."""
    return {listing_of(kind).name: kind for kind in DEVICE_KINDS if len(kind.series) > 1}
