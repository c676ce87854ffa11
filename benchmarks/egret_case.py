"""A synthetic day on a grid, as the same problem in Egret's own JSON."""

import json
from pathlib import Path
from typing import Any

from dispatchlab.case import Case, Tie, Unit
from dispatchlab.case.network_rules import tie_names
from dispatchlab.case.outages import outages


def write_egret_day(day: Case, path: Path) -> None:
    """Only for a `day:` source on a MATPOWER grid, whose units have nothing but what is here."""
    ties = dict(zip(tie_names(day.ties), day.ties, strict=True))
    names, prices = list(ties), {tie.overload_price for tie in day.ties}
    uneven = {name: tie for name, tie in ties.items() if tie.flow_range != (-tie.limit, tie.limit)}
    if not all(tie.reactance for tie in day.ties):
        raise ValueError(f"{day.name}: Egret needs a reactance other than 0 on every line")
    if len(prices) > 1 or (uneven and (day.contingencies or any(prices))):
        raise ValueError(f"{day.name}: Egret needs one overload price, and even limits with it")
    system = {
        "time_keys": list(map(str, day.periods)),
        "time_period_length_minutes": 60,
        "baseMVA": day.base_mva,
        "reference_bus": next(iter(day.demand)),
        "reference_bus_angle": 0.0,
    }
    if price := prices.pop():
        system |= {f"{kind}_flow_violation_cost": price for kind in ("transmission", "contingency")}
    elements = {
        "bus": {area: {"base_kv": 1.0} for area in day.demand},
        "load": {area: _load(area, mw) for area, mw in day.demand.items() if any(mw)},
        "generator": {name: _generator(unit) for name, unit in day.units.items()},
        "branch": {name: _branch(tie) for name, tie in ties.items()},
        "interface": {name: _interface(name, tie) for name, tie in uneven.items()},
        "contingency": {
            name: {"branch_contingency": names[line]} for name, (line,) in outages(day).kept.items()
        },
    }
    path.write_text(json.dumps({"system": system, "elements": elements}))


def _load(area: str, mw: tuple[float, ...]) -> dict[str, Any]:
    return {"bus": area, "in_service": True, "p_load": {"data_type": "time_series", "values": mw}}


def _generator(unit: Unit) -> dict[str, Any]:
    (fuel,), (start,) = unit.segments, unit.startups
    points = [(mw, fuel.c0 + fuel.c1 * mw) for mw in (unit.p_min, unit.p_max)]
    return {
        "bus": unit.area,
        "in_service": True,
        "generator_type": "thermal",
        "p_min": unit.p_min,
        "p_max": unit.p_max,
        "p_cost": {"data_type": "cost_curve", "cost_curve_type": "piecewise", "values": points},
        "startup_cost": [(unit.min_down, start.cost)],
        "min_up_time": unit.min_up,
        "min_down_time": unit.min_down,
        "ramp_up_60min": unit.ramp_up,
        "ramp_down_60min": unit.ramp_down,
        "startup_capacity": unit.startup_limit,
        "shutdown_capacity": unit.shutdown_limit,
        "initial_status": unit.initial_hours,
        "initial_p_output": unit.initial_output,
    }


def _branch(tie: Tie) -> dict[str, Any]:
    """A reactance of ours has the tap ratio in it."""
    return {
        "from_bus": tie.from_area,
        "to_bus": tie.to_area,
        "in_service": True,
        "branch_type": "transformer",
        "reactance": tie.reactance,
        "resistance": 0.0,
        "charging_susceptance": 0.0,
        "transformer_tap_ratio": 1.0,
        "transformer_phase_shift": tie.phase_shift,
        "rating_long_term": max(map(abs, tie.limits)),
        "rating_emergency": tie.emergency_limits[1],
    }


def _interface(name: str, tie: Tie) -> dict[str, Any]:
    """A branch of Egret's has one limit for both ways, and an interface has two."""
    low, high = tie.flow_range
    return {"lines": [name], "line_orientation": [1], "minimum_limit": low, "maximum_limit": high}
