"""The listings of a result in the terminal, where one too long to print is summed up."""

from collections.abc import Iterator, Mapping
from itertools import groupby
from operator import itemgetter
from typing import Any

from rich.console import Group, RenderableType

from dispatchlab.case import Case
from dispatchlab.results.report.congestion_listings import congestion_listings
from dispatchlab.results.report.devices import LISTED_KINDS, listing_of
from dispatchlab.results.report.digits import precise_form
from dispatchlab.results.report.listings import Listing, Row, listings
from dispatchlab.results.report.terminal import MOST_ROWS, figure, listed, table, text, the_rest
from dispatchlab.results.result import Result

HEADINGS = {
    "line_prices": "Line prices (per MWh)",
    "price_parts": "Parts of the prices (per MWh; of several periods, the mean)",
    "scenario_costs": "Scenarios (unserved in MWh)",
    "emission": "Emission by unit",
    "reserve_products": "Reserves (MW; prices per MW and hour)",
    "reserve_holders": "Who holds the reserves",
    "budgets": "Budgets (MWh; prices per MWh)",
    "held_off": "Held off by a profile",
    "interface_flows": "Interfaces",
    "overloads": "Overloads (MW)",
    "binding_contingencies": "Binding contingencies",
}


def show_listings(result: Result) -> Iterator[RenderableType]:
    for name, listing in (congestion_listings(result) | listings(result)).items():
        if len(listing.rows) > MOST_ROWS:
            listing = _summed_up(name, listing, result.case)
        header = [word.replace("_", " ").replace("mw", "MW") for word in listing.header]
        columns: list[Any] = list(zip(*listed(listing.rows), strict=True))
        for k in range(listing.labels, len(columns)):
            form = precise_form(columns[k])
            columns[k] = [figure(value, form) for value in columns[k]]
        rows = list(zip(*columns, strict=True))
        heading = HEADINGS.get(name) or listing_of(LISTED_KINDS[name]).heading
        rest = the_rest(len(listing.rows) - len(rows), "rows")
        yield Group(text(heading, "bold"), table(header, rows, listing.labels), *rest)


def _summed_up(name: str, listing: Listing, case: Case) -> Listing:
    """A row for each device, product, interface or tie, in place of one for each period."""
    if name == "emission":
        return listing._replace(rows=sorted(listing.rows, key=itemgetter(1), reverse=True))
    if "period" not in listing.header:
        return listing
    keys = listing.header.index("period")
    ordered = sorted(listing.rows, key=itemgetter(0, 1)) if keys > 1 else listing.rows
    rows: list[Row] = []
    for key, group in groupby(ordered, lambda row: row[:keys]):
        own = [row[listing.labels :] for row in group]
        figures = _figures(name, listing.header[listing.labels :], own, case)
        rows.append((*key, *figures.values()))
    return Listing([*listing.header[:keys], *figures], rows, keys)


def _figures(
    name: str, header: list[str], rows: list[Row], case: Case
) -> Mapping[str, float | None]:
    columns = list(zip(*rows, strict=True))
    if name in LISTED_KINDS:
        return listing_of(LISTED_KINDS[name]).summary(case, dict(zip(header, columns, strict=True)))
    if name == "reserve_products":
        required, held, _, short, price = columns
        return {
            "peak requirement": max(required),
            "mean held": sum(held) / len(held),
            "peak shortfall": None if None in short else max(short),
            "mean price": None if None in price else sum(price) / len(price),
            "peak price": None if None in price else max(price),
        }
    mw, *limit = max(rows, key=lambda row: abs(row[0]))
    return {"periods": len(rows), "peak MW": mw} | ({"limit": limit[0]} if limit else {})
