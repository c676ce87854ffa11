"""A day on a grid by Egret's tight model and its lazy PTDF limits, on HiGHS with one thread.

It reads Egret's own JSON, writes its last schedule if it has one, and prints a line of JSON.
"""

import csv
import json
import logging
import sys
from pathlib import Path
from time import perf_counter
from typing import Any
from unittest.mock import patch

import pyomo.environ as pyo
from egret.data.model_data import ModelData
from egret.model_library.unit_commitment.uc_utils import SlackType
from egret.models import unit_commitment


class OutOfTimeError(Exception):
    pass


class Rounds:
    """Pyomo's persistent HiGHS, with the calls that Egret makes of it, and one end for all rounds.

    Egret passes `warmstart` and calls `reset`, which this interface does not have.
    """

    def __init__(self, gap: float, seconds: float) -> None:
        self.end = perf_counter() + seconds
        self.model: Any = None
        self.cost: float | None = None
        self.bound: float | None = None
        self.solver = pyo.SolverFactory("highs")
        self.solver.options.update({"mip_rel_gap": gap, "threads": 1})
        self._solve, self.solver.solve = self.solver.solve, self.solve
        self.solver.reset = lambda: None

    def solve(self, model: Any, warmstart: bool = False, **options: Any) -> Any:
        if (left := self.end - perf_counter()) <= 0:
            raise OutOfTimeError
        is_whole = next(iter(model.UnitOn.values())).is_binary()
        # For an LP, HiGHS may count the time of earlier rounds against its limit.
        results = self._solve(model, **options, timelimit=left if is_whole else None)
        ending = results.solver.termination_condition
        if is_whole and results.problem.lower_bound is not None:
            self.bound = max(results.problem.lower_bound, self.bound or -float("inf"))
        if is_whole and len(results.solution):
            self.model, self.cost = model, results.problem.upper_bound
        if ending == pyo.TerminationCondition.maxTimeLimit:
            if len(results.solution):
                model.solutions.load_from(results)
            raise OutOfTimeError
        if ending != pyo.TerminationCondition.optimal:
            raise RuntimeError(f"HiGHS ended with {ending}")
        return results


def tight_model(data: Any, relaxed: bool) -> Any:
    """Demand is met in full, as in our case. By default Egret may shed or dump at every bus."""
    is_soft = "transmission_flow_violation_cost" in data.data["system"]
    slacks = SlackType.TRANSMISSION_LIMITS if is_soft else SlackType.NONE
    model = unit_commitment.create_tight_unit_commitment_model(
        data, relaxed=relaxed, slack_type=slacks
    )
    if is_soft:
        model.posLoadGenerateMismatch.setub(0)
        model.negLoadGenerateMismatch.setub(0)
    return model


def write_schedule(model: Any, base_mva: float, path: str) -> None:
    with Path(path).open("w", newline="") as file:
        rows = csv.writer(file)
        rows.writerow(["unit", "period", "mw", "on"])
        for at, on in model.UnitOn.items():
            rows.writerow([*at, base_mva * pyo.value(model.PowerGenerated[at]), round(on.value)])


def main(path: str, gap: float, seconds: float, schedule: str) -> None:
    logging.disable(logging.WARNING)
    data, rounds, is_finished = ModelData.read(path), Rounds(gap, seconds), True
    try:
        # Egret takes this kind of solver only by its name.
        with patch("pyomo.opt.SolverFactory", return_value=rounds.solver):
            unit_commitment.solve_unit_commitment(
                data, "highs", solver_tee=False, uc_model_generator=tight_model
            )
    except OutOfTimeError:
        is_finished = False
    if rounds.model is not None:
        write_schedule(rounds.model, data.data["system"]["baseMVA"], schedule)
    print(json.dumps({"cost": rounds.cost, "bound": rounds.bound, "finished": is_finished}))


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]), float(sys.argv[3]), sys.argv[4])
