"""Ties whose range of flow excludes 0. Every figure is worked by hand."""

from dataclasses import replace

import numpy as np
import pytest

import dispatchlab as dl
from dispatchlab.case import Case, Schedule, Segment, Tie, Unit
from dispatchlab.readers import write_case
from dispatchlab.results.plots.flows import tie_flows
from dispatchlab.solving.diagnosis.evident import evident_causes

UNITS = {"A": Unit((Segment(0, 200, c1=10),), "a"), "B": Unit((Segment(0, 200, c1=30),), "b")}
# The same line, named from either end: the dear area must send the cheap one 20 to 80 MW.
EITHER_WAY = pytest.mark.parametrize(
    "tie", [Tie("b", "a", 80, 2, forced_flow=20), Tie("a", "b", 80, 2, forced_flow=-20)]
)


def pair(*ties, demand=50):
    return Case(units=UNITS, demand={"a": (demand,), "b": (40,)}, ties=ties)


def outputs(a, b, flows=None):
    schedule = Schedule(np.array([[a], [b]], dtype=float), np.ones((2, 1), bool))
    return replace(schedule, flows=flows)


@EITHER_WAY
@pytest.mark.parametrize("problem", ["dispatch", "commitment"])
def test_power_is_forced_uphill(tie, problem):
    case = replace(pair(tie), problem=problem)
    result = dl.solve(case)
    assert (result.status, result.cost) == ("optimal", pytest.approx(30 * 10 + 60 * 30 + 20 * 2))
    assert result.to_dict()["flows"][0]["loading"] == pytest.approx([20 / 80])
    assert dl.solve(dl.copies(case, 3)).cost == pytest.approx(3 * 2140)
    legend = tie_flows(case, result.flows).axes[0].get_legend()
    entries = [text.get_text() for text in legend.get_texts()]
    assert entries == ["at limit", "allowed", "allowed beyond the edge"]


@pytest.mark.parametrize("formulation", ["angle", "ptdf"])
def test_power_flow_carries_as_much_on_a_parallel_line(formulation):
    case = pair(Tie("b", "a", reactance=0.1, forced_flow=20), Tie("b", "a", reactance=0.1))
    result = dl.solve(case, formulation=formulation)
    assert (result.status, result.cost) == ("optimal", pytest.approx(10 * 10 + 80 * 30))


@EITHER_WAY
def test_a_schedule_without_flows_pays_for_the_forced_flow_and_its_return(tie):
    result = dl.verify_schedule(pair(tie, Tie("a", "b", cost=1)), outputs(50, 40))
    assert not result.violations
    assert result.cost == pytest.approx(50 * 10 + 40 * 30 + 20 * 2 + 20 * 1)
    assert dl.verify_schedule(pair(tie), outputs(50, 40)).violations


@EITHER_WAY
def test_the_verifier_finds_a_flow_that_is_too_small(tie):
    flows = np.array([[-5 * np.sign(tie.forced_flow)]], dtype=float)
    result = dl.verify_schedule(pair(tie), outputs(55, 35, flows))
    (violation,) = result.violations
    assert "25 MW short of its forced flow" in str(violation)
    assert result.to_dict()["flows"][0]["loading"] == [None]


@EITHER_WAY
def test_arithmetic_finds_an_area_that_cannot_take_the_flow(tie):
    assert not evident_causes(pair(tie, demand=20))
    (cause,) = evident_causes(pair(tie, demand=15))
    assert "area a exceeds its demand less the net flow that its ties force (20 MW) by 5" in cause


@EITHER_WAY
@pytest.mark.parametrize("method", ["ccf", "equal-lambda"])
def test_a_baseline_claims_nothing_false(tie, method):
    result = dl.solve(pair(tie), method=method)
    assert result.bound is None or result.bound <= 2140 + 1e-6
    assert result.violations or result.cost >= 2140 - 1e-3


@EITHER_WAY
@pytest.mark.parametrize("name", ["folder", "book.xlsx"])
def test_round_trip(tie, name, tmp_path):
    write_case(pair(tie, Tie("a", "b")), tmp_path / name)
    assert dl.load(tmp_path / name).ties == (tie, Tie("a", "b"))


@pytest.mark.parametrize("forced_flow", [None, 20])
def test_only_a_forced_flow_is_given_its_column(forced_flow, tmp_path):
    write_case(pair(Tie("a", "b", forced_flow=forced_flow)), tmp_path / "case")
    assert ("forced_flow" in (tmp_path / "case" / "ties.csv").read_text()) == bool(forced_flow)


@pytest.mark.parametrize(
    ("tie", "message"),
    [
        (Tie("a", "b", 10, forced_flow=20), "20 is beyond the limit of 10 MW"),
        (Tie("a", "b", 50, reverse_limit=5, forced_flow=-20), "-20 is beyond the limit of 5 MW"),
        (Tie("a", "b", 50, reverse_limit=-20), "-20 must not be negative"),
        (Tie("a", "b", forced_flow="much"), "'much' is not a number"),
    ],
)
def test_refusal(tie, message):
    with pytest.raises(dl.InputError, match=message):
        pair(tie)
