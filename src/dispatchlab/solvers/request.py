"""What a solver is asked, and what it answers, in the same terms for every solver."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from math import inf
from typing import Any, Literal, Self

import numpy as np

from dispatchlab.case import Floats
from dispatchlab.solvers.clock import Clock
from dispatchlab.solvers.program import Indices

Ending = Literal["solved", "stopped", "infeasible", "unbounded", "failed"]


def _ignore(*_: object) -> None:
    """Nobody is watching."""


@dataclass(frozen=True)
class Request:
    """`start` may hold NaN for unknown values. The search ends once it proves `target_bound`, or
    finds a point at `target_cost`, which a bound from elsewhere proves good enough.

    `tight_tolerances` and no `presolve` are for when the usual way has fallen short.
    `report(objective, bound)` is called as they improve, perhaps from another thread, and a search
    hands each better point to `found`.
    `options` are the user's, in the solver's words, and `log` sends its log to standard error.
    """

    clock: Clock
    gap: float = 0.0
    threads: int | None = None
    seed: int | None = None
    start: Floats | None = None
    target_bound: float = inf
    target_cost: float = -inf
    tight_tolerances: bool = False
    presolve: bool = True
    report: Callable[[float, float], None] = _ignore
    found: Callable[[Floats], None] = _ignore
    options: Mapping[str, Any] = field(default_factory=dict)
    log: bool = False
    start_was_searched: bool = False

    def for_our_own_use(self) -> Self:
        """The user's options and log belong to the model's solver, and not to any LP beside it."""
        return replace(self, options={}, log=False)


@dataclass(frozen=True, eq=False)
class Outcome:
    """`solved` means that the solver finished, `stopped` that it ran out of time.

    `infeasible` is proven, and `bound` is a proven lower bound on the program. A dual is the rise
    in the objective for a unit rise in its row's limit. The last duals are those of the lazy rows
    that were `added` on the way.
    """

    status: Ending
    x: Floats | None = None
    duals: Floats | None = None
    bound: float = -inf
    nodes: int | None = None
    message: str = ""
    added: Indices = field(default_factory=lambda: np.zeros(0, np.intp))
