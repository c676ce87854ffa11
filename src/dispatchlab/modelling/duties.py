"""What a user's component must leave in the model, since later rows read it."""

import pyomo.environ as pyo

from dispatchlab.errors import InputError

DEFINES = {
    "status": ("on", "shutdown_cost"),
    "startup": ("startup_cost",),
    "losses": ("loss",),
    "network": ("net_export",),
}


class DutyError(InputError):
    """A component has left out something that its slot must give."""


def require_definitions(m: pyo.Block, slot: str, name: str) -> None:
    for part in DEFINES.get(slot, ()):
        if not hasattr(m, part):
            raise DutyError(
                f"{name} does not define m.{part}, as a component for {slot} must: define it"
            )


def require_charges(m: pyo.Block) -> None:
    for (g, t), cost in m.running_cost.items():
        if cost.expr is None:
            slot = "curves" if m.fleet[g].pieces[0].curve else "cost"
            raise DutyError(
                f"the {slot} component states no cost for unit {g} in period {t}: call "
                "charge(m, g, t, cost) from dispatchlab.formulations.cost.terms"
            )
