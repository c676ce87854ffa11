"""Files to cases and schedules, and cases back to files."""

from dispatchlab.readers.loading import load
from dispatchlab.readers.schedules import read_schedule, schedule_from_document, schedule_from_frame

__all__ = ["load", "read_schedule", "schedule_from_document", "schedule_from_frame"]
