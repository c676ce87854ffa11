"""What a method may hand over as outputs, and what it is told about anything else."""

from collections.abc import Sequence
from reprlib import repr as brief
from typing import Any

import numpy as np

from dispatchlab.case import Floats
from dispatchlab.errors import MethodError


def arranged(given: Any, periods: int, names: Sequence[str], what: str) -> tuple[Floats, bool]:
    """Outputs by schedule, period and unit, and whether they are a lone schedule.

    `what` begins each complaint, as in "evaluate was given".
    """
    values, table = _numbers(given, names, what), (periods, len(names))
    flat = (periods * len(names),)
    # With one period, a single row could be a table or a population. It is the population.
    is_population = values.shape[1:] in (flat, table)
    if not (is_population or values.shape in (flat, table)):
        is_turned = values.ndim == 2 and (values.shape[:1] == flat or values.shape[::-1] == table)
        raise MethodError(
            f"{what} an array of shape {values.shape}, but a schedule has the shape {flat}, or "
            f"{table} with a row a period: "
            + ("transpose it" if is_turned else "give an output for each unit and period")
        )
    outputs = values.reshape(-1, *table)
    if not np.isfinite(outputs).all():
        k, t, g = np.argwhere(~np.isfinite(outputs))[0]
        row = f", in row {k} of the population" if is_population and len(outputs) > 1 else ""
        raise MethodError(
            f"{what} {outputs[k, t, g]} for unit {names[g]} in period {t + 1}{row}: "
            "every output must be a finite number of MW"
        )
    return outputs, not is_population


def _numbers(given: Any, names: Sequence[str], what: str) -> Floats:
    if hasattr(given, "axes"):
        # An array has no labels, so a pandas table in another order would be misread.
        labels = list(map(str, given.axes[-1]))
        if labels != list(names) and sorted(labels) == sorted(names):
            raise MethodError(f"{what} the units in another order: keep that of case.units")
    try:
        return np.asarray(given).astype(float, casting="same_kind", copy=False)
    except (TypeError, ValueError):
        raise MethodError(
            f"{what} {brief(given)}, which is not an array of numbers: give only the outputs in MW"
        ) from None
