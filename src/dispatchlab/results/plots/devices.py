"""A kind of device in the pictures of the dispatch, and in a picture of its own."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from dispatchlab.case import Case, Floats
from dispatchlab.case.device_kind import DeviceKind
from dispatchlab.case.devices import DEVICE_KINDS, kinds_in
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.results.plots import style
from dispatchlab.results.plots.colours import DEVICE_COLOUR
from dispatchlab.results.plots.solved import Solved

# Each kind is one pale layer, hatched in a way of its own.
GIVING = {"facecolor": "#CCEEDD", "edgecolor": DEVICE_COLOUR}
TAKING = {"facecolor": "#E6DAF0", "edgecolor": "#8866AA"}
HATCHES = ("//", "..", "||", "--")


class Layer(NamedTuple):
    """Of the stack of outputs. One that `is_below` the axis only takes power."""

    name: str
    mw: Floats
    look: dict[str, Any]
    is_below: bool = False


class DevicePictures:
    """`label` names the devices together, and `taking` the power that they take."""

    label = taking = ""
    colour, dashes = DEVICE_COLOUR, ":"
    has_picture = False

    def __init__(self, kind: DeviceKind, case: Case) -> None:
        self.kind, self.case, self.devices = kind, case, kind.of(case)
        self.label = self.label or kind.table
        self.taking = self.taking or f"taken by {self.label}"

    def colours(self) -> dict[str, str]:
        return dict(zip(self.devices, cycle(style.LINES)))

    def takers(self) -> list[str]:
        """Those whose negative output is shown as a load."""
        return list(self.devices)

    def inner_layers(self, dispatch: pd.DataFrame) -> list[Layer]:
        """Beneath the thermal units."""
        load = self._load(dispatch)
        mw = dispatch[list(self.devices)].to_numpy().sum(axis=1) - load
        if load.any() and abs(mw).max() <= magnitudes(self.case).tolerance:
            return []
        return [Layer(self.label, mw, GIVING | {"hatch": self._hatch(0)})]

    def outer_layers(self, dispatch: pd.DataFrame) -> list[Layer]:
        """Above the thermal units, and below the axis."""
        look = TAKING | {"hatch": self._hatch(-1)}
        return [Layer(self.taking, self._load(dispatch), look, is_below=True)]

    def picture(self, names: Sequence[str], solved: Solved) -> Figure:
        """That of the table's name, for a kind that `has_picture`."""
        raise NotImplementedError

    def _load(self, dispatch: pd.DataFrame) -> Floats:
        return np.asarray(dispatch[self.takers()].to_numpy(dtype=float).clip(max=0).sum(axis=1))

    def _hatch(self, shift: int) -> str:
        return HATCHES[(DEVICE_KINDS.index(self.kind) + shift) % len(HATCHES)]


def pictures_of(kind: DeviceKind) -> type[DevicePictures]:
    return kind.part("pictures") or DevicePictures


def device_pictures(case: Case) -> list[DevicePictures]:
    return [pictures_of(kind)(kind, case) for kind in kinds_in(case)]
