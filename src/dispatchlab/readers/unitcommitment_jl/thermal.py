"""A thermal unit, as the tool's default formulation constrains it."""

from collections.abc import Collection
from dataclasses import replace
from itertools import pairwise
from math import inf

from dispatchlab.case import Segment, Startup, Unit
from dispatchlab.case.unit import Profile
from dispatchlab.readers.unitcommitment_jl.curves import MW, Costs, costs_of
from dispatchlab.readers.unitcommitment_jl.records import LARGEST, Record, varies

_DELAYS, _START_COSTS = "Startup delays (h)", "Startup costs ($)"
_STATUS, _POWER = "Initial status (h)", "Initial power (MW)"
_UP, _DOWN = "Minimum uptime (h)", "Minimum downtime (h)"
_HELD = "Commitment status"
# What the tool puts in the place of a limit that is not given.
_NO_LIMIT = 1e6
# For each step, whether the unit is held on or off.
Status = tuple[bool | None, ...]


def thermal_unit(record: Record, buses: Collection[str], holds_reserve: bool) -> Unit:
    reading = record.reading
    record.refuse_investment()
    min_up, min_down = (record.steps(key, record.get(key, 1)) for key in (_UP, _DOWN))
    startups = _startups(record, min_down)
    costs = costs_of(record, any(startup.cost for startup in startups))
    p_min, p_max = costs.curve[0][0], costs.curve[-1][0]
    if p_min < 0 and not reading.is_05:
        record.refuse(MW, "before format 0.5 the tool misstates a range below 0: use that format")
    status = _status(record)
    must_run = all(status)
    hours, output = _initial_state(record)
    unit = Unit(
        (Segment(p_min, p_max),),
        area=record.one_of("Bus", buses),
        curve=costs.curve,
        initial_output=output,
        min_up=min_up / reading.per_hour,
        min_down=min_down / reading.per_hour,
        startups=startups if any(startup.cost for startup in startups) else (),
        shutdown_cost=record.number("Shutdown cost ($)", 0, least=0),
        initial_hours=hours,
        must_run=must_run,
        profile=Profile(
            p_max=costs.high if varies(costs.high) else (),
            p_min=costs.low if varies(costs.low) else (),
            status=() if must_run else status,
            cost_factor=costs.factor if set(costs.factor) != {1} else (),
            c1_extra=costs.extra if any(costs.extra) else (),
        ),
    )
    return _with_limits(record, unit, costs, holds_reserve, status)


def _status(record: Record) -> Status:
    held = record.by_step(
        _HELD,
        record.items(_HELD) if record.has(_HELD) else None,
        lambda value: None if value is None else record.flag(_HELD, value),
    )
    pairs = list(zip(record.flags("Must run?", False), held, strict=True))
    if (True, False) in pairs:
        record.refuse(_HELD, "holds the unit off while 'Must run?' holds it on: change one")
    return tuple(must or stated for must, stated in pairs)


def _initial_state(record: Record) -> tuple[float, float | None]:
    for key in (_STATUS, _POWER):
        if not record.has(key):
            record.refuse(key, "is missing, and the tool needs it too: give each unit its state")
    steps, power = record.steps(_STATUS, record.get(_STATUS), -LARGEST), record.number(_POWER)
    if steps == 0:
        record.refuse(_STATUS, "0 is neither on nor off: give hours on (+) or hours off (-)")
    if steps < 0 and power > 1e-3:
        record.refuse(_POWER, f"{power:g} MW from a unit that '{_STATUS}' says is off")
    return steps / record.reading.per_hour, power if steps > 0 else None


def _startups(record: Record, min_down: int) -> tuple[Startup, ...]:
    reading = record.reading
    delays = [record.steps(_DELAYS, hours) for hours in record.items(_DELAYS, [1])]
    costs = [record.checked(_START_COSTS, cost, 0) for cost in record.items(_START_COSTS, [0])]
    if not delays:
        record.refuse(_DELAYS, "needs at least one entry")
    if len(costs) < len(delays):
        record.refuse(_START_COSTS, f"has {len(costs)} entries, but '{_DELAYS}' has {len(delays)}")
    if len(costs) > len(delays):
        reading.remark("Start-up costs that have no delay are left out of", record.name)
    stated = list(zip(delays, costs, strict=False))
    kept = stated[:1]
    for delay, cost in stated[1:]:
        kept.append((max(delay, kept[-1][0] + 1), max(cost, kept[-1][1])))
    if kept != stated:
        reading.remark(
            "As in UnitCommitment.jl, start-up delays and costs are raised into rising order for",
            record.name,
        )
    if kept[0][0] > max(min_down, 1) and kept[0][1] < kept[-1][1]:
        kept.insert(0, (0, kept[-1][1]))
        reading.remark(
            "A start before the first delay costs as much as the coldest. UnitCommitment.jl may "
            "charge less by counting from an earlier stop, which is not done here, for",
            record.name,
        )
    return tuple(Startup(delay / reading.per_hour, cost) for delay, cost in kept)


