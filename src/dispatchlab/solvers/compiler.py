"""A Pyomo model to a Program. It refuses what a solver would silently drop or misread."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr
from pyomo.core.base.expression import ExpressionData
from pyomo.core.base.var import VarData
from pyomo.core.expr import numeric_expr as nodes
from pyomo.core.expr.visitor import identify_variables
from pyomo.gdp import Disjunct, Disjunction
from pyomo.repn import generate_standard_repn
from scipy import sparse

from dispatchlab.case import Floats
from dispatchlab.deadline import checkpoint, with_checkpoints
from dispatchlab.errors import InputError, UnsupportedError
from dispatchlab.modelling.context import active_objective
from dispatchlab.private_names import stated_bounds
from dispatchlab.solvers.program import Flags, Indices, Products, Program
from dispatchlab.solvers.scaling import Scale

# HiGHS drops the whole matrix for one coefficient of 1e15 or more.
LARGEST = 1e15
PASSIVE = {pyo.Set, pyo.SetOf, pyo.RangeSet, pyo.Param, pyo.Var, pyo.BooleanVar, pyo.Suffix}
UNDERSTOOD = PASSIVE | {pyo.Block, pyo.Expression, pyo.Objective, pyo.Constraint}
SETTLED_BY_INTEGERS = {Disjunct, Disjunction, pyo.LogicalConstraint}
NUMBERS = (float, int)
PLAIN = {*NUMBERS, type(None)}
SUMS = (nodes.LinearExpression, nodes.SumExpression)


class NotQuadraticError(UnsupportedError):
    """The model holds something that only a general nonlinear solver takes."""


@dataclass(frozen=True, eq=False)
class Compiled:
    """A program, with the Pyomo variable of each column and the constraint of each row.

    The program is in the units of `scale`, and the variables are in the model's own. `nonlinear`
    has the columns that stand for a term which is not quadratic, each with that term. `late_rows`
    is how many the model's approximations had added by then. The last columns may have no
    variable: `rest` gives their values from the others'.
    """

    program: Program
    variables: list[Any]
    constraints: list[Any]
    scale: Scale
    nonlinear: dict[int, Any]
    late_rows: int = 0
    rest: Callable[[Floats], Floats] = lambda x: x[:0]

    def scaled(self, scale: Scale) -> Self:
        return replace(self, program=scale.applied_to(self.program), scale=scale)

    def values(self) -> Floats:
        values: Floats = np.array([variable.value for variable in self.variables], dtype=float)
        values /= self.scale.columns[: len(values)]
        return np.append(values, self.rest(values))

    def require_usable_numbers(self) -> None:
        _require_numbers_below(LARGEST, self.program, self.constraints)

    def columns_of(self, variables: Iterable[Any]) -> Indices:
        return _positions(variables, self.variables)

    def rows_of(self, constraints: Iterable[Any]) -> Indices:
        return _positions(constraints, self.constraints)

    def load(self, x: Floats) -> None:
        x = np.clip(x, self.program.lower, self.program.upper)
        x = np.where(self.program.integer, np.round(x), x) * self.scale.columns
        for variable, value in zip(self.variables, x[: len(self.variables)].tolist(), strict=True):
            variable.set_value(value, skip_validation=True)


def compile_model(
    m: pyo.Block, within_chosen_disjuncts: bool = False, allow_nonlinear: bool = False
) -> Compiled:
    """A model with disjunctions compiles only for the choice that its indicators hold."""
    blocks = list(_blocks(m, within_chosen_disjuncts))
    constraints = [
        constraint
        for block in blocks
        for constraint in block.component_data_objects(pyo.Constraint, True, descend_into=False)
    ]
    objective = active_objective(m)
    walk, row_lower, row_upper, ends = _Walk(allow_nonlinear), [], [], [0]
    relation = with_checkpoints(walk.relation)
    for row, constraint in enumerate(constraints):
        low, high = relation(constraint, row)
        row_lower.append(low)
        row_upper.append(high)
        ends.append(len(walk.values))
    walk.owner, walk.row = objective, len(constraints)
    constant = walk.add(objective.expr, 1 if objective.sense == pyo.minimize else -1)

    checkpoint()
    variables, shape = walk.variables, (len(constraints) + 1, len(walk.variables))
    table = sparse.csr_array((walk.values, walk.columns, [*ends, len(walk.values)]), shape, float)
    table.sum_duplicates()
    table.eliminate_zeros()
    checkpoint()
    lower, upper, integer = _ranges(variables)
    terms = np.reshape(walk.products, (-1, 4))
    in_rows = terms[:, 0] < len(constraints)
    program = Program(
        cost=table[[-1]].toarray()[0],
        constant=constant,
        squares=_products(terms[~in_rows] * [0, 1, 1, 1]),
        matrix=table[:-1],
        products=_products(terms[in_rows]),
        row_lower=np.array(row_lower, dtype=float),
        row_upper=np.array(row_upper, dtype=float),
        lower=lower,
        upper=upper,
        integer=integer,
    )
    _require_numbers_below(np.inf, program, constraints)
    return Compiled(program, variables, constraints, Scale.none(program), walk.nonlinear)


def orientation(constraint: Any) -> int:
    """−1 where the row is compiled as the negative of Pyomo's body, as `x >= 5` is."""
    sides = constraint.expr.args
    return -1 if len(sides) == 2 and constraint.body is sides[1] else 1


