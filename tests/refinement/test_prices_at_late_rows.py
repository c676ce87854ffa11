"""A limit that is left out until it is needed sets a price as soon as it is reached."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from scipy.optimize import linprog

import dispatchlab as dl
from dispatchlab.refinement import marginal

LAZY = {"ptdf": {"network": "ptdf"}, "lodf": {"network": "angle", "security": "lodf"}}
LAZY["ptdf and lodf"] = {"network": "ptdf", "security": "lodf"}
STEP = 1e-2


def two_lines(limit=100):
    """B takes all that one line can carry, so its next MW comes from its own unit, at 50."""
    units = pd.DataFrame({"unit": ["cheap", "dear"], "area": ["A", "B"], "p_max": 500})
    ties = pd.DataFrame({"name": ["L1", "L2"], "from_area": "A", "to_area": "B", "reactance": 0.1})
    return dl.Case.from_frames(
        units.assign(c1=[10, 50]),
        pd.DataFrame({"area": ["A", "B"], "demand": [20, 100]}),
        ties=ties.assign(limit=limit),
    )


def secure(case, name):
    """Without outages, lines of half the rating are as full."""
    if "lodf" in name:
        return dl.load(case, contingencies="all")
    return replace(case, ties=[replace(tie, limit=tie.limit / 2) for tie in case.ties])


def every_way(case, slots):
    solved = dl.solve(case, slots=slots)
    yield "solve", solved
    yield "start", dl.solve(case, slots=slots, start=solved)
    yield "relaxed", dl.solve(case, slots=slots, pricing="relaxed")
    yield "relaxed from a start", dl.solve(case, slots=slots, pricing="relaxed", start=solved)
    yield "repriced as relaxed", solved.repriced("relaxed")
    checked = replace(dl.verify_schedule(case, solved), slots=solved.slots)
    yield "verified and repriced", checked.repriced("fixed")
    model = dl.build(case, slots=slots)
    yield "built", dl.solve(model)
    yield "built and solved again", dl.solve(model)


@pytest.mark.parametrize("name", LAZY)
def test_a_full_line_sets_the_price(name):
    for way, result in every_way(secure(two_lines(), name), LAZY[name]):
        assert result.prices.to_numpy().ravel() == pytest.approx([10, 50]), way


@pytest.mark.parametrize("name", LAZY)
def test_a_dear_schedule_is_repriced_within_the_limits(name):
    """Re-dispatched on a copper plate, it would have one price."""
    case = secure(two_lines(limit=60), name)
    dear = pd.DataFrame({"unit": ["cheap", "dear"], "mw": [20, 100]})
    checked = replace(dl.verify_schedule(case, dear), slots=LAZY[name])
    assert checked.repriced("fixed").prices.to_numpy().ravel() == pytest.approx([10, 50])


@pytest.mark.parametrize("name", LAZY)
def test_each_scenario_sees_its_full_line(name):
    scenarios = pd.DataFrame({"scenario": ["full", "slack"], "probability": 0.5})
    frames = secure(two_lines(), name).to_frames()
    demand = {"scenario": ["full"] * 2 + ["slack"] * 2, "area": ["A", "B"] * 2}
    frames["demand"] = pd.DataFrame(demand | {"demand": [20, 100, 20, 90]})
    case = dl.Case.from_frames(**frames, scenarios=scenarios)
    result = dl.solve(case, slots=LAZY[name])
    assert result.prices.to_numpy().ravel() == pytest.approx([10, (50 + 10) / 2])


def test_a_users_own_limit_on_a_line_that_is_just_reached():
    model = dl.build(two_lines(), slots=LAZY["ptdf"])
    dl.solve(model)
    model.own = pyo.Constraint(expr=model.flow[0, 1] <= 50)
    assert dl.solve(model).prices.to_numpy().ravel() == pytest.approx([10, 50])


@pytest.mark.parametrize("name", LAZY)
def test_each_window_sees_its_full_line(name):
    case = replace(secure(two_lines(), name), demand={"A": (20, 20), "B": (90, 100)})
    result = dl.solve(case, slots=LAZY[name], window=1)
    assert result.prices["B"].tolist() == pytest.approx([10, 50])


def test_prices_that_the_time_leaves_in_doubt_are_not_given(monkeypatch):
    """At a full line the solver's own dual may be anything from 10 to 50."""

    def too_late(directions, *shift):
        directions.request.clock.interrupted = True

    monkeypatch.setattr(marginal.Directions, "derivatives", too_late)
    result = dl.solve(two_lines(limit=50))
    assert (result.cost, result.prices) == (pytest.approx(1200), None)
    assert result.notes[-1].startswith("There are no prices")
    monkeypatch.undo()
    repriced = result.repriced("fixed")
    assert (repriced.prices.loc[1, "B"], repriced.notes) == (pytest.approx(50), ())


