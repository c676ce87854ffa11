"""Ever cheaper schedules: runs of annealing by pairs, and the best path through all their ends."""

from collections.abc import Iterator
from math import inf
from random import Random

import numpy as np

from dispatchlab.case import Floats
from dispatchlab.solvers.clock import Clock
from dispatchlab.strategies.nonconvex.compiling import Loops
from dispatchlab.strategies.nonconvex.pairs import LONGEST_STRETCH
from dispatchlab.strategies.nonconvex.paths import sweep
from dispatchlab.strategies.nonconvex.plant import Plant, balanced, roughness

# A run visits each unit with each of so many partners, this many times at first and at most.
PARTNERS, FEWEST_VISITS, MOST_VISITS = 30, 4, 512
# Periods × steps between two looks at the clock.
WORK_A_CALL = 25_000
# The dispatches that are remembered for each period.
REMEMBERED = 100
# A path of boxes ends up this many times the plant's rounding beyond a ramp, which is no fault.
LEEWAY = 300


class Annealing:
    """`output` is the best schedule, with a row a period, and `cost` is its cost."""

    def __init__(self, plant: Plant, loops: Loops, output: Floats, seed: int) -> None:
        self.plant, self.loops, self.random = plant, loops, Random(seed)
        self.output, self.cost = output, float(self._costs(output).sum())
        self.met = list(output[:, None])
        self._calls = self._runs()

    def advance(self) -> None:
        """A few hundredths of a second of work."""
        next(self._calls)

    def learn(self, outputs: Floats) -> None:
        """Splice in the periods that lower the best cost. The outputs may break any rule."""
        plant, fresh = self.plant, balanced(self.plant, outputs)
        met = []
        for t, own in enumerate(fresh):
            is_within = (own >= plant.floor[t] - plant.rounding) & (
                own <= plant.ceiling[t] + plant.rounding
            )
            own = own[is_within.all(axis=1)]
            is_new = (self.met[t][:, None] != own).any(axis=2).all(axis=0)
            met.append(np.vstack([own[is_new], self.met[t][:REMEMBERED], self.output[t]]))
        self.met, costs = [own[:-1] for own in met], list(map(self._costs, met))
        boxes, leeway = [np.stack([own, own], axis=1) for own in met], LEEWAY * plant.rounding
        ramps = plant.ramp_up + leeway, plant.ramp_down + leeway
        ahead = sweep(self.loops, boxes, costs, ramps, Clock(inf))
        if (totals := ahead.before[-1] + costs[-1]).min() < self.cost:
            path = ahead.path_to(int(totals.argmin()))
            self._keep(np.array([own[k] for own, k in zip(met, path, strict=True)]))

    def _runs(self) -> Iterator[None]:
        """Ever longer over the whole horizon, and then over stretches of the best schedule."""
        periods, visits, hottest = len(self.output), FEWEST_VISITS, roughness(self.plant)
        while True:
            length = periods if visits < MOST_VISITS else self._stretch()
            first = self.random.randint(0, periods - length)
            output, hot = self.output.copy(), hottest * 10 ** self.random.uniform(-1, 0)
            yield from self._anneal(output, visits, hot, first, first + length)
            yield from self._anneal(
                output, 1 + visits // 16, 0.0, max(first - 1, 0), min(first + length + 1, periods)
            )
            self._keep(output)
            self.learn(output)
            visits = min(2 * visits, MOST_VISITS)
            yield

    def _stretch(self) -> int:
        return min(round(LONGEST_STRETCH ** self.random.uniform(0.4, 1)), len(self.output))

    def _anneal(
        self, output: Floats, visits: int, hot: float, first: int, end: int
    ) -> Iterator[None]:
        units, length = output.shape[1], min(end - first, LONGEST_STRETCH)
        steps = visits * units * min(units - 1, PARTNERS) * (end - first) // (2 * length)
        calls = 1 + steps * length // WORK_A_CALL
        for call in range(calls):
            now, then = hot * (1 - call / calls), hot * (1 - (call + 1) / calls)
            seed = self.random.randrange(2**31)
            self.loops.anneal(self.plant, output, 1 + steps // calls, now, then, first, end, seed)
            if call < calls - 1:
                yield

    def _keep(self, output: Floats) -> None:
        if (cost := float(self._costs(output).sum())) < self.cost:
            self.output, self.cost = output, cost

    def _costs(self, outputs: Floats) -> Floats:
        totals = np.zeros(len(outputs))
        self.loops.costs(self.plant, np.ascontiguousarray(outputs), totals)
        return totals
