import pandas as pd
import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction

import dispatchlab as dl
from dispatchlab.case import Case, Segment, Startup, Unit
from dispatchlab.formulations.machine import window

TWO = Case(
    units={"A": Unit((Segment(0, 100, 0.1, 10),)), "B": Unit((Segment(0, 100, 0.1, 20),))},
    demand={"system": (100,)},
)
TWINS = Case(
    units={g: Unit((Segment(10, 100, 0.1, 10, 50),), startups=(Startup(0, 5),)) for g in "AB"},
    demand={"system": (100, 100)},
    problem="commitment",
)


@pytest.mark.parametrize("solver", ["highs", "ipopt", "scip"])
def test_added_constraint_holds_and_sets_the_price(solver):
    m = dl.build(TWO)
    m.cap = pyo.Constraint(expr=m.output["A", 1] <= 60)
    result = dl.solve(m, solver=solver)
    assert (result.status, result.cost) == ("optimal", pytest.approx(360 + 600 + 160 + 800))
    assert result.prices.iloc[0, 0] == pytest.approx(28)
    assert m.output["A", 1].value == pytest.approx(60)


def test_identical_units_stay_apart_and_a_model_solves_again():
    m = dl.build(TWINS)
    assert dl.solve(m).cost == pytest.approx(4 * (250 + 500 + 50))
    m.cap = pyo.Constraint(expr=m.output["A", 1] <= 20)
    m.on["B", 2].fix(0)
    result = dl.solve(m)
    assert result.status == "optimal"
    assert result.dispatch.to_numpy().ravel() == pytest.approx([20, 80, 100, 0])


def test_a_cap_on_cost_holds_on_the_true_curve():
    m = dl.build(TWO, "tangents")
    m.budget = pyo.Constraint(expr=m.running_cost["A", 1] <= 750)
    result = dl.solve(m)
    assert (result.status, result.dispatch.loc[1, "A"]) == ("optimal", pytest.approx(50))


@pytest.mark.slow
@pytest.mark.parametrize("formulation", ["hull", "bigm"])
def test_disjunctions_are_intact_and_take_rows(formulation):
    m = dl.build("multifuel10", formulation)
    assert len(m.one_piece) == 10
    assert m.one_piece.ctype is Disjunction
    m.uses_piece["1", 1, 1].cap = pyo.Constraint(expr=m.output["1", 1] <= 200)
    m.uses_piece["1", 1, 1].indicator_var.fix(True)
    result = dl.solve(m)
    assert (result.status, result.dispatch.loc[1, "1"]) == ("optimal", pytest.approx(200))
    assert all(choice.active for choice in m.one_piece.values())


def test_a_disjunction_of_the_users_own():
    m = dl.build(TWO, "tangents")
    m.either = Disjunction(expr=[[m.output["A", 1] <= 55], [m.output["A", 1] >= 90]])
    assert dl.solve(m).dispatch.loc[1, "A"] == pytest.approx(90)


def test_quadratic_and_nonlinear_rows_go_to_a_solver_that_takes_them():
    for expression, solver in (
        (lambda p: p**2 <= 3600, "ipopt"),
        (lambda p: p**3 <= 216000, "scip"),
    ):
        m = dl.build(TWO)
        m.emissions = pyo.Constraint(expr=expression(m.output["A", 1]))
        # At 6 a MW on a cost of 1920, only a gap below 3e-7 pins the output to 1e-4 MW.
        result = dl.solve(m, gap=1e-7)
        assert (result.solver, result.status) == (solver, "optimal")
        assert result.dispatch.loc[1, "A"] == pytest.approx(60, abs=1e-4)


@pytest.mark.parametrize("how", ["replaced", "maximised", "added to", "one cost"])
def test_a_changed_objective_has_no_bound(how):
    m = dl.build(TWO)
    if how == "replaced":
        m.total_cost.deactivate()
        m.emissions = pyo.Objective(expr=m.output["A", 1])
    elif how == "maximised":
        m.del_component(m.total_cost)
        m.green = pyo.Objective(expr=m.output["B", 1], sense=pyo.maximize)
    elif how == "added to":
        m.total_cost.expr += 100 * m.output["A", 1]
    else:
        m.running_cost["A", 1] = 100 * m.output["A", 1]
    result = dl.solve(m)
    assert (result.status, result.bound, result.cost) == ("feasible", None, pytest.approx(3000))


def test_a_clone_is_still_the_built_model():
    assert dl.solve(dl.build("gaing6").clone()).status == "optimal"


def test_a_dropped_rule_is_caught_by_the_verifier():
    m = dl.build(TWO)
    m.balance.deactivate()
    result = dl.solve(m)
    assert (result.status, result.gap) == ("violated", None)


def test_an_impossible_addition_is_named():
    m = dl.build(TWO)
    m.too_much = pyo.Constraint(expr=m.output["A", 1] + m.output["B", 1] <= 50)
    result = dl.solve(m)
    assert result.status == "infeasible"
    assert "too_much" in result.diagnosis[0]


@pytest.mark.parametrize("coefficient", [1e16, float("nan")])
def test_numbers_that_highs_would_misread_are_refused(coefficient):
    m = dl.build(TWO)
    m.odd = pyo.Constraint(expr=coefficient * m.output["A", 1] + m.output["B", 1] <= 5)
    with pytest.raises(dl.InputError, match="odd"):
        dl.solve(m)


def test_options_of_the_build_and_foreign_models_are_refused():
    with pytest.raises(dl.InputError, match="formulation cannot be given"):
        dl.solve(dl.build(TWO), formulation="tangents")
    with pytest.raises(dl.InputError, match=r"dispatchlab\.build"):
        dl.solve(pyo.ConcreteModel())


def pairwise_times(m, case):
    """A weak statement of the minimum times, as a user might write it."""
    m.stays_on, m.stays_off = pyo.ConstraintList(), pyo.ConstraintList()
    for g, t in m.on:
        for s in window(t, m.fleet[g].min_up):
            m.stays_on.add(m.start[g, s] <= m.on[g, t])
        for s in window(t, m.fleet[g].min_down):
            m.stays_off.add(m.stop[g, s] <= 1 - m.on[g, t])


@pytest.mark.parametrize("given", [pairwise_times, f"{__file__}:pairwise_times"])
def test_a_component_of_the_users_own(given):
    result = dl.solve("uc4", slots={"min_times": given})
    assert (result.status, result.cost) == ("optimal", pytest.approx(26545.3124))
    assert result.formulation == f"tight with min_times={result.slots['min_times']}"
    assert result.formulation.endswith("pairwise_times")
    assert dl.build("uc4", dl.Formulation(min_times=given)).stays_on


def test_a_dearer_fuel_that_is_forced_at_a_breakpoint_is_paid_for():
    fuels = {"unit": "A", "fuel": ["coal", "oil"], "p_min": [0, 50], "p_max": [50, 99]}
    case = dl.Case.from_frames(pd.DataFrame(fuels | {"c1": [10, 30]}), 50)
    m = dl.build(case)
    assert dl.solve(m).cost == pytest.approx(500)
    m.uses_piece["A", 1, 1].indicator_var.fix(True)
    result = dl.solve(m)
    assert (result.status, result.cost, result.notes) == ("optimal", pytest.approx(1500), ())
    assert dl.verify_schedule(case, result.to_dict()).cost == pytest.approx(1500)
