"""Of the dispatches that cost the same, the one that keeps the most in the stores.

Whatever has a cost, or draws on a budget or a cap, stays as it is. The rest is free: water that
would be spilled, and wind that would be curtailed. The prices of one optimum are those of every
other, so they stand.
"""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo

from dispatchlab.formulations.storage.modes import Modes
from dispatchlab.modelling.context import Role, context
from dispatchlab.refinement.loop import Refinement
from dispatchlab.refinement.redispatch import Dispatch
from dispatchlab.solvers.highs import Highs
from dispatchlab.solvers.program import Products, Program
from dispatchlab.solvers.request import Request

# Beside a worth of 1 for each period in store, what it costs to move a MWh, so that none is moved
# for nothing.
FRICTION = 1e-3


def keep_stored_energy(loop: Refinement, held: Dispatch) -> None:
    # A store that worked both ways when that cost nothing will not now that energy has a worth.
    for part in _modes(loop.m):
        part.tempted.clear()
    loop.break_ties(held, _fullest)


def _modes(m: pyo.Block) -> list[Modes]:
    return [part for part in context(m).approximations if isinstance(part, Modes)]


def _fullest(m: pyo.Block, held: Dispatch, request: Request) -> Dispatch | None:
    """None if it keeps no more than `held` does."""
    compiled, program, x = held.compiled, held.program, held.x
    worth, hours = np.zeros(program.columns), m.case.hours_per_period
    for series, each in ((m.energy, 1 / hours), (m.charge, -FRICTION), (m.discharge, -FRICTION)):
        columns = compiled.columns_of(series.values())
        worth[columns[columns >= 0]] = each
    worth *= compiled.scale.columns / compiled.scale.columns[worth != 0].max(initial=1e-300)

    limits = context(m).rules_in(Role.BUDGET, Role.EMISSION_CAP)
    rows = compiled.rows_of(row for rule in limits for row in rule.members(m).values())
    stays = program.cost != 0
    stays[program.jacobian(x)[rows[rows >= 0]].indices] = True
    for terms in (program.squares, program.products):
        stays[terms.i] = stays[terms.j] = True
    free, constants = _with_any_mode(m, held), program.products.at(x, program.rows)
    free = replace(
        free,
        cost=-worth,
        constant=0.0,
        squares=Products.none(),
        products=Products.none(),
        row_lower=free.row_lower - constants,
        row_upper=free.row_upper - constants,
        lower=np.where(stays, x, free.lower),
        upper=np.where(stays, x, free.upper),
    )
    best = Highs(free).run(replace(request, gap=1e-6)).x
    if best is None or worth @ (best - x) <= 1e-6:
        return None
    return replace(held, compiled=replace(compiled, program=free), x=best)


def _with_any_mode(m: pyo.Block, held: Dispatch) -> Program:
    """A store may rest or turn round, unless it has been found to work both ways."""
    compiled, program = held.compiled, held.program
    burning = {key for part in _modes(m) for key in part.tempted}
    rates = [mw for way in (m.charge, m.discharge) for key, mw in way.items() if key not in burning]
    lower, upper, integer = program.lower.copy(), program.upper.copy(), program.integer.copy()
    variables = [*rates, *m.at_work.values()]
    for column, variable in zip(compiled.columns_of(variables).tolist(), variables, strict=True):
        if column >= 0:
            size = compiled.scale.columns[column]
            lower[column], upper[column] = variable.lb / size, variable.ub / size
            integer[column] = variable.is_integer()
    return replace(program, lower=lower, upper=upper, integer=integer)
