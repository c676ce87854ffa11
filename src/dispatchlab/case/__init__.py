"""The typed, immutable case, with its validation."""

from dispatchlab.case.case import Case
from dispatchlab.case.schedule import Floats, Schedule
from dispatchlab.case.system import ExchangeLimits, Renewable, Tie
from dispatchlab.case.unit import Segment, Startup, Unit

__all__ = [
    "Case",
    "ExchangeLimits",
    "Floats",
    "Renewable",
    "Schedule",
    "Segment",
    "Startup",
    "Tie",
    "Unit",
]
