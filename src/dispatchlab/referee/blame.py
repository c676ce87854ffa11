"""The rows behind a finding. Finding them spends the trial's model."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr.visitor import identify_variables

from dispatchlab.case import Schedule
from dispatchlab.case.devices import sources
from dispatchlab.modelling.transformation import transform
from dispatchlab.referee.judging import MARGIN, Finding, clear_violations
from dispatchlab.referee.trial import RaisedError, Series, Trial
from dispatchlab.referee.verdict import Row
from dispatchlab.referee.warm import UndecidedError

# A companion's row gives way only where none of the component's can.
COMPANION_WEIGHT = 1e5
# A bound is blamed only where no row would do as well.
BOUND_WEIGHT = 3.0


def rows_behind(finding: Finding) -> list[Row]:
    trial, truth, held = finding.trial, finding.truth, finding.held
    if trial is None or truth is None or held is None:
        return []
    with suppress(UndecidedError, RaisedError):
        if finding.kind == "cuts_off":
            return _broken_rows(trial, held)
        if finding.kind == "lets_in":
            first = clear_violations(truth)[0]
            unit = first.where if first.where in sources(trial.case) else None
            # A stop is judged by the output of the period before it.
            periods = {first.period, first.period - first.rule.startswith("shutdown")}
            rows = [_row(row) for row in _own_rows(trial) if _touches(row, unit, periods)]
            return rows + list(_odd_statuses(trial, held, truth.schedule))
        charges = _charges(trial, held)
        if finding.kind == "overcharges":
            return _broken_rows(trial, held, truth.cost + trial.m.overestimate) + charges
        return charges + [_row(row) for row in _own_rows(trial)]
    return []


def _own_rows(trial: Trial) -> list[Any]:
    """Those that refinement or the transformation of disjunctions has added count too."""
    m = trial.m
    transform(m)
    others = set(map(id, trial.rows_at_first)) - set(map(id, trial.formulation.written))
    rows = m.component_data_objects(pyo.Constraint, active=True)
    return [row for row in rows if id(row) not in others and row.parent_block() is not m.referee]


def _touches(row: Any, unit: str | None, periods: set[int]) -> bool:
    indices = [_index(part) for part in (row, *identify_variables(row.body))]
    return any(periods & set(index) and (unit is None or unit in index) for index in indices)


def _odd_statuses(trial: Trial, held: Series, schedule: Schedule) -> Iterator[Row]:
    """A status that is not what the schedule implies can switch off a companion's row."""
    if trial.case.problem != "commitment" or trial.solve(held) is None:
        return
    trial.load()
    for g, on in zip(trial.case.units, schedule.on.astype(int).tolist(), strict=True):
        implied = {("on", t): status for t, status in enumerate(on, start=1)}
        for t, (before, now) in enumerate(pairwise(on), start=2):
            implied |= {("start", t): int(now > before), ("stop", t): int(now < before)}
        for (name, t), due in implied.items():
            stated = trial.m.component(name)
            value = None if stated is None else pyo.value(stated[g, t], exception=False)
            if value is not None and abs(value - due) > MARGIN:
                text = f"the model has {value:.4g}, where the schedule has {due}"
                yield Row(name, (g, t), text, None)


def _charges(trial: Trial, held: Series) -> list[Row]:
    """The costs that the component states, and what they come to."""
    if trial.solve(held) is None:
        return []
    trial.load()
    stated = [part for part in trial.formulation.written if part.ctype is pyo.Expression]
    values = [(part, pyo.value(part, exception=False)) for part in stated if "cost" in part.name]
    return [
        _row(part, text=f"{part.expr} = {value:.6g}") for part, value in values if value is not None
    ]


def _broken_rows(trial: Trial, held: Series, most_cost: float | None = None) -> list[Row]:
    """The least by which rows must give way to admit the schedule, at no more than `most_cost`."""
    m, own = trial.m, set(map(id, _own_rows(trial)))
    rows = [
        r
        for r in m.component_data_objects(pyo.Constraint, True)
        if r.parent_block() is not m.referee
    ]
    limits = [(r, r.lb, r.body, r.ub, 1.0 if id(r) in own else COMPANION_WEIGHT) for r in rows]
    for row in rows:
        row.deactivate()
    if most_cost is None:
        limits += _released_bounds(trial)
    m.elastic = block = pyo.Block()
    block.excess = pyo.Var(range(len(limits)), domain=pyo.NonNegativeReals, initialize=0)
    block.rows = pyo.ConstraintList()
    for excess, (_, low, body, high, weight) in zip(block.excess.values(), limits, strict=True):
        if low is not None:
            block.rows.add(body + excess >= low)
        if high is not None:
            block.rows.add(body - excess <= high)
        # A cost that no row of the component's holds up is wrong in its expression.
        if most_cost is not None and weight > 1:
            excess.setub(0)
    if most_cost is not None:
        block.rows.add(m.referee.cost.expr <= most_cost)
    m.referee.cost = m.total_cost.expr = sum(x[-1] * block.excess[k] for k, x in enumerate(limits))
    m.approximations = []
    trial.compile()
    if trial.solve(held) is None:
        return []
    trial.load()
    broken = [(*limit[:4], block.excess[k].value) for k, limit in enumerate(limits)]
    return [
        _row(part, excess, f"{low} <= {part} <= {high}" if part.ctype is pyo.Var else None)
        for part, low, _, high, excess in sorted(broken, key=lambda limit: -limit[-1])
        if excess > MARGIN / 1000
    ]


def _released_bounds(trial: Trial) -> Iterator[tuple[Any, float | None, Any, float | None, float]]:
    """The bounds that the component has set, as rows. A variable keeps its domain."""
    for variable in (part for part in trial.formulation.written if part.ctype is pyo.Var):
        low, high = (variable.value,) * 2 if variable.fixed else variable.bounds
        variable.unfix()
        variable.bounds = None, None
        yield variable, low, variable, high, BOUND_WEIGHT


def _index(part: Any) -> tuple[Any, ...]:
    index = part.index()
    return index if isinstance(index, tuple) else () if index is None else (index,)


def _row(part: Any, excess: float | None = None, text: str | None = None) -> Row:
    expression = " ".join((text or str(part.expr)).split())
    return Row(part.parent_component().name, _index(part), expression, excess and round(excess, 9))