def _limit(record: Record, name: str, least: float = -LARGEST) -> float:
    mw = record.number(f"{name} limit (MW)", _NO_LIMIT, least)
    return inf if mw >= _NO_LIMIT else mw


def _with_limits(
    record: Record, unit: Unit, costs: Costs, holds_reserve: bool, status: Status
) -> Unit:
    """Its ramps are per step, and apply to output above the minimum at a start and a stop too."""
    reading, p_min, p_max = record.reading, unit.p_min, unit.p_max
    up, down = _limit(record, "Ramp up", 0), _limit(record, "Ramp down", 0)
    start, stop = _limit(record, "Startup"), _limit(record, "Shutdown")
    if start < max(costs.low):
        start = max(costs.low)
        reading.remark(
            "As in UnitCommitment.jl, the start-up limit is raised to the minimum output of",
            record.name,
        )
    if unit.initial_output is not None and unit.initial_output + up < costs.low[0]:
        record.refuse(_POWER, "is more than one ramp below the unit's minimum: raise it")
    ramp_binds_start = p_min + up < min(start, p_max)
    if varies(costs.low) and (ramp_binds_start or p_min + down < min(stop, p_max)):
        record.refuse(
            MW,
            "its first point varies in time, and the ramp limits would vary a start or a stop "
            "with it: hold the point, or give start-up and shut-down limits within the ramps",
        )
    _remark_on_short_runs(record, unit, status, min(start, p_max), min(stop, p_max))
    if holds_reserve and not reading.is_05 and down < p_max - p_min and reading.periods > 1:
        reading.remark(
            "Before 0.5, UnitCommitment.jl counts a step's reserve against the ramp down to the "
            "next. That holds here only at a stop, so the cost may be lower than its own, for",
            record.name,
        )
    if ramp_binds_start:
        start = _start_limit(record, unit, start, p_min + up, status)
    if stop < p_min:
        unit, stop = _never_stopping(record, unit, stop), inf
    with_reserve, alone = (stop, p_min + down) if reading.is_05 else (p_min + down, stop)
    reach = max(p_max, unit.initial_output or 0)
    return replace(
        unit,
        ramp_up=up * reading.per_hour,
        ramp_down=down * reading.per_hour,
        startup_limit=start,
        shutdown_limit=with_reserve if with_reserve < reach else inf,
        shutdown_output_limit=alone if alone < min(with_reserve, reach) else inf,
    )


def _may_turn(on: bool, status: Status) -> bool:
    """Whether these statuses leave room for a start, or for a stop, after the first of them."""
    return any(before is not on and after is not (not on) for before, after in pairwise(status))


def _remark_on_short_runs(
    record: Record, unit: Unit, status: Status, start: float, stop: float
) -> None:
    """The tool takes the difference of the two limits off the event that has the higher one."""
    reading = record.reading
    cuts_start = stop < start and _may_turn(True, (unit.initially_on, *status))
    cuts_stop = start < stop and _may_turn(False, status)
    is_short = round(unit.min_up * reading.per_hour) <= 1
    if (cuts_start or cuts_stop) and is_short and not reading.is_05:
        reading.remark(
            "UnitCommitment.jl's default cost rows can cut off a valid start or stop where the two "
            "limits differ and a run may last one step. They do not here, for",
            record.name,
        )


def _start_limit(
    record: Record, unit: Unit, stated: float, by_ramp: float, status: Status
) -> float:
    """The tool has no ramp into the first step for a unit that is off, and a case has one limit."""
    if unit.initially_on or status[0] is False or -unit.initial_hours < unit.min_down:
        return by_ramp
    if _may_turn(True, status):
        record.refuse(
            "Startup limit (MW)",
            "the tool holds a start to the ramp limit in every step but the first, and a case has "
            f"one limit for all starts: give one of at most {by_ramp:g} MW, which is the minimum "
            "output and one ramp",
        )
    return stated


def _never_stopping(record: Record, unit: Unit, stop: float) -> Unit:
    """A shut-down limit below the minimum output means that a run outlasts the horizon."""
    if unit.initial_output is not None and unit.initial_output <= stop:
        record.refuse("Shutdown limit (MW)", "is below the unit's minimum output: raise it")
    reading = record.reading
    reading.remark("A shut-down limit below the minimum output rules out a stop of", record.name)
    horizon = reading.periods / reading.per_hour
    return replace(unit, min_up=max(unit.min_up, horizon + max(unit.initial_hours, 0)))
