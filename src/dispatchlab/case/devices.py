"""The kinds of device that are registered, and a case's devices whatever their kind."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import fields
from functools import lru_cache
from typing import Any, NamedTuple, Protocol, TypeVar

from immutabledict import immutabledict

from dispatchlab.case.device_kind import AnyCase, DeviceKind, Limits
from dispatchlab.case.system import Tie
from dispatchlab.case.unit import Offer
from dispatchlab.errors import InputError, suggestion

POWER = "power"
# A kind's table is also a key of a result, and its series are parts of the model and columns.
_OUR_TABLES = (
    "units demand ties scenarios areas loss_b zones curves startups profiles reserves requirements "
    "offers contingencies interfaces tie_profiles case dispatch commitment fuel prices unserved "
    "surplus shortfall overload emission flows losses cost status notes"
)
_OUR_SERIES = (
    "output above_min on start stop reserve fuel flow angle injection loss unserved surplus "
    "shortfall overload transfer sent balance unit period scenario mw"
)
DEVICE_KINDS: list[DeviceKind] = []
Value = TypeVar("Value")


def register(kind: DeviceKind) -> None:
    for name in {kind.table} & {*_OUR_TABLES.split()} | {*kind.series} & {*_OUR_SERIES.split()}:
        raise InputError(f"{kind.table}: dispatchlab has '{name}' already: choose another name")
    for other in DEVICE_KINDS:
        for name in {kind.table} & {other.table} | {*kind.series} & {*other.series}:
            raise InputError(f"the kind {other.table} has '{name}' already: choose another name")
    stated = {*kind.numbers, *kind.flags, *kind.labels, *kind.per_period, "profile"}
    others = {own.name for own in fields(kind.record)} - stated
    if not others >= {"area", "offers"}:
        raise InputError(
            f"{kind.table}: its record needs an area and offers: derive it from Device"
        )
    for name in () if kind.reader else others - {"area", "offers"}:
        raise InputError(
            f"{kind.table}: no column can hold its field {name}: make it a float, a bool, a str "
            "or a tuple marked PER_PERIOD, or give the kind a reader"
        )
    DEVICE_KINDS.append(kind)


class ByKinds(Mapping[str, Value]):
    """The mapping that a function makes, made anew once another kind has been registered."""

    def __init__(self, make: Callable[[], Mapping[str, Value]]) -> None:
        self._made: Callable[..., Mapping[str, Value]] = lru_cache(1)(lambda *kinds: make())

    def __getitem__(self, key: str) -> Value:
        return self._made(*DEVICE_KINDS)[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._made(*DEVICE_KINDS))

    def __len__(self) -> int:
        return len(self._made(*DEVICE_KINDS))


KIND_OF_TABLE = ByKinds(lambda: {kind.table: kind for kind in DEVICE_KINDS})
# The tables of whatever has an output, each with the noun for one of its rows.
SOURCES = ByKinds(lambda: {"units": "thermal unit"} | {k.table: k.noun for k in DEVICE_KINDS})


class Source(Protocol):
    """A thermal unit or a device."""

    @property
    def area(self) -> str: ...

    @property
    def offers(self) -> tuple[Offer, ...]: ...


class Bid(NamedTuple):
    """Any output between two limits at a price per MWh, each with a value a period."""

    least: Sequence[float]
    most: Sequence[float]
    price: Sequence[float]


def kind_of_table(table: str) -> DeviceKind:
    if table not in KIND_OF_TABLE:
        cure = suggestion(str(table), KIND_OF_TABLE)
        raise InputError(f"no kind of device '{table}' is registered: {cure}")
    return KIND_OF_TABLE[table]


def kinds_in(case: AnyCase) -> list[DeviceKind]:
    """Those that it has devices of. A case from another process may have an unknown one."""
    for table in case.devices:
        kind_of_table(table)
    return [kind for kind in DEVICE_KINDS if kind.of(case)]


def device_tables(case: AnyCase) -> dict[str, Mapping[str, Any]]:
    return {kind.table: kind.of(case) for kind in kinds_in(case)}


def device_fields(tables: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
    """The fields of a case that hold these tables, which must be all that it has."""
    frozen = {table: immutabledict(records) for table, records in tables.items()}
    own = {table: frozen.pop(table) for table in tables if KIND_OF_TABLE[table].is_field}
    return {
        **own,
        "devices": immutabledict({table: held for table, held in frozen.items() if held}),
    }


def with_each_device(
    case: AnyCase, change: Callable[[DeviceKind, str, Any], Any]
) -> dict[str, Any]:
    """The fields of the case with each device as `change` gives it, or without it for None."""
    tables = {
        kind.table: {
            name: new
            for name, device in kind.of(case).items()
            if (new := change(kind, name, device)) is not None
        }
        for kind in kinds_in(case)
    }
    return device_fields(tables)


def devices(case: AnyCase) -> dict[str, Source]:
    """Every device by name, a kind at a time, in the order of `Schedule.device_output`."""
    return {name: record for kind in kinds_in(case) for name, record in kind.of(case).items()}


def sources(case: AnyCase) -> dict[str, Source]:
    """The thermal units and then the devices, in the order of `Schedule.source_output`."""
    return {**case.units, **devices(case)}


def device_limits(case: AnyCase) -> dict[str, Limits]:
    """Each device's least and most net output, with a value a period."""
    return {
        name: (_by_period(case, least), _by_period(case, most))
        for kind in kinds_in(case)
        for name, record in kind.of(case).items()
        for least, most in [kind.limits(record)]
    }


def bids(case: AnyCase) -> dict[str, Bid]:
    """Of the devices that are nothing but their limits and a price."""
    return {
        name: Bid(*(_by_period(case, own) for own in (*kind.limits(record), price or [0.0])))
        for kind in kinds_in(case)
        if kind.price
        for name, record in kind.of(case).items()
        for price in [kind.price(record)]
    }


def _by_period(case: AnyCase, values: Sequence[float]) -> Sequence[float]:
    return [values[0]] * len(case.periods) if len(values) == 1 else values


def in_each_period(record: Any) -> list[Any]:
    """A device or a tie in every period, or just itself if it has no profile."""
    if record.profile is None:
        return [record]
    periods = max(len(getattr(record.profile, series.name)) for series in fields(record.profile))
    return [record.at(period) for period in range(1, periods + 1)]


def is_lossy(tie: Tie) -> bool:
    return any(now.efficiency < 1 for now in in_each_period(tie))
