"""The search for a fault in any other slot: extreme points at random prices, both ways."""

from collections.abc import Iterator
from dataclasses import replace
from random import Random
from typing import Any

import numpy as np

from dispatchlab.case import Case, Schedule
from dispatchlab.formulations.components import COMPONENTS
from dispatchlab.referee.companions import USUAL
from dispatchlab.referee.entrant import Entrant
from dispatchlab.referee.judging import Finding, judge, judge_solution
from dispatchlab.referee.trial import Point, Series, Trial
from dispatchlab.verify import audit

DIRECTIONS = 4


def system_search(
    entrant: Entrant, case: Case, rng: Random, effort: int
) -> Iterator[Finding | None]:
    """Yields once for each schedule that it tries. Another component proposes the valid ones."""

    def is_valid(point: Point) -> bool:
        return not audit(case, point.schedule).violations

    trial, other = Trial(entrant, case), Trial(entrant.replaced_by(_another(entrant)), case)
    proposals: list[Schedule] = []
    for _ in range(DIRECTIONS * effort):
        prices = random_prices(trial, rng)
        if (own := trial.solve(prices=prices, until=is_valid)) is not None:
            yield judge_solution(trial, own) or judge(trial, own.schedule)
        if (proposed := other.solve(prices=prices, until=is_valid)) is not None:
            yield judge(trial, proposed.schedule)
            if proposals:
                yield judge(trial, _between(proposed.schedule, rng.choice(proposals), rng))
            proposals.append(proposed.schedule)


def random_prices(trial: Trial, rng: Random) -> Series:
    """Mild ones give inner points, and steep ones vertices, where it may pay to waste power."""
    scale = rng.choice([10, 30, 300])
    prices = {
        name: np.array([scale * rng.uniform(-1, 1) for _ in range(at.start, at.stop)])
        for name, at in trial.places.items()
    }
    return prices | {"on": 30 * prices["on"]}


def _another(entrant: Entrant) -> str:
    """The exact components may need another solver."""
    names = [USUAL[entrant.slot], *(name for name in COMPONENTS[entrant.slot] if name != "exact")]
    return next((name for name in names if name != entrant.name), names[0])


def _between(one: Schedule, other: Schedule, rng: Random) -> Schedule:
    """It need not be valid: it may lie in a prohibited zone, or charge and discharge at once."""
    share = rng.choice([0.2, 0.5, 0.7])

    def mixed(ours: Any, theirs: Any) -> Any:
        return None if ours is None else share * ours + (1 - share) * theirs

    return replace(
        one,
        output=mixed(one.output, other.output),
        on=one.on | other.on,
        series={name: mixed(own, other.series[name]) for name, own in one.series.items()},
        flows=mixed(one.flows, other.flows),
        segment=None,
    )
