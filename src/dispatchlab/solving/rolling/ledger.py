"""The schedule so far, as arrays over the whole horizon. Nothing else outlives a window."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dispatchlab.case import Case, Floats, Schedule
from dispatchlab.case.device_kind import DeviceKind
from dispatchlab.case.devices import kinds_in, sources
from dispatchlab.case.price_table import PriceTable
from dispatchlab.case.reserves import has_products, products
from dispatchlab.errors import UnsupportedError
from dispatchlab.results.result import Result
from dispatchlab.solving.rolling.devices import with_levels

Arrays = dict[str, NDArray[Any]]
# The fields that are one array each. Scenarios are never rolled.
SCHEDULE = [f.name for f in fields(Schedule) if f.name not in ("series", "reserves", "scenarios")]


def entries_of(case: Case, window: Result, periods: int) -> Arrays:
    """The first `periods` of a window of `case`, in arrays whose last axis is time.

    Beside the schedule and its prices, `room` is the upward reserve that each unit could hold, and
    `opening` the level of each device that has one, before the window.
    """
    assert window.audit is not None
    found, length = window.audit, len(window.case.periods)
    entries = {name: getattr(found.schedule, name) for name in SCHEDULE}
    entries |= {"segment": found.segment, "room": found.reserve, "emission": found.emission}
    opening = [[own.first_level(name)] for name, own in with_levels(window.case).items()]
    entries["opening"] = np.tile(opening, length) if opening else None
    unpriced = np.full((len(case.areas), length), np.nan)
    entries["prices"] = unpriced if window.price_table.energy is None else window.price_table.energy
    entries["reserve_prices"] = window.price_table.reserve
    entries["line_prices"] = window.price_table.lines
    if has_products(case):
        # A window that needs no spinning reserve does not have that product.
        held, paid = found.schedule.reserves or {}, window.price_table.products or {}
        none = np.zeros((len(sources(case)), length))
        entries["reserves"] = np.array([held.get(p, none) for p in products(case)])
        entries["product_prices"] = np.array([paid.get(p, none[0]) for p in products(case)])
    for name in entries.keys() & found.schedule.series.keys():
        raise UnsupportedError(f"a rolling horizon has a series '{name}' too: rename the device's")
    entries |= found.schedule.series
    return {name: own[..., :periods] for name, own in entries.items() if own is not None}


class Ledger:
    """It is filled up to `seam`."""

    def __init__(self, case: Case) -> None:
        self.case, self.seam = case, 0
        self.arrays: Arrays = {}

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.arrays[name]

    def write(self, first: int, entries: Mapping[str, NDArray[Any]]) -> None:
        """A window that was retried from an earlier start replaces what stood there."""
        self.seam = first + entries["on"].shape[-1]
        unknown = np.full((len(self.case.ties), self.seam - first), np.nan)
        for name, own in {"line_prices": unknown, **entries}.items():
            if name not in self.arrays:
                self.arrays[name] = np.zeros((*own.shape[:-1], len(self.case.periods)), own.dtype)
            self.arrays[name][..., first : self.seam] = own

    def schedule(self) -> Schedule:
        arrays: dict[str, Any] = {name: self[name] for name in SCHEDULE if name in self.arrays}
        series = {name: self[name] for kind in kinds_in(self.case) for name in kind.series}
        return Schedule(**arrays, series=series, reserves=self._by_product("reserves"))

    def past(self, kind: DeviceKind, name: str, seam: int) -> dict[str, Floats]:
        """Each series of one device, up to the `seam`."""
        row = list(kind.of(self.case)).index(name)
        return {key: self[key][row, :seam] for key in kind.series if seam}

    def prices(self) -> PriceTable:
        """There are none if any window went unpriced, and none of lines if any lacks those."""
        if np.isnan(self["prices"]).any():
            return PriceTable()
        reserve = self.arrays.get("reserve_prices")
        lines = None if np.isnan(self["line_prices"]).any() else self["line_prices"]
        return PriceTable(self["prices"], reserve, self._by_product("product_prices"), lines=lines)

    def _by_product(self, name: str) -> dict[str, Floats] | None:
        if name not in self.arrays:
            return None
        return dict(zip(products(self.case), self[name], strict=True))
