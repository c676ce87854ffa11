"""The case: everything that defines a problem, and nothing about how it is solved."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, Self

from immutabledict import immutabledict

from dispatchlab.case.system import ExchangeLimits, Renewable, Tie
from dispatchlab.case.unit import Unit

Problem = Literal["dispatch", "commitment"]


@dataclass(frozen=True, kw_only=True, repr=False)
class Case:
    """An immutable, valid problem. Change one with `dataclasses.replace`.

    `demand` has every area, each with a value a period. `reserve` is system-wide, with a value a
    period. `loss_b` is empty, or has a row and a column for each unit, in the order of `units`.
    With a `shed_price`, demand may go unserved at that price per MWh.
    """

    units: Mapping[str, Unit]
    demand: Mapping[str, tuple[float, ...]]
    reserve: tuple[float, ...] = ()
    problem: Problem = "dispatch"
    hours_per_period: float = 1.0
    renewables: Mapping[str, Renewable] = field(default_factory=dict)
    ties: tuple[Tie, ...] = ()
    exchange_limits: Mapping[str, ExchangeLimits] = field(default_factory=dict)
    loss_b: tuple[tuple[float, ...], ...] = ()
    loss_b00: float = 0.0
    base_mva: float = 100.0
    shed_price: float | None = None
    name: str = field(default="case", compare=False)
    title: str = ""
    currency: str = ""

    def __post_init__(self) -> None:
        for name in ("units", "demand", "renewables", "exchange_limits"):
            object.__setattr__(self, name, immutabledict(getattr(self, name)))
        object.__setattr__(self, "reserve", self.reserve or (0.0,) * len(self.periods))

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __repr__(self) -> str:
        return (
            f"Case({self.name!r}, {self.problem}, units={len(self.units)}, "
            f"periods={len(self.periods)}, areas={len(self.areas)})"
        )

    @property
    def areas(self) -> list[str]:
        return list(self.demand)

    @property
    def periods(self) -> range:
        """Periods are numbered from 1."""
        return range(1, len(next(iter(self.demand.values()), ())) + 1)

    @property
    def has_losses(self) -> bool:
        return bool(self.loss_b or self.loss_b00 or any(u.loss_b0 for u in self.units.values()))
