"""Identical units as one cluster with an integer count, and a cluster's schedule back to units.

Only units for which this loses nothing are merged: those whose ramps cannot bind, whose cost is
convex, and whose starts get no cheaper with time off (Knueven, Ostrowski and Watson, credited
from memory). A profile, a budget or an emission curve that matters keeps a unit apart.
"""

from collections import defaultdict
from dataclasses import dataclass, fields, replace
from functools import partial
from itertools import pairwise
from math import inf

import numpy as np

from dispatchlab.case.case import Case
from dispatchlab.case.features import (
    DETERMINISTIC,
    EFFICIENCY,
    LABELS,
    LOSSES,
    RESERVE_PRODUCTS,
    Scope,
)
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.case.pieces import pieces
from dispatchlab.case.schedule import Floats, Schedule
from dispatchlab.case.unit import HOUR_ROUNDING, Unit
from dispatchlab.formulations.commitment.initial_state import is_too_high_to_stop
from dispatchlab.formulations.formulation import Formulation
from dispatchlab.formulations.presets import PRESETS
from dispatchlab.refinement.solution import values_of
from dispatchlab.strategies.strategy import Build, Model, Strategy, Task

# A cluster's reserve products could not be shared out among its members.
SCOPE = Scope(
    "clustering",
    DETERMINISTIC - LOSSES - RESERVE_PRODUCTS,
    ignores=LABELS | EFFICIENCY,
)


@dataclass(frozen=True, slots=True)
class Cluster(Unit):
    members: tuple[str, ...] = ()

    @property
    def count(self) -> int:
        return len(self.members)


def _declines(task: Task) -> str | None:
    if task.formulation.has_own_components or not sums_exactly(task.formulation):
        return "Only the rows of the tight preset are known to sum exactly."
    return "No two units can be merged." if aggregate(task.case) is task.case else None


def _build(inner: Build, case: Case, formulation: Formulation) -> Model:
    clustered = aggregate(case)
    model = inner(clustered, formulation)
    m = model.m
    return model.within(
        from_case=partial(merge, case, clustered),
        to_case=lambda schedule: split(case, clustered, schedule, values_of(m, m.start)),
    )


CLUSTERS = Strategy(
    name="clusters",
    summary="Identical units of a commitment as one integer count",
    scope=SCOPE,
    declines=_declines,
    build=_build,
)


def aggregate(case: Case) -> Case:
    """The same problem with fewer units, or `case` itself. Clusters take a member's name."""
    if case.problem != "commitment" or not SCOPE.covers(case):
        return case
    tolerance = magnitudes(case).tolerance
    groups: dict[Unit | str, list[str]] = defaultdict(list)
    for g, unit in case.units.items():
        can_merge = _can_merge(unit, case)
        groups[_essentials(unit, tolerance) if can_merge else g].append(g)
    if len(groups) == len(case.units):
        return case
    units: dict[str, Unit] = {}
    for shared, members in groups.items():
        if len(members) > 1:
            values = {field.name: getattr(shared, field.name) for field in fields(Unit)}
            units[members[0]] = Cluster(**values, members=tuple(members))
        else:
            units[members[0]] = case.units[members[0]]
    return replace(case, units=units)


def sums_exactly(formulation: Formulation) -> bool:
    """Clusters are exact under the tight preset's rows, and other components need not know them."""
    tight, chosen = PRESETS["tight"].formulation.choices(), formulation.choices()
    return all(chosen[slot] == tight[slot] for slot in tight.keys() & chosen.keys())


def merge(case: Case, clustered: Case, schedule: Schedule) -> Schedule:
    """A schedule for `clustered`, whose `on` counts machines, from one for `case`."""
    row = {g: position for position, g in enumerate(case.units)}
    members = [
        [row[member] for member in (unit.members if isinstance(unit, Cluster) else [g])]
        for g, unit in clustered.units.items()
    ]
    return replace(
        schedule,
        output=np.array([schedule.output[rows].sum(axis=0) for rows in members]),
        on=np.array([schedule.on[rows].sum(axis=0) for rows in members]),
        segment=None if schedule.segment is None else schedule.segment[[own[0] for own in members]],
    )


def split(case: Case, clustered: Case, schedule: Schedule, starts: Floats) -> Schedule:
    """A schedule for `case`, from one for `clustered` whose `on` and `starts` count machines.

    One machine may start as another stops, to keep both warm, so `on` alone does not say enough.
    """
    row = {g: position for position, g in enumerate(case.units)}
    output = np.zeros((len(row), len(case.periods)))
    on, segment = np.zeros(output.shape, dtype=bool), np.full(output.shape, -1, dtype=np.intp)
    for k, (g, unit) in enumerate(clustered.units.items()):
        if isinstance(unit, Cluster):
            rows = [row[member] for member in unit.members]
            on[rows] = _statuses(
                unit, schedule.on[k].astype(float), starts[k], case.hours_per_period
            )
            output[rows] = _shares(unit, on[rows].astype(float), schedule.output[k])
        else:
            on[row[g]], output[row[g]] = schedule.on[k], schedule.output[k]
            segment[row[g]] = -1 if schedule.segment is None else schedule.segment[k]
    return replace(schedule, output=output, on=on, segment=segment)


