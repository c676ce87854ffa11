"""A unit's start-up cost as a rising staircase over the time off, and the steps that go down."""

from typing import NamedTuple

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.formulations.machine import periods_covering
from dispatchlab.modelling.context import context


class Step(NamedTuple):
    """It applies after `lag` periods off, and to a first start from period `earliest` on."""

    lag: int
    earliest: int
    cost: float


class Staircase:
    """`rising` holds total costs. `falling` holds amounts to take off them again."""

    def __init__(self, case: Case, g: str) -> None:
        unit = case.units[g]
        hours_before = max(0.0, -unit.initial_hours)
        self.rising = [
            Step(1, 1 + unit.initially_on, unit.startups[0].cost if unit.startups else 0)
        ]
        self.falling: list[Step] = []
        for hotter, colder in zip(unit.startups, unit.startups[1:], strict=False):
            lag = max(1, periods_covering(case, colder.hours_off))
            initial_lag = (
                lag
                if unit.initially_on
                else periods_covering(case, colder.hours_off - hours_before)
            )
            if colder.cost > hotter.cost:
                total = self.rising[-1].cost + colder.cost - hotter.cost
                self.rising.append(Step(lag, 1 + initial_lag, total))
            elif colder.cost < hotter.cost:
                self.falling.append(Step(lag, 1 + initial_lag, hotter.cost - colder.cost))
        self.coldest = self.rising[-1].cost
        self.initially_off = not unit.initially_on
        self._min_down = max(1, periods_covering(case, unit.min_down))
        self._first_start = 1 + periods_covering(case, unit.min_down - hours_before)

    def cost_after(self, periods_off: int) -> float:
        """Zero for a stop that is too short for any start to follow."""
        is_allowed = periods_off >= self._min_down
        return max(s.cost for s in self.rising if s.lag <= periods_off) if is_allowed else 0.0

    def after_min_down(self) -> list[Step]:
        """The rising steps as papers list them: none applies before the minimum down time."""
        first = self._first_start if self.initially_off else 1 + self._min_down
        steps = {(max(s.lag, self._min_down), max(s.earliest, first)): s.cost for s in self.rising}
        return [Step(*when, cost) for when, cost in steps.items()]

    def savings(self, t: int) -> dict[int, float]:
        """What a start in t saves on the coldest, by the period of the stop; 0 is before any."""
        saved = {}
        for stop in range(max(1, t - self.rising[-1].lag + 1), t - self._min_down + 1):
            saved[stop] = self.coldest - self.cost_after(t - stop)
        if self.initially_off and self._first_start <= t < self.rising[-1].earliest:
            saved[0] = self.coldest - max(s.cost for s in self.rising if s.earliest <= t)
        return saved


def staircases(case: Case) -> dict[str, Staircase]:
    return {g: Staircase(case, g) for g in case.units}


def start_factor(m: pyo.Block, g: str, t: int) -> float:
    """What the unit's profile multiplies the cost of a start in t by."""
    shared = context(m)
    shared.has_start_factors = True
    return shared.cost_factor(g, t)
