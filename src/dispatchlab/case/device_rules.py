"""The rules that every device obeys, and those of its kind."""

from collections.abc import Iterator

from dispatchlab.case.device_kind import AnyCase
from dispatchlab.case.devices import kinds_in
from dispatchlab.case.faults import Fault
from dispatchlab.case.unit_rules import objections


def device_faults(case: AnyCase) -> Iterator[Fault]:
    for kind in kinds_in(case):
        names, records = list(kind.of(case)), kind.of(case).values()
        for column in kind.numbers:
            values = [getattr(record, column) for record in records]
            for at, cause in objections(kind.quantity(column), values):
                if column not in kind.defaults or values[at] != kind.defaults[column]:
                    yield Fault(kind.table, names[at], column, cause)
        for name, record in zip(names, records, strict=True):
            for column, cause, period in (*kind.flaws(record), *kind.period_flaws(record)):
                yield Fault(kind.table, name, column, cause, (period or 1) - 1, bool(period))
            if record.offers and not kind.holds_reserve:
                yield Fault("offers", name, "unit", f"a {kind.noun} holds no reserve: remove it")


def device_profile_faults(case: AnyCase) -> Iterator[Fault]:
    for kind in (kind for kind in kinds_in(case) if kind.profile):
        for name, record in kind.of(case).items():
            for period in case.periods if record.profile else ():
                for column, cause, _ in kind.period_flaws(record.at(period)):
                    yield Fault("profiles", name, column, cause, period - 1, in_period=True)
