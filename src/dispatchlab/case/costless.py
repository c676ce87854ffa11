"""A case with every rule that it had, and no price on anything."""

from dataclasses import replace
from typing import Any

from dispatchlab.case.case import Case
from dispatchlab.case.device_kind import DeviceKind
from dispatchlab.case.devices import with_each_device
from dispatchlab.case.scenarios import in_each_scenario
from dispatchlab.case.system import Tie
from dispatchlab.case.unit import Unit


def without_costs(case: Case) -> Case:
    """What was allowed at a price stays allowed, for nothing."""
    free: Case = in_each_scenario(case, _free_case)
    return free


def _free_case(case: Case) -> Case:
    return replace(
        case,
        units={g: _free_unit(unit) for g, unit in case.units.items()},
        **with_each_device(case, _free_device),
        reserves={
            p: replace(product, shortfall_price=product.shortfall_price and 0.0)
            for p, product in case.reserves.items()
        },
        ties=tuple(map(_free_tie, case.ties)),
        surplus_price=case.surplus_price and 0.0,
        shed_price=case.shed_price and 0.0,
        emission_price=0.0,
    )


def _free(source: Any, **costs: Any) -> Any:
    return replace(source, offers=tuple(replace(o, price=0.0) for o in source.offers), **costs)


def _free_unit(unit: Unit) -> Any:
    segments = tuple(replace(s, c2=0, c1=0, c0=0, valve_e=0, valve_f=0) for s in unit.segments)
    profile = unit.profile and replace(unit.profile, cost_factor=(), c1_extra=())
    return _free(unit, segments=segments, profile=profile, curve=(), startups=(), shutdown_cost=0.0)


def _free_device(kind: DeviceKind, name: str, device: Any) -> Any:
    costs = {key: getattr(device, key) and 0.0 for key in kind.prices}
    costs |= {key: (0.0,) * len(getattr(device, key)) for key in costs if key in kind.per_period}
    if kind.profile and device.profile:
        costs["profile"] = replace(device.profile, **{k: () for k in costs if k in kind.profiled})
    return _free(device, **costs)


def _free_tie(tie: Tie) -> Tie:
    profile = tie.profile and replace(tie.profile, cost=(), overload_price=())
    return replace(tie, cost=0.0, overload_price=tie.overload_price and 0.0, profile=profile)
