"""The search for a fault in the rows of single units: every pattern, and its extreme outputs.

One model without a balance serves all the schedules of a case. What looks wrong there is then
judged on a case of its own, whose demand and reserve are the schedule's.
"""

from collections.abc import Iterator
from dataclasses import replace
from random import Random

import numpy as np

from dispatchlab.case import Case, Floats, Schedule
from dispatchlab.referee.entrant import Entrant
from dispatchlab.referee.judging import MARGIN, Finding, cost_margin, is_overcharged, judge
from dispatchlab.referee.symmetry import only_breaks_symmetry
from dispatchlab.referee.trajectories import Pattern, patterns, trajectory
from dispatchlab.referee.trial import Point, Series, Trial
from dispatchlab.verify import Audit, audit

# A component that reads the demand raises doubts that come to nothing, and each costs a model.
MOST_DOUBTS = 6
# Per MW, and beyond any cost.
STEEP = 1000.0


def unit_search(entrant: Entrant, case: Case, rng: Random, effort: int) -> Iterator[Finding | None]:
    """Yields once for each schedule that it tries."""
    search, doubts = _Search(Trial(entrant, case, is_free=True), rng, effort), 0
    for doubt in search.doubts():
        yield (finding := None if doubt is None else _judged(entrant, case, doubt))
        doubts += doubt is not None and finding is None
        if doubts == MOST_DOUBTS:
            return


def same_schedule(entrant: Entrant, case: Case, finding: Finding) -> Finding | None:
    """A finding's schedule on another case, less the units and last periods that it lacks."""
    if finding.held is None:
        return None
    rows = [g in case.units for g in finding.case.units]
    periods = len(case.periods)
    held = {name: finding.held[name][rows, :periods] for name in ("on", "output")}
    return _judged(
        entrant, case, held | {"reserve": finding.held["reserve"][:, :periods] * any(case.reserve)}
    )


def served_by(case: Case, held: Series) -> Case:
    """With the demand and the reserve that the series give."""
    demand = {case.areas[0]: tuple(held["output"].sum(axis=0).round(9).tolist())}
    reserve = tuple(np.maximum(held["reserve"], 0).round(9).ravel().tolist())
    return replace(case, demand=demand, reserve=reserve)


def _judged(entrant: Entrant, case: Case, held: Series) -> Finding | None:
    trial = Trial(entrant, served_by(case, held))
    finding = judge(trial, _schedule(held["on"], held["output"]), held)
    return finding and finding._replace(only_breaks_symmetry=only_breaks_symmetry(finding))


def _schedule(on: Floats, output: Floats) -> Schedule:
    return Schedule(output, on > 0.5)


