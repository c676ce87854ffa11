"""A store under a rolling horizon: its state of charge at a window's start, and at its end."""

from dataclasses import replace
from math import inf
from typing import Any

import numpy as np
import pyomo.environ as pyo

from dispatchlab.case import Case, Floats, Store, StoreProfile
from dispatchlab.case.device_kind import DeviceKind
from dispatchlab.formulations.storage.levels import inflow, retention
from dispatchlab.solving.rolling.devices import LEVEL, LevelWindows, Seam, opening


class StoreWindows(LevelWindows):
    def __init__(self, kind: DeviceKind, case: Case) -> None:
        super().__init__(kind, case)
        self._floors: dict[tuple[str, float | None], Floats] = {}

    def in_window(self, name: str, store: Store, seam: Seam) -> Store:
        whole, view, aim = self.devices[name], seam.view, seam.aim
        first = self._cyclic_level(whole, seam) if whole.cyclic else whole.starting_energy
        now = max(0.0, float(seam.past["energy"][-1] if view.start else first))
        final = first if whole.cyclic else whole.final_energy
        if view.stop == self.end:
            return _between(store, len(view), now, final, is_exact=whole.cyclic)
        if aim is None:
            aim = min(now, (whole.energy_min + whole.energy_max) / 2)
        reach = self._fullest(whole, now, view)
        floor = self._floor(name, final)[view.stop]
        least = floor + (1 - seam.leeway) * max(0.0, min(aim, reach) - floor)
        return _between(store, len(view), now, float(least), is_exact=False)

    def in_sample(self, name: str, store: Store, samples: int) -> Store:
        """No flood is missed."""
        inflows = self.devices[name].inflow
        means = map(np.mean, np.array_split(inflows, samples)) if inflows else ()
        return replace(store, inflow=tuple(map(float, means)), charge_min=0.0, discharge_min=0.0)

    def in_slice(self, name: str, store: Store, span: range) -> Store:
        final = store.final_energy if span.stop == self.end else None
        initial = 0.0 if span.start or store.cyclic else store.initial_energy
        return replace(store, cyclic=False, initial_energy=initial, final_energy=final)

    def free_start(self, m: pyo.Block, name: str, span: range) -> None:
        if not (span.start or self.devices[name].cyclic):
            return
        before = self.devices[name].at(span.start or self.end)
        energy = opening(m, (LEVEL, name), before.energy_min, before.energy_max)
        kept = retention(m.case.storage[name].at(1), self.case.hours_per_period)
        after, gained = m.energy_balance[name, 1].expr.args
        m.energy_balance[name, 1].set_value(after == gained + kept * energy)

    def closing(self, m: pyo.Block, name: str) -> dict[str, Any]:
        return {LEVEL: m.energy[name, len(m.periods)]}

    def first_level(self, name: str) -> float:
        return float(self.devices[name].starting_energy)

    def levels(self, m: pyo.Block, name: str) -> Floats:
        energy = [m.energy[name, t].value or 0.0 for t in m.periods]
        first = energy[-1] if self.devices[name].cyclic else self.first_level(name)
        return np.array([first, *energy], dtype=float)

    def balances(self, m: pyo.Block, name: str) -> list[Any]:
        return [m.energy_balance[name, t] for t in m.periods]

    def lasts(self, name: str, hours: float) -> bool:
        store: Store = self.devices[name]
        return store.energy_max - store.energy_min > hours * store.discharge_max

    def _cyclic_level(self, store: Store, seam: Seam) -> float:
        """What a cyclic store begins with, and so must end with."""
        if seam.view.start and seam.opening is not None:
            return seam.opening
        last = store.at(self.end)
        least = max(last.energy_min, store.final_energy or 0.0)
        level = (least + last.energy_max) / 2 if seam.opening is None else seam.opening
        return float(np.clip(level, least, last.energy_max))

    def _fullest(self, store: Store, energy: float, view: range) -> float:
        for t in view:
            kept, gain = self._at_full_charge(store, t + 1)
            energy = min(kept * energy + gain, store.at(t + 1).energy_max)
        return energy

    def _floor(self, s: str, final: float | None) -> Floats:
        """After each period, the least from which every later limit can still be met."""
        if (s, final) not in self._floors:
            store, floor = self.devices[s], np.full(self.end + 1, final or 0.0)
            for t in range(self.end, 0, -1):
                floor[t] = max(floor[t], store.at(t).energy_min)
                kept, gain = self._at_full_charge(store, t)
                # More than it can hold is as much out of reach as any larger figure.
                needed = (floor[t] - gain) / kept if kept else -inf
                floor[t - 1] = min(needed, store.at(max(t - 1, 1)).energy_max)
            self._floors[s, final] = floor
        return self._floors[s, final]

    def _at_full_charge(self, store: Store, t: int) -> tuple[float, float]:
        """The share of its energy that a store keeps over period t, and the most that it gains."""
        now, hours = store.at(t), self.case.hours_per_period
        gain = hours * (now.charge_efficiency * now.charge_max + inflow(store, t))
        return retention(now, hours), gain


def _between(
    store: Store, periods: int, first: float, final: float | None, is_exact: bool
) -> Store:
    """The store from `first` to at least `final` MWh, or to just that."""
    store = replace(store, cyclic=False, initial_energy=first, final_energy=final)
    largest = max(store.energy_max, first, final or 0.0)
    if largest == store.energy_max and not is_exact:
        return store
    # A profile may have let it hold more than its own energy_max, which no end may exceed.
    most = [store.at(t + 1).energy_max for t in range(periods)]
    if is_exact and final is not None:
        most[-1] = final
    profile = replace(store.profile or StoreProfile(), energy_max=tuple(most))
    return replace(store, energy_max=largest, profile=profile)
