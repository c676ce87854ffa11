"""The core of a commitment: a model in which only the statuses in doubt are free.

It leaves out the units that are never on, and holds most of the others apart, in a leaner form. Its
schedules are the case's own, and so are its prices, but its bound is no bound on the case.
"""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray
from pyomo.common.gc_manager import PauseGC

from dispatchlab.case import Case, Floats, Schedule
from dispatchlab.formulations.formulation import Formulation
from dispatchlab.formulations.selection import only_as_needed
from dispatchlab.modelling.context import Role, context
from dispatchlab.modelling.model import new_model
from dispatchlab.modelling.quiet import quiet_pyomo
from dispatchlab.models.economic_dispatch import least_cost
from dispatchlab.models.unit_commitment import commitment, operation
from dispatchlab.strategies.lagrangian_dual.fleet import Fleet
from dispatchlab.strategies.lagrangian_dual.held_units import HeldUnits

Flags = NDArray[np.bool_]


class Core:
    """`on` and `free` have a row for each unit of `fleet`. Any other unit is wholly free."""

    def __init__(self, case: Case, fleet: Fleet, on: Flags, free: Flags, prices: Floats) -> None:
        self.whole, self.fleet, self.on, self.free = case, fleet, on, free
        is_held = np.count_nonzero(free, axis=1) == 0
        # A case needs a unit.
        is_held[0] &= not is_held.all()
        self.held = HeldUnits(case, fleet, np.flatnonzero(is_held).tolist(), on, prices)
        apart = {fleet.names[row] for row in self.held.rows}
        self.case = replace(case, units={g: u for g, u in case.units.items() if g not in apart})
        self.is_inside = np.array([g not in apart for g in case.units])

    def model(self, formulation: Formulation) -> pyo.ConcreteModel:
        case, formulation = self.case, only_as_needed(formulation, self.case)
        with PauseGC(), quiet_pyomo():
            m = new_model(case, formulation)
            commitment(m, case, formulation)
            self.held.add_to(m)
            operation(m, case, formulation)
            least_cost(m)
            for rule in context(m).rules_in(Role.RESERVE):
                for t, row in rule.members(m).items():
                    row.set_value(sum([row.body, *self.held.reserves[t - 1]]) >= row.lb)
        for row, t in np.argwhere(~self.free).tolist():
            if (g := self.fleet.names[row]) in case.units:
                m.on[g, t + 1].bounds = (int(self.on[row, t]),) * 2
        return m

    def joined(self, own: Schedule) -> Schedule:
        """The whole case's schedule, from the core's and the values that its model holds."""

        def with_held(inside: np.ndarray, held: np.ndarray | int) -> np.ndarray:
            devices = np.ones(len(inside) - len(self.case.units), dtype=bool)
            rows = np.append(self.is_inside, devices)
            every = np.zeros((len(rows), inside.shape[1]), dtype=inside.dtype)
            every[rows], every[~rows] = inside, held
            return every

        return replace(
            own,
            output=with_held(own.output, self.held.output()),
            on=with_held(own.on, self.held.on),
            reserves=own.reserves and {p: with_held(mw, 0) for p, mw in own.reserves.items()},
            segment=None if own.segment is None else with_held(own.segment, -1),
        )

    def part_of(self, schedule: Schedule) -> Schedule:
        """Enough of the whole case's schedule to start the core's model from."""
        inside, segment = self.is_inside, schedule.segment
        return replace(
            schedule,
            output=schedule.output[inside],
            on=schedule.on[inside],
            segment=None if segment is None else segment[inside],
        )
