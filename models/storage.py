"""Storage: energy that is carried from one period to the next. h is the hours in a period.

    energy[t] = (1 − standing_loss)^h energy[t − 1]
                + h (charge_efficiency charge − discharge / discharge_efficiency + inflow − spill)
    energy_min ≤ energy ≤ energy_max,  energy[last] ≥ final_energy,  0 ≤ spill ≤ inflow
    0 ≤ charge ≤ charge_max,  0 ≤ discharge ≤ discharge_max

The storage slot keeps a store from charging and discharging at once. Reserve must fit within its
power, and within its energy for one period.
"""

from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case, Store
from dispatchlab.formulations.reserve import downward, upward
from dispatchlab.formulations.storage.levels import carried_over, inflow, retention
from dispatchlab.modelling.context import Role, context, register, rule
from dispatchlab.models.totals import over_time

# Each store as it is in each period.
Hourly = dict[tuple[str, int], Store]


def storage(m: pyo.Block, case: Case) -> None:
    if not (stores := dict(case.storage)):
        return
    hours, last = case.hours_per_period, len(case.periods)
    now = {(s, t): store.at(t) for s, store in stores.items() for t in m.periods}
    m.stores = pyo.Set(initialize=list(stores))
    m.charge = pyo.Var(m.stores, m.periods, bounds=lambda m, *key: (0, now[key].charge_max))
    m.discharge = pyo.Var(m.stores, m.periods, bounds=lambda m, *key: (0, now[key].discharge_max))
    m.energy = pyo.Var(
        m.stores, m.periods, bounds=lambda m, *key: (now[key].energy_min, now[key].energy_max)
    )
    register(m.energy, Role.UNIT, "the stores' energy limits")
    fed = [s for s in stores if stores[s].inflow]
    m.spill = pyo.Var(fed, m.periods, bounds=lambda m, s, t: (0, inflow(stores[s], t)))

    @m.Expression(m.stores, m.periods)
    def storage_output(m: pyo.Block, s: str, t: int) -> Any:
        return m.discharge[s, t] - m.charge[s, t]

    @m.Constraint(m.stores, m.periods)
    def energy_balance(m: pyo.Block, s: str, t: int) -> Any:
        store = now[s, t]
        stored, drawn = hours * store.charge_efficiency, hours / store.discharge_efficiency
        gain = stored * m.charge[s, t] - drawn * m.discharge[s, t]
        kept = hours * (inflow(store, t) - m.spill[s, t]) if store.inflow else 0
        return m.energy[s, t] == carried_over(m, s, t, retention(store, hours)) + gain + kept

    @rule(m, Role.UNIT, "the stores' final energy")
    @m.Constraint([s for s in stores if stores[s].final_energy is not None])
    def final_energy(m: pyo.Block, s: str) -> Any:
        return m.energy[s, last] >= stores[s].final_energy

    shared = context(m)
    for (s, t), mw in m.storage_output.items():
        shared.inject(stores[s].area, t, mw)
    costs = (
        (t, store.charge_cost * m.charge[s, t] + store.discharge_cost * m.discharge[s, t])
        for (s, t), store in now.items()
        if store.charge_cost or store.discharge_cost
    )
    shared.add_cost("running", over_time(case, costs))
    least_rates(m, now)
    room_for_reserve(m, now)


def least_rates(m: pyo.Block, now: Hourly) -> None:
    """least × at_work ≤ a charge or a discharge ≤ most × at_work, where there is a least."""
    ranges = {}
    for (s, t), store in now.items():
        if store.charge_min:
            ranges["charge", s, t] = store.charge_min, store.charge_max
        if store.discharge_min:
            ranges["discharge", s, t] = store.discharge_min, store.discharge_max
    m.at_work = pyo.Var(list(ranges), domain=pyo.Binary)

    @rule(m, Role.UNIT, "the stores' least rates")
    @m.Constraint(list(ranges), ["least", "most"])
    def rate_range(m: pyo.Block, way: str, s: str, t: int, end: str) -> Any:
        (least, most), mw, at_work = ranges[way, s, t], m.component(way)[s, t], m.at_work[way, s, t]
        return mw >= least * at_work if end == "least" else mw <= most * at_work


def room_for_reserve(m: pyo.Block, now: Hourly) -> None:
    hours = m.case.hours_per_period
    holders = sorted((way, s) for way, s in context(m).reserve_holders if s in m.stores)

    @m.Constraint(holders, m.periods)
    def reserve_within_power(m: pyo.Block, direction: str, s: str, t: int) -> Any:
        if direction == "up":
            return m.storage_output[s, t] + upward(m, s, t) <= now[s, t].discharge_max
        return m.storage_output[s, t] - downward(m, s, t) >= -now[s, t].charge_max

    @m.Constraint(holders, m.periods)
    def reserve_within_energy(m: pyo.Block, direction: str, s: str, t: int) -> Any:
        store, energy = now[s, t], m.energy[s, t]
        if direction == "up":
            return energy - hours * upward(m, s, t) / store.discharge_efficiency >= store.energy_min
        return energy + hours * downward(m, s, t) * store.charge_efficiency <= store.energy_max
