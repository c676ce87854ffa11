"""Which contingencies can be studied, and the time that a large grid's may take."""

from dataclasses import replace
from itertools import combinations
from random import Random

import pytest
from oracle import islands

import dispatchlab as dl
from dispatchlab.case import Segment, Tie, Unit
from dispatchlab.case.cut_sets import CutSets
from dispatchlab.deadline import OutOfTime, deadline
from dispatchlab.formulations.security import lodf
from dispatchlab.refinement import loop as refinement

LINES = {"L1": "AB", "L2": "AB", "spur": "BC"}
GRID = dl.Case(
    units={
        "cheap": Unit((Segment(0, 200, c1=10),), "A"),
        "dear": Unit((Segment(0, 200, c1=50),), "C"),
    },
    demand={"A": (0,), "B": (0,), "C": (150,)},
    ties=[Tie(*ends, 100, reactance=0.1, name=name) for name, ends in LINES.items()],
)


@pytest.mark.seeds(20)
def test_cut_sets_are_those_that_leave_more_islands(seed):
    random, buses = Random(seed), "abcdefg"
    ties = [
        Tie(*random.sample(buses, 2), reactance=random.choice([0.1, 0.1, 0.1, None]))
        for _ in range(11)
    ]
    lines, cuts = {k: tie for k, tie in enumerate(ties) if tie.is_line}, CutSets(ties)
    for lost in (lost for count in (1, 2, 3) for lost in combinations(lines, count)):
        left = [tie for k, tie in lines.items() if k not in lost]
        assert cuts.would_split(lost) == (
            len(islands(buses, left)) > len(islands(buses, lines.values()))
        )


@pytest.mark.parametrize("lost", [("spur",), ("L1", "L2"), ("L1", "spur")])
@pytest.mark.parametrize(
    "use",
    [
        dl.solve,
        dl.build,
        lambda case: dl.solve(case, contingencies="all"),
        lambda case: dl.solve(case, window=1),
        lambda case: dl.verify_schedule(case, {"dispatch": {"cheap": [100], "dear": [50]}}),
        dl.compare,
        lambda case: dl.sweep(case, "tie-limit", [90, 100]),
    ],
)
def test_a_stated_outage_that_splits_the_grid_is_refused(lost, use):
    with pytest.raises(dl.InputError, match=r"'storm' would split the grid.*remove it"):
        use(replace(GRID, contingencies={"storm": lost}))


def test_the_cure_for_a_list_of_every_line_works():
    case = replace(GRID, contingencies={name: (name,) for name in LINES})
    with pytest.raises(dl.InputError, match="give --contingencies all"):
        dl.solve(case)
    result = dl.solve(case, contingencies="all")
    assert result.cost == pytest.approx(100 * 10 + 50 * 50)
    assert result.notes == ("A contingency that would split the grid is left out: spur.",)


def test_a_case_with_every_outage_solves_again_from_its_tables():
    frames = dl.load(GRID, contingencies="all").to_frames()
    assert dl.solve(dl.Case.from_frames(**frames)).cost == pytest.approx(3500)


def test_the_verifier_stops_between_outages_at_a_deadline():
    case, schedule = dl.load(GRID, contingencies="all"), dl.solve(GRID)
    with deadline(lambda: True), pytest.raises(OutOfTime):
        dl.verify_schedule(case, schedule)


def test_a_solve_ends_if_its_time_does_while_outages_are_screened(monkeypatch):
    clocks, flows = [], lodf.line_flows
    begin = refinement.Refinement.__post_init__

    def slowly(m, grid):
        clocks[0].started -= 1000
        return flows(m, grid)

    def noting_the_clock(loop):
        clocks.append(loop.request.clock)
        begin(loop)

    monkeypatch.setattr(refinement.Refinement, "__post_init__", noting_the_clock)
    monkeypatch.setattr(lodf, "line_flows", slowly)
    result = dl.solve(GRID, contingencies="all")
    assert (result.status, result.bound) == ("no_solution", pytest.approx(3500))
    assert result.notes[-1] == "The time limit came before a schedule was found."
