"""The units that the dynamic programme covers, as the arrays that it reads."""

from concurrent.futures import ThreadPoolExecutor
from copy import copy
from itertools import pairwise
from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dispatchlab.case import Case, Floats, Unit
from dispatchlab.case.devices import bids, devices
from dispatchlab.case.features import (
    DETERMINISTIC,
    EFFICIENCY,
    LABELS,
    WEIGHTS,
    Scope,
)
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.case.pieces import Piece, pieces
from dispatchlab.case.profiles import hourly
from dispatchlab.case.reserves import has_products, offers
from dispatchlab.case.unit import HOUR_ROUNDING
from dispatchlab.formulations.machine import initial_reach, machine, periods_covering
from dispatchlab.solvers.clock import Clock
from dispatchlab.strategies.lagrangian_dual.compiling import responder
from dispatchlab.strategies.lagrangian_dual.records import FREE, OFF, ON, PERIOD, UNIT

SCOPE = Scope("the Lagrangian dual", DETERMINISTIC - WEIGHTS, ignores=LABELS | EFFICIENCY)
# Ramps that reach a limit exactly may miss it by this share of the unit's size.
ROUNDING = 1e-11
Statuses = NDArray[np.int64]


class Response(NamedTuple):
    """A row a unit. `loss` is cost less revenue, and infinite for a unit that has no schedule."""

    loss: Floats
    on: NDArray[np.bool_]
    output: Floats
    reserve: Floats


def emits(unit: Unit) -> bool:
    return bool(unit.startup_emission) or any(
        s.e2 or s.e1 or s.e0 or s.e_exp for s in unit.segments
    )


def covered(case: Case) -> list[str]:
    """The units with one convex cost, and no budget, reserve product or emission that counts."""
    holders = {g for own in offers(case).values() for g in own} if has_products(case) else set()

    def is_covered(unit: Unit) -> bool:
        piece, *others = pieces(unit)
        is_convex = not (others or unit.zones or piece.has_concave_part)
        return is_convex and unit.energy_max == inf and not (emits(unit) and case.weighs_emission)

    return [g for g, unit in case.units.items() if g not in holders and is_covered(unit)]


def modelled(case: Case) -> list[str]:
    """The sources that need a model. A bid without offers belongs to the system."""
    in_fleet, bidding = set(covered(case)), bids(case)
    others = [name for name, own in devices(case).items() if own.offers or name not in bidding]
    return [*(g for g in case.units if g not in in_fleet), *others]


class Fleet:
    """`nodes` has, for each named unit, its row of the energy prices.

    A rough count of the `calls` to come, and the `seconds` for them, tell whether to compile.
    """

    def __init__(
        self, case: Case, nodes: dict[str, int], calls: int, threads: int = 1, seconds: float = inf
    ) -> None:
        count = len(case.periods)
        self.names, self.threads = list(nodes), max(1, min(threads, len(nodes)))
        self.units, self.periods = np.zeros(len(nodes), UNIT), np.zeros((len(nodes), count), PERIOD)
        costs, starts = [], []
        for k, g in enumerate(nodes):
            costs.append(_arcs(_describe(case, case.units[g], self.units[k], self.periods[k])))
            lags = np.arange(self.units[k]["longest_lag"] + 1)
            starts.append(_start_costs(case.units[g], case.hours_per_period * lags))
        self.units["node"], self.units["arcs"] = list(nodes.values()), [len(f) - 1 for f in costs]
        self.units["holds_reserve"] = any(case.reserve) and not has_products(case)
        self.costs, self.starts = _stacked(costs, (4,)), _stacked(starts, ())
        self._clock, self._calls, self._expected = Clock(seconds), 0, calls
        self._respond = responder(self.periods.size * calls, seconds)

    def respond(self, energy: Floats, reserve: Floats, held: Statuses | None = None) -> Response:
        """The prices are per MW and period, and those of the reserve are at least 0.

        `held` has FREE, OFF or ON for each unit and period, on top of the case's own.
        """
        if held is None:
            return self._respond_with(self.units, self.periods, energy, reserve)
        units, periods, own = self.units.copy(), self.periods.copy(), self.periods["status"]
        units["may_rest"] &= ~(held == ON).any(axis=1)
        periods["status"] = np.where(held == FREE, own, held)
        found = self._respond_with(units, periods, energy, reserve)
        found.loss[((own != FREE) & (periods["status"] != own)).any(axis=1)] = inf
        return found

    def holding(self, row: int, period: int, on: bool) -> "Fleet":
        """With one more status held, which must have been free."""
        other = copy(self)
        other.units, other.periods = self.units.copy(), self.periods.copy()
        other.units["may_rest"][row] &= not on
        other.periods["status"][row, period] = ON if on else OFF
        return other

    def _respond_with(self, units: Any, periods: Any, energy: Floats, reserve: Floats) -> Response:
        self._calls += 1
        if self._calls > self._expected:
            # Quadratic costs take hundreds of rounds, which may repay the machine code after all.
            self._expected = 2 * self._calls
            self._respond = responder(self.periods.size * self._expected, self._clock.remaining)
        shape = self.periods.shape
        found = Response(
            np.zeros(shape[0]), np.zeros(shape, bool), np.zeros(shape), np.zeros(shape)
        )
        data = units, periods, self.costs, self.starts
        # Numba would compile afresh for another type or order in memory.
        prices = [np.array(price, dtype=float, order="C") for price in (energy, reserve)]

        def run(part: slice) -> None:
            self._respond(*(a[part] for a in data), *prices, *(a[part] for a in found))

        if self.threads == 1:
            run(slice(None))
        else:
            ends = np.linspace(0, shape[0], 4 * self.threads + 1).astype(int)
            with ThreadPoolExecutor(self.threads) as pool:
                list(pool.map(run, (slice(*pair) for pair in pairwise(ends))))
        return found

    def event_cost(self, row: int, on: list[bool]) -> float:
        """What one unit's starts and stops cost, with these statuses."""
        unit, periods, total, stopped = self.units[row], self.periods[row], 0.0, None
        for t, (was_on, is_on) in enumerate(pairwise([bool(unit["was_on"]), *on])):
            if was_on and not is_on:
                total, stopped = total + unit["shutdown_cost"], t
            elif is_on and not was_on and stopped is None:
                total += periods[t]["first_start"]
            elif is_on and not was_on and stopped is not None:
                lag = min(t - stopped, unit["longest_lag"])
                total += periods[t]["start_factor"] * self.starts[row, lag]
        return float(total)


