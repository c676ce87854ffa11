"""The limits as lazy rows of a plate's program, and what one more MW does to them."""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from dispatchlab.case import Floats
from dispatchlab.refinement.marginal import AT_LIMIT
from dispatchlab.refinement.solution import values_of
from dispatchlab.solvers.compiler import Compiled
from dispatchlab.solvers.program import Indices, Program
from dispatchlab.solvers.reduced_network import ReducedNetwork
from dispatchlab.solvers.shifts import Shifts
from dispatchlab.strategies.copper_plate.limits import Limits, Watch
from dispatchlab.strategies.copper_plate.plate import Plate

# A smaller factor is the factorisation's rounding.
NO_EFFECT = 1e-11


class LineLimits(ReducedNetwork):
    description = "it holds only the line limits that have been found to matter"

    def __init__(self, plate: Plate) -> None:
        self.plate, self.watch = plate, Watch(plate.grid)
        self.spokes = range(len(plate.links), len(plate.case.ties))

    def attached(self, m: pyo.Block, compiled: Compiled) -> Compiled:
        rows = LimitRows(self.plate, self.watch, m, compiled)
        program, scale = compiled.program, compiled.scale
        cost = self.watch.prices.ravel() * rows.mw / scale.money
        program = replace(program.with_slacks(cost), lazy=rows)
        return replace(
            compiled,
            program=program.holding(np.arange(len(self.watch.found.key))),
            scale=replace(scale, columns=np.append(scale.columns, np.full(len(cost), rows.mw))),
            rest=rows.least_overload,
        )

    def was_missed(self, m: pyo.Block) -> bool:
        flows, every = self.plate.flows(values_of(m, m.flow)), np.arange(len(self.watch.found.key))
        return bool(len(self.watch.beyond(flows, self.watch.least_overload(flows), every, 0.0)))

    def cost_outside(self, m: pyo.Block) -> float:
        flows = self.plate.flows(values_of(m, m.flow))
        return float(np.sum(self.watch.prices * self.watch.least_overload(flows)))

    def nearly_full(
        self, program: Program, x: Floats, margin: float
    ) -> tuple[sparse.csr_array, Floats, Indices]:
        rows, held = _rows_of(program), self.watch.found.only(program.held)
        matrix, limits = rows.rows(program.held)
        slack = rows.mw * (limits - matrix @ x)
        near = np.flatnonzero(slack <= margin * np.abs(held.mw) + self.watch.tolerance)
        return matrix[near], limits[near], held.period[near]

    def with_binding_rows(self, program: Program, x: Floats) -> Program:
        return program.holding(self.watch.binding(*_rows_of(program).state(x), program.held))

    def demand_shifts(self, program: Program, x: Floats, own: Shifts) -> Shifts:
        """One more MW is taken at the reference, and moves each limit by the area's factor."""
        plate, periods = self.plate, self.watch.periods
        place = np.full(len(plate.whole.areas), -1)
        place[plate.kept] = np.arange(len(plate.kept))
        at_reference = own.picked(_by_period(place[plate.grid.reference_of], periods))
        limits, rows = self._held(program)
        # The others cannot matter, and each has a factor for every area.
        binding = np.flatnonzero((program.activity(x) >= program.row_upper - AT_LIMIT)[rows])
        limits, rows = limits.only(binding), rows[binding]
        factors = plate.on_areas(limits.weights)
        factors[np.abs(factors) <= NO_EFFECT] = 0
        which = np.arange(len(place)) * periods + limits.period[:, None]
        steps = which, rows[:, None], factors / _rows_of(program).mw
        moved = at_reference.plus(Shifts.of(program, at_reference.size, steps))
        return own.picked(_by_period(place, periods))._replace(rows=moved.rows)

    def limit_shifts(self, program: Program, own: Shifts) -> Shifts:
        plate, periods = self.plate, self.watch.periods
        place = np.full(len(plate.whole.ties), -1)
        place[plate.links] = np.arange(len(plate.links))
        of_links = own.picked(_by_period(place, periods))
        (limits, rows), lines = self._held(program), np.array(plate.grid.lines)
        # A limit on the far side of 0 is a forced flow.
        is_line = (limits.element < len(lines)) & (limits.mw >= 0)
        which = lines[limits.element[is_line]] * periods + limits.period[is_line]
        steps = which, rows[is_line], 1 / _rows_of(program).mw
        return of_links.plus(Shifts.of(program, of_links.size, steps))

    def _held(self, program: Program) -> tuple[Limits, Indices]:
        """They are the program's last rows."""
        rows = np.arange(program.rows - len(program.held), program.rows)
        return self.watch.found.only(program.held), rows


class LimitRows:
    """For one program, whose last columns are the overloads. Those and the rows count in `mw`."""

    def __init__(self, plate: Plate, watch: Watch, m: pyo.Block, compiled: Compiled) -> None:
        self.plate, self.watch = plate, watch
        self.columns = compiled.columns_of(m.flow.values()).reshape(-1, watch.periods)
        self.sizes = compiled.scale.columns[self.columns]
        self.mw = float(self.sizes.max(initial=0)) or 1.0
        self.overloads = compiled.program.columns + np.arange(watch.prices.size)
        self.width = compiled.program.columns + watch.prices.size

    def state(self, x: Floats) -> tuple[Floats, Floats]:
        """The flows and the overloads."""
        return self._flows(x), self.mw * x[self.overloads].reshape(self.watch.prices.shape)

    def least_overload(self, x: Floats) -> Floats:
        if not len(self.overloads) or np.isnan(x[self.columns]).any():
            return np.full(len(self.overloads), np.nan)
        return self.watch.least_overload(self._flows(x)).ravel() / self.mw

    def beyond(self, x: Floats, held: Indices, margin: float) -> Indices:
        return self.watch.beyond(*self.state(x), held, margin)

    def rows(self, numbers: Indices) -> tuple[sparse.csr_array, Floats]:
        limits = self.watch.found.only(numbers)
        factors = self.plate.on_ties(limits.weights)
        row, tie = np.nonzero(np.abs(factors) > NO_EFFECT)
        at, overload = (tie, limits.period[row]), self.watch.overload_of(limits)
        soft = np.flatnonzero(overload >= 0)
        values = np.append(factors[row, tie] * self.sizes[at] / self.mw, -np.ones(len(soft)))
        places = np.append(row, soft), np.append(self.columns[at], self.overloads[overload[soft]])
        matrix = sparse.csr_array((values, places), (len(numbers), self.width))
        return matrix, -limits.excess(self.plate.idle_flows) / self.mw

    def _flows(self, x: Floats) -> Floats:
        return self.plate.flows(x[self.columns] * self.sizes)


def _rows_of(program: Program) -> LimitRows:
    assert isinstance(program.lazy, LimitRows)
    return program.lazy


def _by_period(places: Indices, periods: int) -> Indices:
    return np.where(places[:, None] < 0, -1, places[:, None] * periods + np.arange(periods))
