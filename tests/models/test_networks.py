from dataclasses import replace
from math import degrees

import pyomo.environ as pyo
import pytest

import dispatchlab as dl
from dispatchlab.case import Case, Segment, Tie, Unit

BOTH = pytest.mark.parametrize("formulation", ["angle", "ptdf"])
# PYPOWER's DC optimal power flow on the pglib-opf files.
PYPOWER = {
    "case5_pjm": 17479.897,
    "case30_ieee": 7504.440,
    "case118_ieee": 93132.679,
    "case1354_pegase": 1218096.856,
}


def triangle(direct, **settings):
    """Equal reactances: two thirds of a → c takes the direct line, and a third of b → c."""
    units = {"A": Unit((Segment(0, 200, c1=10),), "a"), "B": Unit((Segment(0, 200, c1=30),), "b")}
    ties = (Tie("a", "b", reactance=0.1), Tie("b", "c", reactance=0.1), direct)
    return Case(units=units, demand={"a": (0,), "b": (0,), "c": (90,)}, ties=ties, **settings)


@BOTH
@pytest.mark.parametrize("problem", ["dispatch", "commitment"])
def test_congestion_by_hand(formulation, problem):
    result = dl.solve(
        triangle(Tie("a", "c", 50, reactance=0.1), problem=problem), formulation=formulation
    )
    assert (result.status, result.cost) == ("optimal", pytest.approx(60 * 10 + 30 * 30))
    assert list(result.prices.loc[1]) == pytest.approx([10, 30, 50])
    assert list(result.flows.loc[1]) == pytest.approx([10, 40, 50])
    assert result.to_dict()["flows"][2]["loading"] == pytest.approx([1])


@BOTH
def test_a_phase_shift_pushes_flow_off_a_line(formulation):
    shifter = Tie("a", "c", 50, reactance=0.1, phase_shift=degrees(0.036))
    result = dl.solve(triangle(shifter), formulation=formulation)
    assert list(result.flows.loc[1]) == pytest.approx([42, 42, 48])


@BOTH
def test_islands_joined_by_a_priced_link(formulation):
    case = triangle(Tie("a", "c", cost=3, reactance=0.1))
    link = Tie("c", "d", 15, cost=1)
    case = replace(case, demand={**case.demand, "d": (20,)}, ties=(*case.ties, link), shed_price=99)
    result = dl.solve(case, formulation=formulation)
    assert result.cost == pytest.approx(105 * 10 + 70 * 3 + 15 + 5 * 99)
    assert result.cost_breakdown["unserved"] == pytest.approx(5 * 99)
    assert list(result.prices.loc[1]) == pytest.approx([10, 11, 12, 99])


@BOTH
def test_a_users_row_on_a_flow(formulation):
    m = dl.build(triangle(Tie("a", "c", reactance=0.1)), formulation)
    m.interface = pyo.Constraint(expr=m.flow[2, 1] <= 50)
    assert dl.solve(m).cost == pytest.approx(1500)


@BOTH
def test_a_flow_that_the_user_fixed(formulation):
    m = dl.build(triangle(Tie("a", "c", reactance=0.1)), formulation)
    m.flow[2, 1].fix(50)
    assert (dl.solve(m).cost, m.flow[2, 1].value) == (pytest.approx(1500), 50)


@pytest.mark.parametrize("solver", ["highs", "ipopt", "scip"])
def test_an_empty_island_spoils_no_price(solver):
    case = triangle(Tie("a", "c", 60, reactance=0.1))
    result = dl.solve(replace(case, demand={**case.demand, "empty": (0,)}), solver=solver)
    assert (result.status, result.cost) == ("optimal", pytest.approx(900))
    assert result.prices.loc[1, "c"] == pytest.approx(50)


@BOTH
@pytest.mark.parametrize("name", PYPOWER)
def test_pglib_opf(formulation, name):
    result = dl.solve(f"pglib-opf:{name}", formulation=formulation)
    assert (result.status, result.cost) == ("optimal", pytest.approx(PYPOWER[name], rel=1e-6))
    if name == "case5_pjm":
        assert list(result.prices.loc[1]) == pytest.approx(
            [16.9774, 26.3845, 30, 39.9427, 10], abs=1e-4
        )


@pytest.mark.slow
def test_a_public_commitment_day():
    """Its optimum is known to lie between 2,167,801 and 2,167,850."""
    result = dl.solve("pglib-uc:rts_gmlc/2020-02-09", gap=0.02)
    assert result.status == "optimal"
    assert result.bound <= 2_167_850
    assert 2_167_801 <= result.cost <= result.bound / 0.98
