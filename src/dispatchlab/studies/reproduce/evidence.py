"""The solves and checks behind a verdict. Each is made once, however many figures share it."""

from functools import cache
from typing import Any

from dispatchlab.api import solve
from dispatchlab.studies.reproduce import rounding
from dispatchlab.studies.reproduce.catalogue import System
from dispatchlab.studies.reproduce.printed import Figure
from dispatchlab.studies.reproduce.verdict import Evidence, Run


class NotProvenError(RuntimeError):
    """A solve ended without a proven optimum, so that no verdict can rest on it."""


class Examiner:
    def __init__(self) -> None:
        self._optimum, self._run = cache(_optimum), cache(_run)

    def examine(self, figure: Figure) -> Evidence:
        system, setting = figure.system, figure.setting
        if system.lacks_data_for(figure.method):
            return Evidence(figure, optimum=None)
        options = system.methods.get(figure.method)
        return Evidence(
            figure,
            self._optimum(system, setting),
            rounding.check(system.case(setting), figure.outputs) if figure.outputs else None,
            self._run(system, setting, **options) if options else None,
        )

    def under_other_rules(self, figure: Figure, other: System) -> str:
        """How a figure fares on the instance whose figures its table sets it beside."""
        title, optimum = other.case().title, self._optimum(other, "")
        sentence = (
            f"Its table compares it with figures for another problem, {other.name} "
            f'("{title}"), whose optimum is {optimum:.4f}'
        )
        if not figure.outputs:
            return f"{sentence}."
        there = rounding.check(other.case(), figure.outputs)
        outcome = "breaks a rule" if there.violations else f"costs {there.cost:.4f}"
        return f"{sentence}; there the printed schedule {outcome}."


def _optimum(system: System, setting: str) -> float:
    result = solve(system.case(setting))
    if result.status != "optimal" or result.cost is None:
        raise NotProvenError(f"{system.name}: the solve ended {result.status}, without a proof")
    return result.cost


def _run(system: System, setting: str, **options: Any) -> Run:
    result = solve(system.case(setting), **options)
    return Run(result.method or str(result.formulation), result.status, result.cost)
