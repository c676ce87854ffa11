"""A user's schedule as values of a model, from which the solver completes the rest."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from dispatchlab.case import Schedule
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.formulations.cost.concave import terms_of
from dispatchlab.modelling.context import context, scenario_blocks
from dispatchlab.modelling.transformation import variables_of
from dispatchlab.solvers.compiler import Compiled
from dispatchlab.solvers.program import Program

# Outputs may move by this many of the verifier's tolerances, to meet the solver's tighter ones.
LEEWAY = 10


def load_start(m: pyo.Block, start: Schedule) -> None:
    """Its statuses, outputs and pieces. Every other variable that is free is left unknown."""
    for variable in variables_of(m):
        if not variable.fixed:
            variable.set_value(None)
    for variable, value in _values(m, start):
        if variable.is_variable_type() and not variable.fixed:
            variable.set_value(float(value), skip_validation=True)


def near_the_start(m: pyo.Block, compiled: Compiled) -> Iterator[Program]:
    """The program held to the start, and then to its discrete choices alone."""
    program, x = compiled.program, compiled.values()
    is_known = ~np.isnan(x)
    leeway = LEEWAY * magnitudes(m.case).tolerance / compiled.scale.columns
    leeway[program.integer] = 0

    def holding(columns: Any) -> Program:
        lower = np.where(columns, np.maximum(program.lower, x - leeway), program.lower)
        upper = np.where(columns, np.minimum(program.upper, x + leeway), program.upper)
        return replace(program, lower=lower, upper=upper)

    attempts = [
        is_known,
        *([is_known & program.integer] * bool((is_known & program.integer).any())),
    ]
    return (held for held in map(holding, attempts) if (held.lower <= held.upper).all())


def _values(m: pyo.Block, start: Schedule) -> Iterator[tuple[Any, float]]:
    if blocks := scenario_blocks(m):
        for name, block in blocks.items():
            yield from _values(block, start.scenarios[name])
        return
    fuels = np.full(start.output.shape, -1) if start.segment is None else start.segment
    for g, ons, mws in zip(m.units, start.on.tolist(), start.output.tolist(), strict=True):
        unit = m.fleet[g]
        for t, on, mw in zip(m.periods, ons, mws, strict=True):
            if m.case.problem == "commitment":
                yield from ((m.on[g, t], on), (m.above_min[g, t], mw - unit.p_min * on))
            else:
                yield m.output[g, t], mw
            if len(unit.pieces) > 1:
                # The nearest piece, and at a breakpoint the stated fuel or else the cheaper.
                fuel = fuels[m.units.ord(g) - 1, t - 1]
                ranks = [
                    (abs(p.clip(mw) - mw), p.segment != fuel, p.convex_part(mw))
                    for p in unit.pieces
                ]
                for part in terms_of(m, g, t):
                    yield part.indicator, bool(on) and part.k == ranks.index(min(ranks))
    for name, series in context(m).device_series(m).items():
        if (values := start.series.get(name)) is not None:
            yield from zip(series, values.ravel().tolist(), strict=True)
