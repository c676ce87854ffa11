"""The verifier's account of a printed schedule, less what its rounding can explain."""

from dataclasses import dataclass

import numpy as np

from dispatchlab.case import Case, Floats, Schedule
from dispatchlab.studies.reproduce.printed import Outputs, last_digit
from dispatchlab.verify import TOLERANCE, Violation, audit


@dataclass(frozen=True)
class PrintedSchedule:
    """Rounding can move the true `cost` by up to `leeway`."""

    cost: float
    leeway: float
    violations: tuple[str, ...]


def check(case: Case, outputs: Outputs) -> PrintedSchedule:
    """An output may be off by half its last digit, unless it is printed at 0 or at a limit."""
    units = list(case.units.values())
    cells = [[outputs[name, period] for period in case.periods] for name in case.units]
    mw = np.array(cells, dtype=float)
    exact = [np.isin(row, (0, unit.p_min, unit.p_max)) for unit, row in zip(units, mw, strict=True)]
    error = np.where(exact, 0.0, [[_half_digit(cell) for cell in row] for row in cells])
    found = audit(case, Schedule(mw, mw != 0))
    broken = [v for v in found.violations if v.amount > _explained(case, v, error) + TOLERANCE]
    leeway = 0.0
    for (g, t), output in np.ndenumerate(mw):
        segment = units[g].segments[found.segment[g, t]]
        leeway += error[g, t] * abs(2 * segment.c2 * output + segment.c1)
    return PrintedSchedule(found.cost, leeway, tuple(_sentence(case, v, mw) for v in broken))


def _half_digit(number: str) -> float:
    """Zeros after the last decimal may be padding."""
    return last_digit(number.rstrip("0")) / 2


def _explained(case: Case, violation: Violation, error: Floats) -> float:
    """The most of a violation that rounding could cause."""
    t = violation.period - 1
    if violation.rule in ("balance", "import_limit", "export_limit", "reserve"):
        return float(error[:, t].sum())
    if violation.rule in ("min_up", "min_down", "must_run"):
        return 0.0
    own = error[list(case.units).index(violation.where)]
    return float(own[max(t - 1, 0) : t + 1].sum() if "ramp" in violation.rule else own[t])


def _sentence(case: Case, violation: Violation, mw: Floats) -> str:
    sentence = violation.message
    if violation.rule in ("p_min", "p_max"):
        output = mw[list(case.units).index(violation.where), violation.period - 1]
        limit = getattr(case.units[violation.where], violation.rule)
        sentence += f" ({output:g} MW against {limit:g})"
    return sentence if len(case.periods) > 1 else sentence.removeprefix("period 1: ")
