"""A renewable as a case states it, and its rules."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from dispatchlab.case.device_kind import Flaw
from dispatchlab.case.round_off import at_least, with_values
from dispatchlab.case.series import PER_PERIOD
from dispatchlab.case.unit import DEFAULT_AREA, Offer


@dataclass(frozen=True, slots=True)
class Renewable:
    """Output between each period's bounds. It is free, unless `c1` has each period's price."""

    p_min: tuple[float, ...] = field(metadata=PER_PERIOD)
    p_max: tuple[float, ...] = field(metadata=PER_PERIOD)
    area: str = DEFAULT_AREA
    c1: tuple[float, ...] = field(default=(), metadata=PER_PERIOD)
    offers: tuple[Offer, ...] = ()


def flaws(plant: Renewable) -> Iterator[Flaw]:
    for period, (low, high) in enumerate(zip(plant.p_min, plant.p_max, strict=False), start=1):
        if low > high:
            yield Flaw("p_min", f"{low:g} is above p_max {high:g}", period)


def without_round_off(plant: Renewable) -> Any:
    pairs = list(zip(plant.p_max, plant.p_min, strict=True))
    if all(low <= high for high, low in pairs):
        return plant
    size = max(1.0, *map(abs, plant.p_max))
    return with_values(plant, p_max=tuple(at_least(high, low, size) for high, low in pairs))
