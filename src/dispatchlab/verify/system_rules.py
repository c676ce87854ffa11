"""The rules that tie units together: balance, losses, exchange and reserve."""

from collections.abc import Iterator

import numpy as np

from dispatchlab.case import Case, Floats, Schedule
from dispatchlab.case.devices import sources
from dispatchlab.verify.history import column
from dispatchlab.verify.violation import Violation, violations


def losses(case: Case, output: Floats) -> Floats:
    """MW a period."""
    loss: Floats = (column(case, "loss_b0") * output).sum(axis=0) + case.loss_b00
    if case.loss_b:
        loss += (output * (np.array(case.loss_b) @ output)).sum(axis=0)
    return loss


def spare(case: Case, schedule: Schedule) -> Floats:
    """What each area has left to export after its demand, its losses and any stated surplus."""
    row = {area: a for a, area in enumerate(case.areas)}
    left: Floats = -np.array(list(case.demand.values()), dtype=float)
    left -= losses(case, schedule.output)
    home = [row[source.area] for source in sources(case).values()]
    np.add.at(left, home, schedule.source_output)
    if schedule.surplus is not None:
        left -= schedule.surplus
    return left if schedule.unserved is None else left + schedule.unserved


def balance_violations(case: Case, mismatch: Floats, tolerance: float) -> Iterator[Violation]:
    supply = "supply" if len(case.areas) == 1 else "supply in area {name}"
    need = "demand and losses" if case.has_losses else "demand"
    for excess, verb in ((-mismatch, "falls short of"), (mismatch, "exceeds")):
        wording = f"{supply} {verb} {need} by {{amount}} MW"
        yield from violations("balance", excess, case.areas, tolerance, wording)


def exchange_violations(case: Case, exports: Floats, tolerance: float) -> Iterator[Violation]:
    row = {area: a for a, area in enumerate(case.areas)}
    for area, limits in case.exchange_limits.items():
        export = exports[None, row[area]]
        for way, excess in (
            ("export", export - limits.export_limit),
            ("import", -export - limits.import_limit),
        ):
            wording = f"area {{name}} is {{amount}} MW above its {way} limit"
            yield from violations(f"{way}_limit", excess, [area], tolerance, wording)


def reserve_violations(case: Case, available: Floats, tolerance: float) -> Iterator[Violation]:
    short = np.array([case.reserve]) - available.sum(axis=0)
    return violations("reserve", short, ["system"], tolerance, "reserve is {amount} MW short")


def shedding_violations(case: Case, unserved: Floats, tolerance: float) -> Iterator[Violation]:
    allowed = np.maximum(list(case.demand.values()), 0.0) * (case.shed_price is not None)
    excess = np.maximum(-unserved, unserved - allowed)
    wording = "unserved demand in area {name} is {amount} MW outside what may be shed"
    return violations("unserved", excess, case.areas, tolerance, wording)


def surplus_violations(case: Case, surplus: Floats, tolerance: float) -> Iterator[Violation]:
    excess = np.abs(surplus) if case.surplus_price is None else -surplus
    wording = "the surplus in area {name} is {amount} MW outside what may be dumped"
    return violations("surplus", excess, case.areas, tolerance, wording)
