"""The flows after each outage, against the emergency limits."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dispatchlab.case import Case, Floats
from dispatchlab.case.network_rules import tie_names
from dispatchlab.case.outages import outages
from dispatchlab.deadline import check_deadline
from dispatchlab.verify.grid import Grid
from dispatchlab.verify.network import Network
from dispatchlab.verify.violation import Binding, Violation

# A flow within this many tolerances of its limit binds.
NEAR = 10


@dataclass(frozen=True)
class Outcome:
    """For each tie and period, the worst `excess` after an outage, and that outage's position."""

    excess: Floats
    cause: NDArray[np.intp]
    binding: tuple[Binding, ...]


class Security:
    def __init__(self, case: Case, network: Network) -> None:
        self.network, self.grid = network, Grid(network)
        self.outages, self.tie_names = list(outages(case).kept.items()), tie_names(case.ties)
        self.low, self.high = network.table(lambda tie: tie.emergency_limits)

    def study(self, flows: Floats, tolerance: float) -> Outcome:
        """One outage at a time, so that memory does not grow with their number."""
        network, near, base = self.network, NEAR * tolerance, self.network.excess(flows)
        worst, cause = np.full(flows.shape, -np.inf), np.zeros(flows.shape, dtype=np.intp)
        # Where the emergency limit is the tighter, one outage stands for all that move nothing.
        unlisted = np.maximum(flows - self.high, self.low - flows) > base
        close: list[tuple[int, int, int, float, float]] = []
        for c, (name, lost) in enumerate(self.outages):
            check_deadline()
            after = self.grid.without(name, lost, flows)
            excess = np.maximum(after - self.high, self.low - after)
            excess[list(lost)] = excess[~network.in_service] = -np.inf
            # The first of equals is named, whatever the rounding.
            cause[excess > worst + 1e-6 * tolerance] = c
            np.maximum(worst, excess, out=worst)
            binds = (np.abs(excess) <= near) | ((excess > 0) & (excess >= worst - near))
            still = np.abs(after - flows) <= tolerance
            listed = binds & (unlisted | ~still)
            unlisted &= ~(listed & still)
            close += [(c, k, t, after[k, t], excess[k, t]) for k, t in np.argwhere(listed)]
        overall = np.maximum(worst, base)
        binding = [
            self._binding(c, k, t, mw)
            for c, k, t, mw, beyond in close
            if beyond <= near or beyond >= overall[k, t] - near
        ]
        return Outcome(worst, cause, tuple(sorted(binding, key=lambda pair: pair.period)))

    def _binding(self, c: int, k: int, t: int, mw: float) -> Binding:
        low, high = self.low[k, t], self.high[k, t]
        limit = float(high if mw - high >= low - mw else -low)
        return Binding(self.outages[c][0], self.tie_names[k], int(t) + 1, float(mw), limit)

    def violations(self, flows: Floats, outcome: Outcome, tolerance: float) -> Iterator[Violation]:
        network, base = self.network, self.network.excess(flows)
        broken = (outcome.excess > tolerance) & ~network.priced[:, None]
        for k, t in np.argwhere(broken).tolist():
            amount, tie = float(outcome.excess[k, t]), network.names[k]
            if base[k, t] > tolerance >= abs(amount - base[k, t]):
                continue  # It is reported already, and no outage adds to it.
            message = (
                f"period {t + 1}: after outage {self.outages[outcome.cause[k, t]][0]}, "
                f"tie {tie} carries {amount:.6g} MW more than its emergency limit"
            )
            yield Violation("emergency_limit", t + 1, tie, amount, message)
