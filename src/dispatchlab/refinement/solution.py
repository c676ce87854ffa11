"""A schedule, read from a solved model."""

from typing import Any

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray

from dispatchlab.case import Floats, Schedule
from dispatchlab.case.devices import sources
from dispatchlab.case.reserves import has_products, products
from dispatchlab.case.scenarios import probabilities
from dispatchlab.formulations.cost.terms import piece_disjuncts
from dispatchlab.modelling.context import context, scenario_blocks


def values_of(m: pyo.Block, variable: Any) -> Floats:
    """A row for each value of the first index, and a column a period."""
    return _table(m, list(variable.values()))


def _table(m: pyo.Block, members: list[Any]) -> Floats:
    if members and members[0].is_variable_type():
        values = [member.value or 0.0 for member in members]
    else:
        values = [pyo.value(member) for member in members]
    return np.array(values, dtype=float).reshape(-1, len(m.periods))


def read_schedule(m: pyo.Block) -> Schedule:
    """Clusters of identical machines keep their counts in `on`, until they are split."""
    case, shared = m.case, context(m)
    if blocks := scenario_blocks(m):
        schedules = {name: read_schedule(block) for name, block in blocks.items()}
        return Schedule.of_scenarios(schedules, probabilities(case))
    if case.problem == "commitment":
        on = np.round(values_of(m, m.on))
        p_min = np.array([[unit.p_min] for unit in case.units.values()])
        output = np.where(on > 0, p_min * on + values_of(m, m.above_min), 0.0)
    else:
        output = values_of(m, m.output)
        on = np.ones_like(output)
        for g, t in shared.held_off():
            on[m.units.ord(g) - 1, t - 1] = 0
    return Schedule(
        output=output,
        on=on > 0 if on.max() <= 1 else on.astype(int),
        series={name: _table(m, own) for name, own in shared.device_series(m).items()},
        flows=values_of(m, m.flow),
        unserved=None if case.shed_price is None else values_of(m, m.unserved),
        surplus=None if case.surplus_price is None else values_of(m, m.surplus),
        reserves=_reserves(m) if has_products(case) else None,
        segment=_fuel_segments(m) if case.weighs_emission or shared.as_built else None,
    )


def _reserves(m: pyo.Block) -> dict[str, Floats]:
    row = {name: at for at, name in enumerate(sources(m.case))}
    held = {p: np.zeros((len(row), len(m.periods))) for p in products(m.case)}
    for (p, name, t), mw in (*m.reserve_held.items(), *m.offline_reserve.items()):
        held[p][row[name], t - 1] += mw.value or 0.0
    return held


def _fuel_segments(m: pyo.Block) -> NDArray[np.intp]:
    """Where two fuels meet, the dearer may have been chosen for being the cleaner, or by a user."""
    segment = np.full((len(m.units), len(m.periods)), -1, dtype=np.intp)
    for (g, t, k), disjunct in piece_disjuncts(m):
        if (disjunct.binary_indicator_var.value or 0) > 0.5:
            segment[m.units.ord(g) - 1, t - 1] = m.fleet[g].pieces[k].segment
    return segment
