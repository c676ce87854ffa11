"""The block of each kind of device. A block injects its power, and adds any cost of its own."""

import pyomo.environ as pyo

from dispatchlab.case import Case
from dispatchlab.case.devices import DEVICE_KINDS, RENEWABLE, STORE
from dispatchlab.modelling.context import context
from dispatchlab.models.renewables import renewables
from dispatchlab.models.storage import storage

BLOCKS = {RENEWABLE: renewables, STORE: storage}


def devices(m: pyo.Block, case: Case) -> None:
    for kind in DEVICE_KINDS:
        BLOCKS[kind](m, case)
        # Later components of these names are the user's own.
        context(m).series.update(filter(m.component_map().__contains__, kind.series))