def _positions(wanted: Iterable[Any], among: list[Any]) -> Indices:
    """−1 for one that is not there."""
    position = dict(zip(map(id, among), range(len(among)), strict=True))
    return np.array([position.get(id(part), -1) for part in wanted], dtype=np.intp)


def _blocks(m: pyo.Block, within_chosen_disjuncts: bool) -> Iterator[Any]:
    understood = UNDERSTOOD | SETTLED_BY_INTEGERS if within_chosen_disjuncts else UNDERSTOOD
    for block in m.block_data_objects(active=True):
        checkpoint()
        yield block
        for ctype in block.collect_ctypes(active=True, descend_into=False) - understood:
            for part in block.component_data_objects(ctype, active=True, descend_into=False):
                raise NotQuadraticError(f"{part.name} is a {ctype.__name__}")
        if within_chosen_disjuncts:
            for disjunct in block.component_data_objects(Disjunct, True, descend_into=False):
                if disjunct.indicator_var.value:
                    yield from _blocks(disjunct, True)


def _products(terms: Floats) -> Products:
    row, i, j = terms[:, :3].T.astype(np.intp)
    return Products(row, i, j, terms[:, 3].copy())


def _require_numbers_below(largest: float, program: Program, constraints: list[Any]) -> None:
    def is_bad(values: Floats) -> Any:
        return ~(np.abs(values) < largest)

    entries = np.flatnonzero(is_bad(program.matrix.data))
    rows = [
        *(np.searchsorted(program.matrix.indptr, entries, side="right") - 1),
        *program.products.row[is_bad(program.products.value)],
        *np.flatnonzero(~((program.row_lower < largest) & (program.row_upper > -largest))),
    ]
    costs = np.append(program.cost, program.squares.value)
    if rows or is_bad(costs).any() or not np.isfinite(program.constant):
        name = constraints[rows[0]].name if rows else "the objective"
        raise InputError(
            f"{name} holds NaN, or a number too large for a solver beside the others "
            f"({LARGEST:g} times): make it smaller"
        )


def _ranges(variables: list[Any]) -> tuple[Floats, Floats, Flags]:
    """Each column's bounds, and whether it is an integer. A domain is looked into only once."""
    domains = {id(v.domain): v for v in variables if not v.fixed}
    for variable in domains.values():
        _require_plain_domain(variable)
    known = {key: (*v.domain.bounds(), v.is_integer()) for key, v in domains.items()}
    own_bounds = with_checkpoints(_own_bounds)
    rows = [
        (v.value, v.value, None, None, False) if v.fixed else (*own_bounds(v), *known[id(v.domain)])
        for v in variables
    ]
    own_low, own_high, low, high, integer = np.array(rows, dtype=float).reshape(-1, 5).T
    lower, upper = np.fmax(np.fmax(own_low, low), -np.inf), np.fmin(np.fmin(own_high, high), np.inf)
    return lower, upper, integer.astype(bool)


