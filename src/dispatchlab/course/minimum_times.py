"""The judge of a student's rows for minimum up and down times."""

from dataclasses import dataclass
from itertools import product

import pandas as pd
import pyomo.environ as pyo

from dispatchlab.api import build
from dispatchlab.case import Case
from dispatchlab.solving.built import added_violations
from dispatchlab.studies.verification import verify_schedule

PERIODS = 6
UNITS = (
    {"min_up": 3, "min_down": 2, "initial_hours": -24},
    {"min_up": 1, "min_down": 4, "initial_hours": 24},
)


@dataclass(frozen=True)
class MinimumTimes:
    """The rows must admit exactly the on/off patterns that the verifier admits.

    Comparing optima would not do: a wrong row that happens not to bind would pass.
    """

    status: str

    def __call__(self, answer: object) -> str | None:
        if not callable(answer):
            return "The answer should be your function itself, without parentheses."
        for unit in UNITS:
            units = pd.DataFrame([{"unit": "1", "p_max": 1, "c1": 1, **unit}])
            case = Case.from_frames(units, [0] * PERIODS)
            m = build(case, slots={"status": self.status, "min_times": lambda m, case: None})
            try:
                answer(m, case)
                objection = _first_disagreement(m, case)
            except Exception as error:
                return f"With status={self.status} it fails: {type(error).__name__}: {error}"
            if objection:
                return objection
        return None


def _first_disagreement(m: pyo.Block, case: Case) -> str | None:
    unit = case.units["1"]
    for pattern in product((0, 1), repeat=PERIODS):
        _set_status(m, (int(unit.initially_on), *pattern))
        schedule = pd.DataFrame({"unit": "1", "period": case.periods, "mw": 0, "on": pattern})
        is_legal = verify_schedule(case, schedule).verified
        if is_legal == any(added_violations(m)):
            return (
                f"Take a unit that has long been {'on' if unit.initially_on else 'off'}, with "
                f"min_up {unit.min_up:g} and min_down {unit.min_down:g}. Your rows "
                f"{'forbid the legal' if is_legal else 'allow the illegal'} pattern {pattern}."
            )
    return None


def _set_status(m: pyo.Block, on: tuple[int, ...]) -> None:
    """`on` begins with the status before the first period."""
    for t in m.periods:
        m.on["1", t] = on[t]
        if m.component("start") is not None:
            m.start["1", t], m.stop["1", t] = int(on[t] > on[t - 1]), int(on[t] < on[t - 1])
