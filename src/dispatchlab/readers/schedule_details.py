"""What a schedule may state beside its outputs: devices' series, reserves and fuels."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import sin
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dispatchlab.case import Case, Floats, Segment
from dispatchlab.case.device_kind import DeviceKind
from dispatchlab.case.devices import DEVICE_KINDS, ByKinds, kinds_in, sources
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.case.reserves import has_products, products
from dispatchlab.readers.tables.devices import Complaint, table_of

Series = Mapping[str, Sequence[Any]]


@ByKinds
def DEVICE_COLUMNS() -> dict[str, list[DeviceKind]]:
    """What a schedule may state of devices beside their outputs, and the kinds that have each."""
    kinds = defaultdict(list)
    for kind in DEVICE_KINDS:
        for column in table_of(kind).columns():
            kinds[column].append(kind)
    return dict(kinds)


@dataclass
class Details:
    """Series by name, where None is not stated. `devices` is by column, `reserves` by product."""

    devices: Mapping[str, Series] = field(default_factory=dict)
    reserves: Mapping[str, Series] = field(default_factory=dict)
    fuels: Series = field(default_factory=dict)

    def fields(self, case: Case, mw: Series, complain: Complaint) -> dict[str, Any]:
        """Those of a Schedule with the outputs `mw`."""
        return {
            "series": dict(self._series(case, mw, complain)),
            "reserves": self._reserves(case),
            "segment": self._segments(case, mw, complain),
        }

    def _series(self, case: Case, mw: Series, complain: Complaint) -> Iterator[tuple[str, Floats]]:
        for kind in kinds_in(case):
            names, table = list(kind.of(case)), table_of(kind)
            yield kind.output, (net := _gapped(case, mw, names))
            columns = {k: _gapped(case, self.devices.get(k, {}), names) for k in table.columns()}
            for key, values in table.as_series(case, net, columns, complain).items():
                if (gaps := np.isnan(values)).all():
                    continue
                for at in np.flatnonzero(gaps.any(axis=1)):
                    cure = f"give it for every {kind.noun} and period, or for none"
                    cause = f"is not stated for '{names[at]}': {cure}"
                    complain(names[at], key, int(gaps[at].argmax()), cause)
                yield key, values

    def _reserves(self, case: Case) -> dict[str, Floats] | None:
        """Of the demand's plain reserve, the verifier credits all that each unit can hold."""
        if not (self.reserves and has_products(case)):
            return None
        names = list(sources(case))
        held = {p: _gapped(case, self.reserves.get(p, {}), names) for p in products(case)}
        return {product: np.nan_to_num(mw) for product, mw in held.items()}

    def _segments(self, case: Case, mw: Series, complain: Complaint) -> NDArray[np.intp] | None:
        if not any(fuel is not None for own in self.fuels.values() for fuel in own):
            return None
        found = np.full((len(case.units), len(case.periods)), -1, dtype=np.intp)
        position = {name: g for g, name in enumerate(case.units)}
        for name, stated in self.fuels.items():
            segments = case.units[name].segments if name in position else ()
            for t, fuel in enumerate(stated):
                if fuel is None:
                    continue
                if own := {k: s for k, s in enumerate(segments) if s.fuel == fuel}:
                    found[position[name], t] = _nearest(case, own, mw[name][t])
                else:
                    complain(name, "fuel", t, f"unit '{name}' has no fuel '{fuel}'")
        return found


def _gapped(case: Case, series: Series, names: Sequence[str]) -> Floats:
    """A row for each name, with NaN for what is not stated."""
    periods = len(case.periods)
    rows = [series.get(name, [None] * periods) for name in names]
    return np.array(rows, dtype=np.float64).reshape(len(names), periods)


def _nearest(case: Case, segments: Mapping[int, Segment], mw: float) -> int:
    """Where two segments of one fuel meet, the cheaper applies."""
    if len(segments) == 1:
        return next(iter(segments))
    distances = {k: max(s.p_min - mw, mw - s.p_max, 0.0) for k, s in segments.items()}
    reach = min(distances.values()) + magnitudes(case).tolerance
    return min((k for k in segments if distances[k] <= reach), key=lambda k: _cost(segments[k], mw))


def _cost(s: Segment, mw: float) -> float:
    return (s.c2 * mw + s.c1) * mw + s.c0 + abs(s.valve_e * sin(s.valve_f * (s.p_min - mw)))
