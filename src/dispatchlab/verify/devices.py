"""The check of a kind of device, and the balances of the carriers other than power."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping

import numpy as np

from dispatchlab.case import Case, Floats
from dispatchlab.case.device_kind import DeviceKind
from dispatchlab.case.devices import kinds_in
from dispatchlab.errors import InputError
from dispatchlab.verify.program import Columns, Program
from dispatchlab.verify.violation import Violation, literal, violations

# A schedule's series by name. Each has a row for each device of its kind, and a column a period.
Series = Mapping[str, Floats]
# From the series so far and a program's solution, the series with what that has chosen.
Choice = Callable[[Series, Floats], Series]


class DeviceCheck(ABC):
    """For a case's devices of one kind. It reads their records, and nothing of their block."""

    def __init__(self, kind: DeviceKind, case: Case, tolerance: float) -> None:
        self.kind, self.case, self.tolerance = kind, case, tolerance
        self.names, self.devices = list(kind.of(case)), list(kind.of(case).values())

    @abstractmethod
    def violations(self, series: Series) -> Iterable[Violation]: ...

    def costs(self, series: Series) -> Floats:
        """Per hour."""
        return np.zeros(series[self.kind.output].shape)

    def completed(self, given: Series) -> Series:
        """With the series that the schedule leaves out. It always states the net output."""
        return given

    def rooms(self, way: str, series: Series, given: Series) -> Iterable[tuple[str, Floats, str]]:
        """Each limit on the reserve up or down: its rule, its MW, and what follows "more than"."""
        return ()

    def undecided(self, given: Series) -> list[int]:
        """The devices whose missing series are to be chosen together with their reserves."""
        return []

    def choice(self, program: Program, given: Series, held: Mapping[str, list[Columns]]) -> Choice:
        """Add those to the program, where `held` has the reserves of each product, up and down."""
        return lambda series, x: series

    def column(self, field: str) -> Floats:
        """A field of every device: one column, or one a period if it varies. None becomes NaN."""
        is_profiled = field in self.kind.profiled and any(own.profile for own in self.devices)
        if is_profiled or field in self.kind.per_period:
            return np.array([self.row(at, field) for at in range(len(self.devices))])
        return np.array([getattr(device, field) for device in self.devices], dtype=float)[:, None]

    def row(self, at: int, field: str) -> Floats:
        """A field of one device, with a value a period."""
        device = self.devices[at]
        own = getattr(device, field)
        if field in self.kind.profiled and (series := getattr(device.profile, field, ())):
            return np.array([own if value is None else value for value in series], dtype=float)
        return np.full(len(self.case.periods), 0.0 if own == () else own, dtype=float)

    def broken(
        self, rule: str, excess: Floats, wording: str, tolerance: float | Floats | None = None
    ) -> Iterator[Violation]:
        """One for each `excess` above the tolerance. The wording follows the device's name."""
        allowed = self.tolerance if tolerance is None else tolerance
        subject = f"{literal(self.kind.noun)} {{name}}"
        return violations(rule, excess, self.names, allowed, f"{subject} {wording}")


def device_checks(case: Case, tolerance: float) -> list[DeviceCheck]:
    return [kind.part("check")(kind, case, tolerance) for kind in kinds_in(case)]


def completed(checks: Iterable[DeviceCheck], series: Series) -> Series:
    for check in checks:
        series = {**series, **check.completed(series)}
        for name in (name for name in check.kind.series if name not in series):
            raise InputError(f"schedule: has no {name}: give it for each {check.kind.noun}")
    return series


def carrier_violations(case: Case, series: Series, tolerance: float) -> Iterator[Violation]:
    """In each area, what the devices inject of a carrier sums to zero."""
    net: dict[str, Floats] = defaultdict(lambda: np.zeros((len(case.areas), len(case.periods))))
    for kind in kinds_in(case):
        for carrier, name in kind.carriers.items():
            homes = [case.areas.index(device.area) for device in kind.of(case).values()]
            np.add.at(net[carrier], homes, series[name])
    for carrier, mw in net.items():
        for excess, verb in ((-mw, "falls short of"), (mw, "exceeds")):
            wording = f"{literal(carrier)} in area {{name}} {verb} its demand by {{amount}} MW"
            yield from violations(f"{carrier}_balance", excess, case.areas, tolerance, wording)
