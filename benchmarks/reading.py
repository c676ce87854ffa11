"""How reading time grows with ten times the units, and with ten times the periods.

A ratio of at most about 10 is linear. Run it as `python benchmarks/reading.py`.
"""

import random
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from dispatchlab.case import Case, Renewable, Segment, Startup, Unit
from dispatchlab.readers import load, write_case

UNITS, PERIODS = 300, 48
SIZES = ((UNITS, PERIODS), (10 * UNITS, PERIODS), (UNITS, 10 * PERIODS))


def fleet(units: int, periods: int) -> Case:
    """Like a pglib-uc case, with a renewable for every ten units so that periods carry weight."""
    rng = random.Random(0)

    def series() -> tuple[float, ...]:
        return tuple(round(rng.uniform(10, 90), 2) for _ in range(periods))

    def unit() -> Unit:
        slope = round(rng.uniform(10, 40), 2)
        return Unit(
            (Segment(20, 100),),
            curve=((20, 500), (60, 500 + 40 * slope), (100, 500 + 90 * slope)),
            ramp_up=80,
            ramp_down=80,
            min_up=3,
            min_down=2,
            startups=(Startup(2, 100), Startup(8, 300)),
            startup_limit=50,
            shutdown_limit=50,
            initial_hours=-5,
        )

    return Case(
        units={f"G{n}": unit() for n in range(units)},
        renewables={f"W{n}": Renewable((0,) * periods, series()) for n in range(units // 10)},
        demand={"system": series()},
        problem="commitment",
    )


def seconds(read: Callable[[], object]) -> float:
    """The least processor time of three runs."""
    times = []
    for _ in range(3):
        start = time.process_time()
        read()
        times.append(time.process_time() - start)
    return min(times)


def frames_seconds(units: int) -> float:
    rng = random.Random(0)
    columns = {key: [rng.random() for _ in range(units)] for key in ("p_min", "c2", "c1", "c0")}
    frame = pd.DataFrame({"unit": [f"G{n}" for n in range(units)], "p_max": 100.0, **columns})
    return seconds(partial(Case.from_frames, units=frame, demand=50 * units))


def main() -> None:
    print(f"{'':12}{f'{UNITS} × {PERIODS}':>12}{'10 × units':>14}{'10 × periods':>14}")
    for label, name in (("folder", "case"), ("workbook", "case.xlsx"), ("pglib-uc", "case.json")):
        with TemporaryDirectory() as scratch:
            path, times = Path(scratch, name), []
            for size in SIZES:
                write_case(fleet(*size), path)
                times.append(seconds(partial(load, path)))
        base, wider, longer = times
        print(f"{label:12}{base:10.3f} s{wider / base:12.1f} ×{longer / base:12.1f} ×")
    base, wider = frames_seconds(10_000), frames_seconds(100_000)
    print(f"DataFrames of 10,000 units: {base:.3f} s, and {wider / base:.1f} × at ten times that")


if __name__ == "__main__":
    main()
