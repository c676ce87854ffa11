"""A case many times over, as the literature scales its test systems."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Integral
from typing import TypeVar

import numpy as np

from dispatchlab.case import Case, Interface, Tie
from dispatchlab.case.devices import device_fields, device_tables, sources
from dispatchlab.case.features import (
    CARRIERS,
    DETERMINISTIC,
    EFFICIENCY,
    LABELS,
    Scope,
)
from dispatchlab.case.profiles import mapped
from dispatchlab.case.quantities import size_objection
from dispatchlab.errors import InputError

Source = TypeVar("Source")

SCOPE = Scope("copies", handles=DETERMINISTIC | CARRIERS | EFFICIENCY, ignores=LABELS)
# The loss matrix is dense, so it grows with the square of the units.
MOST_UNITS_WITH_LOSSES = 2_000


def copies(case: Case, n: int) -> Case:
    """`n` of every unit and device, with `n` times the demand, the reserves and shared limits.

    Copy k of unit g is named `g#k`. Each copy causes its own losses, so B is block diagonal.
    A tie stays one line, `n` times as strong, and an outage takes all of it.
    Any schedule of the case, repeated, is a schedule of the copies at `n` times the cost.
    """
    if not isinstance(case, Case):
        raise InputError(f"copies takes a Case, from dispatchlab.load, not {type(case).__name__}")
    if not isinstance(n, Integral) or n < 1:
        raise InputError(f"the number of copies must be a whole number, at least 1, not {n!r}")
    SCOPE.require(case)
    if cause := size_objection(n * len(sources(case)), len(case.periods)):
        raise InputError(f"{n:,} copies of {case.name}: {cause}")
    if case.loss_b and n * len(case.units) > MOST_UNITS_WITH_LOSSES:
        raise InputError(
            f"{n:,} copies of {case.name}: a loss matrix is copied for at most "
            f"{MOST_UNITS_WITH_LOSSES:,} units"
        )
    notes = ("Each copy causes its own losses: B is block diagonal.",) if case.loss_b else ()
    devices = {table: _repeated(records, n) for table, records in device_tables(case).items()}
    return replace(
        case,
        name=f"copies:{case.name}:{n}",
        title=f"{n} × {case.title or case.name}",
        units=_repeated(case.units, n),
        demand={area: _times(series, n) for area, series in case.demand.items()},
        reserve=_times(case.reserve, n),
        ties=tuple(_in_parallel(tie, n) for tie in case.ties),
        exchange_limits={
            area: replace(
                caps, import_limit=n * caps.import_limit, export_limit=n * caps.export_limit
            )
            for area, caps in case.exchange_limits.items()
        },
        interfaces={name: _widened(interface, n) for name, interface in case.interfaces.items()},
        reserves={
            name: replace(product, requirement=_times(product.requirement, n))
            for name, product in case.reserves.items()
        },
        emission_cap=case.emission_cap and n * case.emission_cap,
        loss_b=np.kron(np.eye(n), case.loss_b).tolist() if case.loss_b else (),
        loss_b00=n * case.loss_b00,
        notes=(*case.notes, *notes),
        **device_fields(devices),
    )


def _repeated(records: Mapping[str, Source], n: int) -> dict[str, Source]:
    return {f"{name}#{k}": source for k in range(1, n + 1) for name, source in records.items()}


def _times(series: Iterable[float], n: int) -> tuple[float, ...]:
    return tuple(n * mw for mw in series)


def _widened(interface: Interface, n: int) -> Interface:
    reverse = interface.reverse_limit
    return replace(interface, limit=n * interface.limit, reverse_limit=reverse and n * reverse)


def _in_parallel(tie: Tie, n: int) -> Tie:
    return replace(
        tie,
        limit=n * tie.limit,
        reverse_limit=tie.reverse_limit and n * tie.reverse_limit,
        forced_flow=tie.forced_flow and n * tie.forced_flow,
        emergency_limit=tie.emergency_limit and n * tie.emergency_limit,
        reactance=tie.reactance and tie.reactance / n,
        profile=mapped(
            tie.profile, "limit reverse_limit forced_flow emergency_limit", lambda mw: n * mw
        ),
    )
