"""The model as a solver gets it in one round: compiled, its disjunctions transformed on a copy."""

from contextlib import suppress
from copy import copy
from dataclasses import replace
from typing import NamedTuple, Self

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from dispatchlab.case import Floats
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.deadline import checkpoint
from dispatchlab.modelling.context import Role, context
from dispatchlab.modelling.transformation import copy_values, without_disjunctions
from dispatchlab.solvers.compiler import Compiled, NotQuadraticError, compile_model
from dispatchlab.solvers.program import Program
from dispatchlab.solvers.reduced_network import reduced_network
from dispatchlab.solvers.scaling import scale_for


class Size(NamedTuple):
    rows: int
    columns: int
    integers: int
    nonzeros: int


def compile_scaled(m: pyo.Block, minimises_cost: bool, **options: bool) -> Compiled:
    compiled, shared = compile_model(m, **options), context(m)
    balance = compiled.rows_of(
        row for rule in shared.rules_in(Role.BALANCE) for row in rule.members(m).values()
    )
    checkpoint()
    case = magnitudes(shared.case)
    compiled = compiled.scaled(
        scale_for(compiled.program, balance[balance >= 0], case, minimises_cost)
    )
    compiled.require_usable_numbers()
    if network := reduced_network(m):
        compiled = network.attached(m, compiled)
    return replace(compiled, late_rows=late_rows(m))


def late_rows(m: pyo.Block) -> int:
    return sum(part.late_rows(m) for part in context(m).approximations)


class Master:
    """`kind` is that of the `compiled` program, or NLP or MINLP, for which that is None.

    Such a model is compiled as `nonlinear`, unless it holds what no row can state, as an SOS.
    """

    def __init__(self, m: pyo.Block, relax: bool = False, minimises_cost: bool = True) -> None:
        self.relax, self.minimises_cost = relax, minimises_cost
        self.compiled: Compiled | None = None
        self.nonlinear: Compiled | None = None
        self.size: Size | None = None
        self.obstacle = ""
        with PauseGC():
            self.model, self._pairs = without_disjunctions(m)
            try:
                self.compiled = self._compile()
            except NotQuadraticError as error:
                self.obstacle = f" ({error})"
                with suppress(NotQuadraticError):
                    self.nonlinear = self._compile(allow_nonlinear=True)
        self.is_copy = self.model is not m
        if self.compiled is not None:
            self.kind = self.compiled.program.kind
        else:
            variables = self.model.component_data_objects(pyo.Var)
            self.kind = "MINLP" if not relax and any(v.is_integer() for v in variables) else "NLP"

    @property
    def money(self) -> float:
        """What one unit of the solver's objective is in the model."""
        compiled = self.compiled or self.nonlinear
        return compiled.scale.money if compiled else 1.0

    def load(self, x: Floats) -> None:
        """Give the original model's variables the values of a solution."""
        if compiled := self.compiled or self.nonlinear:
            compiled.load(x)
        copy_values(self._pairs)

    def restricted(self, program: Program) -> Self:
        """With other bounds on the same columns."""
        other = copy(self)
        if self.compiled:
            other.compiled = replace(self.compiled, program=program)
        elif self.nonlinear:
            other.nonlinear = replace(self.nonlinear, program=program)
        return other

    def _compile(self, allow_nonlinear: bool = False) -> Compiled:
        compiled = compile_scaled(self.model, self.minimises_cost, allow_nonlinear=allow_nonlinear)
        program = compiled.program
        nonzeros = program.matrix.nnz + len(program.products.row)
        self.size = Size(program.rows, program.columns, int(program.integer.sum()), nonzeros)
        return replace(compiled, program=program.relaxed()) if self.relax else compiled
