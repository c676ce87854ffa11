"""A built model does what Pyomo's users expect of any model."""

import pickle
from dataclasses import replace
from pathlib import Path

import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction
from random_cases import restated

import dispatchlab as dl
from dispatchlab.case import Case, Segment, Startup, Unit

FAULTS = Path(__file__).parents[1] / "faults"
TWO = Case(
    units={"A": Unit((Segment(0, 100, 0.1, 10),)), "B": Unit((Segment(0, 100, 0.1, 20),))},
    demand={"system": (100,)},
)
MULTIFUEL = 623.8092


@pytest.mark.parametrize("solver", ["highs", "appsi_highs", "scip_direct", "gurobi_direct"])
def test_a_solver_cannot_ignore_the_disjunctions(solver):
    with pytest.raises(dl.InputError, match="transformed=True"):
        pyo.SolverFactory(solver).solve(dl.build("multifuel10").clone())


def test_the_interface_to_knitro_cannot_either():
    from pyomo.contrib.solver.solvers.knitro.utils import KnitroModelData

    with pytest.raises(dl.InputError, match="transformed=True"):
        KnitroModelData(dl.build("multifuel10"))


@pytest.mark.parametrize("name", ["model.lp", "model.nl", "model.mps", "model.gms", "model.bar"])
def test_pyomo_itself_refuses_to_write_the_disjunctions_for_a_solver(name, tmp_path):
    with pytest.raises((ValueError, RuntimeError), match="Disjunct"):
        dl.build("multifuel10").write(str(tmp_path / name))


@pytest.mark.parametrize("formulation", ["hull", "bigm"])
def test_a_transformed_model_suits_any_solver(formulation):
    m = dl.build("multifuel10", formulation, transformed=True)
    assert not list(m.component_data_objects(Disjunction, active=True))
    pyo.SolverFactory("highs").solve(m)
    # Four tangents understate a quadratic by at most c2 (width / 6)², and nothing refines them.
    units = m.case.units.values()
    error = sum(max(s.c2 * ((s.p_max - s.p_min) / 6) ** 2 for s in u.segments) for u in units)
    assert MULTIFUEL - error <= pyo.value(m.total_cost) <= MULTIFUEL
    schedule = {"dispatch": {g: [m.output[g, 1].value] for g in m.units}}
    assert MULTIFUEL <= dl.verify_schedule("multifuel10", schedule).cost <= MULTIFUEL + error


@pytest.mark.slow
@pytest.mark.parametrize("how", ["gdp.hull", "gdp.bigm", "transformed"])
def test_a_model_that_was_transformed_is_still_proven(how):
    m = dl.build("multifuel10", transformed=how == "transformed")
    if how != "transformed":
        pyo.TransformationFactory(how).apply_to(m)
    result = dl.solve(m)
    assert (result.status, result.cost) == ("optimal", pytest.approx(MULTIFUEL))
    assert result.prices.iloc[0, 0] == pytest.approx(dl.solve("multifuel10").prices.iloc[0, 0])


def test_logical_constraints():
    """Each of A's two ranges rules out its free optimum of 75 MW, and the high one is forbidden."""
    m = dl.build(TWO, "tangents")
    m.either = Disjunction(expr=[[m.output["A", 1] <= 55], [m.output["A", 1] >= 90]])
    m.permit, m.other = pyo.BooleanVar(), pyo.BooleanVar()
    high = m.either.disjuncts[1].indicator_var
    m.needs_permit = pyo.LogicalConstraint(expr=high.implies(m.permit))
    m.one_permit = pyo.LogicalConstraint(expr=pyo.atmost(1, m.permit, m.other))
    m.taken = pyo.LogicalConstraint(expr=m.other)
    result = dl.solve(m)
    assert (result.status, result.dispatch.loc[1, "A"]) == ("optimal", pytest.approx(55))
    assert (m.permit.value, m.other.value, high.value) == (False, True, False)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("multifuel10", {}),
        ("multifuel10", {"transformed": True}),
        ("valve3", {}),
        ("loss3", {"formulation": "tangents"}),
        ("uc4", {}),
        ("uc4", {"formulation": "carrion-arroyo"}),
        (FAULTS / "price-above-shed", {"formulation": "ptdf"}),
    ],
)
def test_pickling_before_and_after_a_solve(name, options):
    m, cost = dl.build(name, **options), dl.solve(name).cost
    for _ in range(2):
        m = pickle.loads(pickle.dumps(m))
        result = dl.solve(m)
        assert (result.status, result.cost) == ("optimal", pytest.approx(cost, rel=2e-6))
        assert result.prices is not None


