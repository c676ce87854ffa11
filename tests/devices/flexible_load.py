"""A load that may be served late, at a price for each MWh and hour that it waits.

owed[t] = owed[t − 1] + hours (need[t] + output[t]),  −p_max ≤ output ≤ 0 ≤ owed,  owed[last] = 0
"""

from dataclasses import dataclass, field, replace

import numpy as np
import pyomo.environ as pyo

from dispatchlab.case.device_kind import Device, DeviceKind, Flaw
from dispatchlab.case.series import PER_PERIOD
from dispatchlab.modelling.context import Role, context, rule
from dispatchlab.models.totals import over_time
from dispatchlab.solving.rolling.devices import DeviceWindows
from dispatchlab.verify.devices import DeviceCheck


@dataclass(frozen=True)
class FlexibleLoad(Device):
    p_max: float
    need: tuple[float, ...] = field(metadata=PER_PERIOD)
    price: float = 0.0
    initial_owed: float = 0.0


def flaws(load):
    if load.p_max < 0:
        yield Flaw("p_max", f"{load.p_max:g} is negative: give the most that it takes")


def block(m, case):
    loads, hours, shared = FLEXIBLE.of(case), case.hours_per_period, context(m)
    m.flexible_output = pyo.Var(list(loads), m.periods, bounds=lambda m, f, t: (-loads[f].p_max, 0))
    m.owed = pyo.Var(list(loads), m.periods, bounds=(0, None))

    @rule(m, Role.UNIT, "the backlogs of flexible loads")
    @m.Constraint(list(loads), m.periods)
    def backlog(m, f, t):
        before = m.owed[f, t - 1] if t > 1 else loads[f].initial_owed
        return m.owed[f, t] == before + hours * (loads[f].need[t - 1] + m.flexible_output[f, t])

    for f in loads:
        m.owed[f, m.periods.last()].ub = 0
    for (f, t), mw in m.flexible_output.items():
        shared.inject(loads[f].area, t, mw)
    waiting = ((t, loads[f].price * mwh) for (f, t), mwh in m.owed.items())
    shared.add_cost("running", over_time(case, waiting))


class Check(DeviceCheck):
    def completed(self, given):
        unserved = self.case.hours_per_period * (self.column("need") + given["flexible_output"])
        return {"owed": self.column("initial_owed") + unserved.cumsum(axis=1), **given}

    def violations(self, series):
        mw, owed = series["flexible_output"], series["owed"]
        outside = np.maximum(mw, -mw - self.column("p_max"))
        error = abs(owed - self.completed({"flexible_output": mw})["owed"])
        left = owed * (np.array(self.case.periods) == self.case.periods[-1])
        yield from self.broken("p_max", outside, "is {amount} MW outside its range")
        yield from self.broken("backlog", error, "misstates what it is owed by {amount} MWh")
        yield from self.broken("early", -owed, "is served {amount} MWh early")
        yield from self.broken("unserved", left, "is still owed {amount} MWh")

    def costs(self, series):
        return self.column("price") * series["owed"]


class Windows(DeviceWindows):
    def in_window(self, name, load, seam):
        return replace(load, initial_owed=max(seam.past["owed"][-1], 0)) if seam.past else load


FLEXIBLE = DeviceKind(
    table="flexible",
    noun="flexible load",
    record=FlexibleLoad,
    series=("flexible_output", "owed"),
    limits=lambda load: ([-load.p_max], [0]),
    quantities={"need": "demand", "initial_owed": "energy_max"},
    flaws=flaws,
    block=block,
    check=Check,
    windows=Windows,
)
