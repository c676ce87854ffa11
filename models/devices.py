"""The block of each kind of device, and the balances of the carriers other than power.

A block injects what its devices give, and adds any cost of their own. Of a carrier such as heat,

    Σ injection = 0     in each area, where a demand is a negative injection
"""

from typing import Any

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.case.devices import DEVICE_KINDS, kinds_in
from dispatchlab.errors import InputError
from dispatchlab.modelling.context import BALANCE, Role, context, rule


def devices(m: pyo.Block, case: Case) -> None:
    for kind in DEVICE_KINDS:
        if kind.is_field or kind.of(case):
            kind.part("block")(m, case)
    for kind in kinds_in(case):
        for name in (name for name in kind.series if m.component(name) is None):
            raise InputError(f"the block of {kind.table} must define its series m.{name}")


def carrier_balances(m: pyo.Block, case: Case) -> None:
    sites = dict.fromkeys(
        (carrier, device.area)
        for kind in kinds_in(case)
        for carrier in kind.carriers
        for device in kind.of(case).values()
    )
    if not sites:
        return
    # A demand that nothing can serve is still a row, which no schedule meets.
    m.no_imbalance = pyo.Var(bounds=(0, 0))

    @rule(m, Role.SYSTEM, BALANCE)
    @m.Constraint(list(sites), m.periods)
    def carrier_balance(m: pyo.Block, carrier: str, a: str, t: int) -> Any:
        return context(m).take_injections(a, t, carrier) + m.no_imbalance == 0
