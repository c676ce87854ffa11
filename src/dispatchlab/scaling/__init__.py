"""Instances to scale with: copies of any case, and synthetic fleets."""

from dispatchlab.scaling.replication import copies
from dispatchlab.scaling.synthetic import fleet

__all__ = ["copies", "fleet"]
