"""Synthetic days on a grid, against the recipe in the manual."""

from dataclasses import replace

import pytest

import dispatchlab as dl
from dispatchlab.case import Case, Segment, Tie, Unit
from dispatchlab.case.grid_day import grid_day
from dispatchlab.cli.destination import paths_of
from dispatchlab.studies.bench.cases import load_cases
from dispatchlab.studies.bench.plan import read_plan

GRID = Case(
    name="grid",
    units={
        "linear": Unit((Segment(0, 600, c1=20),), "a"),
        "square": Unit((Segment(50, 150, c2=0.1, c1=10),), "b"),
        "curve": Unit((Segment(0, 100),), "b", curve=((0, 0), (50, 1000), (100, 4000))),
        "pump": Unit((Segment(-40, 40),), "a"),
        "tiny": Unit((Segment(0, 0.04, c1=9),), "a"),
        "condenser": Unit((Segment(0, 0),), "a"),
        "load": Unit((Segment(-30, 0, c1=90),), "a"),
    },
    demand={"a": (-10,), "b": (500,)},
    ties=(Tie("a", "b", 300, reactance=0.1, name="line"), Tie("a", "b", 50, efficiency=0.9)),
    positions={"a": (1, 2)},
)
MATPOWER = """function mpc = two
mpc.version = '2'; mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0; 2 1 100 0 0];
mpc.gen = [1 0 0 0 0 1 100 1 120 0];
mpc.branch = [1 2 0 0.1 0 95 0 0 0 0 1; 1 2 0 0.1 0 95 0 0 0 0 1];
mpc.gencost = [2 0 0 2 10 0];
"""


@pytest.mark.parametrize("seed", range(5))
def test_units_follow_the_recipe(seed):
    units = grid_day(GRID, seed).units
    slopes = {"linear": 20, "square": 10 + 0.1 * 200, "curve": 40, "pump": 5, "tiny": 9}
    assert list(units) == list(slopes)
    assert [unit.min_up for unit in units.values()] == [8, 2, 1, 1, 1]
    for name, unit in units.items():
        size, (cost,) = GRID.units[name].p_max, unit.segments
        assert (unit.p_max, unit.area, cost.c2, unit.curve) == (size, GRID.units[name].area, 0, ())
        assert 0.25 <= unit.p_min / size <= 0.45
        assert 0.9 <= cost.c1 / slopes[name] <= 1.1
        assert 0.05 <= cost.c0 / (cost.c1 * size) <= 0.15
        assert 20 <= unit.startups[0].cost / size <= 60
        assert (unit.ramp_up, unit.startup_limit) == pytest.approx((0.4 * size, 0.5 * size))


def test_the_network_stays_and_the_day_is_marked():
    day = grid_day(GRID, 3)
    assert (day.name, day.ties, day.positions) == ("day:grid:3", GRID.ties, GRID.positions)
    assert [day.demand["b"][hour] for hour in (3, 9, 15)] == [290, 370, 450]
    assert day.demand["a"][15] == -9
    assert day.title.startswith("Synthetic") and day.notes[0].startswith("Synthetic")
    assert "2 unit(s) with a p_max of 0 or less" in day.notes[1]
    assert "2 unit(s) with a negative p_min" in day.notes[2]


def test_a_seed_keeps_its_day():
    """NumPy's generator starts with 0.63696 from the seed 0, and with 0.51182 from 1."""
    assert [grid_day(GRID, seed).units["linear"].p_min for seed in (0, 1)] == [226.4, 211.4]


def test_a_file_serves_in_load_and_in_a_plan(tmp_path):
    (file := tmp_path / "two.m").write_text(MATPOWER)
    day = dl.load(f"day:{file}:0")
    assert dl.load(f"day:{file}") == day
    assert len(dl.load(f"day:{file}:1", contingencies="all").contingencies) == 2
    assert paths_of(f"copies:day:{file}:1:2") == [file.resolve()]
    (tmp_path / "plan.toml").write_text('cases = ["day:two.m:0"]')
    assert load_cases(read_plan(tmp_path / "plan.toml")) == {"day:two.m:0": day}


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("day:", "must be day:GRID:SEED"),
        ("day:wood3:x", "the seed 'x' must be a whole number"),
        ("day:wood3:-1", "the seed '-1' must be a whole number"),
        ("day:wod3:1", "did you mean 'wood3'"),
        ("day:uc4:1", "a grid of one period, and uc4 has 24"),
        ("day:loss6:1", "cannot take case.loss_b"),
    ],
)
def test_refusals(name, message):
    with pytest.raises(dl.InputError, match=message):
        dl.load(name)


def test_a_grid_needs_a_producer():
    with pytest.raises(dl.InputError, match="p_max above 0"):
        grid_day(replace(GRID, units={"load": GRID.units["load"]}))
