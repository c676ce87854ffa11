"""Whether a schedule's arrays fit its case."""

import numpy as np

from dispatchlab.case import Case, Schedule
from dispatchlab.case.devices import DEVICE_KINDS, kinds_in, sources
from dispatchlab.case.reserves import products
from dispatchlab.errors import InputError, suggestion


def require_numbers(case: Case, schedule: Schedule) -> None:
    """A NaN compares as within every limit, so it must not get that far."""
    rows = {
        "output": case.units,
        "on": case.units,
        "flows": case.ties,
        "unserved": case.areas,
        "surplus": case.areas,
        "segment": case.units,
    }
    arrays = [(name, getattr(schedule, name), len(owners)) for name, owners in rows.items()]
    counts = {name: len(kind.of(case)) for kind in DEVICE_KINDS for name in kind.series}
    for name, stated in schedule.series.items():
        if name not in counts:
            raise InputError(
                f"schedule: no device has a series '{name}': {suggestion(name, counts)}"
            )
        arrays.append((name, stated, counts[name]))
    for kind in (kind for kind in kinds_in(case) if kind.output not in schedule.series):
        raise InputError(f"schedule: has no {kind.output}: give it for each {kind.noun}")
    for p, held in (schedule.reserves or {}).items():
        if p not in (known := products(case)):
            cure = suggestion(p, known) if known else "leave the reserves out"
            raise InputError(f"schedule: {case.name} has no reserve product '{p}': {cure}")
        arrays.append((f"reserve '{p}'", held, len(sources(case))))
    for name, values, count in arrays:
        shape = (count, len(case.periods))
        if values is not None and values.shape != shape:
            raise InputError(f"schedule: {name} has shape {values.shape}; the case needs {shape}")
        if values is not None and not np.isfinite(values).all():
            raise InputError(f"schedule: {name} holds NaN or infinity")
    if schedule.segment is not None:
        for (name, unit), stated in zip(case.units.items(), schedule.segment, strict=True):
            last = len(unit.segments) - 1
            if len(wrong := np.flatnonzero((stated < -1) | (stated > last) | (stated % 1 != 0))):
                raise InputError(
                    f"schedule: unit {name} has no segment {stated[wrong[0]]}, in period "
                    f"{wrong[0] + 1}: give 0 to {last}, or -1 to leave it open"
                )
