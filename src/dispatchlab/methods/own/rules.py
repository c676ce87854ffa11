"""The cost and the rules of a dispatch, for many schedules at once.

It shares only the case with the verifier, which has the last word on any schedule.
"""

from dataclasses import replace
from functools import cached_property
from itertools import zip_longest
from math import inf

import numpy as np

from dispatchlab.baselines.landscape import Landscape
from dispatchlab.baselines.period import Losses, periods_apart
from dispatchlab.baselines.piece_table import PieceTable
from dispatchlab.case import Case, Floats
from dispatchlab.case import features as group
from dispatchlab.case.magnitudes import LOOSEST_SHARE, magnitudes
from dispatchlab.case.pieces import pieces
from dispatchlab.errors import UnsupportedError

WITHOUT_IT = "a method that does not use it may take any case"
SCOPE = group.Scope(
    "the evaluator",
    (group.DISPATCH | group.CURVES | group.ZONES | group.VALVE_POINTS | group.CALORIFIC_VALUES)
    | (group.RAMPS | group.LOSSES | group.RESERVE),
    ignores=group.LABELS | group.EFFICIENCY | group.EMISSIONS,
    reasons={
        group.COMMITMENT: f"dispatches units, and does not commit them: {WITHOUT_IT}",
        group.AREAS | group.POWER_FLOW: f"takes one area, and knows no ties: {WITHOUT_IT}",
    },
)
# A search presses against the tolerance to the last digit, where the verifier's own rounding could
# put its best schedule on the other side. So the evaluator allows only this share of it.
TOLERANCE_SHARE = 0.9999


class Rules:
    """Outputs have three axes: schedules, periods and units."""

    def __init__(self, case: Case) -> None:
        SCOPE.require(case)
        if len(case.areas) > 1:
            raise UnsupportedError(f"{SCOPE.consumer} takes one area: {WITHOUT_IT}")
        units, hours = list(case.units.values()), case.hours_per_period
        self.case, self.losses = case, Losses(case)
        self.demand, self.reserve = np.array([*case.demand.values(), case.reserve], dtype=float)
        table = [(u.p_min, u.p_max, u.ramp_up, u.ramp_down, u.initial_output) for u in units]
        self.p_min, self.p_max, up, down, self.initial = np.array(table, dtype=float).T.copy()
        self.rise, self.fall = hours * up, hours * down
        self.has_ramps = bool(np.isfinite([up, down]).any())
        # An output inside a zone breaks a rule, but still has its cost.
        self.fuels = PieceTable(pieces(replace(unit, zones=())) for unit in units)
        zones = list(zip_longest(*(unit.zones for unit in units), fillvalue=(inf, -inf)))
        self.zones = np.array(zones, dtype=float).reshape(-1, len(units), 2).swapaxes(1, 2).copy()
        tolerance = magnitudes(case).tolerance
        self.tolerance = TOLERANCE_SHARE * tolerance
        # A fuel applies a little past its range. A stretch of a curve does not.
        margin = np.minimum(tolerance, LOOSEST_SHARE * (self.p_max - self.p_min))
        self.margin = np.where([bool(unit.curve) for unit in units], 0.0, margin)

    def limits(self) -> tuple[Floats, Floats]:
        """A row a period: the units' own, narrowed to what ramps reach from an initial output."""
        steps = np.arange(1, len(self.demand) + 1)[:, None]
        lower = np.fmax(self.initial - steps * self.fall, self.p_min)
        upper = np.fmin(self.initial + steps * self.rise, self.p_max)
        return np.minimum(lower, self.p_max), np.maximum(upper, self.p_min)

    def cost(self, outputs: Floats) -> Floats:
        hourly = self.fuels.cost(_rows(outputs), self.margin).reshape(outputs.shape[:2])
        cost: Floats = self.case.hours_per_period * hourly.sum(axis=1)
        return cost

    def imbalance(self, outputs: Floats) -> Floats:
        imbalance: Floats = outputs.sum(axis=2) - self.demand
        if self.losses.present:
            imbalance -= self.losses(_rows(outputs)).reshape(imbalance.shape)
        return imbalance

    def violation(self, outputs: Floats) -> Floats:
        """The MW of every rule that is broken by more than the tolerance."""
        outside = self.fuels.distance(_rows(outputs)).min(axis=0).reshape(outputs.shape)
        excesses = [np.abs(self.imbalance(outputs))[..., None], outside]
        if len(self.zones):
            depths = [np.minimum(outputs - low, high - outputs) for low, high in self.zones]
            excesses.append(np.max(depths, axis=0))
        ceiling = self.p_max
        if self.has_ramps:
            # Without an initial output it is NaN, which breaks no rule.
            before = np.empty_like(outputs)
            before[:, 0], before[:, 1:] = self.initial, outputs[:, :-1]
            reach = before + self.rise
            excesses.append(np.maximum(outputs - reach, before - self.fall - outputs))
            ceiling = np.fmin(ceiling, reach)
        if self.reserve.any():
            spare = np.maximum(ceiling - outputs, 0.0).sum(axis=2)
            excesses.append((self.reserve - spare)[..., None])
        excess = np.concatenate(excesses, axis=2)
        violation: Floats = np.where(excess > self.tolerance, excess, 0.0).sum(axis=(1, 2))
        return violation

    def repair(self, outputs: Floats) -> Floats:
        """The swarm's repair of each period in turn, within ramps of the one before."""
        repaired, before = np.empty_like(outputs), self.initial
        for t, land in enumerate(self._landscapes):
            low, high = np.fmax(before - self.fall, -inf), np.fmin(before + self.rise, inf)
            repaired[:, t] = before = land.repair(outputs[:, t], low, high)
        return repaired

    @cached_property
    def _landscapes(self) -> list[Landscape]:
        return [Landscape(period) for period in periods_apart(self.case)]


def _rows(outputs: Floats) -> Floats:
    return outputs.reshape(-1, outputs.shape[2])
