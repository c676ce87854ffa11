"""The bound alone, with no schedule to guide it, against enumeration."""

from math import inf

import numpy as np
import pytest
from brute_force import optimum
from rough_cases import optimum_on_a_grid, rough_case

from dispatchlab.solvers.clock import Clock
from dispatchlab.strategies.nonconvex import compiling
from dispatchlab.strategies.nonconvex.boxes import Boxes
from dispatchlab.strategies.nonconvex.paths import sweep
from dispatchlab.strategies.nonconvex.plant import plant_of


def last_bound(case, rounds=60):
    boxes = Boxes(plant_of(case), compiling.loops(inf), tolerance=1e-4)
    for _ in range(rounds):
        if not boxes.is_spent:
            boxes.refine(inf, Clock(inf))
    return boxes.bound


@pytest.mark.slow
@pytest.mark.seeds(20)
def test_with_zones_and_fuels_it_rises_to_the_optimum_and_no_further(seed):
    case = rough_case(seed, valves=False, periods=1 + seed % 2)
    if (least := optimum(case)) < inf:
        assert least - 1e-4 * abs(least) <= last_bound(case) <= least + 1e-7 * abs(least)


@pytest.mark.slow
@pytest.mark.seeds(40)
def test_with_valve_points_and_losses_it_never_passes_a_schedule(seed):
    units, step = (2, 0.125) if seed % 2 else (3, 2.5)
    case = rough_case(seed, losses=seed % 4 > 1, units=units)
    least, bound = optimum_on_a_grid(case, step), last_bound(case)
    assert bound <= least + 1e-9 * abs(least)
    if units == 2 and least < inf:
        # No cost here changes by 200 a MW.
        assert bound >= least - 200 * step * case.hours_per_period * len(case.periods)


def test_most_of_those_cases_have_a_schedule():
    cases = [rough_case(seed, losses=seed % 4 > 1, units=2) for seed in range(1, 40, 2)]
    assert sum(optimum_on_a_grid(case, 0.5) < inf for case in cases) >= 12


@pytest.mark.seeds(4)
def test_the_sifted_neighbour_is_the_cheapest_in_reach(seed):
    """Whole numbers make many boxes touch exactly."""
    random, ramps = np.random.default_rng(seed), (np.array([1, inf, 0.0]), np.array([2, 3, 1.0]))
    lows = random.integers(0, 25, (2, 1500 // 4**seed, 3)).astype(float)
    boxes = np.stack([lows, lows + random.integers(0, 3, lows.shape)], axis=2)
    costs = random.random(lows.shape[:2])
    earlier, later = boxes[0][None], boxes[1][:, None]
    in_reach = (later[..., 0, :] - earlier[..., 1, :] <= ramps[0]) & (
        earlier[..., 0, :] - later[..., 1, :] <= ramps[1]
    )
    found = sweep(compiling.loops(inf), boxes, costs, ramps, Clock(inf)).before[1]
    assert found.tolist() == np.where(in_reach.all(axis=2), costs[0], inf).min(axis=1).tolist()
