"""What the reports of a solve, a comparison and the papers' findings hold."""

import pandas as pd

from dispatchlab.plots.catalogue import pictures
from dispatchlab.plots.studies import comparison_bars, printed_costs
from dispatchlab.report.page import Report
from dispatchlab.report.tables import result_tables
from dispatchlab.report.terminal import figure, percent
from dispatchlab.result import Result


def result_report(result: Result) -> Report:
    case, money = result.case, result.case.currency or "currency"
    costs = [f"{k} {cost:,.2f}" for k, cost in (result.cost_breakdown or {}).items() if cost]
    sizes = {"units": case.units, "periods": case.periods, "areas": case.areas}
    broken = f"The schedule breaks {len(result.violations):,} rule(s): see Violations below."
    return Report(
        title=f"{case.name}: {case.title}" if case.title else case.name,
        facts={
            "Problem": "; ".join([case.problem, *(f"{k}: {len(v):,}" for k, v in sizes.items())]),
            "Solved by": result.method
            or " on ".join(filter(None, (result.formulation, result.solver))),
            "Slots": ", ".join(f"{slot}={name}" for slot, name in result.slots.items()),
            "Segments": figure(result.segments, ","),
            "Status": result.status,
            "True cost": figure(result.cost) and f"{figure(result.cost)} {case.currency}",
            "Of which": ", ".join(costs) if len(costs) > 1 else "",
            "Objective": figure(result.objective) if result.segments else "",
            "Bound": figure(result.bound),
            "Gap": percent(result.gap),
            "Seconds": figure(result.seconds["total"], ".2f"),
        },
        warnings=[*result.diagnosis, *([broken] if result.violations else [])],
        notes=result.notes,
        figures=pictures(result),
        tables=result_tables(result),
        captions={
            "schedule": "Each unit's output in MW.",
            "periods": f"Power in MW, and the cost of each period in {money}.",
            "prices": f"In {money} per MWh, a column an area, with discrete choices held fixed.",
            "flows": "In MW, positive along the arrow.",
            "unserved": "In MW, a column an area.",
            "settlement": f"Energy in MWh, and the rest in {money}.",
        },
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
