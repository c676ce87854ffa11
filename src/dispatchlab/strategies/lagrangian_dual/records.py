"""A unit and its periods, as the NumPy records that the DP reads."""

from typing import Any

import numpy as np

FREE, OFF, ON = -1, 0, 1


def _record(floats: str, integers: str) -> np.dtype[Any]:
    return np.dtype([(n, "f8") for n in floats.split()] + [(n, "i8") for n in integers.split()])


# A `cap` limits output plus reserve. `ripe` is the first period in which a unit that was on may be
# off, and a start after `longest_lag` periods or more is a cold one. `may_rest` is whether staying
# off is allowed and free, and no start or stop earns anything.
UNIT = _record(
    "ramp_up ramp_down initial_low initial_cap start_low start_cap stop_low stop_high stop_cap "
    "shutdown_cost holds_reserve rounding",
    "node arcs min_up min_down longest_lag was_on ripe stop_binds may_rest",
)
# `first_start` is the cost of a start by a unit that has been off since before the horizon.
PERIOD = _record("low high factor extra start_factor first_start", "status")
