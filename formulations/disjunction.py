"""How a disjunction becomes rows and binaries.

These are applied to a copy on the way to a solver, so a built model keeps its disjunctions.
"""

from typing import Any

import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name
from pyomo.core.base.block import BlockData
from pyomo.gdp import Disjunction
from pyomo.repn import generate_standard_repn

from dispatchlab.case import Case
from dispatchlab.deadline import checkpoint

# Limits, and the linear form between them.
Row = tuple[float | None, Any, float | None]


def big_m(m: pyo.Block, case: Case) -> None:
    """Each row is relaxed by M (1 − indicator), with the least M that the bounds allow."""
    pyo.TransformationFactory("gdp.bigm").apply_to(m)


def hull(m: pyo.Block, case: Case) -> None:
    """The convex hull (Balas): x = Σ share[k], and A x ≤ b becomes A share[k] ≤ b indicator[k].

    This turns tangents into perspective cuts. Pyomo's gdp.hull takes time that grows with the
    square of the fleet, so it gets only the disjunctions that are not plain and linear.
    """
    block = pyo.Block()
    m.add_component(unique_component_name(m, "hull"), block)
    block.share = pyo.Var(pyo.Any, dense=False)
    block.one_choice, block.shares_sum, block.scaled_row = (pyo.ConstraintList() for _ in range(3))
    others, left_behind = False, []
    for disjunction in list(m.component_data_objects(Disjunction, active=True)):
        checkpoint()
        rows = [_linear_rows(disjunct) for disjunct in disjunction.disjuncts]
        if disjunction.xor and None not in rows:
            _add_hull(block, disjunction, [part or [] for part in rows])
            left_behind += [
                x for d in disjunction.disjuncts for x in d.component_data_objects(pyo.Var)
            ]
        else:
            others = True
    if left_behind:
        # Some of Pyomo's writers look for variables on active blocks only.
        block.on_disjuncts = pyo.Reference(left_behind)
    if others:
        pyo.TransformationFactory("gdp.hull").apply_to(m)


def _linear_rows(disjunct: Any) -> list[Row] | None:
    """None unless the disjunct holds only linear rows on bounded variables."""
    if not disjunct.active or disjunct.collect_ctypes() - {pyo.Constraint, pyo.Var, pyo.BooleanVar}:
        return None
    rows = [
        (row.lb, generate_standard_repn(row.body, quadratic=False), row.ub)
        for row in disjunct.component_data_objects(pyo.Constraint, active=True)
    ]
    forms = [form for _, form, _ in rows]
    bounded = all(None not in x.bounds for form in forms for x in form.linear_vars)
    return rows if bounded and all(form.is_linear() for form in forms) else None


def _add_hull(block: pyo.Block, disjunction: Any, rows: list[list[Row]]) -> None:
    variables = {id(x): x for part in rows for _, form, _ in part for x in form.linear_vars}
    chosen = [disjunct.binary_indicator_var for disjunct in disjunction.disjuncts]
    names = {key: x.name for key, x in variables.items()}
    shares = [
        {key: block.share[name, disjunct.name] for key, name in names.items()}
        for disjunct in disjunction.disjuncts
    ]
    block.one_choice.add(sum(chosen) == 1)
    for key, x in variables.items():
        block.shares_sum.add(x == sum(share[key] for share in shares))
    for indicator, share, part in zip(chosen, shares, rows, strict=True):
        scaled = [(x.lb, share[key], x.ub) for key, x in variables.items()]
        for low, copy, high in scaled:
            copy.bounds = min(low, 0), max(high, 0)
        for low, form, high in part:
            terms = zip(form.linear_coefs, form.linear_vars, strict=True)
            body = sum(a * share[id(x)] for a, x in terms) + form.constant * indicator
            scaled.append((low, body, high))
        for low, body, high in scaled:
            if low is not None:
                block.scaled_row.add((0, body - low * indicator, None))
            if high is not None:
                block.scaled_row.add((None, body - high * indicator, 0))
    disjunction.deactivate()
    for disjunct in disjunction.disjuncts:
        # A disjunct's own deactivate would also fix its indicator at False.
        BlockData.deactivate(disjunct)
