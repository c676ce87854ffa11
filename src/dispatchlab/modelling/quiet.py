"""Pyomo without its log."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from threading import get_ident


@contextmanager
def quiet_pyomo() -> Iterator[None]:
    """Pyomo logs what its exceptions say anyway. What it logs in other threads is left alone."""
    thread = get_ident()

    def is_wanted(record: logging.LogRecord) -> bool:
        return get_ident() != thread or record.name.partition(".")[0] != "pyomo"

    handlers = [*logging.getLogger("pyomo").handlers, *logging.getLogger().handlers]
    for handler in handlers:
        handler.addFilter(is_wanted)
    try:
        yield
    finally:
        for handler in handlers:
            handler.removeFilter(is_wanted)
