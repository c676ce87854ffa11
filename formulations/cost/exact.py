"""Quadratic costs as they are."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import replace_expressions

from dispatchlab.case import Case
from dispatchlab.formulations.approximation import Approximation, replaced
from dispatchlab.formulations.cost.terms import Term, quadratic_terms, term


def exact(m: pyo.Block, case: Case) -> None:
    """running_cost = c2 P² + c1 P + c0 on, which the model states: a QP, or a MIQP.

    In a disjunct it is a row, and is moved into the objective for the prices.
    """
    quadratics = Quadratics()
    quadratics.keys = [part[:3] for part in quadratic_terms(m) if part.disjunct is not None]
    if quadratics.keys:
        m.approximations.append(quadratics)


class Quadratics(Approximation):
    """Quadratic terms, by (g, t, k), whose cost is a variable that rows hold up."""

    redispatched = True

    def __init__(self) -> None:
        self.keys: list[tuple[str, int, int]] = []

    def in_use(self, m: pyo.Block) -> list[Term]:
        parts = (term(m, *key) for key in self.keys)
        return [part for part in parts if part.disjunct is None or part.indicator.value > 0.5]

    @contextmanager
    def exact_nearby(self, m: pyo.Block) -> Iterator[None]:
        parts = self.in_use(m)
        stated = [m.running_cost[part.g, part.t].expr for part in parts]
        with replaced(m, *(part.disjunct.cost for part in parts if part.disjunct is not None)):
            try:
                for part, cost in zip(parts, stated, strict=True):
                    truth = {id(_stand_in(m, part)): _true_cost(part)}
                    m.running_cost[part.g, part.t] = replace_expressions(cost, truth)
                yield
            finally:
                for part, cost in zip(parts, stated, strict=True):
                    m.running_cost[part.g, part.t] = cost

    def settle(self, m: pyo.Block) -> None:
        for part in self.in_use(m):
            _stand_in(m, part).set_value(pyo.value(_true_cost(part)), skip_validation=True)


def _stand_in(m: pyo.Block, part: Term) -> Any:
    return (m.tangent_cost if part.disjunct is None else m.piece_cost)[part.g, part.t]


def _true_cost(part: Term) -> Any:
    return part.polynomial(shared_by=max(1, pyo.value(part.on)))
