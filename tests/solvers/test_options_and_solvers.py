import signal
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from random_cases import commitment_case, dispatch_case

import dispatchlab as dl
from dispatchlab.case import Case, Segment, Unit
from dispatchlab.formulations.selection import presets_for
from dispatchlab.solvers import catalogue
from dispatchlab.solvers.clock import Clock
from dispatchlab.solvers.compiler import compile_model
from dispatchlab.solvers.convexity import dual_bound
from dispatchlab.solvers.highs import Highs
from dispatchlab.solvers.request import Request
from dispatchlab.solvers.shrinking_secants import solve_by_secants


@pytest.mark.parametrize(
    ("case", "options", "message"),
    [
        ("wood3", {"formulation": "hul"}, "did you mean 'hull'"),
        ("wood3", {"formulation": "tight"}, "is for unit commitment"),
        ("wood3", {"slots": {"ramping": "damci-kurt"}}, "is for unit commitment"),
        ("uc4", {"slots": {"ramp": "damci-kurt"}}, "did you mean 'ramping'"),
        ("uc4", {"slots": {"cost": "epigraph"}}, "belongs to the slot curves"),
        ("uc4", {"slots": {"limits": "nowhere.py:mine"}}, "cannot load"),
        ("uc4", {"formulation": "tight", "slots": {"status": "one-binary"}}, "start and stop"),
        (
            "uc4",
            {"formulation": "carrion-arroyo", "slots": {"startup": "matching"}},
            "start and stop",
        ),
        ("uc4", {"formulation": "exact", "solver": "highs"}, "this model is MIQP"),
        ("loss3", {"formulation": "exact", "solver": "highs"}, "this model is QCP"),
        ("valve3", {"formulation": "exact", "solver": "ipopt"}, "neither linear nor quadratic"),
        ("wood3", {"formulation": "exact", "segments": 4}, "segments belong to"),
        ("wood3", {"formulation": dl.Formulation(network="ptdf")}, "lines with a reactance"),
        ("wood3", {"formulation": 3}, "formulation must be"),
        ("wood3", {"slots": "cost=exact"}, "slots must be"),
        ("wood3", {"relax": "no"}, "relax must be"),
        ("wood3", {"segments": 0}, "segments must be"),
        ("wood3", {"solver": "hihgs"}, "did you mean 'highs'"),
        ("wood3", {"solver": "ipopt", "seed": 1}, "no option seed"),
        ("wood3", {"solver": "scip", "threads": 2}, "no option threads"),
        ("wood3", {"method": "ccf", "solver": "highs"}, "solver cannot be given"),
        ("wood3", {"method": "ccf", "seed": 0}, "seed cannot be given"),
        ("wood3", {"gap": float("nan")}, "gap must be"),
        ("wood3", {"time_limit": 0}, "time_limit must be"),
        ("wood3", {"timelimit": 5}, "did you mean 'time_limit'"),
        ("wood3", {"efficiency": True}, "unit 1 has none"),
    ],
)
def test_refusals(case, options, message):
    with pytest.raises(dl.InputError, match=message):
        dl.solve(case, **options)


def test_a_missing_solver_gives_the_install_command(monkeypatch):
    monkeypatch.setattr(catalogue, "is_installed", lambda name: name == "highs")
    for options in ({"solver": "scip"}, {"formulation": "exact"}):
        with pytest.raises(dl.UnsupportedError, match=r'pip install ".\[scip\]"'):
            dl.solve("multifuel10", **options)


@pytest.mark.parametrize("solver", ["appsi_highs", "scip_direct"])
def test_any_pyomo_solver_by_name(solver):
    result = dl.solve("multifuel10", solver=solver)
    assert (result.solver, result.status) == (solver, "optimal")
    assert result.cost == pytest.approx(623.8092, rel=1e-6)
    assert dl.solve("wood3", solver=solver).cost == pytest.approx(8194.3561)


@pytest.mark.slow
def test_thread_counts_may_differ_between_solves():
    assert [dl.solve("valve3", threads=n).status for n in (1, 2, 1)] == ["optimal"] * 3


def test_a_misspelt_highs_option_is_an_error():
    with pytest.raises(ValueError, match="no option"):
        Highs(compile_model(dl.build("wood3")).program).set(time_limt=1.0)


def test_an_untransformed_disjunction_does_not_compile():
    with pytest.raises(dl.UnsupportedError, match="Disjunct"):
        compile_model(dl.build("multifuel10"))


def ramp_coupled(seed):
    random = np.random.default_rng(seed)
    units = {
        str(g): Unit(
            (
                Segment(
                    10, 100, float(random.choice([0, 0.01, 0.05])), int(random.integers(10, 14))
                ),
            ),
            ramp_up=12,
            ramp_down=12,
        )
        for g in range(8)
    }
    demand = 400 + np.cumsum(random.uniform(-70, 70, 6))
    return Case(units=units, demand={"system": demand.clip(100, 750).tolist()})


