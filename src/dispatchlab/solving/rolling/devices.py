"""What a rolling horizon asks of a kind of device: its state at the start and end of a window."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, NamedTuple

import pyomo.environ as pyo

from dispatchlab.case import Case, Floats
from dispatchlab.case.device_kind import DeviceKind
from dispatchlab.case.devices import kinds_in
from dispatchlab.errors import UnsupportedError

# A state that crosses a seam: what it is, and the unit or device that has it.
State = tuple[str, str]
LEVEL = "level"


class Seam(NamedTuple):
    """`past` has each of a device's series before the `view`, and is empty before the first.

    A device with a level has the plan's `aim` for the view's end, and its `opening` level before
    period 1, where they are known. `leeway` is that of the terminal conditions.
    """

    view: range
    past: Mapping[str, Floats]
    leeway: float
    aim: float | None
    opening: float | None


class DeviceWindows:
    """For the whole case's devices of one kind. Each method gets one, cut to its periods.

    The whole horizon has a bound only if the kind `has_slices`, in which its start is free.
    """

    has_slices = False

    def __init__(self, kind: DeviceKind, case: Case) -> None:
        self.case, self.devices, self.end = case, kind.of(case), len(case.periods)

    def in_window(self, name: str, device: Any, seam: Seam, /) -> Any:
        """It begins where the schedule stands, and leaves what the later windows need."""
        return device

    def in_sample(self, name: str, device: Any, samples: int, /) -> Any:
        """For the plan, in which each of so many periods stands for those around it."""
        return device

    def in_slice(self, name: str, device: Any, span: range, /) -> Any:
        """After `free_start`, it must allow all that it may do in these periods of the case."""
        return device

    def free_start(self, m: pyo.Block, name: str, span: range) -> None:
        """Make the slice's first period follow from an `opening` state."""

    def closing(self, m: pyo.Block, name: str) -> dict[str, Any]:
        """Each of those states, after the slice's last period."""
        return {}


class LevelWindows(DeviceWindows, ABC):
    """For a kind that holds a level, which the plan of the whole horizon shares out."""

    has_slices = True

    @abstractmethod
    def first_level(self, name: str) -> float: ...

    @abstractmethod
    def levels(self, m: pyo.Block, name: str) -> Floats:
        """In a solved model, before the first period and after each."""

    @abstractmethod
    def balances(self, m: pyo.Block, name: str) -> list[Any]:
        """The rows `level == what it comes from`, whose duals are its worth."""

    @abstractmethod
    def lasts(self, name: str, hours: float) -> bool:
        """Whether it takes longer than that to empty."""


class _Stateless(DeviceWindows):
    has_slices = True


def device_windows(case: Case) -> dict[str, DeviceWindows]:
    """By device."""
    found: dict[str, DeviceWindows] = {}
    for kind in kinds_in(case):
        if kind.links_periods and kind.windows is None:
            raise UnsupportedError(
                f"a rolling horizon cannot take {kind.table}, as nothing carries a {kind.noun} "
                "from one window to the next: leave out the window"
            )
        found |= dict.fromkeys(kind.of(case), (kind.part("windows") or _Stateless)(kind, case))
    return found


def with_levels(case: Case) -> dict[str, LevelWindows]:
    every = device_windows(case).items()
    return {name: own for name, own in every if isinstance(own, LevelWindows)}


def unsliced(case: Case) -> list[str]:
    """The devices that leave the whole horizon without a relaxation."""
    return [name for name, own in device_windows(case).items() if not own.has_slices]


def opening(m: pyo.Block, state: State, least: float, most: float) -> Any:
    """The variable of a state before a slice's first period."""
    m.opening[state].bounds = least, most
    return m.opening[state]
