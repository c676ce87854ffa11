"""The parts of a case other than its thermal units."""

from dataclasses import dataclass
from math import inf

from dispatchlab.case.unit import DEFAULT_AREA


@dataclass(frozen=True, slots=True)
class Renewable:
    """Free output between bounds, a pair of bounds for each period."""

    p_min: tuple[float, ...]
    p_max: tuple[float, ...]
    area: str = DEFAULT_AREA


@dataclass(frozen=True, slots=True)
class Tie:
    """A two-way line. `cost` is per MWh in either direction."""

    from_area: str
    to_area: str
    limit: float = inf
    cost: float = 0.0


@dataclass(frozen=True, slots=True)
class ExchangeLimits:
    """Caps on an area's net import and net export."""

    import_limit: float = inf
    export_limit: float = inf
