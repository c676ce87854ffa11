"""A model without its disjunctions and its logic, as solvers need it."""

from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo
from pyomo.gdp import Disjunct, Disjunction, GDP_Error

from dispatchlab.errors import UnsupportedError
from dispatchlab.formulations.disjunction import hull
from dispatchlab.modelling.context import context, scenario_blocks

EVERY_BLOCK = (pyo.Block, Disjunct)


def transform(m: pyo.Block) -> None:
    """Write the disjunctions as rows and binaries, in the way that the formulation says."""
    shared = context(m)
    try:
        if _has(m, pyo.LogicalConstraint):
            pyo.TransformationFactory("contrib.logical_to_disjunctive").apply_to(m)
        if not _has(m, Disjunction):
            return
        if "disjunction" in shared.formulation.names():
            shared.formulation.apply("disjunction", m, shared.case)
        else:
            # A user has added the only disjunctions.
            hull(m, shared.case)
    except GDP_Error as error:
        raise UnsupportedError(f"a disjunction cannot be transformed: {error}") from error


def without_disjunctions(m: pyo.Block) -> tuple[pyo.Block, list[tuple[Any, Any]]]:
    """`m` itself or a transformed copy, and each variable of `m` beside its copy."""
    if not (_has(m, Disjunction) or _has(m, pyo.LogicalConstraint)):
        return m, []
    # The contexts are only read from here on, and can be large.
    copy, pairs = cloned(m, shared=tuple(map(context, (m, *scenario_blocks(m).values()))))
    transform(copy)
    return copy, pairs


def cloned(m: pyo.Block, shared: tuple[object, ...] = ()) -> tuple[Any, list[tuple[Any, Any]]]:
    """A copy that keeps the `shared` objects, and each variable of `m` beside its copy."""
    copies: dict[int, Any] = {id(part): part for part in shared}
    copy = m.clone(memo=copies)
    return copy, [(variable, copies[id(variable)]) for variable in variables_of(m)]


def copy_values(pairs: list[tuple[Any, Any]]) -> None:
    """From each copy back to its original."""
    for variable, copy in pairs:
        if copy.ctype is pyo.Var:
            variable.set_value(copy.value, skip_validation=True)
        elif (binary := copy.get_associated_binary()) is None or binary.value is None:
            variable.set_value(copy.value)
        else:
            variable.set_value(binary.value > 0.5)


def variables_of(m: pyo.Block) -> Iterator[Any]:
    """A disjunct's own Boolean is left out, as it follows its binary."""
    yield from m.component_data_objects(pyo.Var, descend_into=EVERY_BLOCK)
    for boolean in m.component_data_objects(pyo.BooleanVar, descend_into=EVERY_BLOCK):
        if boolean is not getattr(boolean.parent_block(), "indicator_var", None):
            yield boolean


def _has(m: pyo.Block, ctype: type) -> bool:
    return next(m.component_data_objects(ctype, active=True), None) is not None
