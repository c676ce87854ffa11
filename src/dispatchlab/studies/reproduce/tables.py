"""The findings as tables."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import pandas as pd

from dispatchlab.api import solve
from dispatchlab.studies.reproduce.catalogue import System, systems
from dispatchlab.studies.reproduce.evidence import Examiner
from dispatchlab.studies.reproduce.printed import Figure, figures
from dispatchlab.studies.reproduce.verdict import Evidence

# Wraps the work in a progress bar, as tqdm and rich.progress.track do.
Track = Callable[[Sequence[Any]], Iterable[Any]]


def reproduce(paper: str | None = None, track: Track = iter) -> pd.DataFrame:
    """A row for each cost that one paper, or all five, prints. Costs are in the case's currency."""
    printed = [figure for system in systems(paper) for figure in figures(system)]
    examiner, rows = Examiner(), []
    for figure in track(printed):
        evidence = examiner.examine(figure)
        mates = _table_mates(figure, printed)
        compared = [examiner.under_other_rules(figure, system) for system in mates]
        finding = " ".join([*evidence.sentences(), *compared, figure.system.caveat]).strip()
        rows.append(_row(evidence) | {"compared_with": [s.name for s in mates], "finding": finding})
    return pd.DataFrame(rows)


def demo(track: Track = iter) -> pd.DataFrame:
    """A row for each of the papers' systems: its optimum, what CCF gives, and its printed cost."""
    examiner, rows = Examiner(), []
    for system in track(systems()):
        figure = next(
            f for f in figures(system) if [f.table, f.method, f.setting] == list(system.headline)
        )
        evidence, ccf = examiner.examine(figure), solve(system.case(figure.setting), method="ccf")
        rows.append(
            {
                "paper": system.paper,
                "instance": system.name,
                "optimum": evidence.optimum,
                # The cost of a schedule that breaks a rule is no rival to the optimum.
                "ccf": ccf.cost if ccf.verified else None,
                "ccf_status": ccf.status,
                "published": figure.value,
                "printed": figure.printed,
                "cost_divisor": system.cost_divisor,
                "agrees_with_optimum": evidence.matches(evidence.optimum),
                "verdict": evidence.verdict,
                "data": system.data,
            }
        )
    return pd.DataFrame(rows)


def _table_mates(figure: Figure, printed: list[Figure]) -> list[System]:
    """The other instances that have figures in the same table of the same paper."""
    place = figure.system.paper, figure.table
    mates = (f.system for f in printed if (f.system.paper, f.table) == place)
    return [system for system in dict.fromkeys(mates) if system != figure.system]


def _row(evidence: Evidence) -> dict[str, object]:
    figure, schedule, run = evidence.figure, evidence.schedule, evidence.run
    return {
        "paper": figure.system.paper,
        "instance": figure.system.name,
        "table": figure.table,
        "method": figure.method,
        "case": figure.setting,
        "printed": figure.printed,
        "cost_divisor": figure.system.cost_divisor,
        "published": figure.value,
        "schedule_cost": schedule.cost if schedule else None,
        "violations": list(schedule.violations) if schedule else [],
        "our_method": run.method if run else None,
        "our_status": run.status if run else None,
        "our_cost": run.cost if run else None,
        "optimum": evidence.optimum,
        "below_optimum": evidence.below_optimum,
        "agrees_with_optimum": evidence.matches(evidence.optimum),
        "verdict": evidence.verdict,
        "data": figure.system.data,
    }
