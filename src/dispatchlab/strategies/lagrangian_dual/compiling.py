"""The DP as machine code, where there is work enough to repay it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from dispatchlab.solvers.machine_code import MachineCode
from dispatchlab.strategies.lagrangian_dual import arcs, records, single_unit_dp

# Units × periods × calls. Python does this much in the time that it takes to load the machine
# code from Numba's cache, and to compile it.
WORTH_LOADING, WORTH_COMPILING = 4_000, 80_000


def _no_units() -> list[Any]:
    """The DP's arguments, each as its number of axes and its type."""
    data = [(1, records.UNIT), (2, records.PERIOD), (3, float), (2, float)]
    prices, answer = [(2, float), (1, float)], [(1, float), (2, bool), (2, float), (2, float)]
    return [np.zeros((0,) * axes, kind) for axes, kind in (*data, *prices, *answer)]


SINGLE_UNIT_DP = MachineCode(
    single_unit_dp.respond, _no_units, [single_unit_dp, records], inlined=[arcs]
)


def responder(work: int, seconds: float) -> Callable[..., None]:
    if work <= WORTH_LOADING and not SINGLE_UNIT_DP.is_loaded:
        return single_unit_dp.respond
    return (
        SINGLE_UNIT_DP.compiled(seconds if work > WORTH_COMPILING else 0) or single_unit_dp.respond
    )
