"""Microseconds for each schedule that the evaluator prices, beside the verifier's."""

from dataclasses import replace
from functools import partial
from timeit import repeat

import numpy as np

import dispatchlab as dl
from dispatchlab.case import Schedule
from dispatchlab.verify import audit

POPULATION = 100
CALLS, RUNS = 20, 15


def microseconds(function: "partial[object]") -> float:
    return 1e6 * min(repeat(function, number=CALLS, repeat=RUNS)) / CALLS


def main() -> None:
    cases = {name: dl.load(name) for name in ("valve40", "multifuel10-valve", "gaing15")}
    day = {"system": 2300 + 200 * np.sin(np.arange(24) * np.pi / 12)}
    cases["gaing15 for 24 hours"] = replace(cases["gaing15"], demand=day, reserve=())
    print(f"{'case':22}{'verifier':>10}{'alone':>10}{f'of {POPULATION}':>10}{'repair':>10}")
    for name, case in cases.items():
        evaluate = dl.Evaluator(case)
        shape = (POPULATION, len(evaluate.lower))
        drawn = np.random.default_rng(0).uniform(evaluate.lower, evaluate.upper, shape)
        schedules = evaluate.repair(drawn)
        # The verifier is quickest on a schedule that gives it no violation to describe.
        best = schedules[evaluate(schedules).violation.argmin()]
        output = best.reshape(len(case.periods), -1).T
        schedule = Schedule(output, np.ones(output.shape, bool))
        times = (
            microseconds(partial(audit, case, schedule)),
            microseconds(partial(evaluate, best)),
            microseconds(partial(evaluate, schedules)) / POPULATION,
            microseconds(partial(evaluate.repair, drawn)) / POPULATION,
        )
        print(f"{name:22}" + "".join(f"{time:10.1f}" for time in times))


if __name__ == "__main__":
    main()