@pytest.mark.parametrize(("money", "power"), [(1, 1), (1e6, 1e-3)])
@pytest.mark.parametrize("solver", ["highs", "ipopt", "scip"])
def test_dual_and_rc_suffixes(solver, money, power):
    """A is held to 60 MW, where its incremental cost is 22 and B's is 28."""
    m = dl.build(restated(TWO, money, power))
    m.dual, m.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    m.floor = pyo.Constraint(expr=m.output["B", 1] >= 40 * power)
    dl.solve(m, solver=solver)
    duals = m.dual[m.balance["system", 1]], m.dual[m.floor]
    assert duals == pytest.approx((22 * money / power, 6 * money / power))
    m.floor.deactivate()
    m.output["A", 1].setub(60 * power)
    dl.solve(m, solver=solver)
    assert m.rc[m.output["A", 1]] == pytest.approx(-6 * money / power)
    assert m.floor not in m.dual


def test_a_suffix_that_would_stay_empty_is_refused():
    m = dl.build(TWO)
    m.slack = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    with pytest.raises(dl.UnsupportedError, match="suffix slack"):
        dl.solve(m)


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize("relax", [False, True])
def test_a_maximised_objective_keeps_its_sign(relax, solver):
    m = dl.build(TWO)
    m.total_cost.deactivate()
    m.cap = pyo.Constraint(expr=m.output["B", 1] <= 80)
    m.most = pyo.Objective(expr=m.output["B", 1], sense=pyo.maximize)
    result = dl.solve(m, relax=relax, solver=solver)
    assert (result.objective, result.bound) == (pytest.approx(80), None)


@pytest.mark.parametrize(
    "domain", [pyo.RangeSet(0, 600, 50), pyo.RangeSet(0.5, 99.5), pyo.Set(initialize=[0, 10, 70])]
)
def test_a_domain_with_holes_is_refused(domain):
    m = dl.build(TWO, "tangents")
    m.blocks = domain
    m.block = pyo.Var(domain=m.blocks)
    m.in_blocks = pyo.Constraint(expr=m.output["A", 1] == m.block)
    with pytest.raises(dl.UnsupportedError, match="block may take only"):
        dl.solve(m)


def test_a_range_of_whole_numbers_is_kept():
    m = dl.build(TWO, "tangents")
    m.blocks = pyo.Var(domain=pyo.RangeSet(0, 12))
    m.in_blocks = pyo.Constraint(expr=m.output["A", 1] == 20 * m.blocks)
    assert dl.solve(m).dispatch.loc[1, "A"] == pytest.approx(80)


def test_a_row_on_a_cost_that_secants_overstate_is_refused():
    exact, linearised = (dl.build(FAULTS / "secants-user-row", segments=n) for n in (None, 2))
    for m in (exact, linearised):
        m.budget = pyo.Constraint(expr=m.running_cost["A", 1] <= 330)
    with pytest.raises(dl.UnsupportedError, match="budget holds a running cost"):
        dl.solve(linearised)
    m = dl.build(FAULTS / "secants-user-row", "tangents")
    m.budget = pyo.Constraint(expr=m.running_cost["A", 1] <= 330)
    assert dl.solve(m).cost == pytest.approx(4381.39, abs=0.01)


def test_a_built_model_goes_on_to_highs_as_its_case_does():
    case = dl.load(FAULTS / "built-model-no-retry")
    m = dl.build(case)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    result, expected = dl.solve(m), dl.solve(case)
    assert (result.status, result.cost) == ("optimal", pytest.approx(expected.cost))
    assert m.output["G0", 1].value == pytest.approx(result.dispatch.loc[1, "G0"])
    assert m.dual[m.balance["system", 1]] == pytest.approx(0.5 * result.prices.iloc[0, 0])


@pytest.mark.parametrize(
    "part",
    ["startup_rebate", "transfer_cost", "startup_cost[A]", "shutdown_cost[B]", "output[A,1]"],
)
def test_any_edited_part_of_the_cost_leaves_no_bound(part):
    units = {
        g: Unit((Segment(0, 100, c1=c1),), startups=(Startup(0, 5),))
        for g, c1 in (("A", 9), ("B", 20))
    }
    m = dl.build(replace(TWO, units=units, problem="commitment"))
    m.find_component(part).expr += 1e-9 * m.on["A", 1]
    result = dl.solve(m)
    assert (result.status, result.bound) == ("feasible", None)


def test_a_row_that_inflates_a_cost_is_a_contradiction():
    """The row is met by a cost variable that rises above the true cost, and binds no output."""
    unit = Unit((Segment(0, 100),), curve=((0, 0), (50, 500), (100, 2000)))
    m = dl.build(Case(units={"A": unit}, demand={"system": (50,)}), slots={"curves": "epigraph"})
    m.dear = pyo.Constraint(expr=m.running_cost["A", 1] >= 900)
    result = dl.solve(m)
    assert (result.status, result.cost, result.bound) == ("feasible", pytest.approx(500), None)
    assert "the bound of 900 is above the verified cost of 500" in result.notes[-1]


@pytest.mark.parametrize("factor", [1e-10, 1, 1e10])
def test_an_added_row_holds_in_any_unit(factor):
    m = dl.build(TWO)
    m.cap = pyo.Constraint(expr=factor * m.output["A", 1] <= factor * 60)
    result = dl.solve(m)
    assert (result.status, result.dispatch.loc[1, "A"]) == ("optimal", pytest.approx(60))
