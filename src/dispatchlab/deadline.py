"""How long work is stopped: it asks, now and then, whether its time is over.

Work whose result is lost anyway, such as building a model, is `abortable`, and ends at its next
`checkpoint`. Work that may save a schedule ends only at a `deadline`.
"""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import wraps
from itertools import count
from typing import Any, TypeVar

T = TypeVar("T")
CALLS_BETWEEN_CHECKS = 256
# Some systems refuse a timer for longer.
LONGEST_ALARM = 1e8

_HAS_PASSED: ContextVar[Callable[[], bool]] = ContextVar("has_passed", default=lambda: False)
_SECONDS_LEFT: ContextVar[Callable[[], float] | None] = ContextVar("seconds_left", default=None)
_IS_INTERRUPTIBLE = ContextVar("is_interruptible", default=False)


class OutOfTime(BaseException):
    """Ends work whose time is over. Libraries must not swallow it."""


def deadline(has_passed: Callable[[], bool]) -> AbstractContextManager[None]:
    return _setting(_HAS_PASSED, has_passed)


def check_deadline() -> None:
    checkpoint()
    if _HAS_PASSED.get()():
        raise OutOfTime


@contextmanager
def abortable(seconds_left: Callable[[], float]) -> Iterator[None]:
    with _setting(_SECONDS_LEFT, seconds_left):
        checkpoint()
        yield


def checkpoint() -> None:
    if (seconds_left := _SECONDS_LEFT.get()) and seconds_left() <= 0:
        raise OutOfTime


def with_checkpoints(function: Callable[..., T]) -> Callable[..., T]:
    """For a small function that abortable work calls very often."""
    calls = count()

    @wraps(function)
    def checked(*arguments: Any) -> T:
        if not next(calls) % CALLS_BETWEEN_CHECKS:
            checkpoint()
        return function(*arguments)

    return checked if _SECONDS_LEFT.get() else function


@contextmanager
def interruptible() -> Iterator[None]:
    """Around a user's own code, which has no checkpoints, and may loop or sleep for ever.

    Only a signal ends that, so this borrows the alarm, unless the host has a use for it.
    """
    seconds_left = _SECONDS_LEFT.get()
    with _setting(_IS_INTERRUPTIBLE, True):
        if seconds_left is None or not _is_alarm_free():
            yield
            return
        signal.signal(signal.SIGALRM, _ring)
        try:
            signal.setitimer(signal.ITIMER_REAL, min(seconds_left() + 1e-3, LONGEST_ALARM))
            yield
        finally:
            try:  # It may ring just as it is turned off.
                signal.setitimer(signal.ITIMER_REAL, 0)
            finally:
                signal.signal(signal.SIGALRM, signal.SIG_DFL)


def interrupt() -> None:
    """For the handler of a signal that has ended the time."""
    if _IS_INTERRUPTIBLE.get():
        checkpoint()


def is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def _is_alarm_free() -> bool:
    return (
        hasattr(signal, "setitimer")
        and is_main_thread()
        and signal.getsignal(signal.SIGALRM) == signal.SIG_DFL
        and not any(signal.getitimer(signal.ITIMER_REAL))
    )


def _ring(*_: object) -> None:
    raise OutOfTime


@contextmanager
def _setting(variable: ContextVar[T], value: T) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)
