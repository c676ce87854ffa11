"""Reserve products: the room that each source has for them, their requirements and their cost."""

from collections.abc import Iterator, Mapping
from itertools import accumulate, pairwise, starmap
from typing import NamedTuple

import numpy as np

from dispatchlab.case import Case, Floats, Schedule
from dispatchlab.case.devices import sources
from dispatchlab.case.reserves import offers, products, served_by
from dispatchlab.verify.devices import DeviceCheck
from dispatchlab.verify.history import History, column
from dispatchlab.verify.profiles import Profiles
from dispatchlab.verify.unit_rules import available_reserve
from dispatchlab.verify.violation import Violation, literal, violations

Held = Mapping[str, Floats]


class Room(NamedTuple):
    """The most that each of the `rows` of `sources(case)` can hold of some products together."""

    rule: str
    products: list[str]
    rows: slice
    mw: Floats
    wording: str


class Reserves:
    """What a case and a schedule's outputs allow. Arrays have a row for each of `sources(case)`."""

    def __init__(
        self,
        case: Case,
        schedule: Schedule,
        past: History,
        hourly: Profiles,
        checks: list[DeviceCheck],
    ) -> None:
        self.case, self.past, self.hourly = case, past, hourly
        self.products, self.names = products(case), list(sources(case))
        self.up = [p for p, product in self.products.items() if product.direction == "up"]
        self.down = [p for p in self.products if p not in self.up]
        self.serving = {
            p: [q for q in self.products if p in served_by(q, self.products)] for p in self.products
        }
        ends = accumulate((len(check.names) for check in checks), initial=len(case.units))
        self.rows = dict(zip(checks, starmap(slice, pairwise(ends)), strict=True))
        online = np.vstack([schedule.on, np.ones(schedule.device_output.shape, dtype=bool)])
        self.offered: dict[str, Floats] = {}
        self.price: dict[str, Floats] = {}
        for p, made in offers(case).items():
            table = [
                (offer.mw, offer.offline_mw, offer.price) if offer else (0, 0, 0)
                for offer in map(made.get, self.names)
            ]
            mw, offline_mw, price = np.array(table, dtype=float).T[:, :, None]
            self.offered[p] = np.asarray(np.where(online, mw, offline_mw), dtype=float)
            self.price[p] = price

    def rooms(self, schedule: Schedule, given: Schedule) -> Iterator[Room]:
        """No room is below 0: an output beyond its limit is a violation of its own."""
        for room in (*self._of_units(schedule), *self._of_devices(schedule, given)):
            if room.products and room.mw.size:
                yield room._replace(mw=np.maximum(room.mw, 0.0))

    def _of_units(self, schedule: Schedule) -> Iterator[Room]:
        case, past, on, mw = self.case, self.past, schedule.on, schedule.output
        upward = available_reserve(case, schedule, past, self.hourly)
        footroom = mw - self.hourly.p_min
        fall = case.hours_per_period * column(case, "ramp_down") - (past.previous_output - mw)
        downward = np.where(past.stays_on, np.fmin(footroom, fall), footroom)
        rules = [
            ("reserve_up", self.up, on, upward, "upward reserve than it has room for"),
            ("reserve_down", self.down, on, downward, "downward reserve than it has room for"),
            ("reserve_offline", self.up, ~on, self.hourly.p_max, "offline reserve than its p_max"),
        ]
        for way, group in (("up", self.up), ("down", self.down)):
            timed = {p: m for p in group if (m := self.products[p].minutes) is not None}
            for minutes in sorted(set(timed.values())):
                as_fast = [p for p in timed if timed[p] <= minutes]
                reach = column(case, f"ramp_{way}") * minutes / 60
                what = f"{way}ward reserve than it can ramp in {minutes:g} minutes"
                rules.append(("reserve_minutes", as_fast, on, reach, what))
        for rule, group, applies, most, what in rules:
            wording = f"unit {{name}} holds {{amount}} MW more {what}"
            yield Room(rule, group, slice(len(on)), np.where(applies, most, np.inf), wording)

    def _of_devices(self, schedule: Schedule, given: Schedule) -> Iterator[Room]:
        for way, group in (("up", self.up), ("down", self.down)):
            holds = f"{{name}} holds {{amount}} MW more {way}ward reserve than"
            for check, rows in self.rows.items():
                for rule, mw, what in check.rooms(way, schedule.series, given.series):
                    yield Room(rule, group, rows, mw, f"{literal(check.kind.noun)} {holds} {what}")

    def shortfall(self, held: Held) -> dict[str, Floats]:
        total = {p: mw.sum(axis=0) for p, mw in held.items()}
        return {
            p: np.maximum(np.array(product.requirement) - sum(total[q] for q in self.serving[p]), 0)
            for p, product in self.products.items()
        }

    def costs(self, held: Held) -> Floats:
        paid = np.sum([self.price[p] * mw for p, mw in held.items()], axis=0)
        return np.asarray(paid * self.case.counted_hours, dtype=float)

    def violations(self, schedule: Schedule, tolerance: float) -> Iterator[Violation]:
        held = schedule.reserves
        assert held is not None
        for p, mw in held.items():
            for excess, how in ((-mw, "below 0"), (mw - self.offered[p], "beyond what it offers")):
                wording = f"{{name}} holds {{amount}} MW of reserve {literal(p)} {how}"
                yield from violations("offer", excess, self.names, tolerance, wording)
        for room in self.rooms(schedule, schedule):
            excess = sum(held[p][room.rows] for p in room.products) - room.mw
            yield from violations(room.rule, excess, self.names[room.rows], tolerance, room.wording)
        for p, short in self.shortfall(held).items():
            if self.products[p].shortfall_price is None:
                wording = "reserve {name} is {amount} MW short"
                yield from violations("reserve", short[None], [p], tolerance, wording)
