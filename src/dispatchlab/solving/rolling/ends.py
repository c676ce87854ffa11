"""A window as a case: it begins where the schedule stands, and leaves the later ones their share.

`leeway` runs from 0, at which it keeps to the plan, to 1, at which it may take all that the whole
case can spare.
"""

from dataclasses import replace
from math import inf

import numpy as np

from dispatchlab.case import Case, Floats, Store, StoreProfile
from dispatchlab.formulations.storage.levels import inflow, retention
from dispatchlab.solvers.request import Request
from dispatchlab.solving.rolling.horizon import Horizon, cut
from dispatchlab.solving.rolling.ledger import Ledger
from dispatchlab.solving.rolling.plan import Limit, Plan, lasts, limits_of, solved_plan
from dispatchlab.solving.rolling.seams import units_after


class Ends:
    def __init__(self, horizon: Horizon, ledger: Ledger, plan: Plan, request: Request) -> None:
        self.case, self.end, self.horizon = horizon.case, horizon.end, horizon
        self.ledger, self.plan, self.request = ledger, plan, request
        self._floors: dict[tuple[str, float | None], Floats] = {}

    def window(self, view: range, leeway: float) -> Case:
        return self._stated(view, leeway, self._levels_ahead(view) if leeway < 1 else {})

    def _levels_ahead(self, view: range) -> dict[str, float]:
        """The level at the view's end in the relaxation of a longer one, for the stores whose plan
        is rough, and whose emptying by that end would begin within the step."""
        window, step = (
            np.array([self.horizon.window, self.horizon.step]) * self.case.hours_per_period
        )
        stores = [
            s
            for s, own in self.case.storage.items()
            if s in self.plan.rough or s not in self.plan.level
            if lasts(own, window - step) and not lasts(own, window)
        ]
        if not stores or view.stop == self.end:
            return {}
        longer = range(view.start, min(self.end, view.stop + self.horizon.window))
        plan = solved_plan(self._stated(longer, 0, {}), stores, self.request)
        return {s: float(mwh[len(view)]) for s, mwh in plan.level.items()} if plan else {}

    def _stated(self, view: range, leeway: float, aims: dict[str, float]) -> Case:
        case = self.case
        if len(view) == self.end:
            return case
        fields = cut(case, view)
        units = fields["units"] = units_after(self.ledger, view.start, fields["units"])
        for key, most in limits_of(case).items():
            share = self._share(key, most - self._spent(key, view.start), view, leeway)
            if key is None:
                fields["emission_cap"] = share
            else:
                units[key] = replace(units[key], energy_max=share)
        aims = {s: float(mwh[view.stop]) for s, mwh in self.plan.level.items()} | aims
        for s, store in fields["storage"].items():
            fields["storage"][s] = self._store(s, store, view, leeway, aims.get(s))
        return replace(case, **fields)

    def _spent(self, key: Limit, seam: int) -> float:
        if seam == 0:
            return 0.0
        if key is None:
            return float(self.ledger["emission"][:, :seam].sum())
        mw = self.ledger["output"][list(self.case.units).index(key), :seam]
        return float(mw @ self.case.counted_hours[:seam])

    def _share(self, key: Limit, left: float, view: range, leeway: float) -> float:
        """What is left, less what the plan needs later. All windows share in any shortage."""
        use = self.plan.use[key]
        now, later = float(use[view.start : view.stop].sum()), float(use[view.stop :].sum())
        if later <= 0:
            return left - later
        later *= min(1.0, max(left, 0.0) / (max(now, 0.0) + later))
        # Short of all, leeway is a share of one window's worth, and not of a year's.
        usual = abs(left) * len(view) / (self.end - view.start)
        return left if leeway == 1 else left - later + min(later, 2 * leeway * usual)

    def _store(self, s: str, store: Store, view: range, leeway: float, aim: float | None) -> Store:
        row, whole = list(self.case.storage).index(s), self.case.storage[s]
        first = whole.starting_energy
        if whole.cyclic:
            first = self.ledger["opening"][row, 0] if view.start else self._cyclic_level(s)
        now = max(0.0, float(self.ledger["energy"][row, view.start - 1] if view.start else first))
        final = float(first) if whole.cyclic else whole.final_energy
        if view.stop == self.end:
            return _between(store, len(view), now, final, is_exact=whole.cyclic)
        if aim is None:
            aim = min(now, (whole.energy_min + whole.energy_max) / 2)
        reach = self._fullest(whole, now, view)
        floor = self._floor(s, final)[view.stop]
        least = floor + (1 - leeway) * max(0.0, min(aim, reach) - floor)
        return _between(store, len(view), now, float(least), is_exact=False)

    def _cyclic_level(self, s: str) -> float:
        """What a cyclic store begins with, and so must end with."""
        store = self.case.storage[s]
        last = store.at(self.end)
        least = max(last.energy_min, store.final_energy or 0.0)
        level = self.plan.level[s][0] if s in self.plan.level else (least + last.energy_max) / 2
        return float(np.clip(level, least, last.energy_max))

    def _fullest(self, store: Store, energy: float, view: range) -> float:
        for t in view:
            kept, gain = self._at_full_charge(store, t + 1)
            energy = min(kept * energy + gain, store.at(t + 1).energy_max)
        return energy

    def _floor(self, s: str, final: float | None) -> Floats:
        """After each period, the least from which every later limit can still be met."""
        if (s, final) not in self._floors:
            store, floor = self.case.storage[s], np.full(self.end + 1, final or 0.0)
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