def _can_merge(unit: Unit, case: Case) -> bool:
    hours, is_curved = case.hours_per_period, unit.has_curved_emission and case.weighs_emission
    has_floor = unit.startup_floor is not None or unit.shutdown_floor is not None
    if unit.profile or unit.energy_max < inf or is_curved or has_floor:
        return False
    piece, *others = pieces(unit)
    limited = min(unit.startup_limit, unit.shutdown_limit) < unit.p_max
    initial = unit.initial_output if unit.initially_on else None
    return (
        not (others or unit.zones or piece.has_concave_part or (piece.is_quadratic and limited))
        and hours * min(unit.ramp_up, unit.ramp_down) >= unit.p_max - unit.p_min
        and unit.shutdown_output_limit >= min(unit.shutdown_limit, unit.p_max)
        and (initial is None or unit.p_min <= initial <= unit.p_max)
        and all(hot.cost <= cold.cost for hot, cold in pairwise(unit.startups))
    )


def _essentials(unit: Unit, tolerance: float) -> Unit:
    """The unit without the differences that cannot matter."""
    memory = unit.min_up
    if not unit.initially_on:
        memory = max([unit.min_down, *(startup.hours_off for startup in unit.startups)])
    hours = min(abs(unit.initial_hours), max(memory, 1.0))
    held_on = is_too_high_to_stop(unit, tolerance)
    return replace(
        unit,
        ramp_up=inf,
        ramp_down=inf,
        efficiency=None,
        initial_output=unit.p_max if held_on else None,
        initial_hours=hours if unit.initially_on else -hours,
    )


def _statuses(unit: Cluster, on: Floats, starting: Floats, hours: float) -> list[list[bool]]:
    starts = np.round(starting).astype(int)
    stops = starts - np.diff(on, prepend=unit.count * unit.initially_on).astype(int)
    idle = [] if unit.initially_on else list(range(unit.count))
    running = list(range(unit.count)) if unit.initially_on else []
    times = hours * np.arange(len(on))
    off_since = [unit.initial_hours] * len(idle) + np.repeat(times, stops).tolist()
    follows = iter(_cheapest_pairing(unit, np.repeat(times, starts).tolist(), off_since))
    # The longest-running machine has served its minimum time. Where there is none to serve,
    # stopping the newest lets one machine bear both the start-up and the shut-down limit.
    pick = 0 if unit.min_up > hours + HOUR_ROUNDING else -1

    statuses = [[False] * len(on) for _ in range(unit.count)]
    for t in range(len(on)):
        idle += [running.pop(pick) for _ in range(stops[t])]
        running += [idle[next(follows)] for _ in range(starts[t])]
        for machine in running:
            statuses[machine][t] = True
    return statuses


def _cheapest_pairing(unit: Unit, starts: list[float], off_since: list[float]) -> list[int]:
    """For each start, the stop whose machine it takes."""
    from scipy.optimize import linear_sum_assignment

    off = np.subtract.outer(starts, off_since) + HOUR_ROUNDING
    costs = np.zeros(off.shape)
    for startup in unit.startups[1:]:
        costs[off >= startup.hours_off] = startup.cost - unit.startups[0].cost
    costs[off < max(unit.min_down, 2 * HOUR_ROUNDING)] = inf
    return [int(stop) for stop in linear_sum_assignment(costs)[1]]


def _shares(unit: Cluster, on: Floats, mw: Floats) -> Floats:
    """As equal as the start-up and shut-down limits allow, which is cheapest for a convex cost."""
    was_on = np.hstack([np.full_like(on[:, :1], unit.initially_on), on[:, :-1]])
    will_be_on = np.hstack([on[:, 1:], np.ones_like(on[:, :1])])
    cap = np.minimum(
        np.where(was_on, inf, unit.startup_limit), np.where(will_be_on, inf, unit.shutdown_limit)
    )
    shares = np.zeros_like(on)
    for t, left in enumerate(mw):
        machines = sorted(np.flatnonzero(on[:, t]), key=cap[:, t].__getitem__)
        for served, machine in enumerate(machines):
            shares[machine, t] = min(cap[machine, t], left / (len(machines) - served))
            left -= shares[machine, t]
    return shares
