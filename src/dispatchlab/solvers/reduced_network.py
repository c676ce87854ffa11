"""The hooks of a model that leaves out a grid, whose limits are lazy rows of its program."""

import pyomo.environ as pyo
from scipy import sparse

from dispatchlab.case import Floats
from dispatchlab.formulations.approximation import LateRows
from dispatchlab.modelling.context import context
from dispatchlab.solvers.compiler import Compiled
from dispatchlab.solvers.program import Indices, Program
from dispatchlab.solvers.shifts import Shifts


class ReducedNetwork(LateRows):
    """The limits never become Pyomo objects. HiGHS takes them as it solves, and any other solver
    round by round. Shifts have an entry for each area or tie, and within that for each period.
    """

    has_error = False
    # The model's ties that carry an area's whole injection to its island's reference.
    spokes: range

    def attached(self, m: pyo.Block, compiled: Compiled) -> Compiled:
        """With the lazy rows, and any columns that they need."""
        raise NotImplementedError

    def nearly_full(
        self, program: Program, x: Floats, margin: float
    ) -> tuple[sparse.csr_array, Floats, Indices]:
        """The rows held that x is within this share of, with their limits and their periods."""
        raise NotImplementedError

    def with_binding_rows(self, program: Program, x: Floats) -> Program:
        raise NotImplementedError

    def demand_shifts(self, program: Program, x: Floats, own: Shifts) -> Shifts:
        """For the areas of the whole case, from those for the model's `own`."""
        raise NotImplementedError

    def limit_shifts(self, program: Program, own: Shifts) -> Shifts:
        """The same for its ties."""
        raise NotImplementedError


def reduced_network(m: pyo.Block) -> ReducedNetwork | None:
    return next((p for p in context(m).approximations if isinstance(p, ReducedNetwork)), None)
