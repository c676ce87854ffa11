"""One small linear program, solved thousands of times with other bounds and prices."""

from functools import cached_property

import numpy as np

from dispatchlab.case import Floats
from dispatchlab.deadline import checkpoint
from dispatchlab.solvers.highs import Highs
from dispatchlab.solvers.highs_model import Status
from dispatchlab.solvers.program import Indices, Program

TOLERANCE = 1e-9
SECONDS_A_SOLVE = 5.0


class UndecidedError(Exception):
    """A solver gave neither an optimum nor a proof that there is none."""


class WarmProgram:
    """Only `columns` change. The LP starts from its last basis, and is seldom fractional."""

    def __init__(self, program: Program, columns: Indices) -> None:
        self.program, self.columns = program, columns.astype(np.int32)
        self.integers = np.flatnonzero(program.integer)
        self.relaxed = Highs(program.relaxed())
        self.relaxed.set(presolve="off")

    @cached_property
    def whole(self) -> Highs:
        highs = Highs(self.program)
        highs.set(mip_rel_gap=0.0, mip_feasibility_tolerance=TOLERANCE)
        highs.set(mip_heuristic_effort=0.0)
        return highs

    def solve(self, lower: Floats, upper: Floats, prices: Floats, relax: bool) -> Floats | None:
        """The optimum of the cost less prices · columns, or None if it is infeasible."""
        x = self._run(self.relaxed, lower, upper, prices)
        if x is None or relax:
            return x
        is_whole = np.abs(x[self.integers] - x[self.integers].round()).max(initial=0) <= TOLERANCE
        return x if is_whole else self._run(self.whole, lower, upper, prices)

    def _run(self, highs: Highs, lower: Floats, upper: Floats, prices: Floats) -> Floats | None:
        """`Highs.run` starts a thread, which takes longer than these solves."""
        checkpoint()
        api, columns = highs.api, self.columns
        api.changeColsBounds(len(columns), columns, lower, upper)
        api.changeColsCost(len(columns), columns, -prices)
        api.setOptionValue("time_limit", api.getRunTime() + SECONDS_A_SOLVE)
        api.run()
        status = api.getModelStatus()
        if status == Status.kInfeasible:
            return None
        if status != Status.kOptimal:
            raise UndecidedError
        return np.array(api.getSolution().col_value)
