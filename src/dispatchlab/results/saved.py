"""A result from its JSON document. Its schedule goes through the verifier again."""

from dataclasses import replace
from math import isclose
from os import PathLike
from pathlib import Path
from typing import Any, get_args

import numpy as np

from dispatchlab.case import Case, Floats
from dispatchlab.case.devices import sources
from dispatchlab.case.magnitudes import magnitudes
from dispatchlab.case.network_rules import tie_names
from dispatchlab.case.price_table import PriceTable
from dispatchlab.case.reserves import has_products
from dispatchlab.errors import InputError
from dispatchlab.options import Pricing
from dispatchlab.readers.json_case import case_of_tables
from dispatchlab.readers.schedules import schedule_from_document
from dispatchlab.readers.sources import Source, load
from dispatchlab.readers.tables.settings import check_format
from dispatchlab.readers.text import read_json
from dispatchlab.results.result import FORMAT, Result
from dispatchlab.results.settlement import profits
from dispatchlab.verify import Audit, Violation, audit
from dispatchlab.verify.status import Status

AS_STORED = (
    *("status", "formulation", "slots", "segments", "solver", "method", "objective", "bound"),
    *("error_bound", "seconds", "statistics"),
)
GIVE_THE_CASE = "give the case that was solved, as in load_result(path, case=dl.load(...))"


def load_result(path: str | PathLike[str], case: Source | None = None) -> Result:
    """A result from its JSON file, or from the folder that `--out` wrote.

    `case` is for a file that does not hold its own. If the verifier no longer finds what the file
    says, a note gives the difference, and the result has no bound and no prices.
    """
    file = Path(path) / "result.json" if Path(path).is_dir() else Path(path)
    document = read_json(file, [])
    if not isinstance(document, dict) or document.get("status") not in get_args(Status):
        raise InputError(f"{file}: is not a result: give what solve wrote with --json or --out")
    check_format(document.get("format", FORMAT), str(file), FORMAT)
    is_by_name = case is None and not document.get("case_tables")
    try:
        solved = _case_of(document, str(file)) if case is None else load(case)
        result = _stored(document, solved, str(file))
        difference = _difference(result, document)
        result.answer()  # A figure of the wrong type fails here, and not in a plot.
    except InputError as error:
        if is_by_name:
            raise InputError(f"{file}: does not hold its case: {GIVE_THE_CASE}") from error
        raise
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{file}: is damaged ({error!r}): solve the case again") from error
    if difference and is_by_name:
        raise InputError(f"{file}: is not for {solved.name} as it is named: {GIVE_THE_CASE}")
    return _without_proof(result, difference) if difference else result


def stored_result(document: dict[str, Any], case: Case, source: str) -> Result:
    """From a document that this version has just written for this case."""
    result = _stored(document, case, source)
    difference = _difference(result, document)
    return _without_proof(result, difference) if difference else result


def _case_of(document: dict[str, Any], source: str) -> Case:
    name = str(document["case"])
    if tables := document.get("case_tables"):
        return case_of_tables(tables, f"{source}, case_tables", name, [])
    return load(name)


def _stored(document: dict[str, Any], case: Case, source: str) -> Result:
    found = None
    if document["dispatch"]:
        schedule = schedule_from_document(case, document, source)
        found = audit(case, schedule, document.get("tolerance"))
        # Only the model that was solved could check its user's own rows.
        added = [Violation(**row) for row in document["violations"] if row["rule"] == "added"]
        found = replace(found, violations=(*added, *found.violations))
    if document.get("pricing", "fixed") not in (*get_args(Pricing), "lagrangian", "weighted"):
        raise ValueError(f"no pricing is called {document['pricing']!r}")
    scenarios = {
        name: _stored(own, case.scenario(name), f"{source}, scenario '{name}'")
        for name, own in (document.get("scenarios") or {}).items()
    }
    prices = {name: own.price_table for name, own in scenarios.items()}
    return Result(
        case=case,
        **{key: document[key] for key in AS_STORED},
        diagnosis=tuple(document["diagnosis"]),
        notes=tuple(document["notes"]),
        trace=tuple(map(tuple, document["trace"])),
        strategies=tuple(document.get("strategies", ())),
        schedule_from=document.get("schedule_from"),
        bound_from=document.get("bound_from"),
        evaluations=document.get("evaluations"),
        duals=document.get("duals", {}),
        emission_bound=document.get("emission_bound"),
        pricing=document.get("pricing", "fixed"),
        hull_bound=document.get("hull_bound"),
        most_profits=_most_profits(document, case, found),
        audit=found,
        solved_scenarios=scenarios,
        price_table=replace(_price_table(document, case), scenarios=prices),
    )


def _price_table(document: dict[str, Any], case: Case) -> PriceTable:
    energy = document["prices"] and [document["prices"][area] for area in case.areas]
    products = document.get("product_prices") if has_products(case) else None
    periods = len(case.periods)
    return PriceTable(
        energy=_array(energy, len(case.areas), periods),
        reserve=_array(document["reserve_prices"], periods),
        products=products and {p: _array(own, periods) for p, own in products.items()},
        emission=document.get("emission_shadow_price"),
        budgets=document.get("budget_prices"),
        lines=_line_prices(document.get("line_prices"), case),
    )


def _line_prices(listed: dict[str, Any] | None, case: Case) -> Floats | None:
    """A tie that is not listed does not bind."""
    if listed is None:
        return None
    row = {name: k for k, name in enumerate(tie_names(case.ties))}
    prices = np.zeros((len(row), len(case.periods)))
    for name, own in listed.items():
        prices[row[name]] = np.array(own, dtype=float).reshape(len(case.periods))
    return prices


def _most_profits(document: dict[str, Any], case: Case, found: Audit | None) -> Floats:
    """Infinite where the file has none, so that the settlement stays as it was saved."""
    if found is None or document.get("lost_opportunity") is None:
        return np.full(1, np.inf)
    rows = {name: document["settlement"][name] for name in sources(case)}
    earned = profits(case, found, rows, document["emission_shadow_price"] or 0.0)
    return np.asarray(earned + [row["lost_opportunity"] for row in rows.values()], dtype=float)


def _array(values: Any, *shape: int) -> Floats | None:
    return None if values is None else np.array(values, dtype=float).reshape(shape)


def _difference(result: Result, document: dict[str, Any]) -> str | None:
    if result.cost is None:
        return None
    if result.verified and result.violations:
        return f"its schedule breaks a rule ({result.violations[0]})"
    negligible = magnitudes(result.case).negligible_cost
    if not isclose(result.cost, document["cost"], rel_tol=1e-9, abs_tol=negligible):
        return f"its schedule costs {result.cost:.10g}, and not {document['cost']:.10g}"
    return None


def _without_proof(result: Result, difference: str) -> Result:
    return replace(
        result.unproven(),
        status="violated" if result.violations else "feasible",
        notes=(*result.notes, f"The file does not agree with the verifier: {difference}."),
    )
