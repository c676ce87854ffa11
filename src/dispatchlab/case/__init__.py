"""The typed, immutable case, with its validation."""

from dispatchlab.case.case import Case
from dispatchlab.case.scenarios import Scenario
from dispatchlab.case.schedule import Floats, Schedule
from dispatchlab.case.system import (
    ExchangeLimits,
    Interface,
    Product,
    Tie,
    TieProfile,
)
from dispatchlab.case.unit import Offer, Profile, Segment, Startup, Unit
from dispatchlab.devices.renewables.record import Renewable
from dispatchlab.devices.storage.record import Store, StoreProfile

__all__ = [
    "Case",
    "ExchangeLimits",
    "Floats",
    "Interface",
    "Offer",
    "Product",
    "Profile",
    "Renewable",
    "Scenario",
    "Schedule",
    "Segment",
    "Startup",
    "Store",
    "StoreProfile",
    "Tie",
    "TieProfile",
    "Unit",
]
