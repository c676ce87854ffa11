"""A bound that rises: the cheapest path through boxes, which are cut along the cheapest paths.

Each period's outputs are covered by boxes, and each box has a lower bound on its cost. A schedule
passes through a box a period, each within a ramp of the last, so the cheapest such path is a bound.
The periods branch side by side, where one tree would multiply their choices.
"""

from math import inf

import numpy as np

from dispatchlab.case import Floats
from dispatchlab.solvers.clock import Clock
from dispatchlab.strategies.nonconvex.compiling import Loops
from dispatchlab.strategies.nonconvex.cuts import Cuts, for_ramps
from dispatchlab.strategies.nonconvex.paths import Sweep, sweep
from dispatchlab.strategies.nonconvex.plant import Counts, Plant, steepness, twins
from dispatchlab.strategies.nonconvex.relaxation import BOUND, CUT, MISSED, POINT, UNIT

# A round looks at this share of the boxes, those on the cheapest paths, and at a few more a period.
SHARE_A_ROUND, FEWEST = 0.1, 8
# It cuts those that miss at least this share of the most that a box on the best path misses.
WORTH_A_CUT = 0.1
# A cut clears a neighbour's reach by this many times the plant's rounding.
CLEARANCE = 100
MOST_BYTES = 2**28


class Boxes:
    """`points` has the best path's outputs. Once it `is_spent`, the bound will rise no further."""

    def __init__(self, plant: Plant, loops: Loops, tolerance: float) -> None:
        """`tolerance` is the cost that one period's bound may miss."""
        self.plant, self.loops, self.tolerance = plant, loops, tolerance
        self.ramps = plant.ramp_up + plant.rounding, plant.ramp_down + plant.rounding
        self.steepness, self.twins = steepness(plant), twins(plant)
        self.bound, self.least_dropped, self.is_spent, self.count = -inf, inf, False, 0
        self.points = plant.floor
        self.boxes = list(np.stack([plant.floor, plant.ceiling, plant.floor], axis=1)[:, None])
        self.records = [self._relaxed(t, boxes) for t, boxes in enumerate(self.boxes)]

    def refine(self, cutoff: float, clock: Clock) -> None:
        """One round. A box is dropped once every path through it costs `cutoff` or more."""
        costs = [records[:, BOUND] for records in self.records]
        ahead = sweep(self.loops, self.boxes, costs, self.ramps, clock)
        back = sweep(self.loops, self.boxes[::-1], costs[::-1], self.ramps[::-1], clock).reversed()
        around = list(map(np.add, ahead.before, back.before))
        through = list(map(np.add, around, costs))
        least = float(through[-1].min(initial=inf))
        # With no path at all, the case has schedules only within the verifier's tolerance.
        if (bound := min(least, self.least_dropped)) < inf:
            self.bound = max(self.bound, bound)
        if least >= cutoff:
            self.is_spent = True
            return
        path = ahead.path_to(int(through[-1].argmin()))
        self.points = np.array([boxes[b, POINT] for boxes, b in zip(self.boxes, path, strict=True)])
        # Of equal neighbours, those on the path must see each other, as one may wait for the other.
        for links, b, following in zip(back.links, path, path[1:], strict=False):
            links[b] = following

        values = np.concatenate(through)
        place = min(int(SHARE_A_ROUND * len(values)) + FEWEST * len(path), len(values) - 1)
        highest = min(np.partition(values, place)[place], cutoff)
        chosen = [
            np.union1d(b, np.flatnonzero(own < highest))
            for b, own in zip(path, through, strict=True)
        ]
        cuts = [self._cuts(t, rows, ahead, back) for t, rows in enumerate(chosen)]
        most = max(
            own.missed[rows == b][0] for own, rows, b in zip(cuts, chosen, path, strict=True)
        )
        self.is_spent = most <= self.tolerance or sum(b.nbytes for b in self.boxes) > MOST_BYTES
        for t, (rows, own) in enumerate(zip(chosen, cuts, strict=True)):
            is_cut = own.missed > max(self.tolerance, WORTH_A_CUT * most)
            self._cut(t, rows[is_cut], own.unit[is_cut], own.at[is_cut], around[t], cutoff)

    def _cuts(self, t: int, rows: Counts, ahead: Sweep, back: Sweep) -> Cuts:
        boxes, records = self.boxes[t][rows], self.records[t][rows]
        best = Cuts(records[:, MISSED], records[:, UNIT].astype(np.int64), records[:, CUT])
        rounding = CLEARANCE * self.plant.rounding
        for s, links, ramps in (
            (t - 1, ahead.links, self.ramps),
            (t + 1, back.links, self.ramps[::-1]),
        ):
            if 0 <= s < len(self.boxes):
                near = self.boxes[s][links[t][rows]]
                for sign, ramp in zip((1, -1), ramps, strict=True):
                    best = best.or_better(
                        for_ramps(boxes, near, sign, ramp, self.steepness, rounding)
                    )
        return best

    def _cut(
        self, t: int, rows: Counts, unit: Counts, at: Floats, around: Floats, cutoff: float
    ) -> None:
        boxes, records, parents = self.boxes[t], self.records[t], np.tile(rows, 2)
        halves, each = boxes[parents], np.arange(len(rows))
        # The halves share no output, as the cost may jump where two fuels meet.
        halves[each, 1, unit], halves[each + len(rows), 0, unit] = at, np.nextafter(at, inf)
        own = self._relaxed(t, halves)
        own[:, BOUND] = np.maximum(own[:, BOUND], records[parents, BOUND])
        records = np.concatenate([records, own])
        through = np.concatenate([around, around[parents]]) + records[:, BOUND]
        through[rows] = inf
        is_kept = through < cutoff
        self.least_dropped = float(through[~is_kept].min(initial=self.least_dropped))
        self.boxes[t], self.records[t] = np.concatenate([boxes, halves])[is_kept], records[is_kept]

    def _relaxed(self, t: int, boxes: Floats) -> Floats:
        # Sorting the outputs of twins in every period keeps their ramps, so they may be in order.
        for group in self.twins:
            boxes[:, 1, group] = np.minimum.accumulate(boxes[:, 1, group], axis=1)
            boxes[:, 0, group[::-1]] = np.maximum.accumulate(boxes[:, 0, group[::-1]], axis=1)
        records, self.count = np.zeros((len(boxes), 4)), self.count + len(boxes)
        self.loops.relax(self.plant, t, boxes, records, self.tolerance / 4)
        return records
