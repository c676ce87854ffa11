"""What a user has done to a model since it was built."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from math import isclose
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentSet
from pyomo.core.expr import EqualityExpression
from pyomo.core.expr.compare import compare_expressions
from pyomo.core.expr.visitor import identify_variables
from pyomo.gdp import Disjunct
from pyomo.repn import generate_standard_repn

from dispatchlab.modelling.context import (
    AsBuilt,
    Role,
    Rule,
    active_objective,
    context,
    operating_blocks,
    scenario_blocks,
)
from dispatchlab.private_names import TRANSFORMATION_BLOCKS

WATCHED = (Role.BALANCE, Role.RESERVE, Role.PRODUCT, Role.EMISSION_CAP, Role.BUDGET, Role.SYSTEM)


def remember_as_built(m: pyo.Block) -> None:
    for block in scenario_blocks(m).values():
        remember_as_built(block)
    shared = context(m)
    shared.as_built = AsBuilt(
        components=list(m.component_map().values()),
        costs=[(part, part.expr) for part in _named_parts(m.total_cost)],
        rows={
            (rule.name, key): (row, row.expr)
            for rule in shared.rules_in(*WATCHED)
            for key, row in rule.members(m).items()
            if row.ctype is pyo.Constraint
        },
    )


def accept_as_built(m: pyo.Block, names: Collection[str]) -> None:
    """These components are ours, and no additions of the user's."""
    if built := context(m).as_built:
        built.components += map(m.component, names)


def objective_was_changed(m: pyo.Block) -> bool:
    """Itself, or any named expression that it is made of."""
    built, objective = context(m).as_built, active_objective(m)
    return built is not None and (
        objective is not built.costs[0][0]
        or objective.sense != pyo.minimize
        or not all(_is_same(part.expr, expr) for part, expr in built.costs)
    )


def is_as_built(m: pyo.Block, rule: Rule) -> bool:
    return all(_is_intact(row, expr) for row, expr in _built_rows(m, rule).values())


def added_constraints(m: pyo.Block) -> Iterator[Any]:
    for part in _added_components(m):
        if part.ctype is pyo.Constraint:
            yield from (row for row in part.values() if row.active)
        elif part.ctype is pyo.Block:
            for block in part.values():
                yield from block.component_data_objects(pyo.Constraint, active=True)
    for block in scenario_blocks(m).values():
        yield from added_constraints(block)


def variables_in_changes(m: pyo.Block) -> ComponentSet:
    """Those of the added constraints and of the objective, in a model that a user has held."""
    if context(m).as_built is None:
        return ComponentSet()
    parts = (*added_constraints(m), *m.component_data_objects(pyo.Objective, active=True))
    return ComponentSet(v for part in parts for v in identify_variables(part.expr))


def added_rows_on_running_cost(m: pyo.Block, units: Collection[str]) -> Iterator[Any]:
    """Those inside a user's own disjuncts too."""
    costs = [
        cost
        for block in operating_blocks(m)
        for cost in (*block.running_cost.items(), *getattr(block, "piece_cost", {}).items())
    ]
    known = {id(cost) for (g, _), cost in costs if g in units}
    inside = (
        row
        for model in (m, *scenario_blocks(m).values())
        for part in _added_components(model)
        if part.ctype in (pyo.Block, Disjunct)
        for block in part.values()
        for row in block.component_data_objects(pyo.Constraint, True, descend_into=Disjunct)
    )
    for row in (*added_constraints(m), *inside):
        parts = (*_named_parts(row.expr), *identify_variables(row.expr))
        if any(id(part) in known for part in parts):
            yield row


def priced_rows(m: pyo.Block, rule: Rule) -> dict[Any, tuple[Any, float]] | None:
    """For each index, the row that states it now, and the rise in its limit for one more MW.

    A user may have negated, scaled, extended or moved a row, so it is known by its terms. One
    that is simply gone is left out. None means that something took its place which cannot be told.
    """
    if context(m).as_built is None:
        return {key: (row, rule.sign) for key, row in rule.members(m).items()}
    found, others = {}, None
    for key, (row, expr) in _built_rows(m, rule).items():
        if _is_intact(row, expr):
            found[key] = row, float(rule.sign)
            continue
        others = _new_rows_by_variable(m) if others is None else others
        terms = _linear_terms(expr.arg(1) if _is_constant(expr.arg(0)) else expr.arg(0))
        touching = {id(other): other for v in terms for other in others[v]}.values()
        alike = [(other, k) for other in touching if (k := _multiple(other, terms, expr))]
        if len(alike) == 1:
            found[key] = alike[0][0], rule.sign * alike[0][1]
        elif touching:
            return None
    return found


def _built_rows(m: pyo.Block, rule: Rule) -> dict[Any, tuple[Any, Any]]:
    built = context(m).as_built
    rows = built.rows.items() if built else ()
    return {key: stated for (name, key), stated in rows if name == rule.name}


def _added_components(m: pyo.Block) -> Iterator[Any]:
    """What Pyomo's transformations add restates the model, and is no rule of the user's."""
    built = context(m).as_built
    known = set(map(id, built.components if built else m.component_map().values()))
    for name, part in m.component_map(active=True).items():
        if id(part) not in known and not name.startswith(TRANSFORMATION_BLOCKS):
            yield part


def _is_intact(row: Any, expr: Any) -> bool:
    is_attached = row.parent_component() is not None and row.parent_block() is not None
    return is_attached and row.active and _is_same(row.expr, expr)


def _is_same(now: Any, then: Any) -> bool:
    """A clone has equal copies of the expressions."""
    return now is then or bool(compare_expressions(now, then))


def _is_constant(node: Any) -> bool:
    return not (hasattr(node, "is_potentially_variable") and node.is_potentially_variable())


def _new_rows_by_variable(m: pyo.Block) -> dict[int, list[Any]]:
    """The rows that were added or rewritten, under the id of each of their variables."""
    rewritten = (
        row
        for rule in context(m).rules_in(*WATCHED)
        for key, row in rule.members(m).items()
        if row.ctype is pyo.Constraint and row.active
        if (built := context(m).as_built)
        and not _is_intact(*built.rows.get((rule.name, key), (row, 0)))
    )
    rows = defaultdict(list)
    for row in (*added_constraints(m), *rewritten):
        for variable in identify_variables(row.body, include_fixed=False):
            rows[id(variable)].append(row)
    return rows


def _linear_terms(body: Any) -> dict[int, float]:
    form = generate_standard_repn(body, quadratic=False)
    return dict(zip(map(id, form.linear_vars), form.linear_coefs, strict=True))


def _multiple(row: Any, terms: dict[int, float], built: Any) -> float:
    """k if the row holds k times these terms and limits them as `built` did, else 0."""
    own, first = _linear_terms(row.body), next(iter(terms))
    k = own.get(first, 0) / terms[first]
    is_equation = isinstance(built, EqualityExpression)
    same_sense = row.equality if is_equation else row.has_lb() if k > 0 else row.has_ub()
    return k if same_sense and all(isclose(own.get(v, 0), k * a) for v, a in terms.items()) else 0


def _named_parts(root: Any) -> Iterator[Any]:
    """The root comes first, if it has a name."""
    seen, waiting = set(), [root]
    while waiting:
        node = waiting.pop()
        if id(node) in seen or not (
            hasattr(node, "is_expression_type") and node.is_expression_type()
        ):
            continue
        if node.is_named_expression_type():
            seen.add(id(node))
            yield node
        waiting += node.args