def _own_bounds(variable: Any) -> tuple[Any, Any]:
    """`bounds` takes several times as long, and is needed only for a bound that is a parameter."""
    low, high = stated_bounds(variable)
    return (low, high) if type(low) in PLAIN and type(high) in PLAIN else variable.bounds


def _require_plain_domain(variable: Any) -> None:
    """A column is continuous or takes every whole number in its range."""
    step = variable.domain.get_interval()[2]
    if step not in (0, 1) or (step == 1 and not variable.is_integer()):
        raise UnsupportedError(
            f"{variable.name} may take only the values of {variable.domain}, which no solver is "
            "told: write it as a step times a variable in Integers, or as a disjunction"
        )


class _Walk:
    """Linear nodes are read directly, several times faster than by Pyomo's general visitors."""

    def __init__(self, allow_nonlinear: bool) -> None:
        self.allow_nonlinear = allow_nonlinear
        self.nonlinear: dict[int, Any] = {}
        self.variables: list[Any] = []
        self.column_of: dict[int, int] = {}
        self.columns: list[int] = []
        self.values: list[float] = []
        self.products: list[tuple[int, int, int, float]] = []
        self.owner: Any = None
        self.row = 0
        self.standard_form = with_checkpoints(generate_standard_repn)

    def column(self, variable: Any) -> int:
        column = self.column_of.get(id(variable))
        if column is None:
            column = self.column_of[id(variable)] = len(self.variables)
            self.variables.append(variable)
        return column

    def relation(self, constraint: Any, row: int) -> tuple[float, float]:
        """Add a constraint's terms, and return the limits on their sum."""
        self.owner, self.row = constraint, row
        sides = constraint.expr.args
        if len(sides) == 2:
            limit = -self.add(sides[0], 1) - self.add(sides[1], -1)
            return (limit if constraint.equality else -np.inf), limit
        constant, low, high = self.add(constraint.body, 1), constraint.lb, constraint.ub
        return (
            -np.inf if low is None else low - constant,
            np.inf if high is None else high - constant,
        )

    def add(self, node: Any, factor: float) -> float:
        """Add `factor` times the node's variable terms, and return that of its constant."""
        constant = 0.0
        for part in node.args if type(node) in SUMS else (node,):
            if (kind := type(part)) is ExpressionData:
                part = self._defined(part)
                kind = type(part)
            if kind is VarData:
                self.columns.append(self.column(part))
                self.values.append(factor)
            elif kind is nodes.MonomialTermExpression and type((pair := part.args)[0]) in NUMBERS:
                self.columns.append(self.column(pair[1]))
                self.values.append(factor * pair[0])
            elif kind in NUMBERS:
                constant += factor * part
            elif kind in SUMS or kind is ExpressionData:
                constant += self.add(part, factor)
            elif kind is nodes.NegationExpression:
                constant += self.add(part.arg(0), -factor)
            elif kind is nodes.ProductExpression and type(part.arg(0)) in NUMBERS:
                constant += self.add(part.arg(1), factor * part.arg(0))
            else:
                constant += self._add_general(part, factor)
        return constant

    def _defined(self, expression: Any) -> Any:
        if (defined := expression.arg(0)) is None:
            raise InputError(f"{expression.name} was never given a value by its component")
        return defined

    def _add_general(self, node: Any, factor: float) -> float:
        repn = self.standard_form(node)
        if repn.nonlinear_expr is not None:
            self._add_nonlinear(factor * repn.nonlinear_expr)
        self.columns += map(self.column, repn.linear_vars)
        self.values += [factor * value for value in repn.linear_coefs]
        for (i, j), value in zip(repn.quadratic_vars, repn.quadratic_coefs, strict=True):
            self.products.append((self.row, self.column(i), self.column(j), factor * value))
        return float(factor * repn.constant)

    def _add_nonlinear(self, term: Any) -> None:
        if not self.allow_nonlinear:
            raise NotQuadraticError(f"{self.owner.name} is neither linear nor quadratic")
        for variable in identify_variables(term):
            self.column(variable)
        # Its bounds tell the scaling how large the term is.
        stand_in = pyo.Var(bounds=compute_bounds_on_expr(term))
        stand_in.construct()
        self.nonlinear[self.column(stand_in)] = term
        self.columns.append(self.column(stand_in))
        self.values.append(1.0)
