"""A store as a case states it, and its rules."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Self

from dispatchlab.case.device_kind import Flaw, Limits
from dispatchlab.case.devices import in_each_period
from dispatchlab.case.round_off import at_least, at_most, mended_series, with_values
from dispatchlab.case.series import PER_PERIOD
from dispatchlab.case.system import in_period, profile_series
from dispatchlab.case.unit import DEFAULT_AREA, Offer


@dataclass(frozen=True, slots=True)
class StoreProfile:
    """Each value replaces the store's own in that period. None is an empty cell."""

    energy_min: tuple[float | None, ...] = profile_series()
    energy_max: tuple[float | None, ...] = profile_series()
    charge_min: tuple[float | None, ...] = profile_series()
    charge_max: tuple[float | None, ...] = profile_series()
    discharge_min: tuple[float | None, ...] = profile_series()
    discharge_max: tuple[float | None, ...] = profile_series()
    charge_efficiency: tuple[float | None, ...] = profile_series()
    discharge_efficiency: tuple[float | None, ...] = profile_series()
    standing_loss: tuple[float | None, ...] = profile_series()
    charge_cost: tuple[float | None, ...] = profile_series()
    discharge_cost: tuple[float | None, ...] = profile_series()
    simultaneous: tuple[bool | None, ...] = profile_series()


@dataclass(frozen=True, slots=True)
class Store:
    """Energy is in MWh. Charge and discharge, with their limits and costs, are at the grid.

    `standing_loss` is the share lost in an hour. `final_energy` is the least after the last period.
    A `cyclic` store begins with what it ends with. `inflow` is in MW, and may be spilled.
    A charge or a discharge is 0, or at least `charge_min` or `discharge_min`.
    """

    energy_max: float
    charge_max: float
    discharge_max: float
    area: str = DEFAULT_AREA
    energy_min: float = 0.0
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    standing_loss: float = 0.0
    initial_energy: float | None = None
    final_energy: float | None = None
    cyclic: bool = False
    charge_cost: float = 0.0
    discharge_cost: float = 0.0
    simultaneous: bool = False
    inflow: tuple[float, ...] = field(default=(), metadata=PER_PERIOD)
    offers: tuple[Offer, ...] = ()
    charge_min: float = 0.0
    discharge_min: float = 0.0
    profile: StoreProfile | None = None

    def at(self, period: int) -> Self:
        """The store as it is in one period."""
        return self if self.profile is None else in_period(self, period)

    @property
    def starting_energy(self) -> float:
        """Before period 1, unless the store is cyclic."""
        return self.energy_min if self.initial_energy is None else self.initial_energy


def power_limits(store: Store) -> Limits:
    hourly = in_each_period(store)
    return [-now.charge_max for now in hourly], [now.discharge_max for now in hourly]


def has_least_rate(store: Store) -> bool:
    return any(now.charge_min or now.discharge_min for now in in_each_period(store))


def flaws(store: Store) -> Iterator[Flaw]:
    for column in ("initial_energy", "final_energy"):
        if (mwh := getattr(store, column) or 0) > store.energy_max >= 0:
            yield Flaw(column, f"{mwh:g} is above energy_max {store.energy_max:g}")
    if store.cyclic and store.initial_energy is not None:
        cause = "has no effect on a cyclic store, whose initial energy is free: remove one"
        yield Flaw("initial_energy", cause)


def range_flaws(store: Store) -> Iterator[Flaw]:
    for quantity in ("energy", "charge", "discharge"):
        least, most = getattr(store, f"{quantity}_min"), getattr(store, f"{quantity}_max")
        if least > most >= 0:
            yield Flaw(f"{quantity}_min", f"{least:g} is above {quantity}_max {most:g}")


def without_round_off(store: Store) -> Any:
    ranges = [(f"{name}_min", f"{name}_max") for name in ("energy", "charge", "discharge")]
    pairs = [*ranges, ("initial_energy", "energy_max"), ("final_energy", "energy_max")]
    stated = {low: (getattr(store, low), getattr(store, high)) for low, high in pairs}
    store = with_values(store, **{key: at_most(*pair) for key, pair in stated.items() if pair[0]})
    profile = store.profile
    for low, high in ranges if profile else ():
        highs = mended_series(at_least, getattr(profile, high), (), getattr(store, low))
        lows = mended_series(at_most, getattr(profile, low), highs, getattr(store, high))
        profile = with_values(profile, **{low: lows, high: highs})
    return with_values(store, profile=profile)
