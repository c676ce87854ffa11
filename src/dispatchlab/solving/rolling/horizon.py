"""Windows and steps in periods. A stretch of time is a range of columns, counted from 0."""

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil, isclose
from types import SimpleNamespace
from typing import Any, Self

from dispatchlab.case import Case
from dispatchlab.case.device_kind import DeviceKind
from dispatchlab.case.devices import kinds_in, with_each_device
from dispatchlab.case.series import cut_fields
from dispatchlab.case.timestamps import shown
from dispatchlab.errors import InputError

# Units, ties and devices with a state × periods, of a model that takes about a second to build.
SMALL_MODEL = 6000


@dataclass(frozen=True)
class Horizon:
    case: Case
    window: int
    step: int

    @classmethod
    def of(cls, case: Case, window: float, step: float | None) -> Self:
        """From hours."""
        horizon = cls(
            case, _periods(case, "window", window), _periods(case, "step", step or window)
        )
        if horizon.step > horizon.window:
            raise InputError(
                f"step: {step:g} hours cannot be kept of a window of {window:g}: "
                "give a step that is no longer than the window"
            )
        return horizon

    @property
    def end(self) -> int:
        return len(self.case.periods)

    @property
    def affordable(self) -> int:
        """The periods that a model can have and still be small."""
        case = self.case
        with_state = sum(len(kind.of(case)) for kind in kinds_in(case) if kind.links_periods)
        return SMALL_MODEL // (len(case.units) + with_state + len(case.ties))

    def windows_from(self, seam: int) -> int:
        """The last window is the first to see the end, and all of it is kept."""
        return (
            0 if seam == self.end else 1 + max(0, ceil((self.end - seam - self.window) / self.step))
        )

    def view(self, seam: int, extra_steps: int = 0) -> range:
        """The window from `seam`, with so many more steps on either side."""
        extra = extra_steps * self.step
        return range(max(0, seam - extra), min(self.end, seam + self.window + extra))

    def next_seam(self, seam: int, view: range) -> int:
        return self.end if view.stop == self.end else seam + self.step


def cut(case: Case, span: range, change: Callable[[DeviceKind, str, Any], Any]) -> dict[str, Any]:
    """The fields of the case over `span`, with each device changed, and the units in a dict."""
    fields = cut_fields(case, slice(span.start, span.stop, span.step))
    part = SimpleNamespace(**vars(case) | fields)
    return fields | with_each_device(part, change) | {"units": dict(part.units), "notes": ()}


def moment(case: Case, column: int) -> str:
    date = f" ({shown(case.timestamps[column])})" if case.timestamps else ""
    return f"period {column + 1}{date}"


def stretch(case: Case, span: range) -> str:
    return f"from {moment(case, span[0])} to {moment(case, span[-1])}"


def _periods(case: Case, name: str, hours: float) -> int:
    period = case.hours_per_period
    count = max(1, round(hours / period))
    if not isclose(count * period, hours, rel_tol=1e-3 / count):
        raise InputError(
            f"{name}: {hours:g} hours are not a whole number of the periods of {case.name}, which "
            f"last {period:g} h: give a multiple of that, such as {count * period:.6g}"
        )
    return count
