"""The right answers, which the library works out whenever one is checked."""

from dataclasses import replace
from math import ceil, inf, isclose, sqrt
from typing import Any

import pandas as pd
import pyomo.environ as pyo

from dispatchlab.api import build, solve
from dispatchlab.case import Case, ExchangeLimits, Segment, Unit
from dispatchlab.case.copies import copies
from dispatchlab.course.data import cold_snap, four_towns, island, one_hour, three_plants, windy_day
from dispatchlab.fitting import fit, synthetic_log
from dispatchlab.readers.sources import load
from dispatchlab.studies.verification import verify_schedule


def price(name: str, demand: float) -> float:
    return float(_solved(name, demand=demand)["prices"]["system"][0])


def outputs(name: str, demand: float) -> dict[str, float]:
    return _first_period(_solved(name, demand=demand)["dispatch"])


def value_of_capacity(name: str, demand: float, unit: str) -> float:
    return price(name, demand) - _incremental_cost(name, demand, unit)


def cost_with_shared_line(name: str, units: tuple[str, ...], limit: float) -> float:
    m = build(name)
    m.shared_line = pyo.Constraint(expr=sum(m.output[g, 1] for g in units) <= limit)
    return _cost(m)


def loss(name: str, mw: dict[str, float]) -> float:
    schedule = pd.DataFrame({"unit": list(mw), "period": 1, "mw": list(mw.values())})
    return float(verify_schedule(name, schedule).to_dict()["losses"][0])


def penalty_factor(name: str, demand: float, unit: str) -> float:
    """This holds for a unit between its limits."""
    return price(name, demand) / _incremental_cost(name, demand, unit)


def segments_for(name: str, error: float) -> int:
    return ceil(sqrt(_solved(name, formulation="linearised", segments=1)["error_bound"] / error))


def linearised_objective(name: str, segments: int) -> float:
    return float(_solved(name, formulation="linearised", segments=segments)["objective"])


def fuels(name: str, demand: float) -> dict[str, float]:
    return _first_period(_solved(name, demand=demand)["fuel"])


def excess_of_ccf(name: str, demand: float) -> float:
    return _cost(name, demand=demand, method="ccf") - _cost(name, demand=demand)


def cost_with_scarce_fuel(name: str, fuel: str, most_units: int) -> float:
    m = build(name)
    burners = [
        m.uses_piece[g, 1, k].binary_indicator_var
        for g, unit in m.case.units.items()
        for k, segment in enumerate(unit.segments)
        if segment.fuel == fuel
    ]
    m.scarce_fuel = pyo.Constraint(expr=sum(burners) <= most_units)
    return _cost(m)


def cost_with_reserve(share: float) -> float:
    case = island()
    return _cost(replace(case, reserve=tuple(share * mw for mw in case.demand["system"])))


def saving_from_min_down(unit: str, hours: float) -> float:
    return _cost(island()) - _cost(_with_unit(island(), unit, min_down=hours))


def break_even_premium(unit: str) -> float:
    account = _solved(island())["settlement"][unit]
    return float(account["make_whole"] / account["energy"])


def prices_without_ties(name: str, *ends: tuple[str, str]) -> dict[str, float]:
    case = load(name)
    ties = tuple(tie for tie in case.ties if (tie.from_area, tie.to_area) not in ends)
    return _first_period(_solved(replace(case, ties=ties))["prices"])


def congestion_rent(name: str, limit: float) -> float:
    case = load(name)
    result = _solved(replace(case, ties=tuple(replace(tie, limit=limit) for tie in case.ties)))
    return float(result["congestion_rent"])


def cost_with_import_limit(name: str, area: str, limit: float) -> float:
    return _cost(replace(load(name), exchange_limits={area: ExchangeLimits(import_limit=limit)}))


def fitted_cost(name: str, unit: str, mw: float, gcv: float) -> float:
    curves = fit(synthetic_log(load(name))).units
    return _cost(Case.from_frames(curves[curves["unit"] == unit].assign(gcv=gcv), mw))


def output_at_gcv(name: str, unit: str, gcv: float) -> float:
    return float(_solved(_with_unit(load(name), unit, gcv=gcv))["dispatch"][unit][0])


def lagrangian_bound(name: str, multiplier: float) -> float:
    """Pricing the balance is the same as trading freely with a market at that price."""
    case = load(name)
    capacity = sum(unit.p_max for unit in case.units.values())
    market = Unit((Segment(-capacity, capacity, c1=multiplier),))
    return _cost(replace(case, units={**case.units, "market": market}))


def integrality_gap_percent(formulation: str, islands: int) -> float:
    case = copies(island(), islands)
    bound = _solved(case, formulation=formulation, relax=True, plain=True)["bound"]
    return float(100 * (1 - bound / _cost(case)))


