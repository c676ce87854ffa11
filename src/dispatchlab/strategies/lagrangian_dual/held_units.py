"""Units whose statuses are held, with only the variables and the rows that can still matter.

    output = low + Σ fill[k]              a fill for each segment of the cost within reach
    reserve = cap − output                or a variable, where the ramp can limit it

With nothing to commit, and no row for a ramp that cannot bind, they build several times faster.
A quadratic cost has secants, which are shortest where its slope is near the price. Adding
c2 fill (fill − width) for each fill makes them exact, and the re-dispatch does so.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray

from dispatchlab.case import Case, Floats
from dispatchlab.formulations.approximation import Approximation
from dispatchlab.modelling.context import context
from dispatchlab.strategies.lagrangian_dual.fleet import Fleet
from dispatchlab.strategies.lagrangian_dual.single_unit_dp import BEFORE, limits

# Secants meet where the slope is this many times the price.
NEAR_THE_PRICE = (0.9, 0.97, 1.0, 1.03, 1.1)


class HeldUnits:
    """`rows` are the units' places in `fleet`, and `prices` has a row a node."""

    def __init__(
        self, case: Case, fleet: Fleet, rows: list[int], on: NDArray[np.bool_], prices: Floats
    ) -> None:
        self.case, self.fleet, self.rows, self.on, self.prices = case, fleet, rows, on[rows], prices
        self.outputs: list[tuple[float, list[Any]]] = []
        self.reserves: list[list[Any]] = [[] for _ in case.periods]
        self.secant_errors: list[Any] = []

    def add_to(self, m: pyo.Block) -> None:
        """Inject their power and add their cost. `reserves` then has what they hold."""
        m.held_units = block = pyo.Block()
        block.mw = pyo.VarList(domain=pyo.NonNegativeReals)
        block.limit = pyo.ConstraintList()
        costs = [
            cost
            for row, on in zip(self.rows, self.on.tolist(), strict=True)
            for cost in self._add_unit(m, row, on)
        ]
        block.secant_error, block.true_secant_error = (
            pyo.Expression(expr=0),
            pyo.Expression(expr=sum(self.secant_errors)),
        )
        context(m).add_cost("running", sum(costs) + block.secant_error)
        if self.secant_errors:
            context(m).approximations.append(_Secants())

    def output(self) -> Floats:
        mw = np.zeros(self.on.shape)
        mw[self.on] = [sum((fill.value or 0 for fill in fills), low) for low, fills in self.outputs]
        return mw

    def secant_error(self) -> float:
        """The true cost less the secants', at the values that the model holds."""
        return float(sum(map(pyo.value, self.secant_errors)))

    def _add_unit(self, m: pyo.Block, row: int, on: list[bool]) -> Iterator[Any]:
        """Yield the terms of its cost."""
        fleet, block, shared = self.fleet, m.held_units, context(m)
        yield fleet.event_cost(row, on)
        if not any(on):
            return
        unit, area = _as_dict(fleet.units[row]), self.case.units[fleet.names[row]].area
        arcs = fleet.costs[row, : unit["arcs"] + 1].tolist()
        up, down, prices = unit["ramp_up"], unit["ramp_down"], self.prices[unit["node"]].tolist()
        before: Any = None
        for t, now in enumerate(map(_as_dict, fleet.periods[row])):
            if not on[t]:
                before = None
                continue
            begun = BEFORE if t == 0 and unit["was_on"] else t
            low, high, cap = limits(unit, now, before is None, begun, on[t + 1 : t + 2] == [False])
            yield from self._fill(block, arcs, now, prices[t], low, high)
            mw = sum(self.outputs[-1][1], low)
            shared.inject(area, t + 1, mw)

            held = cap - mw if unit["holds_reserve"] else 0
            if before is not None:
                earlier, least, most = before
                if least + up < (cap if unit["holds_reserve"] else high):
                    if unit["holds_reserve"]:
                        held = block.mw.add()
                        block.limit.add(mw + held <= cap)
                    _at_most(block, mw + held - earlier, up)
                if most - down > low:
                    _at_most(block, earlier - mw, down)
            self.reserves[t].append(held)
            before = mw, low, high

    def _fill(
        self, block: pyo.Block, arcs: list[list[float]], now: dict[str, Any], price: float,
        low: float, high: float,
    ) -> Iterator[Any]:  # fmt: skip
        """Add one period's output to `outputs`, and yield the terms of its cost."""
        factor, extra, fills = now["factor"], now["extra"], []
        yield factor * arcs[0][1] + extra * low
        for (start, _, slope, curvature), (end, *_) in pairwise(arcs):
            if start < low:
                below = min(low, end) - start
                yield factor * below * (slope + curvature * below / 2)
            points = [max(low, start), min(high, end)]
            if bend := factor * curvature:
                near = (start + (k * price - extra - factor * slope) / bend for k in NEAR_THE_PRICE)
                points[1:1] = sorted(mw for mw in near if points[0] < mw < points[1])
            for left, right in pairwise(points):
                if left < right:
                    fills.append(fill := block.mw.add())
                    fill.ub = right - left
                    yield (factor * slope + extra + bend * ((left + right) / 2 - start)) * fill
                    if bend:
                        self.secant_errors.append(bend / 2 * fill * (fill - (right - left)))
        self.outputs.append((low, fills))


class _Secants(Approximation):
    description = "secants stand in for the quadratic costs of the units that are held"
    redispatched = True

    @contextmanager
    def exact_nearby(self, m: pyo.Block) -> Iterator[None]:
        m.held_units.secant_error.expr = m.held_units.true_secant_error
        try:
            yield
        finally:
            m.held_units.secant_error.expr = 0


def _as_dict(record: Any) -> dict[str, Any]:
    """Pyomo is far slower with NumPy's numbers than with Python's."""
    return dict(zip(record.dtype.names, record.item(), strict=True))


def _at_most(block: pyo.Block, change: Any, ramp: float) -> None:
    """A change with no variable in it is kept, as the DP made these statuses."""
    if not isinstance(change, int | float):
        block.limit.add(change <= ramp)
