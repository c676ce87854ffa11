"""The parts of a case other than its thermal units and its devices."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from math import inf
from typing import Any, Literal, Self

from dispatchlab.case.series import PER_PERIOD


def profile_series() -> Any:
    return field(default=(), metadata=PER_PERIOD)


def in_period(record: Any, period: int) -> Any:
    """The record with its profile's values in the place of its own."""
    series = ((f.name, getattr(record.profile, f.name)) for f in fields(record.profile))
    stated = {name: own[period - 1] for name, own in series if own and own[period - 1] is not None}
    return replace(record, profile=None, **stated)


@dataclass(frozen=True, slots=True)
class TieProfile:
    """Each value replaces the tie's own in that period. None is an empty cell."""

    limit: tuple[float | None, ...] = profile_series()
    reverse_limit: tuple[float | None, ...] = profile_series()
    forced_flow: tuple[float | None, ...] = profile_series()
    emergency_limit: tuple[float | None, ...] = profile_series()
    overload_price: tuple[float | None, ...] = profile_series()
    cost: tuple[float | None, ...] = profile_series()
    efficiency: tuple[float | None, ...] = profile_series()


@dataclass(frozen=True, slots=True)
class Tie:
    """A two-way line. `cost` is per MWh in either direction.

    `limit` holds both ways, unless `reverse_limit` states another from `to_area` to `from_area`.
    With a `reactance`, in per unit, the flow is base_mva (θ_from − θ_to − phase_shift) / reactance;
    `phase_shift` is stated in degrees. The line must carry at least its `forced_flow`, which is
    negative from `to_area` to `from_area`.

    After an outage the `emergency_limit` holds both ways. With an `overload_price`, the limits may
    be passed at that price per MWh of a period's worst excess. `efficiency` is the share of the
    flow that arrives; the flow, its limits and its cost are at the sending end.
    """

    from_area: str
    to_area: str
    limit: float = inf
    cost: float = 0.0
    reactance: float | None = None
    phase_shift: float = 0.0
    reverse_limit: float | None = None
    forced_flow: float | None = None
    name: str | None = None
    in_service: bool = True
    emergency_limit: float | None = None
    overload_price: float | None = None
    efficiency: float = 1.0
    profile: TieProfile | None = None

    def at(self, period: int) -> Self:
        """The tie as it is in one period."""
        return self if self.profile is None else in_period(self, period)

    @property
    def is_line(self) -> bool:
        """Whether it obeys DC power flow."""
        return self.in_service and self.reactance is not None

    @property
    def limits(self) -> tuple[float, float]:
        """The least and the most flow that its limits allow."""
        if not self.in_service:
            return 0.0, 0.0
        return -(self.limit if self.reverse_limit is None else self.reverse_limit), self.limit

    @property
    def emergency_limits(self) -> tuple[float, float]:
        limit = self.emergency_limit
        return self.limits if limit is None else (-limit, limit)

    @property
    def flow_range(self) -> tuple[float, float]:
        """Its limits, with any forced flow in the place of one."""
        low, high = self.limits
        if not (self.forced_flow and self.in_service):
            return low, high
        return (self.forced_flow, high) if self.forced_flow > 0 else (low, self.forced_flow)


@dataclass(frozen=True, slots=True)
class Interface:
    """Limits on Σ weight × flow, over ties by name. `limit` holds both ways, as on a tie."""

    weights: Mapping[str, float]
    limit: float = inf
    reverse_limit: float | None = None

    @property
    def limits(self) -> tuple[float, float]:
        return -(self.limit if self.reverse_limit is None else self.reverse_limit), self.limit


@dataclass(frozen=True, slots=True)
class Product:
    """A kind of reserve. An empty `requirement` is none, and empty `areas` are all.

    It must be deliverable within `minutes`, and also meets the requirements that it
    `counts_toward`. A shortfall costs `shortfall_price` per MW and hour; without one, none may be.
    """

    requirement: tuple[float, ...] = field(default=(), metadata=PER_PERIOD)
    direction: Literal["up", "down"] = "up"
    minutes: float | None = None
    areas: tuple[str, ...] = ()
    counts_toward: tuple[str, ...] = ()
    shortfall_price: float | None = None


@dataclass(frozen=True, slots=True)
class ExchangeLimits:
    """Caps on an area's net import and net export."""

    import_limit: float = inf
    export_limit: float = inf
