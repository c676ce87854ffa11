"""A schedule for a case: anyone's, and not yet known to be feasible."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Schedule:
    """Each array has a column a period, and a row a unit, renewable or tie in the case's order.

    Without `flows`, the verifier finds the cheapest that fit the outputs. `unserved` has a
    row an area, and belongs to a case with a shed price.
    """

    output: Floats
    on: NDArray[np.bool_]
    renewable_output: Floats
    flows: Floats | None = None
    unserved: Floats | None = None
