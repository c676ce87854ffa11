"""The papers' methods solve one period at a time. This module cuts a case into such periods."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import inf, isfinite

import numpy as np

from dispatchlab.baselines.proposal import Proposal
from dispatchlab.case import Case, Floats, Schedule, Unit
from dispatchlab.case.magnitudes import Magnitudes, magnitudes
from dispatchlab.case.pieces import Piece, pieces

Choices = tuple[Piece, ...]

# Told from a unit that runs at 0 MW by identity.
OFF = Piece(0.0, 0.0)

# Power or cost that is less than this share of the case's magnitude is rounding.
ROUNDING = 1e-9


class Losses:
    """P'BP + b0·P + b00. The last axis of an output runs over suppliers, with the units first."""

    def __init__(self, case: Case) -> None:
        self.b0 = np.array([unit.loss_b0 for unit in case.units.values()], dtype=float)
        self.b00 = case.loss_b00
        self.b = (np.array(case.loss_b) + np.array(case.loss_b).T) / 2 if case.loss_b else None
        self.present = case.has_losses

    def __call__(self, output: Floats) -> Floats:
        mw = output[..., : len(self.b0)]
        loss: Floats = np.vecdot(mw, self.b0 if self.b is None else self.b0 + mw @ self.b)
        return loss + self.b00

    def incremental(self, output: Floats) -> Floats:
        """∂loss/∂P for every supplier."""
        slope, units = np.zeros_like(output), len(self.b0)
        slope[..., :units] = self.b0
        if self.b is not None:
            slope[..., :units] += 2 * output[..., :units] @ self.b
        return slope


@dataclass(frozen=True, eq=False)
class Period:
    """Its suppliers are the units, then the renewables, then each area's unserved demand.

    Each supplier runs on one of its `choices`. `ceilings` holds the most output plus reserve of
    each unit. `shed_price` is NaN where no demand may go unserved.
    """

    choices: list[Choices]
    ceilings: Floats
    area_demand: Floats
    reserve: float
    losses: Losses
    shed_price: float
    size: Magnitudes

    @property
    def rounding(self) -> float:
        """A mismatch of fewer MW is none."""
        return ROUNDING * self.size.power

    @property
    def demand(self) -> float:
        return float(self.area_demand.sum())

    @property
    def units(self) -> int:
        return len(self.ceilings)

    def best(self, miss: Floats, cost: Floats) -> int:
        """The first of the cheapest among the nearest misses. Rounding decides no tie."""
        cost = np.where(miss <= miss.min() + self.rounding, cost, inf)
        return int(np.argmax(cost <= cost.min() + self.rounding * self.size.price))


@dataclass(frozen=True, eq=False)
class Answer:
    """An output a supplier. `price` has one for each area, and `bound` is per hour."""

    output: Floats
    price: Floats | None = None
    bound: float | None = None
    on: np.ndarray | bool = True


def supplier_areas(case: Case) -> list[str]:
    plant = [unit.area for unit in case.units.values()] + [r.area for r in case.renewables.values()]
    return plant + (case.areas if case.shed_price is not None else [])


def has_ramps(case: Case) -> bool:
    return any(min(unit.ramp_up, unit.ramp_down) < inf for unit in case.units.values())


def period_by_period(
    case: Case, solve: Callable[[Period], Answer], expired: Callable[[], bool], notes: list[str]
) -> Proposal:
    """Solve the periods in order. In a dispatch, each is held within ramps of the one before.

    That is short-sighted, so the bound comes from the periods without the ramps between them.
    """
    cutter, answers, bounds = _Cutter(case), [], []
    follows_ramps = case.problem == "dispatch" and has_ramps(case)
    anywhere: list[float | None] = [None] * len(case.units)
    initial = [unit.initial_output if unit.initially_on else None for unit in case.units.values()]
    previous = initial if follows_ramps else anywhere
    for t in range(len(case.periods)):
        if t and expired():
            return Proposal(None, notes=(*notes, f"time ran out before period {t + 1}"))
        answer = solve(cutter.period(t, previous))
        answers.append(answer)
        coupled = t and follows_ramps and answer.bound is not None
        bounds.append(solve(cutter.period(t, anywhere)).bound if coupled else answer.bound)
        if follows_ramps:
            previous = answer.output[: len(case.units)].tolist()
    bound = case.hours_per_period * sum(inf if bound is None else bound for bound in bounds)
    return Proposal(
        schedule=_schedule(case, answers),
        prices=_prices(answers),
        bound=bound if isfinite(bound) else None,
        notes=tuple(notes),
    )


def periods_apart(case: Case) -> list[Period]:
    """Each period with the units' own limits, whatever came before it."""
    cutter = _Cutter(case)
    return [cutter.period(t, [None] * len(case.units)) for t in range(len(case.periods))]


class _Cutter:
    def __init__(self, case: Case) -> None:
        self.case, self.losses = case, Losses(case)
        self.demand = np.array(list(case.demand.values()), dtype=float)
        may_stop = case.problem == "commitment"
        self.choices = [
            (*pieces(unit), OFF) if may_stop and not unit.must_run else pieces(unit)
            for unit in case.units.values()
        ]

    def period(self, t: int, previous: list[float | None]) -> Period:
        case, size = self.case, magnitudes(self.case)
        windows = list(_windows(list(case.units.values()), previous, case.hours_per_period))
        choices = [
            _within(own, *window, ROUNDING * size.power)
            for own, window in zip(self.choices, windows, strict=True)
        ]
        choices += [(Piece(r.p_min[t], r.p_max[t]),) for r in case.renewables.values()]
        if case.shed_price is not None:
            choices += [(Piece(0.0, max(mw, 0.0), c1=case.shed_price),) for mw in self.demand[:, t]]
        ceilings = np.array([high for _, high in windows], dtype=float)
        shed_price = np.nan if case.shed_price is None else case.shed_price
        demand, reserve = self.demand[:, t], case.reserve[t]
        return Period(choices, ceilings, demand, reserve, self.losses, shed_price, size)


def _windows(
    units: list[Unit], previous: list[float | None], hours: float
) -> Iterator[tuple[float, float]]:
    for unit, mw in zip(units, previous, strict=True):
        if mw is None:
            yield -inf, unit.p_max
        else:
            yield mw - hours * unit.ramp_down, min(mw + hours * unit.ramp_up, unit.p_max)


def _within(choices: Choices, low: float, high: float, rounding: float) -> Choices:
    """The parts between two outputs. With none there, all stay, and the verifier objects."""
    kept = tuple(
        piece
        if piece is OFF or low <= piece.p_min <= piece.p_max <= high
        else piece.between(piece.clip(low), piece.clip(high))
        for piece in choices
        if piece is OFF or max(low, piece.p_min) <= min(high, piece.p_max) + rounding
    )
    return kept or choices


def _schedule(case: Case, answers: list[Answer]) -> Schedule:
    units = len(case.units)
    supplied = np.column_stack([answer.output for answer in answers])
    output, renewable, unserved = np.split(supplied, [units, units + len(case.renewables)])
    on = np.column_stack([np.broadcast_to(answer.on, units) for answer in answers])
    series = {"renewable_output": renewable}
    return Schedule(output, on, series, unserved=None if case.shed_price is None else unserved)


def _prices(answers: list[Answer]) -> Floats | None:
    found = [answer.price for answer in answers if answer.price is not None]
    return np.column_stack(found) if found else None
