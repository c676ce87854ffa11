"""Each cost that the five papers print, beside the proven optimum."""

from dispatchlab.studies.reproduce.catalogue import papers
from dispatchlab.studies.reproduce.evidence import NotProvenError
from dispatchlab.studies.reproduce.tables import demo, reproduce

__all__ = ["NotProvenError", "demo", "papers", "reproduce"]
