"""Pyomo without its log."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def quiet_pyomo() -> Iterator[None]:
    """Pyomo logs to standard output what its exceptions say anyway."""
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
