"""The time limit of a whole solve, which Ctrl-C brings forward."""

import signal
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from math import inf
from time import perf_counter

from dispatchlab.deadline import abortable, interrupt, is_main_thread


class Clock:
    def __init__(
        self, seconds: float, parent: "Clock | None" = None, is_grace: bool = False
    ) -> None:
        """A clock that `is_grace` runs after the time limit, and gets no grace of its own."""
        self.started, self.is_grace = perf_counter(), is_grace
        self.seconds, self.parent = seconds, parent
        self.interrupted = False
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
        if not is_main_thread() or signal.getsignal(signal.SIGINT) in (None, signal.SIG_IGN):
            yield
            return
        previous = signal.signal(signal.SIGINT, self._on_signal)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)

    def abortable(self) -> AbstractContextManager[None]:
        """Once the time has ended, the next checkpoint inside this block raises OutOfTime."""
        return abortable(lambda: self.remaining)

    def _on_signal(self, *_: object) -> None:
        if self.interrupted:
            raise KeyboardInterrupt
        self.interrupted, self._interrupted_at = True, self.elapsed
        interrupt()