class Grid:
    """A ring with chords, and its DC dispatch written out for SciPy."""

    def __init__(self, seed, outages):
        rng = np.random.default_rng(seed)
        n = self.buses = int(rng.integers(3, 6))
        pairs = list(combinations(range(n), 2))
        self.lines = [(i, (i + 1) % n) for i in range(n)]
        self.lines += [pairs[k] for k in rng.choice(len(pairs), rng.integers(0, 3))]
        self.reactance = rng.choice([0.1, 0.2], len(self.lines))
        self.cost = rng.permutation(n) * 10.0 + 10
        self.load = rng.integers(1, 5, (2, n)) * 60.0
        self.capacity = np.where(self.cost == 10, rng.choice([300, 2000]), 2000)
        states = [None, *(range(len(self.lines)) if outages else ())]
        self.factors = np.array([self.ptdf(without) for without in states])
        # Each line is rated at its worst flow on a copper plate, or some way above or below that.
        self.limit = np.full(len(self.lines), 1e5)
        net = np.array([self.dispatch(load).x - load for load in self.load])
        worst = np.abs(self.factors @ net.T).max(axis=(0, 2))
        share = rng.choice([1, 1, 1, 2, 2, 0.5], len(worst))
        self.limit = np.where(worst > 1, worst * share, 100)

    def ptdf(self, without):
        incidence = np.zeros((len(self.lines), self.buses))
        for k, (i, j) in enumerate(self.lines):
            incidence[k, [i, j]] = (0, 0) if k == without else (1, -1)
        weighted = incidence / self.reactance[:, None]
        return weighted @ np.linalg.pinv(incidence.T @ weighted)

    def dispatch(self, load):
        rows, limit = np.vstack(self.factors), np.tile(self.limit, len(self.factors))
        limits = np.vstack([rows, -rows]), np.append(limit + rows @ load, limit - rows @ load)
        balance = np.ones((1, self.buses)), [load.sum()]
        return linprog(self.cost, *limits, *balance, [(0, most) for most in self.capacity])

    def finite_differences(self):
        return [
            (self.dispatch(load + step).fun - self.dispatch(load).fun) / STEP
            for load in self.load
            for step in STEP * np.eye(self.buses)
        ]

    def case(self, problem):
        names = [f"b{i}" for i in range(self.buses)]
        units = pd.DataFrame({"area": names, "p_max": self.capacity, "c1": self.cost})
        ties = pd.DataFrame(np.array(names)[self.lines], columns=["from_area", "to_area"])
        ties = ties.assign(limit=self.limit, reactance=self.reactance)
        demand = pd.DataFrame(self.load, columns=names)
        units = units.assign(must_run=1) if problem == "commitment" else units
        case = dl.Case.from_frames(units, demand, ties=ties, problem=problem)
        return dl.load(case, contingencies="all" if len(self.factors) > 1 else None)


@pytest.mark.slow
@pytest.mark.seeds(12)
def test_prices_equal_finite_differences(seed):
    name = list(LAZY)[seed % 3]
    grid = Grid(seed, outages="lodf" in name)
    case, expected = grid.case(("dispatch", "commitment")[seed % 2]), grid.finite_differences()
    for way, result in every_way(case, LAZY[name]):
        prices = result.prices[[f"b{i}" for i in range(grid.buses)]].to_numpy().ravel()
        assert prices == pytest.approx(expected, abs=1e-3), way
