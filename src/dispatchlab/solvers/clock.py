"""The time limit of a whole solve, which Ctrl-C brings forward."""

import _thread
import signal
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from math import inf
from time import perf_counter

from dispatchlab.deadline import OutOfTime


class Clock:
    def __init__(
        self, seconds: float, parent: "Clock | None" = None, is_grace: bool = False
    ) -> None:
        """A clock that `is_grace` runs after the time limit, and gets no grace of its own."""
        self.started, self.is_grace = perf_counter(), is_grace
        self.seconds, self.parent = seconds, parent
        self.interrupted = self._abortable = self._rang = False
        self._interrupted_at = inf

    @property
    def elapsed(self) -> float:
        return perf_counter() - self.started

    @property
    def remaining(self) -> float:
        own = 0.0 if self.interrupted else max(0.0, self.seconds - self.elapsed)
        return min(own, self.parent.remaining) if self.parent else own

    @property
    def overdue(self) -> float:
        """Seconds since the time ended."""
        own = max(0.0, self.elapsed - min(self.seconds, self._interrupted_at))
        return max(own, self.parent.overdue) if self.parent else own

    def expired(self) -> bool:
        return self.remaining <= 0

    # A method is given only a function to ask. One that needs the seconds left finds a clock.
    __call__ = expired

    def part(self, seconds: float) -> "Clock":
        """A clock that ends after `seconds`, or with this one."""
        return Clock(seconds, self)

    def holding_back(self, share: float) -> AbstractContextManager[None]:
        """Within this block the time ends sooner, by this share of the limit."""
        return self._limited_to(self.seconds * (1 - share))

    def ending_within(self, seconds: float) -> AbstractContextManager[None]:
        return self._limited_to(min(self.seconds, self.elapsed + seconds))

    @contextmanager
    def _limited_to(self, seconds: float) -> Iterator[None]:
        whole, self.seconds = self.seconds, seconds
        try:
            yield
        finally:
            self.seconds = whole

    @contextmanager
    def hearing_ctrl_c(self) -> Iterator[None]:
        """The first Ctrl-C ends the time. A second is the usual KeyboardInterrupt."""
        if not _owns_signals() or signal.getsignal(signal.SIGINT) is None:
            yield
            return
        previous = signal.signal(signal.SIGINT, self._on_signal)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)

    @contextmanager
    def abortable(self) -> Iterator[None]:
        """Raise OutOfTime inside this block when the time ends."""
        if self.expired():
            raise OutOfTime
        # A part of a clock, or its grace, rings through the clock that hears Ctrl-C.
        hearer = getattr(signal.getsignal(signal.SIGINT), "__self__", None)
        if not (_owns_signals() and isinstance(hearer, Clock)):
            yield
            return
        alarm = threading.Timer(min(self.remaining, threading.TIMEOUT_MAX), hearer._ring)
        was_abortable = hearer._abortable
        try:
            alarm.start()
            hearer._abortable = True
            yield
        finally:
            hearer._abortable = was_abortable
            alarm.cancel()
            alarm.join()

    def _ring(self) -> None:
        """Only a signal reaches the main thread on every platform, so the alarm sends Ctrl-C's."""
        self._rang = True
        if hasattr(signal, "pthread_kill") and (main := threading.main_thread().ident):
            # Unlike a simulated signal, this one also ends a sleep or a wait.
            signal.pthread_kill(main, signal.SIGINT)
        else:
            _thread.interrupt_main()

    def _on_signal(self, *_: object) -> None:
        if self._rang:
            self._rang = False
        elif self.interrupted:
            raise KeyboardInterrupt
        else:
            self.interrupted, self._interrupted_at = True, self.elapsed
        if self._abortable:
            self._abortable = False
            raise OutOfTime


def _owns_signals() -> bool:
    return threading.current_thread() is threading.main_thread()