def _describe(case: Case, unit: Unit, record: Any, periods: Any) -> Piece:
    """Fill the unit's records, and return its cost."""
    own, hours, count = machine(case, unit), case.hours_per_period, len(case.periods)
    tolerance, was_on = magnitudes(case).tolerance, unit.initially_on
    low, high, status, factor, extra = hourly(unit, count)
    otherwise = ON if unit.must_run or case.problem == "dispatch" else FREE
    periods["status"] = [otherwise if held is None else ON if held else OFF for held in status]
    periods["low"], periods["high"], periods["start_factor"] = low, high, factor
    periods["factor"], periods["extra"] = hours * np.array(factor), hours * np.array(extra)
    periods["first_start"] = inf
    if not was_on:
        first = periods_covering(case, unit.min_down + unit.initial_hours)
        costs = _start_costs(unit, hours * np.arange(count) - unit.initial_hours)
        periods["first_start"][first:] = (periods["start_factor"] * costs)[first:]

    start_low, stop_low = (
        -inf if mw is None else mw for mw in (unit.startup_floor, unit.shutdown_floor)
    )
    stop_high = min(unit.shutdown_limit, unit.shutdown_output_limit)
    before = unit.initial_output
    is_held = before is not None and not stop_low - tolerance <= before <= stop_high + tolerance
    ripe = max(periods_covering(case, unit.min_up - unit.initial_hours), is_held) if was_on else -1
    floor, ceiling = initial_reach(case, unit, own)
    lags = [periods_covering(case, startup.hours_off) for startup in unit.startups[1:]]
    pays = min([unit.shutdown_cost, *(startup.cost for startup in unit.startups)]) < 0
    values = {
        "ramp_up": own.ramp_up,
        "ramp_down": own.ramp_down,
        "initial_low": unit.p_min + floor,
        "initial_cap": unit.p_min + ceiling,
        "start_low": start_low,
        "start_cap": unit.startup_limit,
        "stop_low": stop_low,
        "stop_high": stop_high,
        "stop_cap": unit.shutdown_limit,
        "shutdown_cost": unit.shutdown_cost,
        "rounding": ROUNDING * max(unit.p_max, -unit.p_min),
        "min_up": min(own.min_up, count + 1),
        "min_down": min(own.min_down, count + 1),
        "longest_lag": min(max([own.min_down, *lags]), count + 1),
        "was_on": was_on,
        "ripe": min(ripe, count + 1),
        "stop_binds": stop_high < unit.p_max or stop_low > unit.p_min,
        "may_rest": not (was_on or pays or (periods["status"] == ON).any()),
    }
    for name, value in values.items():
        record[name] = value
    return own.pieces[0]


def _start_costs(unit: Unit, hours_off: Floats) -> Floats:
    later = [startup.hours_off - HOUR_ROUNDING for startup in unit.startups[1:]]
    costs = np.array([startup.cost for startup in unit.startups] or [0.0], dtype=float)
    return costs[np.searchsorted(later, hours_off, side="right")]


def _arcs(piece: Piece) -> Floats:
    low, c2 = piece.p_min, piece.c2
    rows = [(x, y, (y1 - y) / (x1 - x), 0.0) for (x, y), (x1, y1) in pairwise(piece.curve)]
    rows = rows or [(low, piece.convex_part(low), piece.c1 + 2 * c2 * low, 2 * c2)]
    return np.array([*rows, (piece.p_max, 0, 0, 0)], dtype=float)


def _stacked(arrays: list[Floats], trailing: tuple[int, ...]) -> Floats:
    table = np.zeros((len(arrays), max(map(len, arrays), default=0), *trailing))
    for row, values in zip(table, arrays, strict=True):
        row[: len(values)] = values
    return table
