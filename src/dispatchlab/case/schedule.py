"""A schedule for a case: anyone's, and not yet known to be feasible."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Self

import numpy as np
from numpy.typing import NDArray

from dispatchlab.case.devices import DEVICE_KINDS
from dispatchlab.case.scenarios import expectation

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Schedule:
    """Each array has a column a period, and a row a unit, device or tie in the case's order.

    Without `flows`, the verifier finds the cheapest that fit the outputs. `unserved` has a
    row an area, and belongs to a case with a shed price, as `surplus` does to one with its price.

    `series` has those of the devices, under the names that their kinds give them. `reserves` has,
    by product, a row for each of `sources(case)`. `segment` is the fuel segment in use, or −1. The
    verifier finds these where they are left out, but for the devices' net outputs.

    For a case with scenarios, only those in `scenarios` are checked, and the rest is their mean.
    """

    output: Floats
    on: NDArray[np.bool_]
    series: Mapping[str, Floats] = field(default_factory=dict)
    flows: Floats | None = None
    unserved: Floats | None = None
    reserves: Mapping[str, Floats] | None = None
    segment: NDArray[np.intp] | None = None
    surplus: Floats | None = None
    scenarios: Mapping[str, "Schedule"] = field(default_factory=dict)

    @classmethod
    def of_scenarios(cls, schedules: Mapping[str, Self], weights: Mapping[str, float]) -> Self:
        """A unit counts as on where it is on in any of them."""
        means = {
            key: expectation({s: getattr(own, key) for s, own in schedules.items()}, weights)
            for key in (part.name for part in fields(cls))
            if key not in ("on", "segment", "scenarios")
        }
        on = np.logical_or.reduce([own.on for own in schedules.values()])
        return cls(on=on, scenarios=dict(schedules), **means)

    @property
    def device_output(self) -> Floats:
        """Net output, with a row for each of `devices(case)`."""
        outputs = (self.series[k.output] for k in DEVICE_KINDS if k.output in self.series)
        return np.vstack([self.output[:0], *outputs])

    @property
    def source_output(self) -> Floats:
        """Net output, with a row for each of `sources(case)`."""
        return np.vstack([self.output, self.device_output])
