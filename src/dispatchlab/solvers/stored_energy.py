"""Of the dispatches that cost the same, the one that keeps the most in the stores.

Whatever has a cost, or draws on a budget or a cap, stays as it is. The rest is free: water that
would be spilled, and wind that would be curtailed. The prices of one optimum are those of every
other, so they stand.
"""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo

from dispatchlab.formulations.context import Role, context
from dispatchlab.solvers.program import Products
from dispatchlab.solvers.quadratic import solve_locally
from dispatchlab.solvers.redispatch import Dispatch
from dispatchlab.solvers.request import Request

# Beside a worth of 1 for each period in store, what it costs to move a MWh, so that none is moved
# for nothing.
FRICTION = 1e-3


def fullest(m: pyo.Block, held: Dispatch, request: Request) -> Dispatch | None:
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
    stays[program.squares.i] = stays[program.squares.j] = True
    free = replace(
        program,
        cost=-worth,
        constant=0.0,
        squares=Products.none(),
        lower=np.where(stays, x, program.lower),
        upper=np.where(stays, x, program.upper),
    )
    best = solve_locally(free, x, request).x
    has_gained = best is not None and worth @ (best - x) > 1e-6
    return replace(held, x=best) if best is not None and has_gained else None
