"""Symmetry breaking: interchangeable units in order, so that branching meets each schedule once."""

from collections import defaultdict
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case, Schedule, Unit
from dispatchlab.case.features import (
    DETERMINISTIC,
    EFFICIENCY,
    LABELS,
    Scope,
    named,
)
from dispatchlab.case.pieces import pieces
from dispatchlab.formulations.approximation import Approximation, replaced
from dispatchlab.formulations.formulation import Formulation
from dispatchlab.strategies.strategy import Build, Model, Strategy, Task

# The loss matrix tells units apart, and is no part of a unit.
SCOPE = Scope(
    "ordering",
    DETERMINISTIC - named("case", "loss_b"),
    ignores=LABELS | EFFICIENCY,
)


def _declines(task: Task) -> str | None:
    if task.case.problem != "dispatch" or task.options.relax:
        return "The order only shortens the branch and bound of a dispatch."
    if task.formulation.has_own_components:
        return "A user's own component need not treat like units alike."
    if task.options.start:
        return "The user's start need not be in order, and must not come back in another."
    return None if _groups(task.case) else "No two non-convex units are alike."


def _build(inner: Build, case: Case, formulation: Formulation) -> Model:
    """output[g, 1] ≥ output[h, 1] for always-on units that differ at most by a constant cost."""
    model, groups = inner(case, formulation), _groups(case)
    m = model.m

    @m.Constraint([pair for group in groups for pair in pairwise(group)])
    def unit_order(m: pyo.Block, g: str, h: str) -> Any:
        return m.output[g, 1] >= m.output[h, 1]

    m.approximations.append(Order())
    return model.within(partial(_in_order, m, groups), to_case=lambda schedule: schedule)


UNIT_ORDER = Strategy(
    name="unit-order",
    summary="Symmetry breaking among the like units of a non-convex dispatch",
    scope=SCOPE,
    declines=_declines,
    build=_build,
)


def _in_order(m: pyo.Block, groups: list[list[str]], schedule: Schedule) -> Schedule:
    """The same outputs, handed out so as to keep that order."""
    output = schedule.output.copy()
    for group in groups:
        rows = [m.units.ord(g) - 1 for g in group]
        output[rows] = output[sorted(rows, key=lambda row: -schedule.output[row, 0])]
    return replace(schedule, output=output, segment=None)


def _groups(case: Case) -> list[list[str]]:
    groups = defaultdict(list)
    for g, unit in case.units.items():
        first, *others = pieces(unit)
        if others or first.has_concave_part:
            groups[_without_constant_cost(unit)].append(g)
    return [group for group in groups.values() if len(group) > 1]


def _without_constant_cost(unit: Unit) -> Unit:
    constant = unit.segments[0].c0
    return replace(unit, segments=tuple(replace(s, c0=s.c0 - constant) for s in unit.segments))


class Order(Approximation):
    redispatched = True

    def exact_nearby(self, m: pyo.Block) -> AbstractContextManager[object]:
        """The order is no rule of the case, so it must not enter the prices."""
        return replaced(m, m.unit_order)
