"""An order among interchangeable units, so that branch and bound visits each schedule once."""

from collections import defaultdict
from contextlib import AbstractContextManager
from dataclasses import replace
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
from dispatchlab.formulations.approximation import Approximation, replaced

# The loss matrix tells units apart, and is no part of a unit.
SCOPE = Scope(
    "ordering",
    DETERMINISTIC - named("case", "loss_b"),
    ignores=LABELS | EFFICIENCY,
)


def order_identical_units(m: pyo.Block, case: Case) -> None:
    """output[g, 1] ≥ output[h, 1] for always-on units that differ at most by a constant cost."""
    pairs = [pair for group in _groups(m) for pair in pairwise(group)]
    if not pairs:
        return

    @m.Constraint(pairs)
    def unit_order(m: pyo.Block, g: str, h: str) -> Any:
        return m.output[g, 1] >= m.output[h, 1]

    m.approximations.append(Order())


def in_order(m: pyo.Block, schedule: Schedule) -> Schedule:
    """The same outputs, handed out so as to keep that order."""
    output = schedule.output.copy()
    for group in _groups(m):
        rows = [m.units.ord(g) - 1 for g in group]
        output[rows] = output[sorted(rows, key=lambda row: -schedule.output[row, 0])]
    return replace(schedule, output=output, segment=None)


def _groups(m: pyo.Block) -> list[list[str]]:
    groups = defaultdict(list)
    for g, unit in m.case.units.items() if SCOPE.covers(m.case) else ():
        pieces = m.fleet[g].pieces
        if len(pieces) > 1 or pieces[0].has_concave_part:
            groups[_without_constant_cost(unit)].append(g)
    return list(groups.values())


def _without_constant_cost(unit: Unit) -> Unit:
    constant = unit.segments[0].c0
    return replace(unit, segments=tuple(replace(s, c0=s.c0 - constant) for s in unit.segments))


class Order(Approximation):
    redispatched = True

    def exact_nearby(self, m: pyo.Block) -> AbstractContextManager[object]:
        """The order is no rule of the case, so it must not enter the prices."""
        return replaced(m, m.unit_order)
