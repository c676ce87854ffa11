"""What units cost to run, start and stop, on the case's own curves."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dispatchlab.case import Case, Floats, Schedule
from dispatchlab.case.magnitudes import LOOSEST_SHARE, magnitudes
from dispatchlab.verify import emissions
from dispatchlab.verify.history import HOUR_TOLERANCE, History, column
from dispatchlab.verify.profiles import Profiles

# Costs that differ by this share are equal but for rounding.
EQUAL_SHARE = 1e-12


@dataclass(frozen=True)
class Running:
    """For each unit and period: cost per hour, the segment in use, and the MW outside any.

    `emission` is per hour, or None in a case without any. `steepest` is its largest slope.
    """

    cost: Floats
    segment: NDArray[np.intp]
    outside: Floats
    emission: Floats | None
    steepest: float


def running(case: Case, schedule: Schedule, hourly: Profiles, tolerance: float | None) -> Running:
    """The cheapest segment that holds the output applies, or else the nearest one.

    Where emission counts, the dearer fuel may be the better, so a schedule may state its own.
    """
    units = list(case.units.values())
    counts = [len(unit.segments) for unit in units]
    owner = np.repeat(np.arange(len(units)), counts)
    first = np.cumsum([0, *counts], dtype=np.intp)[:-1]
    table = [
        (s.p_min, s.p_max, s.c2, s.c1, s.c0, s.valve_e, s.valve_f)
        for unit in units
        for s in unit.segments
    ]
    p_min, p_max, c2, c1, c0, valve_e, valve_f = np.reshape(table, (-1, 7)).T[:, :, None]
    mw = schedule.output[owner]
    cost = c2 * mw**2 + c1 * mw + c0 + np.abs(valve_e * np.sin(valve_f * (p_min - mw)))
    for row, unit in zip(first, units, strict=True):
        if unit.curve:
            cost[row] = _on_curve(unit.curve, mw[row])

    distance = np.maximum(0.0, np.maximum(p_min - mw, mw - p_max))
    outside = np.minimum.reduceat(distance, first)
    last = np.append(first[1:], len(owner)) - 1
    margin = _margin(case, p_max[last] - p_min[first], tolerance)
    allowed = distance <= np.maximum(outside, margin)[owner]
    rank = (np.arange(len(owner)) - first[owner])[:, None]
    scale = column(case, "cost_scale") * hourly.cost_factor
    rate = slope = None
    if case.has_emissions:
        rate, slope = emissions.rates([s for unit in units for s in unit.segments], mw)

    def least(values: Floats, among: NDArray[np.bool_]) -> Floats:
        return np.minimum.reduceat(np.where(among, values, np.inf), first)[owner]

    segment = np.zeros(schedule.on.shape, dtype=np.intp)
    has_fuels = len(owner) > len(units)
    if has_fuels:
        if schedule.segment is not None:
            stated = (rank == schedule.segment[owner]) & (distance <= margin[owner])
            allowed = np.where(np.logical_or.reduceat(stated, first)[owner], stated, allowed)
        if rate is not None and case.weighs_emission:
            total = scale[owner] * cost + case.emission_price * rate
            cheapest = least(total, allowed)
            allowed &= total <= cheapest + EQUAL_SHARE * np.abs(cheapest)
            allowed &= rate == least(rate, allowed)
        else:
            allowed &= cost == least(cost, allowed)
        segment = np.minimum.reduceat(np.where(allowed, rank, rank[last][owner]), first)

    def in_use(values: Floats) -> Floats:
        if has_fuels:
            values = values[first[:, None] + segment, np.arange(len(case.periods))]
        return np.where(schedule.on, values, 0.0)

    paid = in_use(cost) * scale
    if hourly.c1_extra.any():
        paid += hourly.c1_extra * schedule.on * schedule.output
    return Running(
        cost=paid,
        segment=segment,
        outside=np.where(schedule.on, outside, 0.0),
        emission=None if rate is None else in_use(rate),
        steepest=0.0 if slope is None else float(np.abs(in_use(slope)).max()),
    )


def _margin(case: Case, span: Floats, tolerance: float | None) -> Floats:
    """How far past its range a fuel still applies. The case's tolerance could span a small unit."""
    if tolerance is not None:
        return np.full(span.shape, tolerance, dtype=float)
    return np.minimum(magnitudes(case).tolerance, LOOSEST_SHARE * span)


def _on_curve(curve: tuple[tuple[float, float], ...], mw: Floats) -> Floats:
    """Beyond its ends a curve goes on straight, so that an overload is not free."""
    xs, ys = np.array(curve).T
    if len(xs) == 1:
        return np.full_like(mw, ys[0])
    k = np.clip(np.searchsorted(xs, mw) - 1, 0, len(xs) - 2)
    cost: Floats = ys[k] + (mw - xs[k]) * (ys[k + 1] - ys[k]) / (xs[k + 1] - xs[k])
    return cost


def startup_costs(case: Case, past: History) -> Floats:
    units = list(case.units.values())
    costs = np.zeros(past.starts.shape)
    for g, t in zip(*np.nonzero(past.starts), strict=True):
        for rank, category in enumerate(units[g].startups):
            if rank == 0 or past.hours[g, t] >= category.hours_off - HOUR_TOLERANCE:
                costs[g, t] = category.cost
    return costs
