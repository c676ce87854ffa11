"""The state that a window's units begin in, read from the schedule before it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from dispatchlab.case import Case, Unit
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.case.reserves import has_products, products
from dispatchlab.solving.rolling.ledger import Ledger

# As a share of the verifier's tolerance, reserve that is only round-off.
NO_RESERVE = 0.01


def units_after(ledger: Ledger, seam: int, units: Mapping[str, Unit]) -> dict[str, Unit]:
    """The window's `units`, with the output and the hours on or off that they have at `seam`."""
    if seam == 0:
        return dict(units)
    case, carried = ledger.case, {}
    held_on = _needed_for_reserve(ledger, seam - 1) if case.problem == "commitment" else set()
    for row, (g, unit) in enumerate(units.items()):
        on = ledger["on"][row, :seam]
        mw = float(np.clip(ledger["output"][row, seam - 1], unit.p_min, unit.p_max))
        unit = replace(unit, initial_output=mw if on[-1] else None)
        if case.problem == "commitment":
            changes = np.flatnonzero(on != on[-1])
            hours = case.hours_per_period * (seam - 1 - int(changes[-1]) if len(changes) else seam)
            if not len(changes) and unit.initially_on == on[-1]:
                hours += abs(unit.initial_hours)
            unit = replace(unit, initial_hours=hours if on[-1] else -hours)
        carried[g] = _on_for_another_period(case, unit) if row in held_on else unit
    return carried


def _needed_for_reserve(ledger: Ledger, t: int) -> set[int]:
    """The units that cannot stop next, as their shut-down limit would cut the reserve in `t`."""
    case, on, mw = ledger.case, ledger["on"][:, t], ledger["output"][:, t]
    tolerance = magnitudes(case).tolerance
    limit = np.array([unit.shutdown_limit for unit in case.units.values()])
    output_limit = np.array([unit.shutdown_output_limit for unit in case.units.values()])
    could_stop = on & (mw <= np.minimum(limit, output_limit) + tolerance)
    if has_products(case):
        upward = [product.direction == "up" for product in products(case).values()]
        held, spare = ledger["reserves"][upward, : len(on), t].sum(axis=0), 0.0
    else:
        held = ledger["room"][:, t]
        spare = max(0.0, held.sum() - case.reserve[t])
    lost = np.where(could_stop, np.maximum(held - np.maximum(limit - mw, 0), 0), 0)
    # Reserve beyond the requirement frees as many units as it can.
    order = np.argsort(lost, kind="stable")
    return set(order[np.cumsum(lost[order]) > spare + NO_RESERVE * tolerance].tolist())


def _on_for_another_period(case: Case, unit: Unit) -> Unit:
    """It owes a period of its minimum up time. A profile would keep it out of any cluster."""
    min_up = max(unit.min_up, case.hours_per_period)
    hours = min(unit.initial_hours, min_up - case.hours_per_period / 2)
    return replace(unit, min_up=min_up, initial_hours=hours)
