"""What each unit and device earns at the prices, against what it costs."""

from collections.abc import Mapping

import numpy as np

from dispatchlab.case import Case, Floats
from dispatchlab.case.devices import sources
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.case.reserves import has_products
from dispatchlab.results.series import held_reserves
from dispatchlab.verify import Audit

Accounts = dict[str, dict[str, float]]


def accounts(
    case: Case, audit: Audit, prices: Floats, product_prices: Mapping[str, Floats]
) -> Accounts:
    """Without products, the required reserve is shared out by what each unit can hold."""
    row, paid = {area: a for a, area in enumerate(case.areas)}, sources(case)
    mw, hours = audit.schedule.source_output, np.array(case.counted_hours)
    revenue = (mw * prices[[row[source.area] for source in paid.values()]]) @ hours
    for product, held in held_reserves(case, audit).items():
        if product in product_prices:
            revenue += held @ (hours * product_prices[product] * _share_paid(case, held))
    columns = {
        "energy": mw @ hours,
        "cost": audit.source_costs,
        "revenue": revenue,
        "make_whole": np.maximum(audit.source_costs - revenue, 0),
    }
    rows = np.column_stack(list(columns.values())).tolist()
    return {
        name: dict(zip(columns, own, strict=True)) for name, own in zip(paid, rows, strict=True)
    }


def profits(case: Case, audit: Audit, rows: Accounts, emission_price: float) -> Floats:
    """A unit buys what it emits at the cap's price, as it would on its own."""
    earned = np.array([row["revenue"] - row["cost"] for row in rows.values()])
    if audit.emission is not None:
        earned[: len(case.units)] -= emission_price * audit.emission.sum(axis=1)
    return earned


def with_lost_opportunities(
    case: Case, audit: Audit, rows: Accounts, most_profits: Floats, emission_price: float
) -> Accounts:
    lost = most_profits - profits(case, audit, rows, emission_price)
    # What is left of two equal profits is rounding.
    lost[np.abs(lost) <= magnitudes(case).negligible_cost / len(rows)] = 0
    pairs = zip(rows.items(), lost.tolist(), strict=True)
    return {name: row | {"lost_opportunity": own} for (name, row), own in pairs}


def _share_paid(case: Case, held: Floats) -> Floats | float:
    if has_products(case):
        return 1.0
    available = held.sum(axis=0)
    share = np.array(case.reserve) / np.where(available > 0, available, 1)
    return np.asarray(np.minimum(share, 1))
