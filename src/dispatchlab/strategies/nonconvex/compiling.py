"""The search's inner loops as machine code. In Python they would be too slow to be of use."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from dispatchlab.case import Case, Segment, Unit
from dispatchlab.solvers.machine_code import MachineCode
from dispatchlab.strategies.nonconvex import formulas, pairs, plant, relaxation, sifting


class Loops(NamedTuple):
    anneal: Callable[..., None]
    costs: Callable[..., None]
    relax: Callable[..., None]
    first_within: Callable[..., None]


def _plant() -> plant.Plant:
    return plant.plant_of(Case(units={"A": Unit((Segment(0, 1),))}, demand={"system": (0,)}))


def _empty(axes: int, kind: type = float) -> Any:
    return np.zeros((0,) * axes, kind)


CODE = (
    MachineCode(
        pairs.anneal,
        lambda: (_plant(), _empty(2), 0, 0.0, 0.0, 0, 0, 0),
        [pairs, plant],
        inlined=[formulas],
    ),
    MachineCode(formulas.costs, lambda: (_plant(), _empty(2), _empty(1)), [plant], [formulas]),
    MachineCode(
        relaxation.relax,
        lambda: (_plant(), 0, _empty(3), _empty(2), 0.0),
        [relaxation, plant],
        inlined=[formulas],
    ),
    MachineCode(sifting.first_within, lambda: (*[_empty(2)] * 3, _empty(1, np.int64)), [sifting]),
)


def is_available() -> bool:
    return CODE[0].dispatcher is not None


def loops(seconds: float) -> Loops | None:
    """None without Numba, or if its cache is empty and `seconds` are too few to fill it."""
    found = []
    for code in CODE:
        if (compiled := code.compiled(seconds)) is None:
            return None
        found.append(compiled)
    return Loops(*found)
