"""A window as a case: it begins where the schedule stands, and leaves the later ones their share.

`leeway` runs from 0, at which it keeps to the plan, to 1, at which it may take all that the whole
case can spare.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from dispatchlab.case import Case
from dispatchlab.case.device_kind import DeviceKind
from dispatchlab.solvers.request import Request
from dispatchlab.solving.rolling.devices import Seam, device_windows, with_levels
from dispatchlab.solving.rolling.horizon import Horizon, cut
from dispatchlab.solving.rolling.ledger import Ledger
from dispatchlab.solving.rolling.plan import Limit, Plan, limits_of, solved_plan
from dispatchlab.solving.rolling.seams import units_after


class TerminalConditions:
    def __init__(self, horizon: Horizon, ledger: Ledger, plan: Plan, request: Request) -> None:
        self.case, self.end, self.horizon = horizon.case, horizon.end, horizon
        self.ledger, self.plan, self.request = ledger, plan, request
        self.windows, self.planned = device_windows(self.case), with_levels(self.case)

    def window(self, view: range, leeway: float) -> Case:
        return self._stated(view, leeway, self._levels_ahead(view) if leeway < 1 else {})

    def _levels_ahead(self, view: range) -> dict[str, float]:
        """The level at the view's end in the relaxation of a longer one, for the devices whose plan
        is rough, and whose emptying by that end would begin within the step."""
        window, step = (
            np.array([self.horizon.window, self.horizon.step]) * self.case.hours_per_period
        )
        names = [
            name
            for name, own in self.planned.items()
            if name in self.plan.rough or name not in self.plan.level
            if own.lasts(name, window - step) and not own.lasts(name, window)
        ]
        if not names or view.stop == self.end:
            return {}
        longer = range(view.start, min(self.end, view.stop + self.horizon.window))
        plan = solved_plan(self._stated(longer, 0, {}), names, self.request)
        return {s: float(mwh[len(view)]) for s, mwh in plan.level.items()} if plan else {}

    def _stated(self, view: range, leeway: float, aims: dict[str, float]) -> Case:
        case = self.case
        if len(view) == self.end:
            return case
        aims = {s: float(mwh[view.stop]) for s, mwh in self.plan.level.items()} | aims

        def in_window(kind: DeviceKind, name: str, device: Any) -> Any:
            past, opening = self.ledger.past(kind, name, view.start), self._opening(name, view)
            seam = Seam(view, past, leeway, aims.get(name), opening)
            return self.windows[name].in_window(name, device, seam)

        fields = cut(case, view, in_window)
        units = fields["units"] = units_after(self.ledger, view.start, fields["units"])
        for key, most in limits_of(case).items():
            share = self._share(key, most - self._spent(key, view.start), view, leeway)
            if key is None:
                fields["emission_cap"] = share
            else:
                units[key] = replace(units[key], energy_max=share)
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

    def _opening(self, name: str, view: range) -> float | None:
        """A device's level before period 1: as the first window had it, or else as planned."""
        if view.start and name in self.planned:
            return float(self.ledger["opening"][list(self.planned).index(name), 0])
        return float(self.plan.level[name][0]) if name in self.plan.level else None
