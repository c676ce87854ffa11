"""A program in units that suit a solver's tolerances, whatever units its case is stated in.

Tolerances are absolute, and were chosen for numbers near a hundred. A case in ordinary units goes
to the solver as it is, but for any far outlier. Any other has every column and row brought to that
size. The factors are powers of two, so no digit changes.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse

from dispatchlab.case import Floats
from dispatchlab.case.magnitudes import Magnitudes
from dispatchlab.deadline import checkpoint
from dispatchlab.solvers.program import Flags, Indices, Program

USUAL_POWER, USUAL_PRICE = 128.0, 16.0
ORDINARY_POWER, ORDINARY_PRICE = (8.0, 2.0**14), (2.0**-3, 2.0**10)
ORDINARY_SIZE = 2.0**-6, 2.0**22
# A column that can hardly move is sized as if it could move this share of the case's power.
SMALLEST_SHARE = 1e-6


@dataclass(frozen=True, eq=False)
class Scale:
    """What one unit of each column, of each row and of the objective is in the model."""

    columns: Floats
    rows: Floats
    money: float

    @classmethod
    def none(cls, program: Program) -> Self:
        return cls(np.ones(program.columns), np.ones(program.rows), 1.0)

    def applied_to(self, program: Program) -> Program:
        columns, rows = self.columns, self.rows
        matrix, squares, products = program.matrix.copy(), program.squares, program.products
        matrix.data *= columns[matrix.indices] / np.repeat(rows, np.diff(matrix.indptr))
        in_objective = columns[squares.i] * columns[squares.j] / self.money
        in_rows = columns[products.i] * columns[products.j] / rows[products.row]
        return replace(
            program,
            cost=program.cost * columns / self.money,
            constant=program.constant / self.money,
            squares=squares._replace(value=squares.value * in_objective),
            matrix=matrix,
            products=products._replace(value=products.value * in_rows),
            row_lower=program.row_lower / rows,
            row_upper=program.row_upper / rows,
            lower=program.lower / columns,
            upper=program.upper / columns,
        )


def scale_for(program: Program, balance: Indices, case: Magnitudes, minimises_cost: bool) -> Scale:
    """The columns of the `balance` rows are power, and the others are sized from those."""
    is_power = np.zeros(program.columns, dtype=bool)
    is_power[program.matrix[balance].indices] = True
    is_share = (program.lower == 0) & (program.upper == 1) & ~is_power
    has_unit = ~(program.integer | is_share)
    sizes = _column_sizes(program, has_unit, is_power & has_unit, case.power)
    least, most = _row_sizes(program, sizes, has_unit)
    money = case.power * case.price if minimises_cost else _largest_term(program, sizes)

    is_ordinary = _within(case.power, ORDINARY_POWER) and _within(case.price, ORDINARY_PRICE)
    columns, rows = _unit(sizes / USUAL_POWER), _unit(most / USUAL_POWER)
    unit_of_money = float(_unit(np.array(money / (USUAL_POWER * USUAL_PRICE))))
    if is_ordinary:
        low, high = ORDINARY_SIZE
        columns[_within(sizes, ORDINARY_SIZE)] = 1
        # A row with one huge term, such as a big M, is left for the sake of its others.
        rows = np.where(most < low, rows, np.where(least > high, _unit(least / USUAL_POWER), 1.0))
        unit_of_money = 1.0 if minimises_cost or _within(money, (8, high)) else unit_of_money
    return Scale(np.where(has_unit, columns, 1.0), rows, unit_of_money)


def _within(size: Floats | float, limits: tuple[float, float]) -> Flags:
    return np.asarray((limits[0] <= size) & (size <= limits[1]))


def _unit(size: Floats) -> Floats:
    return np.asarray(np.exp2(np.round(np.log2(np.where(size > 0, size, 1.0)))))


def _column_sizes(program: Program, has_unit: Flags, is_power: Flags, power: float) -> Floats:
    """A column is about as large as what it is set against in its rows, and within its bounds.

    Bounds alone would not do: costs and angles have none, and 10⁹ MW may stand for "no limit".
    """
    reach = np.maximum(np.abs(program.lower), np.abs(program.upper))
    reach[reach == 0] = np.inf
    sizes = np.where(has_unit, 0.0, 1.0)
    sizes[is_power] = np.clip(reach[is_power], SMALLEST_SHARE * power, power)
    entries = sparse.coo_array(abs(program.matrix))
    row, column = entries.coords
    limits = np.abs([program.row_lower, program.row_upper])
    limit = np.where(np.isfinite(limits), limits, 0).max(axis=0)
    while (sizes == 0).any():
        checkpoint()
        known = _row_maxima(program, sizes)
        votes = (sizes[column] == 0) & (known[row] > 0)
        if not votes.any():
            if not (bounded := (sizes == 0) & np.isfinite(reach)).any():
                break
            sizes[bounded] = reach[bounded]
            continue
        logs = np.log(np.maximum(known, limit)[row[votes]] / entries.data[votes])
        count = np.bincount(column[votes], minlength=program.columns)
        total = np.bincount(column[votes], logs, program.columns)
        sized = count > 0
        sizes[sized] = np.minimum(np.exp(total[sized] / count[sized]), reach[sized])
    return np.where(sizes > 0, sizes, USUAL_POWER)


def _row_maxima(program: Program, sizes: Floats) -> Floats:
    most = np.zeros(program.rows)
    np.maximum.at(most, *_terms(program, sizes))
    return most


def _terms(program: Program, sizes: Floats) -> tuple[Indices, Floats]:
    """The row and the size of every term."""
    checkpoint()
    matrix, products = program.matrix, program.products
    rows = np.repeat(np.arange(program.rows), np.diff(matrix.indptr))
    linear = matrix.data * sizes[matrix.indices]
    quadratic = products.value * sizes[products.i] * sizes[products.j]
    return np.append(rows, products.row), np.abs(np.append(linear, quadratic))


def _row_sizes(program: Program, sizes: Floats, has_unit: Flags) -> tuple[Floats, Floats]:
    """The least and the largest term. Counts and shares matter only in a row of nothing else."""
    most = _row_maxima(program, np.where(has_unit, sizes, 0.0))
    counts_only = most == 0
    rows, terms = _terms(program, np.where(has_unit, sizes, 0.0))
    _, counts = _terms(program, np.where(has_unit, 0.0, USUAL_POWER))
    terms = np.where(counts_only[rows], counts, terms)
    least = np.full(program.rows, np.inf)
    np.minimum.at(least, rows[terms > 0], terms[terms > 0])
    least[np.isinf(least)] = 0
    # A row of counts is scaled by its least term, so that a step of one count is always seen.
    return least, np.where(counts_only, least, most)


def _largest_term(program: Program, sizes: Floats) -> float:
    squares = program.squares
    terms = np.append(program.cost * sizes, squares.value * sizes[squares.i] * sizes[squares.j])
    return float(np.abs(terms).max(initial=0))
