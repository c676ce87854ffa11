"""Files to cases and schedules, and cases back to files."""

from dispatchlab.readers.loading import load
from dispatchlab.readers.measurements import read_measurements
from dispatchlab.readers.schedules import read_schedule, schedule_from_document, schedule_from_frame
from dispatchlab.readers.writing import write_case

__all__ = [
    "load",
    "read_measurements",
    "read_schedule",
    "schedule_from_document",
    "schedule_from_frame",
    "write_case",
]