@pytest.mark.parametrize("seed", range(10))
def test_both_qp_routes_agree_with_ipopt(seed):
    case = ramp_coupled(seed)
    cost, program = dl.solve(case, solver="ipopt").cost, compile_model(dl.build(case)).program
    by_secants = solve_by_secants(program, Request(Clock(60)))
    assert dl.solve(case, solver="highs", gap=1e-9).status == "optimal"
    assert program.objective(by_secants.x) == pytest.approx(cost, rel=1e-9)


def test_wrong_duals_still_give_a_bound():
    program, random = compile_model(dl.build("wood3")).program, np.random.default_rng(0)
    for _ in range(50):
        x, price = random.uniform(0, 600, 3), random.uniform(7, 11, 1)
        assert dual_bound(program, x, price) <= 8194.35613
    assert dual_bound(program, x, np.array([9.14826])) == pytest.approx(8194.3561)


def test_ipopt_claims_no_bound_where_losses_are_not_convex():
    units = {g: Unit((Segment(10, 90, 0, c1),)) for g, c1 in (("A", -2), ("B", -2.01))}
    case = Case(units=units, demand={"system": (80,)}, loss_b=((2e-3, 0), (0, 2e-3)))
    local, proven = dl.solve(case, solver="ipopt"), dl.solve(case)
    assert (local.status, local.bound) == ("feasible", None)
    assert (proven.status, proven.solver) == ("optimal", "highs")
    assert proven.cost <= local.cost + 1e-6


@pytest.mark.parametrize("solver", ["highs", "ipopt", "scip"])
def test_infeasible_from_every_solver(solver):
    result = dl.solve("loss3", demand=840, solver=solver)
    assert (result.status, result.cost) == ("infeasible", None)
    assert "period 1: supply falls short of demand and losses" in result.diagnosis[0]


@pytest.mark.parametrize(
    "seed", [s for s in range(20) if "hull" in presets_for(dispatch_case(s))][:6]
)
def test_the_hull_is_pyomos(seed):
    def pyomo_hull(m, case):
        pyo.TransformationFactory("gdp.hull").apply_to(m)

    case = replace(dispatch_case(seed), shed_price=90)
    ours, theirs = (
        dl.solve(case, slots={"disjunction": d}, segments=3, relax=True)
        for d in ("hull", pyomo_hull)
    )
    assert ours.bound == pytest.approx(theirs.bound)


def test_the_hull_is_tighter_than_big_m():
    hull, big_m = (dl.solve("multifuel10", formulation=f, relax=True) for f in ("hull", "bigm"))
    assert (hull.status, hull.cost, hull.dispatch) == ("relaxation", None, None)
    assert big_m.bound < 0.9 * hull.bound <= 0.9 * 623.80916


# These pin what each formulation gives, so that a lost or weakened row shows.
# The case's optimum is 68,049.
LP_BOUNDS = {
    "extended": 67740.275,
    "super-tight": 67677.575,
    "tight": 67671.760,
    "random2": 67671.382,
    "ostrowski-tighter": 67646.221,
    "ostrowski": 67646.221,
    "compact": 67634.632,
    "random1": 67634.632,
    "knueven": 67584.740,
    "ostrowski-up-down": 67475.562,
    "morales-espana": 67345.234,
    "pglib": 67331.544,
    "arroyo-conejo": 66941.146,
    "one-binary": 66246.425,
    "atakan": 65541.150,
    "carrion-arroyo": 63103.311,
}


@pytest.mark.parametrize("preset", LP_BOUNDS)
def test_lp_bound_of_each_preset(preset):
    case = commitment_case(3, units=8, periods=12)
    assert dl.solve(case, formulation=preset, relax=True).bound == pytest.approx(LP_BOUNDS[preset])


def test_ctrl_c_returns_the_best_verified_schedule():
    pressed = []

    def press_once(seconds, cost, bound):
        if cost is not None and not pressed:
            pressed.append(cost)
            signal.raise_signal(signal.SIGINT)

    result = dl.solve("valve13", demand=1800, plain=True, progress=press_once)
    assert (result.status, result.interrupted, result.cost) == ("feasible", True, pressed[0])
    assert result.bound < 17963.8292 <= result.cost
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_no_time_gives_no_solution():
    result = dl.solve("kazarlis10", time_limit=1e-6)
    assert (result.status, result.cost) == ("no_solution", None)


def test_the_trace_only_closes_in():
    trace = dl.solve("valve3").trace
    costs, bounds = ([p[k] for p in trace if p[k] is not None] for k in (1, 2))
    assert (costs, bounds) == (sorted(costs, reverse=True), sorted(bounds))
    assert costs[-1] == pytest.approx(8234.0717)