def break_even_price(bought_at: float, wear: float) -> float:
    battery = windy_day().storage["battery"]
    return bought_at / (battery.charge_efficiency * battery.discharge_efficiency) + wear


def saving_from_battery(energy_max: float) -> float:
    case = windy_day()
    battery = replace(case.storage["battery"], energy_max=energy_max)
    return _cost(case) - _cost(replace(case, storage={"battery": battery}))


def shadow_price_of_cap(cap: float) -> float:
    return float(_solved(windy_day(), emission_cap=cap)["emission_shadow_price"])


def least_price_for_cap(cap: float) -> float:
    """Find the price at which a schedule above the cap ties with one within it, and none wins."""
    case = three_plants()

    def at(price: float) -> tuple[float, float]:
        result = _solved(case, emission_price=price)
        return result["cost"] - price * result["emission"], result["emission"]

    cleanest = _solved(case, minimise="emission")
    dirty, clean = at(0), (cleanest["cost"], cleanest["emission"])
    while True:
        tie = (clean[0] - dirty[0]) / (dirty[1] - clean[1])
        cost, emission = at(tie)
        if isclose(cost + tie * emission, dirty[0] + tie * dirty[1], rel_tol=1e-5):
            return float(tie)
        dirty, clean = ((cost, emission), clean) if emission > cap else (dirty, (cost, emission))


def outage_factors(failed: str) -> dict[str, float]:
    """No limit binds before or after, so both solves have the same injections."""
    case = four_towns()
    lines = tuple(replace(tie, limit=inf) for tie in case.ties)
    survivors = tuple(tie for tie in lines if tie.name != failed)
    before, after = (
        {flow["name"]: flow["mw"][0] for flow in _solved(replace(case, ties=ties))["flows"]}
        for ties in (lines, survivors)
    )
    return {name: (mw - before[name]) / before[failed] for name, mw in after.items()}


def secure_prices(line: str, emergency_limit: float) -> dict[str, float]:
    case = _with_line(four_towns(), line, emergency_limit=emergency_limit)
    return _first_period(_solved(case, contingencies="all")["prices"])


def saving_from_second_circuit(line: str) -> float:
    case = four_towns()
    (twin,) = (replace(tie, name=f"{line}2") for tie in case.ties if tie.name == line)
    doubled = replace(case, ties=(*case.ties, twin))
    return _cost(case, contingencies="all") - _cost(doubled, contingencies="all")


def cost_with_overloads(price: float) -> float:
    return _cost(four_towns(), contingencies="all", overload_price=price)


def hull_price(demand: float) -> float:
    return float(_solved(one_hour(demand), pricing="convex-hull")["prices"]["system"][0])


def lost_opportunity(demand: float, pricing: str) -> float:
    return float(_solved(one_hour(demand), pricing=pricing)["lost_opportunity"])


def make_whole_on_the_island(pricing: str) -> float:
    accounts = _solved(island(), pricing=pricing)["settlement"]
    return float(sum(account["make_whole"] for account in accounts.values()))


def cost_with_equal_shares() -> float:
    case = cold_snap()
    rationed = case.with_unit("hydro", energy_max=case.units["hydro"].energy_max / 3)
    return sum(_cost(rationed.window(first, first + 23)) for first in (1, 25, 49))


def bound_at_water_price(price: float) -> float:
    case = cold_snap()
    priced = case.with_unit("hydro", c1=price, energy_max=None)
    return _cost(priced) - price * case.units["hydro"].energy_max


def water_value(mwh: float) -> float:
    return float(_solved(cold_snap().with_unit("hydro", energy_max=mwh))["budget_prices"]["hydro"])


def _with_line(case: Case, line: str, **changes: Any) -> Case:
    ties = (replace(tie, **changes) if tie.name == line else tie for tie in case.ties)
    return replace(case, ties=tuple(ties))


def cost_of_no_single_hour(unit: str, limit: float) -> float:
    case = island().with_unit(unit, startup_limit=limit, shutdown_limit=limit)
    return _cost(case.with_unit(unit, min_up=2)) - _cost(case)


def _solved(problem: Any, **options: Any) -> dict[str, Any]:
    return solve(problem, **options).to_dict()


def _cost(problem: Any, **options: Any) -> float:
    return float(_solved(problem, **options)["cost"])


def _first_period(series: dict[str, list[Any]]) -> dict[str, float]:
    return {name: float(values[0]) for name, values in series.items()}


def _incremental_cost(name: str, demand: float, unit: str) -> float:
    (curve,) = load(name).units[unit].segments
    return 2 * curve.c2 * outputs(name, demand)[unit] + curve.c1


def _with_unit(case: Case, unit: str, **changes: Any) -> Case:
    return replace(case, units={**case.units, unit: replace(case.units[unit], **changes)})
