"""The rules that the output of renewables obeys, and its cost."""

from collections.abc import Iterator

from dispatchlab.case import Floats
from dispatchlab.verify.devices import DeviceCheck, Series
from dispatchlab.verify.violation import Violation


class RenewableCheck(DeviceCheck):
    def violations(self, series: Series) -> Iterator[Violation]:
        mw = series["renewable_output"]
        yield from self.broken("p_min", self.column("p_min") - mw, "is {amount} MW below its p_min")
        yield from self.broken("p_max", mw - self.column("p_max"), "is {amount} MW above its p_max")

    def costs(self, series: Series) -> Floats:
        return self.column("c1") * series["renewable_output"]

    def rooms(self, way: str, series: Series, given: Series) -> Iterator[tuple[str, Floats, str]]:
        mw = series["renewable_output"]
        room = self.column("p_max") - mw if way == "up" else mw - self.column("p_min")
        yield f"reserve_{way}", room, "it has room for"
