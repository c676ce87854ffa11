"""What the reports of a solve, a comparison and the papers' findings hold."""

import pandas as pd

from dispatchlab.results.plots.catalogue import pictures
from dispatchlab.results.plots.studies import comparison_bars, printed_costs
from dispatchlab.results.report.grids import result_grids
from dispatchlab.results.report.page import MOST_ROWS, Report
from dispatchlab.results.report.result_text import captions_of, facts_of, title_of, warnings_of
from dispatchlab.results.report.tables import result_tables
from dispatchlab.results.result import Result


def result_report(result: Result) -> Report:
    tables = result_tables(result)
    # One more than the page shows, so that it can tell that there are more.
    grids = result_grids(result, tables, MOST_ROWS + 1)
    return Report(
        title=title_of(result),
        facts=facts_of(result),
        warnings=warnings_of(result),
        notes=result.notes,
        figures=pictures(result),
        tables=tables,
        views={name: [grids[name]] if name in grids else [] for name in tables},
        captions=captions_of(result),
    )


def comparison_report(table: pd.DataFrame) -> Report:
    case = table.attrs.get("case")
    return Report(
        title=f"Comparison on {case}" if case else "Comparison",
        notes=[f"Not run: {reason}" for reason in table.attrs.get("skipped", ())],
        figures={"comparison": comparison_bars(table)},
        tables={"comparison": table},
        captions={
            "comparison": "Costs are the verifier's. The excess over the best cost and the gaps "
            "are fractions. A schedule that breaks a rule is not ranked."
        },
    )


def findings_report(table: pd.DataFrame) -> Report:
    flat = table.map(lambda cell: "; ".join(cell) if isinstance(cell, list) else cell)
    verdicts = table["verdict"].value_counts()
    return Report(
        title="The papers' costs, recomputed",
        facts={str(verdict).capitalize(): f"{count:,}" for verdict, count in verdicts.items()},
        figures={"findings": printed_costs(table)},
        tables={"findings": flat},
        captions={"findings": "A row for each printed cost. Scroll right for the finding on it."},
    )
