"""A verified schedule's arrays as named lists with a value a period, as a result states them."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from dispatchlab.case import Case, Floats
from dispatchlab.case.device_kind import DeviceKind
from dispatchlab.case.devices import sources
from dispatchlab.case.network_rules import tie_names
from dispatchlab.case.reserves import SPINNING, offers
from dispatchlab.readers.tables.devices import table_of
from dispatchlab.verify import Audit

if TYPE_CHECKING:
    from pandas import DataFrame

Series = dict[str, list[Any]]


def dispatch(case: Case, audit: Audit) -> Series:
    # Adding 0.0 turns −0.0 into 0.0.
    return _named(sources(case), audit.schedule.source_output + 0.0)


def commitment(case: Case, audit: Audit) -> Series:
    return _named(case.units, audit.schedule.on.astype(int))


def fuel(case: Case, audit: Audit) -> Series:
    rows = zip(case.units.items(), audit.segment, audit.schedule.on, strict=True)
    return {
        g: [unit.segments[k].fuel if on else None for k, on in zip(ks, ons, strict=True)]
        for (g, unit), ks, ons in rows
        if unit.segments[0].fuel is not None and not audit.scenarios
    }


def mwh(case: Case, mw: Iterable[float]) -> float:
    """Over the horizon."""
    return float(np.dot(list(mw), case.counted_hours))


def by_area(case: Case, values: Floats | None) -> Series | None:
    return None if values is None else _named(case.areas, values)


def by_name(rows: Mapping[str, Floats] | None) -> Series | None:
    return None if rows is None else {name: (row + 0.0).tolist() for name, row in rows.items()}


def devices(case: Case, audit: Audit, kind: DeviceKind) -> dict[str, Series]:
    """By device of this kind, what it has beside its output."""
    if not kind.of(case):
        return {}
    table = table_of(kind)
    rows = np.stack(table.as_columns(audit.schedule.series), axis=1) + 0.0
    return {
        name: _named(table.columns(), own) for name, own in zip(kind.of(case), rows, strict=True)
    }


def reserves(case: Case, audit: Audit) -> dict[str, Series]:
    """Anyone who holds a product is listed, offer or none, so that a fault can be seen."""
    names, made = list(sources(case)), offers(case)
    return {
        p: {
            g: mw.tolist()
            for g, mw in zip(names, held + 0.0, strict=True)
            if g in made[p] or mw.any()
        }
        for p, held in held_reserves(case, audit).items()
    }


def held_reserves(case: Case, audit: Audit) -> Mapping[str, Floats]:
    """A row a source. Without products, each unit is credited with all that it can hold."""
    if audit.schedule.reserves is not None:
        return audit.schedule.reserves
    none = np.zeros_like(audit.schedule.device_output)
    return {SPINNING: np.vstack([audit.reserve, none])} if any(case.reserve) else {}


def overload(case: Case, audit: Audit) -> Series:
    if audit.overload is None:
        return {}
    rows = zip(tie_names(case.ties), case.ties, audit.overload + 0.0, strict=True)
    return {name: mw.tolist() for name, tie, mw in rows if tie.overload_price is not None}


def binding_contingencies(audit: Audit) -> dict[str, list[dict[str, Any]]]:
    found: dict[str, list[dict[str, Any]]] = {}
    for flow in (dict(vars(own)) for own in audit.binding):
        found.setdefault(flow.pop("contingency"), []).append(flow)
    return found


def flows(case: Case, mw: Floats, loading: Floats) -> list[dict[str, Any]]:
    """A record a tie. A loading that is NaN becomes None."""
    shares = loading.astype(object)
    shares[np.isnan(loading)] = None
    return [
        {
            **({"name": tie.name} if tie.name else {}),
            "from_area": tie.from_area,
            "to_area": tie.to_area,
            "mw": own,
            "loading": share,
        }
        for tie, own, share in zip(case.ties, mw.tolist(), shares.tolist(), strict=True)
    ]


def frame(case: Case, names: Iterable[str], rows: Iterable[Any], heading: str) -> "DataFrame":
    """A row a period and a column a name. Parallel ties share a name."""
    import pandas as pd

    periods, columns = pd.Index(case.periods, name="period"), pd.Index(list(names), name=heading)
    values = np.array(list(rows)).reshape(len(columns), len(periods)).T
    return pd.DataFrame(values, periods, columns)


def _named(names: Iterable[str], values: np.ndarray) -> Series:
    return dict(zip(names, values.tolist(), strict=True))
