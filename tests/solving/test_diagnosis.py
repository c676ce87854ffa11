from dataclasses import replace

import pytest

import dispatchlab as dl
from dispatchlab.case import Case, ExchangeLimits, Segment, Tie, Unit

UNIT = Unit((Segment(10, 100, 0.01, 10),))


def diagnosis(unit, demand, **settings):
    result = dl.solve(Case(units={"A": unit}, demand={"system": demand}, **settings))
    assert (result.status, result.cost) == ("infeasible", None)
    return result.diagnosis


def test_arithmetic():
    assert diagnosis(UNIT, (50, 120)) == ("period 2: demand exceeds capacity by 20 MW",)
    assert diagnosis(UNIT, (90,), reserve=(25,)) == (
        "period 1: demand plus reserve exceeds capacity by 15 MW",
    )
    assert "misses by under 0.0001 MW" in diagnosis(UNIT, (100.00005,))[0]
    assert "exceeds demand by 6 MW" in diagnosis(UNIT, (4,))[0]


@pytest.mark.parametrize(
    ("change", "demand", "cause"),
    [
        ({"ramp_up": 20}, (30, 80), "period 2: unit A rises 30 MW more than its ramp-up limit"),
        ({"ramp_down": 5, "initial_output": 90}, (60,), "period 1: unit A falls 25 MW more"),
        (
            {"min_down": 3},
            (50, 0, 50),
            "period 3: unit A starts 2 h short of its minimum down time",
        ),
        (
            {"min_up": 2, "initial_hours": -1},
            (50, 0),
            "period 2: unit A stops 1 h short of its minimum up",
        ),
        (
            {"startup_limit": 20, "initial_hours": -1},
            (50,),
            "period 1: unit A starts 30 MW above its start-up",
        ),
        ({"shutdown_limit": 20}, (50, 0), "period 2: unit A stops from 30 MW above its shut-down"),
        ({"zones": ((40, 70),)}, (50,), "period 1: unit A is 10 MW inside a prohibited zone"),
        ({}, (50, 7), "period 2: supply exceeds demand by 3 MW"),
    ],
)
def test_the_rule_the_period_and_the_amount_are_named(change, demand, cause):
    sentences = diagnosis(replace(UNIT, **change), demand, problem="commitment")
    assert any(sentence.startswith(cause) for sentence in sentences), sentences
    assert sum("easing" in sentence for sentence in sentences) == bool(change)


def test_reserve_that_a_ramp_cannot_deliver():
    sentences = diagnosis(replace(UNIT, ramp_up=15), (40, 50), reserve=(0, 12))
    assert any(sentence.startswith("period 2: reserve is 7 MW short") for sentence in sentences)


@pytest.mark.parametrize(
    ("ties", "caps", "cause"),
    [
        (
            (99, 25),
            {},
            "period 1: demand in area c exceeds its capacity plus its tie limits (25 MW) by 5 MW",
        ),
        ((99, 99), {"c": ExchangeLimits(22)}, "plus its import limit (22 MW) by 8 MW"),
        ((45, 99), {}, "period 1: tie a → b carries 15 MW more than its limit"),
    ],
)
def test_areas(ties, caps, cause):
    case = Case(
        units={"A": replace(UNIT, area="a")},
        demand={"a": (0,), "b": (30,), "c": (30,)},
        ties=(Tie("a", "b", ties[0]), Tie("b", "c", ties[1])),
        exchange_limits=caps,
    )
    assert any(cause in sentence for sentence in dl.solve(case).diagnosis)


def test_a_shed_price_gives_a_schedule_and_shows_the_shortfall_apart():
    result = dl.solve(Case(units={"A": UNIT}, demand={"system": (50, 120)}), shed_price=500)
    assert list(result.unserved["system"]) == pytest.approx([0, 20])
    assert result.cost_breakdown["unserved"] == pytest.approx(10_000)
    assert list(result.prices["system"]) == pytest.approx([11, 500])
