"""The tables of reserve products, their requirements and their offers, both ways."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from math import inf, nan
from typing import Any

from dispatchlab.case.device_kind import AnyCase
from dispatchlab.case.devices import sources
from dispatchlab.case.reserves import SPINNING
from dispatchlab.case.system import Product
from dispatchlab.case.unit import Offer
from dispatchlab.readers.tables.name_lists import cell_of, names_in
from dispatchlab.readers.tables.periods import Horizon
from dispatchlab.readers.tables.schema import Schema
from dispatchlab.readers.tables.sparse import rows_by_period, sparse_periods
from dispatchlab.readers.tables.system import only_rows
from dispatchlab.readers.tables.table import Origin, Table

Record = Mapping[str, object]

SCHEMAS = {
    "reserves": Schema(
        ("product",),
        ("direction", "minutes", "areas", "counts_toward", "shortfall_price"),
        spellings={"product": "name"},
    ),
    "requirements": Schema(
        ("product", "mw"),
        ("period", "scenario"),
        quantities={"mw": "requirement"},
        spellings={"mw": "(?:reserve)?requirements?|required|amount|quantity"},
        is_sparse=True,
    ),
    "offers": Schema(
        ("product", "unit"),
        ("mw", "price", "offline_mw"),
        quantities={"mw": "offer_mw"},
        spellings={"mw": "max(?:imum)?|mwmax|capacity|amount|quantity"},
    ),
}
_DIRECTIONS = {"upward": "up", "raise": "up", "downward": "down", "lower": "down", "dn": "down"}


def read_products(
    table: Table, requirements: Table, horizon: Horizon, areas: Collection[str]
) -> dict[str, Product]:
    rows = dict(only_rows(table, "product"))
    required = _read_requirements(requirements, horizon, rows)
    products, known = {}, {*rows, SPINNING}
    for name, row in rows.items():
        word = (table["direction"][row] or "up").casefold()
        direction: Any = _DIRECTIONS.get(word, word)
        products[name] = Product(
            required.get(name, ()),
            direction,
            table["minutes"][row],
            names_in(table["areas"][row], areas),
            names_in(table["counts_toward"][row], known),
            table["shortfall_price"][row],
        )
        if not (name in required or name == SPINNING or products[name].counts_toward):
            table.note(f"'{name}' has no requirement and counts toward none, so it is not needed.")
    return products


def _read_requirements(
    table: Table, horizon: Horizon, products: Collection[str]
) -> dict[str, tuple[float, ...]]:
    periods, mw, required = sparse_periods(table, horizon), table.values("mw", nan), {}
    table.origins = table.groups("product")
    for name, rows in table.origins.items():
        if name not in products:
            cause = table.report.unknown("product", name, products)
            table.fault(rows[0], "product", f"{cause} (each needs a row in the table reserves)")
            continue
        held = rows_by_period(table, rows, periods, horizon.count, f"the requirement of '{name}'")
        table.series_origins[name, "requirement"] = Origin(table, "mw", held)
        required[name] = tuple(0.0 if row is None else mw[row] for row in held)
        if lacking := held.count(None):
            table.note(f"'{name}' has no row for {lacking} period(s), which need none of it.")
    return required


def add_offers(
    table: Table, records: Mapping[str, dict[str, Any]], kinds: Mapping[str, str]
) -> None:
    """Give each unit and device its offers. `kinds` has the table of each name."""
    products = table["product"]
    figures = (table.values("mw", inf), table.values("price", 0.0), table.values("offline_mw", 0.0))
    offers = list(map(Offer, products, *figures))
    for name, rows in table.groups("unit").items():
        table.origins[name] = [row for row in rows if products[row]] or rows
        if name not in kinds:
            table.fault(rows[0], "unit", table.report.unknown("unit", name, kinds))
        elif name in (owners := records[kinds[name]]):
            own = tuple(offers[row] for row in rows if products[row])
            owners[name] = replace(owners[name], offers=own)


def product_rows(case: AnyCase) -> Iterator[Record]:
    for name, product in case.reserves.items():
        yield {
            "product": name,
            "direction": product.direction,
            "minutes": product.minutes,
            "areas": cell_of(product.areas, case.demand),
            "counts_toward": cell_of(product.counts_toward, {*case.reserves, SPINNING}),
            "shortfall_price": product.shortfall_price,
        }


def requirement_rows(case: AnyCase, periods: Sequence[object]) -> Iterator[Record]:
    for name, product in case.reserves.items():
        is_steady = len(set(product.requirement)) == 1
        for period, mw in zip([None] if is_steady else periods, product.requirement, strict=False):
            yield {"product": name, "period": period, "mw": mw}


def offer_rows(case: AnyCase) -> Iterator[Record]:
    defaults = asdict(Offer(""))
    for name, source in sources(case).items():
        for offer in source.offers:
            stated = {k: v for k, unset in defaults.items() if (v := getattr(offer, k)) != unset}
            yield {"unit": name, **stated}
