"""Transmission losses by B coefficients: loss = P'BP + b0·P + b00 (Kron)."""

from bisect import insort
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from math import sqrt
from typing import Any

import numpy as np
import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.formulations.approximation import Approximation, Prices, replaced
from dispatchlab.formulations.chords import interpolate
from dispatchlab.modelling.context import Role, context, rule

# A mode whose square is known to within this share of the case's power needs no further point.
RESOLUTION = 1e-11


def exact(m: pyo.Block, case: Case) -> None:
    """The loss formula as a quadratic equation."""
    m.loss = pyo.Var(m.periods)

    @rule(m, Role.SYSTEM)
    @m.Constraint(m.periods)
    def loss_formula(m: pyo.Block, t: int) -> Any:
        return m.loss[t] == _formula(m, t)


def tangents(m: pyo.Block, case: Case) -> None:
    """P'BP = Σ ± mode², by B's eigenvectors, with each square between its tangents and chords."""
    if not case.loss_b:
        exact(m, case)
        return
    m.loss = pyo.Var(m.periods)
    hold_between_tangents_and_chords(m, case)


def hold_between_tangents_and_chords(m: pyo.Block, case: Case) -> None:
    b = np.array(case.loss_b)
    values, vectors = np.linalg.eigh((b + b.T) / 2)
    kept = np.abs(values) > 1e-12 * np.abs(values).max()
    signs, weights = np.sign(values[kept]), (vectors * np.sqrt(np.abs(values)))[:, kept].T
    ends = np.array([(unit.p_min, unit.p_max) for unit in case.units.values()]).T
    if case.problem == "commitment" or context(m).held_off():
        ends = np.vstack([ends, np.zeros(len(case.units))])
    reach = weights * ends[:, None, :]
    low, high = reach.min(axis=0).sum(axis=1).tolist(), reach.max(axis=0).sum(axis=1).tolist()

    m.modes = pyo.Set(initialize=range(len(signs)))
    m.loss_model = block = pyo.Block()
    block.mode = pyo.Var(m.modes, m.periods, bounds=lambda _, k, t: (low[k], high[k]))
    block.square = pyo.Var(m.modes, m.periods, domain=pyo.NonNegativeReals)
    block.loss_tangent = pyo.ConstraintList()
    block.chords = pyo.Block(m.modes, m.periods)

    @rule(block, Role.SYSTEM)
    @block.Constraint(m.modes, m.periods)
    def loss_mode(_: pyo.Block, k: int, t: int) -> Any:
        terms = zip(weights[k].tolist(), m.units, strict=True)
        return block.mode[k, t] == sum(weight * m.output[g, t] for weight, g in terms)

    @rule(block, Role.SYSTEM)
    @block.Constraint(m.periods)
    def loss_sum(_: pyo.Block, t: int) -> Any:
        squares = sum(float(signs[k]) * block.square[k, t] for k in m.modes)
        return m.loss[t] == squares + _linear_part(m, t)

    modes = Modes(signs.tolist(), weights.tolist(), magnitudes(case).power)
    for k, t in block.mode:
        for point in np.linspace(low[k], high[k], 5).tolist():
            modes.add_tangent(m, k, t, point)
        modes.add_chord_points(m, k, t, low[k], high[k])
    m.approximations.append(modes)


class Modes(Approximation):
    description = "tangents and chords stand in for the losses"
    redispatched = True

    def __init__(self, signs: list[float], weights: list[list[float]], power: float) -> None:
        self.signs, self.weights = signs, weights
        self.resolution = RESOLUTION * power
        # A chord's error grows with the distance itself, and not with its square.
        self.spacing = 10 * RESOLUTION * sqrt(power)
        self.tangent_points: dict[tuple[int, int], list[float]] = defaultdict(list)
        self.chord_points: dict[tuple[int, int], list[float]] = defaultdict(list)

    def add_tangent(self, m: pyo.Block, k: int, t: int, at: float) -> bool:
        if any((at - point) ** 2 <= self.resolution for point in self.tangent_points[k, t]):
            return False
        self.tangent_points[k, t].append(at)
        block = m.loss_model
        block.loss_tangent.add(block.square[k, t] >= 2 * at * block.mode[k, t] - at * at)
        return True

    def add_chord_points(self, m: pyo.Block, k: int, t: int, *new: float) -> bool:
        points = self.chord_points[k, t]
        if any(abs(at - point) <= self.spacing for at in new for point in points):
            return False
        for at in new:
            insort(points, at)
        del m.loss_model.chords[k, t]
        chords = m.loss_model.chords[k, t]
        mode, square = interpolate(chords, points, [at * at for at in points])
        chords.position = pyo.Constraint(expr=m.loss_model.mode[k, t] == mode)
        chords.loss_chord = pyo.Constraint(expr=m.loss_model.square[k, t] <= square)
        return True

    def refine(self, m: pyo.Block, tolerance: float, prices: Prices | None) -> bool:
        """Chords cost binaries, so they are split only where the model exploits them."""
        changed = False
        for t in m.periods:
            modes = self._modes(m, t)
            excess = [m.loss_model.square[k, t].value - at * at for k, at in enumerate(modes)]
            error = float(np.dot(self.signs, excess))
            for k, at in enumerate(modes):
                changed |= self.add_tangent(m, k, t, at)
                if excess[k] > self.resolution and error * self.signs[k] > 100 * self.resolution:
                    changed |= self.add_chord_points(m, k, t, at)
        return changed

    @contextmanager
    def exact_nearby(self, m: pyo.Block) -> Iterator[None]:
        with replaced(m, m.loss_model) as block:
            block.loss_formula = pyo.Constraint(
                m.periods, rule=lambda _, t: m.loss[t] == _formula(m, t)
            )
            yield

    def settle(self, m: pyo.Block) -> None:
        for t in m.periods:
            m.loss[t].set_value(pyo.value(_formula(m, t)))
            for k, at in enumerate(self._modes(m, t)):
                m.loss_model.mode[k, t].set_value(at, skip_validation=True)
                m.loss_model.square[k, t].set_value(at * at)

    def _modes(self, m: pyo.Block, t: int) -> list[float]:
        output = [pyo.value(m.output[g, t]) for g in m.units]
        return [float(np.dot(weights, output)) for weights in self.weights]


def _formula(m: pyo.Block, t: int) -> Any:
    output = [m.output[g, t] for g in m.units]
    return _linear_part(m, t) + sum(
        output[i] * sum(b * p for b, p in zip(row, output, strict=True) if b)
        for i, row in enumerate(m.case.loss_b)
    )


def _linear_part(m: pyo.Block, t: int) -> Any:
    units = m.case.units.items()
    return m.case.loss_b00 + sum(u.loss_b0 * m.output[g, t] for g, u in units if u.loss_b0)
