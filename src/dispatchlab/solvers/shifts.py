"""Changes to a program's limits, whose costs are prices."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from dispatchlab.solvers.program import Program

# Which shift, which row or column, and by how much. One of −1 is not in the program.
Entries = tuple[ArrayLike, ArrayLike, ArrayLike]
NONE: Entries = [], [], []


class Shifts(NamedTuple):
    """A row for each: the rise in the limits of the program's `rows`, the rise in its columns'
    `upper` bounds, and the fall in their `lower` ones.
    """

    rows: sparse.csr_array
    upper: sparse.csr_array
    lower: sparse.csr_array

    @classmethod
    def of(
        cls,
        program: Program,
        count: int,
        rows: Entries = NONE,
        upper: Entries = NONE,
        lower: Entries = NONE,
    ) -> "Shifts":
        on_columns = (_matrix(own, count, program.columns) for own in (upper, lower))
        return cls(_matrix(rows, count, program.rows), *on_columns)

    @classmethod
    def joined(cls, parts: Sequence["Shifts"]) -> "Shifts":
        return cls(*(sparse.csr_array(sparse.vstack(own)) for own in zip(*parts, strict=True)))

    @property
    def size(self) -> int:
        return self.rows.shape[0]

    def plus(self, other: "Shifts") -> "Shifts":
        return Shifts(*(sparse.csr_array(a + b) for a, b in zip(self, other, strict=True)))

    def picked(self, places: ArrayLike) -> "Shifts":
        """These of them, where −1 is one that changes nothing."""
        count = np.size(places)
        pick = _matrix((np.arange(count), np.ravel(places), 1.0), count, self.size)
        return Shifts(*(sparse.csr_array(pick @ own) for own in self))


def _matrix(entries: Entries, count: int, width: int) -> sparse.csr_array:
    which, where, steps = np.broadcast_arrays(*entries)
    kept = (where >= 0) & (steps != 0)
    places = which[kept].astype(np.intp), where[kept].astype(np.intp)
    return sparse.csr_array((steps[kept].astype(float), places), (count, width))
