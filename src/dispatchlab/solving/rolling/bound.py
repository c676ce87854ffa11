"""A bound on the whole horizon: the Lagrangian of the seams between slices, the cap and budgets.

    bound = Σ min (slice's cost + price × opening state − next price × closing state)
            − Σ price × limit

Any prices give a valid bound. Each seam's are the duals of the LP of the two slices that meet
there, so no more than two slices are held at a time.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from math import isfinite
from typing import Any, Self

import numpy as np
from scipy import sparse

from dispatchlab.case import Case, Floats
from dispatchlab.solvers.highs import Highs
from dispatchlab.solvers.program import Program
from dispatchlab.solvers.request import Request
from dispatchlab.solving.rolling.devices import LEVEL, State
from dispatchlab.solving.rolling.horizon import Horizon
from dispatchlab.solving.rolling.plan import Plan, limits_of
from dispatchlab.solving.rolling.relaxation import refined
from dispatchlab.solving.rolling.slices import slice_model

Prices = Mapping[State, float]


@dataclass(frozen=True, eq=False)
class Slice:
    """One unit of the objective is `money`, and one of each column is its `size` in the model."""

    program: Program
    money: float
    size: Floats
    opening: dict[State, int]
    closing: dict[State, int]

    @classmethod
    def of(cls, case: Case, span: range, plan: Plan, request: Request) -> Self:
        master = refined(slice_model(case, span, plan.price), request)
        compiled = master.compiled
        assert compiled is not None

        def columns(state: Any) -> dict[State, int]:
            at = zip(state, compiled.columns_of(state.values()).tolist(), strict=True)
            return {key: column for key, column in at if column >= 0}

        ends = map(columns, (master.model.opening, master.model.closing))
        return cls(compiled.program, master.money, compiled.scale.columns, *ends)

    def priced(self, bought: Prices, sold: Prices) -> Self:
        """It pays for its opening state, and is paid for its closing one."""
        cost = self.program.cost.copy()
        for prices, columns, sign in ((bought, self.opening, 1), (sold, self.closing, -1)):
            for key, price in prices.items():
                cost[columns[key]] += sign * price * self.size[columns[key]] / self.money
        return replace(self, program=replace(self.program, cost=cost))


def whole_bound(
    horizon: Horizon, plan: Plan, request: Request, is_integer: bool, say: Callable[[str], None]
) -> float | None:
    """None if the time ends, or a slice has no answer."""
    case, spans = horizon.case, slices_of(horizon, is_integer)

    def worth(seam: int) -> Prices:
        return {(LEVEL, s): float(values[seam]) for s, values in plan.worth.items()}

    total = -sum(plan.price.get(key, 0.0) * most for key, most in limits_of(case).items())
    left = Slice.of(case, spans[0], plan, request)
    # A cyclic device's last seam is also its first.
    cycle = {key: price for key, price in worth(0).items() if key in left.opening}
    left = left.priced(cycle, {})
    for done, span in enumerate(spans[1:], start=1):
        say(f"bound, slice {done} of {len(spans)}")
        right = Slice.of(case, span, plan, request)
        ahead = cycle if span is spans[-1] else worth(span.stop)
        if (found := _seam(left, right.priced({}, ahead), request)) is None:
            return None
        prices, x = found
        left = left.priced({}, prices)
        # At these prices, its part of the pair's optimum is its own optimum.
        least = left.program.objective(x)
        if is_integer:
            share = request.clock.part(request.clock.remaining / (len(spans) - done + 1))
            least = max(least, Highs(left.program).run(replace(request, clock=share)).bound)
        total += left.money * least
        left = right.priced(prices, {})
    last = left.priced({}, cycle).program
    least = Highs(last.relaxed()).run(request).bound
    total += left.money * max(least, Highs(last).run(request).bound if is_integer else least)
    return total if isfinite(total) else None


def slices_of(horizon: Horizon, is_integer: bool) -> list[range]:
    """Two LPs together are about as large as a window, unless longer ones cost next to nothing."""
    length = horizon.window if is_integer else max(horizon.window // 2, horizon.affordable // 6, 1)
    return [range(at, min(at + length, horizon.end)) for at in range(0, horizon.end, length)]


def _seam(left: Slice, right: Slice, request: Request) -> tuple[Prices, Floats] | None:
    """The prices of the state that two slices share, and the columns of the first."""
    a, b, keys = left.program, right.program, list(right.opening)
    closing = np.array([left.closing[key] for key in keys], dtype=np.intp)
    opening = np.array([right.opening[key] for key in keys], dtype=np.intp)
    rows, none = np.arange(len(keys)), np.zeros(len(keys))
    gives = sparse.csr_array((none + 1, (rows, closing)), (len(keys), a.columns))
    ratio = right.size[opening] / left.size[closing]
    takes = sparse.csr_array((-ratio, (rows, opening)), (len(keys), b.columns))
    pair = replace(
        a,
        cost=np.append(a.cost, b.cost * right.money / left.money),
        matrix=sparse.block_array(
            [[a.matrix, None], [None, b.matrix], [gives, takes]], format="csr"
        ),
        row_lower=np.concatenate([a.row_lower, b.row_lower, none]),
        row_upper=np.concatenate([a.row_upper, b.row_upper, none]),
        lower=np.append(a.lower, b.lower),
        upper=np.append(a.upper, b.upper),
        integer=np.zeros(a.columns + b.columns, dtype=bool),
    )
    outcome = Highs(pair).run(request)
    if outcome.x is None or outcome.duals is None:
        return None
    prices = outcome.duals[a.rows + b.rows :] * left.money / left.size[closing]
    return dict(zip(keys, prices.tolist(), strict=True)), outcome.x[: a.columns]
