"""What the notebooks of the short course import: their data, and the checks of their exercises."""

from dispatchlab.course.checking import check
from dispatchlab.course.data import island, table

__all__ = ["check", "island", "table"]