class _Search:
    def __init__(self, trial: Trial, rng: Random, effort: int) -> None:
        self.trial, self.case, self.rng, self.effort = trial, trial.case, rng, effort
        self.audits: dict[bytes, Audit | None] = {}
        self.admitted: set[bytes] = set()
        self.valid: list[Series] = []
        self.doubted: set[bytes] = set()
        self.mirrored = 0

    def doubts(self) -> Iterator[Series | None]:
        """For each schedule: None, or its series if the model and the verifier seem to differ."""
        units = list(self.case.units.values())
        for g, unit in enumerate(units):
            for pattern in patterns(self.case, unit, self.rng):
                together = [pattern if k == g else self._allowed(k) for k in range(len(units))]
                yield from self._solutions(np.array(together, dtype=float))
                yield from self._trajectories(together)
        if self.case.problem == "commitment":
            # A status that is not held to whole numbers shows only where it is asked for a half.
            half = np.full((len(units), len(self.case.periods)), np.nan)
            half.flat[self.rng.randrange(half.size)] = 0.5
            yield from self._solutions(half)
        if self.valid and len(self.case.periods) <= 2:
            # Only a case of its own shows a wrong row that reads the demand.
            yield from self.rng.sample(self.valid, min(2, len(self.valid)))

    def _allowed(self, g: int) -> Pattern:
        """A pattern for a unit that looks on: one that was valid, or else no change at all."""
        if self.valid:
            return tuple(self.rng.choice(self.valid)["on"][g].astype(int).tolist())
        return (int(list(self.case.units.values())[g].initially_on),) * len(self.case.periods)

    def _solutions(self, on: Floats) -> Iterator[Series | None]:
        """The model's extreme points, to the verifier."""
        for prices in self._directions(on.shape):
            if (point := self.trial.solve({"on": on}, prices)) is None:
                yield None
                return
            truth = self._audit(point.series["on"], point.series["output"])
            yield None if truth is not None and self._agrees(point, truth) else point.series

    def _directions(self, shape: tuple[int, ...]) -> Iterator[Series]:
        """All up finds a missing cap, a zigzag a missing ramp, and mild prices a wrong cost."""
        rng, reserve = self.rng, np.full(shape[1], STEEP / 4)
        zigzag = np.broadcast_to(STEEP * (-1.0) ** np.arange(shape[1]), shape)
        for _ in range(self.effort):
            mixed = np.reshape([rng.uniform(-1, 1) for _ in range(zigzag.size)], shape)
            yield {"output": np.full(shape, rng.choice([STEEP, STEEP, -STEEP])), "reserve": reserve}
            yield {"output": rng.choice([1, -1]) * zigzag, "reserve": reserve}
            yield {"output": rng.choice([STEEP * mixed, 20 + 20 * mixed]), "reserve": reserve / 100}

    def _trajectories(self, together: list[Pattern]) -> Iterator[Series | None]:
        """Valid extreme points, each with all the reserve that it can hold, to the model."""
        case, on = self.case, np.array(together, dtype=float)
        for upward in [1, 0, 0.5, 0.5] + [0.5] * 3 * (self.effort - 1):
            units = zip(case.units.values(), together, strict=True)
            rows = [trajectory(case, unit, own, self.rng, upward) for unit, own in units]
            if None in rows or (truth := self._audit(on, np.array(rows, dtype=float))) is None:
                return
            held = {"on": on, "output": truth.schedule.output, "reserve": self._room(truth)}
            self.valid.append(held)
            if (key := _key(*held.values())) in self.admitted or key in self.doubted:
                continue
            if self._admits(held, truth) or self._is_one_more_mirror_image(held, truth):
                yield None
            else:
                self.doubted.add(key)
                yield held

    def _admits(self, held: Series, truth: Audit) -> bool:
        point = self.trial.solve(held)
        return point is not None and self._agrees(point, truth)

    def _is_one_more_mirror_image(self, held: Series, truth: Audit) -> bool:
        """A row that orders equal units cuts off half their schedules, and one shows that."""
        first, *others = self.case.units.values()
        if others != [first] or not self._admits({k: v[::-1] for k, v in held.items()}, truth):
            return False
        self.mirrored += 1
        return self.mirrored > 1

    def _room(self, truth: Audit) -> Floats:
        return np.asarray(truth.reserve.sum(axis=0, keepdims=True) * any(self.case.reserve))

    def _audit(self, on: Floats, output: Floats) -> Audit | None:
        """None if a unit breaks a rule of its own."""
        if (key := _key(on, output)) not in self.audits:
            truth = audit(self.case, _schedule(on, output))
            is_valid = all(found.rule in ("balance", "reserve") for found in truth.violations)
            self.audits[key] = truth if is_valid else None
        return self.audits[key]

    def _agrees(self, point: Point, truth: Audit) -> bool:
        series = point.series
        if (series["reserve"] > self._room(truth) + MARGIN).any():
            return False
        self.admitted.add(_key(series["on"], series["output"], series["reserve"]))
        is_undercharged = point.cost < truth.cost - cost_margin(truth)
        return not (is_undercharged or is_overcharged(self.trial, point, truth))


def _key(*series: Floats) -> bytes:
    return b"".join(values.tobytes() for values in series)
