"""Where the areas lie on a map."""

from collections.abc import Collection, Iterator, Mapping

from immutabledict import immutabledict

from dispatchlab.case.faults import Fault
from dispatchlab.case.unit_rules import objections

Positions = Mapping[str, tuple[float, float]]
AXES = ("x", "y")


class Checked(immutabledict[str, tuple[float, float]]):
    """The positions of a case that has been made."""


def carried_over(positions: Positions, areas: Collection[str]) -> Positions:
    """A case that is derived with other areas loses the positions of those that are gone."""
    if not isinstance(positions, Checked):
        return positions
    return {area: position for area, position in positions.items() if area in areas}


def position_faults(positions: Positions) -> Iterator[Fault]:
    areas = list(positions)
    for axis, values in zip(AXES, zip(*positions.values(), strict=True), strict=False):
        for at, cause in objections("coordinate", list(values)):
            yield Fault("areas", areas[at], axis, cause)
