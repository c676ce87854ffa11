"""The evaluator against the verifier, with which it shares only the case."""

from dataclasses import replace
from random import Random

import numpy as np
import pandas as pd
import pytest
from random_cases import ANY_COST, CUT_BY_A_ZONE, random_unit, with_ramps

import dispatchlab as dl
from dispatchlab.case import Case, Renewable, Schedule, Segment, Unit
from dispatchlab.verify import audit

PAIR = Case(
    units={
        "A": Unit((Segment(10, 100, 0.1, 2, 5),), ramp_up=20, ramp_down=30, initial_output=50),
        "B": Unit((Segment(0, 80, 0, 7, 0),), zones=((20, 40),)),
    },
    demand={"system": (100, 120, 90)},
)


def nonconvex_case(seed):
    random, units = Random(seed), {}
    for g in range(random.randint(1, 4)):
        unit = random_unit(random, random.choice((*ANY_COST, *CUT_BY_A_ZONE, "fuels")))
        if not unit.curve and random.random() < 0.6:
            valves = [
                replace(s, valve_e=random.uniform(5, 50), valve_f=random.uniform(0.05, 0.3))
                for s in unit.segments
            ]
            unit = replace(unit, segments=tuple(valves))
        units[f"G{g}"] = with_ramps(random, unit) if seed % 3 else unit
    capacity, periods = sum(unit.p_max for unit in units.values()), random.randint(1, 4)
    case = Case(
        units=units,
        demand={"system": [capacity * random.uniform(0.6, 0.75) for _ in range(periods)]},
        reserve=[random.choice([0, 5, 15]) for _ in range(periods)] if seed % 4 == 0 else (),
        hours_per_period=random.choice([1, 0.5, 2]),
    )
    if seed % 2:
        root = np.random.default_rng(seed).uniform(-0.01, 0.01, (len(units), len(units)))
        case = replace(case, loss_b=tuple(map(tuple, (root @ root.T).tolist())), loss_b00=0.3)
        case = case.with_unit("G0", loss_b0=0.01)
    return case


def verified(case, vector):
    output = vector.reshape(len(case.periods), -1).T
    return audit(case, Schedule(output, np.ones(output.shape, bool)))


def population(case, evaluate, random):
    """Far from feasible, repaired, and on either side of the tolerance at every kind of edge."""
    anywhere = random.uniform(evaluate.lower - 5, evaluate.upper + 5, (8, len(evaluate.lower)))
    repaired = evaluate.repair(anywhere)
    edges = [
        [
            *(mw for s in unit.segments for mw in (s.p_min, s.p_max)),
            *(mw for zone in unit.zones for mw in zone),
            *(mw for mw, _ in unit.curve),
        ]
        for unit in case.units.values()
    ]
    on_edges = np.array([[random.choice(own) for own in edges * len(case.periods)] for _ in "1234"])
    near = np.vstack([repaired, on_edges, on_edges])
    nudges = random.choice([0, 0, 0, 3.7e-5, -3.7e-5, 1.3e-4, -1.3e-4], near.shape)
    return np.vstack([anywhere, repaired, near + nudges])


@pytest.mark.slow
@pytest.mark.seeds(48)
def test_cost_and_violation_are_the_verifiers(seed):
    case = nonconvex_case(seed)
    evaluate = dl.Evaluator(case)
    schedules = population(case, evaluate, np.random.default_rng(seed))
    audits = [verified(case, schedule) for schedule in schedules]
    cost, violation = evaluate(schedules)
    assert cost == pytest.approx([found.cost for found in audits], rel=1e-11)
    assert violation == pytest.approx([sum(v.amount for v in a.violations) for a in audits])
    assert list(violation == 0) == [not found.violations for found in audits]
    assert evaluate.count == len(schedules)
    supply = schedules.reshape(len(schedules), len(case.periods), -1).sum(axis=2)
    short = np.array([found.losses for found in audits]) + case.demand["system"]
    assert evaluate.imbalance(schedules) == pytest.approx(supply - short, abs=1e-10)


@pytest.mark.parametrize("name", ["valve40", "multifuel10-valve", "gaing15", "coal8", "eed6-loss"])
def test_repair_makes_published_systems_feasible(name):
    case = dl.load(name)
    evaluate = dl.Evaluator(case)
    shape = (10, len(case.units))
    schedules = np.random.default_rng(0).uniform(evaluate.lower, evaluate.upper, shape)
    repaired = evaluate.repair(schedules)
    audits = [verified(case, schedule) for schedule in repaired]
    assert sum(not found.violations for found in audits) >= 9
    assert evaluate.count == 0
    assert evaluate(repaired).cost == pytest.approx([found.cost for found in audits], rel=1e-12)


def test_figures_worked_by_hand():
    evaluate = dl.Evaluator(PAIR)
    assert evaluate.lower.tolist() == [20, 0, 10, 0, 10, 0]
    assert evaluate.upper.tolist() == [70, 80, 90, 80, 100, 80]
    table = [[50, 50], [80, 35], [50, 40]]
    # A rises 10 MW too fast, B is 5 MW inside its zone, and period 2 is 5 MW short.
    assert evaluate(table) == pytest.approx((355 + 805 + 355 + 7 * 125, 20))
    assert evaluate.imbalance(table).tolist() == [0, -5, 0]
    # A is held to 70 MW, and B makes up the rest.
    assert evaluate.repair(table) == pytest.approx(np.array([[50, 50], [70, 50], [50, 40]]))
    assert evaluate(np.ravel(table)) == evaluate(pd.DataFrame(table, columns=["A", "B"]))
    assert evaluate([table] * 4).violation.tolist() == [20] * 4
    assert evaluate.count == 7


def test_repair_leaves_a_zone_on_the_side_that_ramps_reach():
    case = PAIR.window(1, 1).with_unit("B", initial_output=45, ramp_down=22)
    assert dl.Evaluator(case).repair([70, 25]) == pytest.approx([60, 40])


def test_a_population_of_one_or_none_stays_a_population():
    evaluate = dl.Evaluator(PAIR.window(1, 1))
    assert evaluate([[50, 50]]).cost.tolist() == [705]
    assert evaluate(evaluate.repair(np.zeros((0, 2)))).cost.shape == (0,)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (np.ones((6, 9)), r"shape \(6, 9\).*\(6,\), or \(3, 2\).*transpose it"),
        (np.ones((2, 3)), "transpose it"),
        (np.ones(5), "an output for each unit and period"),
        (3.0, r"shape \(\)"),
        ([[1] * 6, [1, 1, 1, np.nan, 1, 1]], "nan for unit B in period 2, in row 1"),
        (np.ones(6) * 1j, "not an array of numbers"),
        (None, "not an array of numbers"),
        (pd.DataFrame(np.ones((3, 2)), columns=["B", "A"]), "another order"),
    ],
)
def test_what_is_no_schedule_is_refused(given, words):
    with pytest.raises(dl.InputError, match=words):
        dl.Evaluator(PAIR)(given)


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (dl.load("uc4"), "does not commit"),
        (dl.load("area4"), "one area"),
        (replace(PAIR, shed_price=9), "case.shed_price"),
        (replace(PAIR, renewables={"wind": Renewable((0,) * 3, (5,) * 3)}), "case.renewables"),
        (dl.load("eed6-loss", emission_cap=0.2), "case.emission_cap"),
    ],
)
def test_other_features_are_refused(case, words):
    with pytest.raises(dl.UnsupportedError, match=words):
        dl.Evaluator(case)([1.0])
