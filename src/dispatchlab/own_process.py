"""Tuning of a whole process, for the command and the children of `bench`, and never for a host."""

import gc
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from dispatchlab.private_names import import_hooks

# A model is millions of small objects, none of them garbage. Python's own figure is 700 or 2,000.
ALLOCATIONS_BETWEEN_COLLECTIONS = 50_000


def collect_garbage_seldom() -> None:
    gc.set_threshold(ALLOCATIONS_BETWEEN_COLLECTIONS, 20, 20)


def skip_import_of_scipy_stats() -> None:
    """Pyomo would import it as soon as SciPy is, which takes longer than a small solve.

    Without this hook, Pyomo still imports it if it comes to need SciPy itself.
    """
    import_hooks().pop("scipy", None)


@contextmanager
def quick_exit() -> Iterator[None]:
    """Python would wait for a HiGHS that has overrun, and spend seconds on freeing a model."""
    try:
        yield
    except SystemExit as ending:
        is_solving = any(thread.name == "highs" for thread in threading.enumerate())
        if is_solving and isinstance(ending.code, int | None):
            for stream in (sys.stdout, sys.stderr):
                with suppress(OSError):
                    stream.flush()
            os._exit(ending.code or 0)
        raise
    finally:
        gc.freeze()
