"""The units' own choices at some prices, changed until every period could be met."""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dispatchlab.case import Case, Floats
from dispatchlab.case.devices import device_limits
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.strategies.lagrangian_dual.fleet import Fleet, Statuses
from dispatchlab.strategies.lagrangian_dual.records import FREE, OFF, ON

# A status is also held this many periods either side, where ramps keep one period from helping.
WIDTHS = (0, 1, 3, 8)
# At this many usual prices, a unit gives all that it can.
ANY_PRICE = 1e6


class _Choice(NamedTuple):
    """`room` is what each unit adds in each period to three margins, which must not be negative:
    capacity over the demand and the reserve, range over the reserve, and demand over least output.
    """

    loss: Floats
    on: NDArray[np.bool_]
    room: Floats


class Repair:
    def __init__(self, case: Case, fleet: Fleet, expired: Callable[[], bool]) -> None:
        self.fleet, self.expired, self.sizes = fleet, expired, magnitudes(case)
        (demand,) = map(np.array, case.demand.values())
        reserve, none = np.array(case.reserve or 0 * demand), np.zeros((2, len(demand)))
        least, most = sum(map(np.array, device_limits(case).values()), none)
        dumped = 0 if case.surplus_price is None else inf
        self.needs = np.array([demand + reserve - most, reserve, least - demand - dumped])
        self.demand = np.abs(demand)

    def statuses(self, prices: Floats, margin: float, sheds: bool = False) -> NDArray[np.bool_]:
        """`margin` is spare capacity, as a share of demand. What cannot be mended is left.

        If it `sheds`, no unit is held on for the demand's sake.
        """
        held = np.full(self.fleet.periods.shape, FREE)
        needs = self.needs + np.outer([margin - sheds, margin, 0], self.demand)
        while True:
            now = self._choice(prices, held)
            short = needs - now.room.sum(axis=1)
            kind, t = divmod(int(short.argmax()), short.shape[1])
            if short[kind, t] <= self.sizes.tolerance or self.expired():
                return now.on
            if not self._mend(prices, held, now, kind, t, short[kind, t]):
                needs[kind, t] = -inf

    def _mend(
        self, prices: Floats, held: Statuses, now: _Choice, kind: int, t: int, short: float
    ) -> bool:
        """Hold the units that lose least for each MW that they add. False if none adds any."""
        for width in WIDTHS:
            trial = held.copy()
            near = np.s_[:, max(t - width, 0) : t + width + 1]
            is_free = (held[near] == FREE) & (self.fleet.periods["status"][near] == FREE)
            trial[near][is_free] = OFF if kind == 2 else ON
            other = self._choice(prices, trial)
            gain = np.minimum((other.room - now.room)[kind, :, t], short)
            helping = np.flatnonzero((gain > self.sizes.tolerance) & (other.loss < inf))
            if len(helping):
                order = helping[np.argsort((other.loss - now.loss)[helping] / gain[helping])]
                # Half of the need at a time, so that the last of it goes to a unit that fits.
                taken = order[: np.searchsorted(np.cumsum(gain[order]), short / 2) + 1]
                held[taken] = trial[taken]
                return True
        return False

    def _choice(self, prices: Floats, held: Statuses) -> _Choice:
        found = self.fleet.respond(prices[:1], prices[1], held)
        high = np.full(prices[:1].shape, ANY_PRICE * self.sizes.price)
        statuses = found.on.astype(np.int64)
        full = self.fleet.respond(high, high[0] / 4, statuses)
        most, least = (
            full.output + full.reserve,
            self.fleet.respond(-high, 0 * high[0], statuses).output,
        )
        return _Choice(found.loss, found.on, np.array([most, most - least, -least]))
