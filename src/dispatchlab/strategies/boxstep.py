"""The restricted master of column generation, with its duals kept in a box around the best prices.

The box is the boxstep method of Marsten, Hogan and Blankenship (1975), credited from memory.
"""

from dataclasses import replace
from math import inf

import numpy as np
from scipy import sparse

from dispatchlab.case import Floats
from dispatchlab.solvers.highs import Highs
from dispatchlab.solvers.program import Flags, Program
from dispatchlab.solvers.request import Outcome, Request


class BoxedLP:
    """An LP that gains columns. `priced` has a column for each price, which picks out its row.

    Slack columns, which cost what the box's edges are, keep the duals of those rows inside it.
    """

    def __init__(self, program: Program, priced: sparse.csc_array) -> None:
        slack = np.zeros(2 * priced.shape[1])
        self.slack = np.arange(program.columns, program.columns + len(slack), dtype=np.int32)
        self.highs = Highs(
            replace(
                program,
                cost=np.append(program.cost, slack),
                matrix=sparse.csr_array(sparse.hstack([program.matrix, priced, -priced])),
                lower=np.append(program.lower, slack),
                upper=np.append(program.upper, slack + inf),
                integer=np.zeros(program.columns + len(slack), dtype=bool),
            )
        )

    def add(self, costs: Floats, columns: sparse.csc_array) -> None:
        entries = columns.nnz, columns.indptr[:-1], columns.indices, columns.data
        zeros = np.zeros(len(costs))
        self.highs.api.addCols(len(costs), costs, zeros, zeros + inf, *entries)

    def solve(self, centre: Floats, box: Floats, request: Request, unit: float = 1.0) -> Outcome:
        """`unit` is the price that a dual of 1 stands for."""
        edges = np.concatenate([centre + box, box - centre]) / unit
        self.highs.api.changeColsCost(len(edges), self.slack, edges)
        return self.highs.run(request)

    def parts(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        """The program's own columns, each price's slack, and the weights of the added columns."""
        point, slack, weights = np.split(x, [self.slack[0], self.slack[-1] + 1])
        return point, slack.reshape(2, -1).sum(axis=0), weights


def next_box(box: Floats, at_edge: Flags, is_solved: bool, has_risen: bool) -> Floats:
    """It widens where it holds a price back, and elsewhere narrows after a step that failed."""
    return box * np.where(
        at_edge, 4 if is_solved else 2 if has_risen else 1, 1 if has_risen else 0.8
    )
