"""A series that states nothing equals none, as it does in a table."""

from collections.abc import Iterable
from dataclasses import fields, replace
from typing import Any

from immutabledict import immutabledict

from dispatchlab.case.device_kind import AnyCase, DeviceKind
from dispatchlab.case.devices import with_each_device


def without_blank_series(case: AnyCase) -> dict[str, Any]:
    """The fields of the case that may hold such a series, each without it."""
    products = {p: _without_zeros(own, ["requirement"]) for p, own in case.reserves.items()}
    return {
        "units": immutabledict({g: _without_blank_profile(u) for g, u in case.units.items()}),
        "ties": tuple(map(_without_blank_profile, case.ties)),
        "reserves": immutabledict(products),
        **with_each_device(case, _device),
    }


def _device(kind: DeviceKind, name: str, device: Any) -> Any:
    device = _without_zeros(device, (key for key in kind.per_period if key in kind.defaults))
    return _without_blank_profile(device) if kind.profile else device


def _without_zeros(record: Any, names: Iterable[str]) -> Any:
    blank = {name: () for name in names if (values := getattr(record, name)) and not any(values)}
    return replace(record, **blank) if blank else record


def _without_blank_profile(record: Any) -> Any:
    if (profile := record.profile) is None:
        return record
    series = {field.name: getattr(profile, field.name) for field in fields(profile)}
    blank = {key: () for key, values in series.items() if values and set(values) == {None}}
    if not any({**series, **blank}.values()):
        return replace(record, profile=None)
    return replace(record, profile=replace(profile, **blank)) if blank else record
