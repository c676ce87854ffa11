"""A model as matrices: minimise cost·x + squares, with limits on matrix x + products."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from dispatchlab.case import Floats

Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

INTEGRALITY_TOLERANCE = 1e-6


class Products(NamedTuple):
    """Quadratic terms: `value` × x[i] × x[j] is added to `row`."""

    row: Indices
    i: Indices
    j: Indices
    value: Floats

    @classmethod
    def none(cls) -> Self:
        return cls(np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0))

    def at(self, x: Floats, rows: int) -> Floats:
        return np.bincount(self.row, self.value * x[self.i] * x[self.j], rows).astype(float)

    def jacobian(self, x: Floats, rows: int) -> sparse.csr_array:
        slopes = np.concatenate([self.value * x[self.j], self.value * x[self.i]])
        where = np.tile(self.row, 2), np.concatenate([self.i, self.j])
        return sparse.csr_array((slopes, where), shape=(rows, len(x)))

    def apart_from(self, held: Flags, x: Floats, rows: int) -> tuple["Products", sparse.csr_array]:
        """The terms without a held column, and the linear terms that the others are at x."""
        is_linear = held[self.i] | held[self.j]
        row, i, j, value = self._only(is_linear)
        known, other = np.where(held[i], (i, j), (j, i))
        linear = sparse.csr_array((value * x[known], (row, other)), shape=(rows, len(x)))
        return self._only(~is_linear), linear

    def _only(self, kept: Flags) -> "Products":
        return Products(self.row[kept], self.i[kept], self.j[kept], self.value[kept])

    def hessian(self, weights: Floats, columns: int) -> sparse.csr_array:
        """Of the rows' weighted sum."""
        where = np.concatenate([self.i, self.j]), np.concatenate([self.j, self.i])
        values = np.tile(self.value * weights[self.row], 2)
        return sparse.csr_array((values, where), shape=(columns, columns))


class LazyRows(Protocol):
    """Rows, matrix x ≤ limit, too many to write down. Each has a number once it is found."""

    def beyond(self, x: Floats, held: Indices, margin: float) -> Indices:
        """The worst of those not `held` that x breaks, or comes within this share of breaking."""

    def rows(self, numbers: Indices) -> tuple[sparse.csr_array, Floats]: ...


@dataclass(frozen=True, eq=False)
class Program:
    """`squares` are the objective's quadratic terms, all in row 0; `products` are the rows'.

    The `lazy` rows are part of it too. Those that are `held` have been appended to the matrix.
    """

    cost: Floats
    constant: float
    squares: Products
    matrix: sparse.csr_array
    products: Products
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Flags
    lazy: LazyRows | None = None
    held: Indices = field(default_factory=lambda: np.zeros(0, np.intp))

    @property
    def rows(self) -> int:
        return len(self.row_lower)

    @property
    def columns(self) -> int:
        return len(self.cost)

    @property
    def kind(self) -> str:
        """LP, QP or QCP, after MI if there are integers."""
        degree = "QCP" if len(self.products.row) else "QP" if len(self.squares.row) else "LP"
        return f"MI{degree}" if self.integer.any() else degree

    def objective(self, x: Floats) -> float:
        return float(self.cost @ x + self.squares.at(x, 1)[0] + self.constant)

    def gradient(self, x: Floats) -> Floats:
        return np.asarray(self.cost + self.squares.jacobian(x, 1).toarray()[0], dtype=float)

    def activity(self, x: Floats) -> Floats:
        return np.asarray(self.matrix @ x + self.products.at(x, self.rows))

    def jacobian(self, x: Floats) -> sparse.csr_array:
        return sparse.csr_array(self.matrix + self.products.jacobian(x, self.rows))

    def hessian(self, duals: Floats | None = None, weight: float = 1.0) -> sparse.csr_array:
        """Of the Lagrangian: `weight` × objective − duals · rows."""
        objective = self.squares.hessian(np.array([weight]), self.columns)
        return (
            objective if duals is None else objective + self.products.hessian(-duals, self.columns)
        )

    def violation(self, x: Floats) -> float:
        activity = self.activity(x)
        return float(
            np.maximum(self.row_lower - activity, activity - self.row_upper).max(initial=0)
        )

    def relaxed(self) -> Self:
        return replace(self, integer=np.zeros_like(self.integer))

    def with_rows(self, matrix: sparse.csr_array, limits: Floats) -> Self:
        """With matrix x ≤ limits below its own rows. The matrix may lack the last columns."""
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, _widened(matrix, self.columns)], format="csr"),
            row_lower=np.append(self.row_lower, np.full(len(limits), -np.inf)),
            row_upper=np.append(self.row_upper, limits),
        )

    def with_slacks(self, cost: Floats) -> Self:
        """With a column for each cost, which is at least 0, and in no row yet."""
        zeros = np.zeros(len(cost))
        return replace(
            self,
            matrix=_widened(self.matrix, self.columns + len(cost)),
            cost=np.append(self.cost, cost),
            lower=np.append(self.lower, zeros),
            upper=np.append(self.upper, zeros + np.inf),
            integer=np.append(self.integer, zeros > 0),
        )

    def holding(self, numbers: Indices) -> Self:
        """With these lazy rows appended."""
        if self.lazy is None or not len(numbers):
            return self
        grown = self.with_rows(*self.lazy.rows(numbers))
        return replace(grown, held=np.append(self.held, numbers))

    def part(self, rows: Indices, columns: Indices) -> Self:
        """Some rows and columns of a linear program."""
        return replace(
            self,
            cost=self.cost[columns],
            matrix=self.matrix[rows][:, columns],
            row_lower=self.row_lower[rows],
            row_upper=self.row_upper[rows],
            lower=self.lower[columns],
            upper=self.upper[columns],
            integer=self.integer[columns],
            lazy=None,
        )

    def fixing(self, columns: Flags | Indices, x: Floats) -> Self:
        """With `columns` fixed at their values in x, rounded."""
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[columns] = upper[columns] = np.round(x[columns])
        return replace(self, lower=lower, upper=upper)

    def holding_integers(self, x: Floats) -> Self:
        """A product with an integer becomes a linear term, so a unit's cost stays separable."""
        held = self.fixing(self.integer, x).relaxed()
        squares, slopes = self.squares.apart_from(self.integer, held.lower, 1)
        return replace(held, squares=squares, cost=self.cost + slopes.toarray()[0])


def _widened(matrix: sparse.csr_array, columns: int) -> sparse.csr_array:
    entries = matrix.data, matrix.indices, matrix.indptr
    return sparse.csr_array(entries, (matrix.shape[0], columns))
