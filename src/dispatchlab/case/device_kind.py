"""A kind of device: whatever gives or takes power in an area, other than a thermal unit."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import MISSING, dataclass, field, fields
from functools import cached_property
from importlib import import_module
from typing import Any, Literal, NamedTuple, cast, get_args, get_type_hints

from dispatchlab.case.quantities import QUANTITIES
from dispatchlab.case.unit import DEFAULT_AREA, Offer

# The case is built on this module, so its type cannot be imported here.
AnyCase = Any
Limits = tuple[Sequence[float], Sequence[float]]
Part = Literal["block", "check", "reader", "windows", "tie_break", "listing", "pictures", "sweeps"]


@dataclass(frozen=True, kw_only=True)
class Device:
    """The two fields that every device's record has."""

    area: str = DEFAULT_AREA
    offers: tuple[Offer, ...] = ()


class Flaw(NamedTuple):
    """A rule that a record breaks. Periods are numbered from 1."""

    column: str
    cause: str
    period: int | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class DeviceKind:
    """`table` names its table in a case, and its key in a result. `noun` names one device.

    Its `record` is a frozen dataclass, with the fields of `Device`. A field with a value a period
    is marked `PER_PERIOD`, and is all zeros where it is empty. A field `profile` may hold values
    that replace the others period by period, which the record's `at(period)` applies.
    """

    table: str
    noun: str
    record: type
    # What a schedule holds for it. Each is a Pyomo component too, and the first is the net output.
    series: tuple[str, ...]
    # A record's least and most net output: a value a period, or one value for all periods.
    limits: Callable[[Any], Limits]
    # By carrier other than power, the series that it injects into that balance.
    carriers: Mapping[str, str] = field(default_factory=dict)
    # The entry of QUANTITIES for a field or a series, where it is not the one of the same name.
    quantities: Mapping[str, str] = field(default_factory=dict)
    # The rules of a record, and those that it must also obey under each period of its profile.
    flaws: Callable[[Any], Iterable[Flaw]] = lambda record: ()
    period_flaws: Callable[[Any], Iterable[Flaw]] = lambda record: ()
    without_round_off: Callable[[Any], Any] = lambda record: record
    # For a kind that is nothing but its limits and a price per MWh: a value a period, or none.
    price: Callable[[Any], Sequence[float]] | None = None
    # Whether its block has a binary for this record, so that the costs must be linear.
    is_discrete: Callable[[Any], bool] = lambda record: False
    links_periods: bool = True
    holds_reserve: bool = False
    # The fields that speak of the whole horizon.
    horizon_limits: tuple[str, ...] = ()
    # Whether Case has a field of the table's name. Other kinds are in `case.devices`.
    is_field: bool = False

    # Its parts in the other layers. Each is the object itself, or its name as "module:name".
    block: Any  # a function of the model and the case
    check: Any  # a DeviceCheck, of verify/devices.py
    reader: Any = None  # a DeviceTable, of readers/tables/devices.py
    windows: Any = None  # a DeviceWindows, of solving/rolling/devices.py
    tie_break: Any = None  # a function of a window's loop and its dispatch
    listing: Any = None  # a DeviceListing, of results/report/devices.py
    pictures: Any = None  # a DevicePictures, of results/plots/devices.py
    sweeps: Any = None  # Parameters by name, of studies/sweep_parameters.py

    def part(self, name: Part) -> Any:
        """One that is given by name is imported only now, so that a case loads without Pyomo."""
        if not isinstance(given := getattr(self, name), str):
            return given
        module, _, attribute = given.partition(":")
        return getattr(import_module(module), attribute)

    def of(self, case: AnyCase) -> Mapping[str, Any]:
        """The case's devices of this kind, by name."""
        records = getattr(case, self.table) if self.is_field else case.devices.get(self.table, {})
        return cast("Mapping[str, Any]", records)

    @property
    def output(self) -> str:
        return self.series[0]

    @cached_property
    def defaults(self) -> dict[str, Any]:
        """Of the fields that are not required."""
        return {own.name: own.default for own in fields(self.record) if own.default is not MISSING}

    @cached_property
    def numbers(self) -> tuple[str, ...]:
        return self._fields_of(float)

    @cached_property
    def flags(self) -> tuple[str, ...]:
        return self._fields_of(bool)

    @cached_property
    def labels(self) -> tuple[str, ...]:
        return tuple(name for name in self._fields_of(str) if name != "area")

    @cached_property
    def per_period(self) -> tuple[str, ...]:
        return tuple(own.name for own in fields(self.record) if own.metadata.get("per_period"))

    @cached_property
    def profile(self) -> Any:
        """The class of its profile, if it has one."""
        return next(iter(get_args(get_type_hints(self.record).get("profile"))), None)

    @cached_property
    def profiled(self) -> tuple[str, ...]:
        return tuple(own.name for own in fields(self.profile)) if self.profile else ()

    @cached_property
    def prices(self) -> tuple[str, ...]:
        """The fields that are money."""
        figures = (*self.numbers, *self.per_period)
        return tuple(name for name in figures if QUANTITIES[self.quantity(name)].is_money)

    @cached_property
    def features(self) -> frozenset[str]:
        records = filter(None, (self.record, self.profile))
        own = (f"{record.__name__.lower()}.{f.name}" for record in records for f in fields(record))
        return frozenset({f"case.{self.table if self.is_field else 'devices'}", *own})

    def quantity(self, name: str) -> str:
        """The entry of QUANTITIES that has its range and its unit. A flag or a label has none."""
        if name in self.flags or name in self.labels:
            return ""
        return self.quantities.get(name, name if name in QUANTITIES else "number")

    def _fields_of(self, plain: type) -> tuple[str, ...]:
        hints = get_type_hints(self.record).items()
        return tuple(name for name, hint in hints if hint in (plain, plain | None))
