"""How tight each relaxation is."""

import pandas as pd

from dispatchlab.results.report.markup import PRECISE
from dispatchlab.studies.bench import summary

COLUMNS = ("relax", "bound_share", "integrality_gap")


def with_strength(results: pd.DataFrame) -> pd.DataFrame:
    """Each relaxation's bound against the best such bound of its case, and the best cost."""
    bound = results["bound"].where(results["status"] == "relaxation")
    tightest = bound.groupby(results["case_hash"]).transform("max")
    cost = summary.best_costs(results)
    return results.assign(
        bound_share=1 - (tightest - bound) / tightest.abs().replace(0, 1),
        integrality_gap=(cost - bound) / cost.abs().replace(0, 1),
    )


def by_case(results: pd.DataFrame) -> pd.DataFrame:
    """A row for each relaxation and case with a bound."""
    runs = results.reindex(columns=["contender", "case", *COLUMNS[1:]]).dropna(subset="bound_share")
    return runs.groupby(["contender", "case"], sort=False).mean()


def strength(results: pd.DataFrame) -> pd.DataFrame:
    """A row a relaxation, the tightest first."""
    bounds = by_case(results)
    bounds["is_tightest"] = bounds["bound_share"] >= 1 - summary.TOLERANCE
    table = bounds.groupby("contender", sort=False).agg(
        cases=("bound_share", "size"),
        tightest_on=("is_tightest", "sum"),
        mean_bound_share=("bound_share", "mean"),
        worst_bound_share=("bound_share", "min"),
        mean_integrality_gap=("integrality_gap", "mean"),
        worst_integrality_gap=("integrality_gap", "max"),
    )
    table.attrs[PRECISE] = True
    return table.sort_values("mean_bound_share", key=lambda s: -s.round(9), kind="stable")
