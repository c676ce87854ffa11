"""Pyomo's `dual` and `rc` suffixes, from the dispatch with the discrete choices held."""

from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Floats
from dispatchlab.errors import UnsupportedError
from dispatchlab.modelling.context import active_objective
from dispatchlab.refinement.marginal import marginal_costs
from dispatchlab.refinement.redispatch import Dispatch
from dispatchlab.solvers.compiler import orientation
from dispatchlab.solvers.request import Request
from dispatchlab.solvers.shifts import Shifts

FILLED = ("dual", "rc")


def require_known_suffixes(m: pyo.Block) -> None:
    for suffix in _imported(m):
        if suffix.name not in FILLED:
            raise UnsupportedError(
                f"the suffix {suffix.name} would stay empty: only dual and rc are filled in"
            )


def fill_suffixes(m: pyo.Block, held: Dispatch | None) -> None:
    for suffix in _imported(m):
        suffix.clear()
        if held is not None:
            suffix.update((duals_of if suffix.name == "dual" else _reduced_costs_of)(m, held))


def duals_of(m: pyo.Block, held: Dispatch) -> pyo.ComponentMap:
    """The solver's own, which belong together. `held` may be a clone's."""
    rows = held.compiled.constraints
    signs = [orientation(row) for row in rows]
    return _on_model(m, held, rows, held.duals * signs / held.compiled.scale.rows)


def derivatives_of(
    m: pyo.Block, held: Dispatch, rows: list[Any], request: Request
) -> dict[str, float] | None:
    """The rise in the objective for a unit rise in the limit of each of these rows alone."""
    compiled, wanted = held.compiled, set(map(id, rows))
    own = enumerate(_counterpart(m, row) for row in compiled.constraints)
    places = {row.name: at for at, row in own if id(row) in wanted}
    rows = list(places.values())
    steps = [orientation(compiled.constraints[at]) / compiled.scale.rows[at] for at in rows]
    shifts = Shifts.of(held.program, len(rows), (range(len(rows)), rows, steps))
    if (costs := marginal_costs(held.program, held.x, held.duals, shifts, request)) is None:
        return None
    money = compiled.scale.money * int(active_objective(m).sense)
    return dict(zip(places, (money * costs + 0.0).tolist(), strict=True))


def _reduced_costs_of(m: pyo.Block, held: Dispatch) -> pyo.ComponentMap:
    reduced = held.program.gradient(held.x) - held.program.jacobian(held.x).T @ held.duals
    return _on_model(m, held, held.compiled.variables, reduced / held.compiled.scale.columns)


def _on_model(m: pyo.Block, held: Dispatch, parts: list[Any], values: Floats) -> pyo.ComponentMap:
    money = held.compiled.scale.money * int(active_objective(m).sense)
    pairs = zip(
        (_counterpart(m, part) for part in parts), (money * values + 0.0).tolist(), strict=True
    )
    return pyo.ComponentMap((part, value) for part, value in pairs if part is not None)


def _imported(m: pyo.Block) -> Iterator[Any]:
    return (s for s in m.component_objects(pyo.Suffix, active=True) if s.import_enabled())


def _counterpart(m: pyo.Block, part: Any) -> Any:
    """There is none for a row that only stood in for another during the re-dispatch."""
    if part.parent_component() is None or (model := part.model()) is None:
        return None
    return part if model is m else pyo.ComponentUID(part).find_component_on(m)
