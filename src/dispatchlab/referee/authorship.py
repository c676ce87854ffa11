"""Which parts of a model one component wrote."""

from dataclasses import dataclass, field
from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.formulations.formulation import Formulation
from dispatchlab.modelling.transformation import EVERY_BLOCK


@dataclass(frozen=True, kw_only=True)
class Watched(Formulation):
    """`written` gathers the rows, variables and expressions that `slot` adds or changes."""

    slot: str
    written: list[Any] = field(default_factory=list, compare=False)

    def apply(self, slot: str, m: pyo.Block, case: Case) -> None:
        if slot != self.slot:
            super().apply(slot, m, case)
            return
        before = {id(part): (part, _state(part)) for part in _parts(m)}
        super().apply(slot, m, case)
        self.written.extend(
            part
            for part in _parts(m)
            if id(part) not in before or before[id(part)][1] != _state(part)
        )


def _parts(m: pyo.Block) -> Any:
    kinds = (pyo.Constraint, pyo.Var, pyo.Expression)
    return m.component_data_objects(kinds, descend_into=EVERY_BLOCK)


def _state(part: Any) -> object:
    return (part.bounds, part.fixed) if part.ctype is pyo.Var else id(part.expr)
