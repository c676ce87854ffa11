"""A case from whatever names it, with the changes that options make to it."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from os import PathLike
from typing import Any, Literal

from dispatchlab.case import Case
from dispatchlab.case.changes import Changes
from dispatchlab.case.overrides import with_emission_policy, with_security
from dispatchlab.case.total_demand import Totals
from dispatchlab.case.window import Periods
from dispatchlab.errors import InputError
from dispatchlab.readers import loading
from dispatchlab.readers.scaled_names import PREFIXES, scaled_case

Source = Case | str | PathLike[str]


def load(
    source: Source,
    *,
    demand: Totals | None = None,
    coefficients: str | None = None,
    shed_price: float | None = None,
    periods: Periods | None = None,
    columns: Mapping[str, str] | None = None,
    ignore_unknown: bool = False,
    empty_cost: float | None = None,
    emission_cap: float | None = None,
    emission_price: float | None = None,
    contingencies: Literal["all", "none"] | None = None,
    overload_price: float | None = None,
    scenario: str | None = None,
) -> Case:
    """A built-in case, a folder or a file, or a benchmark such as `pglib-uc:rts_gmlc/2020-01-27`.

    `copies:kazarlis10:10` and `fleet:100x24:1` name what `copies` and `fleet` make, and
    `day:pglib-opf:case118_ieee:1` is a day of commitment on that grid, with synthetic units.
    `demand` is a total, or a total for each period, which the areas share as they share their own.
    `coefficients` gives the order of columns named a, b
    and c, and `shed_price` lets demand go unserved at that price per MWh. `periods`, a pair or
    "FROM:TO", keeps only those periods, by number or by date, with both ends included.
    `columns` maps your headings to ours, and `ignore_unknown` passes over the others.
    `empty_cost` is the cost per MWh of a unit whose cost is empty.
    `emission_cap` and `emission_price` replace the case's own, `contingencies="all"` adds the
    outage of each line alone, and `overload_price` goes to each tie that has none.
    `scenario` keeps only the scenario of that name, as if it were certain.
    """
    naming: dict[str, Any] = {"columns": columns, "ignore_unknown": ignore_unknown}
    naming = {key: value for key, value in naming.items() if value}
    naming |= {} if empty_cost is None else {"empty_cost": empty_cost}
    if isinstance(source, str) and source.startswith(PREFIXES):
        is_read = not source.startswith("fleet:")
        source, coefficients = scaled_case(source, partial(load, **naming), coefficients), None
        naming = {} if is_read else naming
    if isinstance(source, Case):
        if coefficients is not None:
            raise InputError("coefficients cannot be given: the case has been read already")
        if naming:
            raise InputError(f"{' and '.join(naming)} cannot be given: there is no table to read")
        case = Changes(demand, periods, scenario).made_to(source)
    elif isinstance(source, str | PathLike):
        case = loading.load(
            source,
            demand=demand,
            coefficients=coefficients,
            periods=periods,
            scenario=scenario,
            **naming,
        )
    else:
        kind = type(source).__name__
        cure = ": read a PyPSA network with dl.from_pypsa" if kind == "Network" else ""
        raise InputError(f"a case is a Case, a name or a path, not {kind}{cure}")
    case = case if shed_price is None else replace(case, shed_price=shed_price)
    case = with_emission_policy(case, emission_cap, emission_price)
    return with_security(case, contingencies, overload_price)
