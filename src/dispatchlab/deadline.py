"""A deadline for loops that can outlast any time limit, such as one over every outage of a grid."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_HAS_PASSED: ContextVar[Callable[[], bool]] = ContextVar("has_passed", default=lambda: False)


class OutOfTime(BaseException):
    """Ends work whose time is over. Libraries must not swallow it."""


@contextmanager
def deadline(has_passed: Callable[[], bool]) -> Iterator[None]:
    token = _HAS_PASSED.set(has_passed)
    try:
        yield
    finally:
        _HAS_PASSED.reset(token)


def check_deadline() -> None:
    if _HAS_PASSED.get()():
        raise OutOfTime
