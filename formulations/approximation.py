"""The hooks through which one loop in the solvers drives every approximation to a proof."""

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

import pyomo.environ as pyo

Prices = Mapping[tuple[str, int], float]


class Approximation:
    """A part of a model that stands in for the exact one. Append it to `m.approximations`.

    Hold no Pyomo objects and no closures: the model is passed in, and may be a clone.
    """

    description = ""
    has_error = True  # whether a solver's optimum on it may differ from the exact one
    redispatched = False  # whether `exact_nearby` changes the model
    tightens_relaxation = True  # whether `refine` is for a continuous relaxation too

    def refine(self, m: pyo.Block, tolerance: float, prices: Prices | None) -> bool:
        """Tighten the model around its variables' values; say whether anything changed.

        `tolerance` is the error in cost per hour that one unit may keep in one period.
        """
        return False

    def exact_nearby(self, m: pyo.Block) -> AbstractContextManager[object]:
        """While this is open, the part is exact for the present discrete choices."""
        return nullcontext()

    def was_missed(self, m: pyo.Block) -> bool:
        """Did the re-dispatch break a rule that `exact_nearby` left out, and will now hold?"""
        return False

    def has_moved(self, m: pyo.Block) -> bool:
        """Did the re-dispatch end so far from its start that `exact_nearby` no longer is exact?"""
        return False

    def needs_another_look(self, m: pyo.Block) -> bool:
        """Before prices are read: is `exact_nearby` now another model than the last one solved?"""
        return False

    def late_rows(self, m: pyo.Block) -> int:
        """How many of the exact rows that it leaves out at first the model has by now."""
        return 0

    def add_binding_rows(self, m: pyo.Block) -> None:
        """Add those of them that are at their limit, as one more MW might break them."""

    def cost_outside(self, m: pyo.Block) -> float:
        """What it charges at the model's values, beside the Pyomo objective."""
        return 0.0

    def settle(self, m: pyo.Block) -> None:
        """Give the variables that approximate a quantity its true value."""


class LateRows(Approximation):
    """Exact rows that are left out until they matter.

    A subclass counts them, and adds those that are broken and those that bind. Re-dispatch and
    every kind of price then take them into account.
    """

    def add_broken_rows(self, m: pyo.Block) -> None:
        raise NotImplementedError

    def refine(self, m: pyo.Block, tolerance: float, prices: Prices | None) -> bool:
        return self.was_missed(m)

    def was_missed(self, m: pyo.Block) -> bool:
        before = self.late_rows(m)
        self.add_broken_rows(m)
        return self.late_rows(m) > before


@contextmanager
def replaced(m: pyo.Block, *components: Any) -> Iterator[Any]:
    """Switch `components` off for a while, and yield a block for what takes their place."""
    name = f"in_place_of_{len(m.component_map())}"
    m.add_component(name, pyo.Block())
    active = [component for component in components if component.active]
    for component in active:
        component.deactivate()
    try:
        yield m.component(name)
    finally:
        m.del_component(name)
        for component in active:
            component.activate()
