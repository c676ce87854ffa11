"""The search on a large grid: cuts and dives in the warm LP, and then windows of time.

There a cold start of the LP costs more than a whole dive, so HiGHS's own search comes last.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from dispatchlab.case import Floats
from dispatchlab.solvers.highs import Highs
from dispatchlab.solvers.program import INTEGRALITY_TOLERANCE, Flags, Indices, Program
from dispatchlab.solvers.request import Outcome, Request
from dispatchlab.strategies.lp_guided.diving import Dive, Rule, largest, surest
from dispatchlab.strategies.lp_guided.layout import Layout
from dispatchlab.strategies.lp_guided.neighbourhoods import Search
from dispatchlab.strategies.lp_guided.pockets import Pockets
from dispatchlab.strategies.lp_guided.relaxation import Relaxed, fractional, relaxed_by

# The first round of cuts does most, and a hasty dive follows it. More come before the others.
HASTY, CAREFUL = Rule(surest, 0.5, 8), (Rule(surest, 0.25, 2), Rule(largest, 0.25, 2))
ROUNDS_OF_CUTS = 8
# The rest of its time is for a MILP on what an unfinished dive leaves fractional.
SHARE_FOR_A_DIVE = 0.8
# A round of cuts is the last unless it closes this share of the gap that is left.
WORTHWHILE = 0.02
# A limit that the LP or a schedule comes within this share of is held from the start of a MILP.
MARGIN = 0.1
# In periods. Around a window, outputs may still move for OVERLAP more.
WINDOW, STEP, OVERLAP = 10, 6, 2


class GridSearch(Search):
    # A window can take off only a part of the gap that is left.
    share_of_the_gap = 1 / 20

    def __init__(self, program: Program, layout: Layout, request: Request, pockets: Pockets):
        super().__init__(program, layout, request)
        self.pockets, self.integer, self.highs = pockets, program.integer, Highs(self.lp)

    def relaxation(self) -> Relaxed:
        """The periods on their own find nearly all the limits, at a tenth of the cost a round."""
        lp, linking = self.lp, self._rows_across_periods()
        self.highs.limit(linking, np.full(len(linking), -np.inf), np.full(len(linking), np.inf))
        apart = self.highs.run(self.request)
        self.request.report(np.inf, apart.bound)
        self.highs.limit(linking, lp.row_lower[linking], lp.row_upper[linking])
        whole = relaxed_by(self.highs, self.request)
        if whole.outcome.status == "stopped":
            return Relaxed(replace(whole.outcome, bound=max(whole.outcome.bound, apart.bound)))
        return whole

    def neighbourhoods(self, relaxed: Relaxed, x: Floats) -> Iterator[tuple[Flags, Floats]]:
        status, start = self.layout.status, self.request.start
        self._hold_near(x)
        if start is not None and not np.isnan(start[status]).any():
            yield np.zeros(status.shape, dtype=bool), start
        doubtful = np.zeros(status.shape, dtype=bool)
        for rounds, rule in zip((1, ROUNDS_OF_CUTS, 0), (HASTY, *CAREFUL), strict=True):
            x = self._tightened(x, rounds)
            if self.is_over():
                return
            dived = self._dived(x, rule)
            doubtful |= np.abs(dived - x)[status] > INTEGRALITY_TOLERANCE
            if not fractional(dived[self.integer]).any():
                self.keep(Outcome("solved", dived))
            elif self.best is None or not fractional(dived[status]).any():
                yield fractional(dived[status]), dived
            if self.is_over():
                return
        if self.best is None:
            yield doubtful | fractional(x[status]), x
        yield from self._windows(doubtful)

    def restricted(self, free: Flags, values: Floats) -> Program:
        """Away from what is free, the best schedule's outputs stay as they are too."""
        program = super().restricted(free, values)
        if values is not self.best:
            return program
        is_near = _with_neighbours(np.asarray(free.any(axis=0)), OVERLAP)
        lower, upper = program.lower.copy(), program.upper.copy()
        far = self.pockets.above[:, ~is_near]
        lower[far] = upper[far] = np.clip(values[far], lower[far], upper[far])
        return replace(program, lower=lower, upper=upper)

    def _rows_across_periods(self) -> Indices:
        columns = np.vstack([self.pockets.on, self.pockets.above])
        periods = np.tile(np.arange(columns.shape[1]), len(columns))
        marks = np.ones(columns.size), (columns.ravel(), periods)
        touched = abs(self.lp.matrix) @ sparse.csr_array(marks, (self.lp.columns, columns.shape[1]))
        return np.flatnonzero(np.diff(touched.indptr) > 1)

    def _tightened(self, x: Floats, rounds: int) -> Floats:
        """The LP's optimum after rounds of cuts, which raise the bound."""
        for _ in range(rounds):
            cuts, limits = self.pockets.cuts(self.highs.program, x)
            if not len(limits):
                break
            self.highs.add_rows(cuts, limits)
            clock = self.request.clock.part(self.request.clock.remaining / 4)
            tighter = relaxed_by(self.highs, replace(self.request, clock=clock))
            if tighter.warm is None or tighter.outcome.x is None:
                break
            x, before, self.lp = tighter.outcome.x, self.bound, self.lp.with_rows(cuts, limits)
            self.take_bound(tighter)
            self._hold_near(x)
            if self.is_over() or self.bound - before < WORTHWHILE * (self.cost - before):
                break
        return x

    def _dived(self, x: Floats, rule: Rule) -> Floats:
        root, clock = self.highs.api.getBasis(), self.for_a_while().clock
        request = replace(self.request, clock=clock.part(SHARE_FOR_A_DIVE * clock.remaining))
        dived = Dive(self.highs, self.pockets.on, self.pockets.span, request).from_point(x, rule)
        self.highs.restart(root)
        self._hold_near(dived)
        return dived

    def _windows(self, doubtful: Flags) -> Iterator[tuple[Flags, Floats]]:
        """What the LP and the dives disagree on, then the periods around it, then those units."""
        periods = doubtful.shape[1]
        for reach in (0, OVERLAP, periods):
            for first in range(0, max(1, periods - WINDOW + STEP), STEP):
                free = _with_neighbours(doubtful, reach)
                free[:, :first] = free[:, first + WINDOW :] = False
                if self.best is not None and free.any():
                    yield free, self.best
                    self._hold_near(self.best)

    def _hold_near(self, x: Floats) -> None:
        assert self.lp.lazy is not None
        self.lp = self.lp.holding(self.lp.lazy.beyond(x, self.lp.held, MARGIN))
        self.program = replace(self.lp, integer=self.integer).with_rows(*self.knapsacks)


def _with_neighbours(flags: Flags, periods: int) -> Flags:
    # It is slow to import, and most solves have no window.
    from scipy.ndimage import maximum_filter1d

    return np.asarray(maximum_filter1d(flags, 2 * periods + 1))
