import json
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from planted_mistakes import MISTAKES, right_ramps

import dispatchlab as dl
from dispatchlab.formulations.components import COMPONENTS
from dispatchlab.formulations.selection import slots_needed

BUILT_IN = [(slot, name) for slot, names in COMPONENTS.items() for name in names]


def cost_in_the_model(case, slots, document):
    """With the schedule's outputs as plain rows, by Pyomo's own HiGHS. None if it is infeasible."""
    m = dl.build(case, slots=slots, transformed=True)
    m.held = pyo.ConstraintList()
    for g, t in m.units * m.periods:
        m.held.add(pyo.inequality(-1e-6, m.output[g, t] - document["dispatch"][g][t - 1], 1e-6))
        if case.problem == "commitment":
            m.held.add(m.on[g, t] == int(document["commitment"][g][t - 1]))
        for s, series in (document["storage"] or {}).items():
            m.held.add(m.charge[s, t] == series["charge"][t - 1])
    solved = pyo.SolverFactory("highs").solve(m, load_solutions=False)
    return solved.problem.upper_bound if pyo.check_optimal_termination(solved) else None


@pytest.mark.slow
@pytest.mark.parametrize("name", MISTAKES)
def test_a_planted_mistake_is_caught_and_its_folder_shows_it(name, tmp_path):
    component, slot, kind, row, rule = MISTAKES[name]
    verdict = dl.check(component, slot, out=tmp_path, time_limit=30)
    fault = verdict.fault
    assert not verdict.passed and verdict.finished
    assert (fault.kind, fault.rows[0].name) == (kind, row)

    case = dl.load(tmp_path)
    truth = dl.verify_schedule(case, tmp_path / "schedule.json")
    assert [violation.rule for violation in truth.violations[:1]] == ([rule] if rule else [])
    slots = {k: v for k, v in verdict.companions.items() if k in slots_needed(case)}
    document = json.loads((tmp_path / "schedule.json").read_text())
    charged = cost_in_the_model(case, {**slots, slot: component}, document)
    assert (charged is None) == (kind == "cuts_off")
    if kind.endswith("charges"):
        assert np.sign(round(charged - truth.cost)) == (1 if kind == "overcharges" else -1)


def test_a_fault_is_shrunk_to_what_it_needs_and_its_row_is_measured():
    fault = dl.check(MISTAKES["start_within_a_ramp"].component, "ramping").fault
    (unit,) = fault.case.units.values()
    assert len(fault.case.periods) == 2 and not any(fault.case.reserve)
    assert replace(type(unit)(unit.segments), ramp_up=unit.ramp_up) == replace(
        unit, initial_hours=float("inf")
    )
    first, second = fault.schedule.dispatch["A"]
    (row,) = fault.rows
    assert (first, row.index) == (0, ("A", 2))
    assert row.excess == second - unit.p_min - unit.ramp_up > 0


def test_a_fixed_variable_is_named():
    def never_at_the_end(m, case):
        right_ramps(m, case)
        m.start[:, m.periods.last()].fix(0)

    fault = dl.check(never_at_the_end, "ramping").fault
    assert [(row.name, row.index, row.excess) for row in fault.rows] == [("start", ("A", 1), 1)]


def test_a_status_that_may_be_a_fraction_is_caught():
    def fractions(m, case):
        COMPONENTS["status"]["one-binary"](m, case)
        m.on.domain = pyo.UnitInterval

    assert dl.check(fractions, "status").fault.kind in ("lets_in", "undercharges")


@pytest.mark.slow
@pytest.mark.parametrize(("share", "kind"), [(1, None), (2, "cuts_off")])
def test_a_row_that_reads_the_demand_is_judged_on_the_true_demand(share, kind):
    def with_capacity(m, case):
        right_ramps(m, case)

        @m.Constraint(m.periods)
        def enough(m, t):
            need = share * case.demand["system"][t - 1] + sum(case.reserve[t - 1 : t])
            return sum(case.units[g].p_max * m.on[g, t] for g in m.units) >= need

    fault = dl.check(with_capacity, "ramping", cases=4).fault
    assert (fault and fault.kind) == kind


@pytest.mark.slow
@pytest.mark.parametrize(("slot", "name"), BUILT_IN)
def test_every_built_in_component_passes(slot, name):
    if name == "exact":
        pytest.importorskip("pyscipopt")
    verdict = dl.check(name, slot, cases=2, tightness=False)
    assert verdict.passed and verdict.cases == 2 and verdict.schedules >= 10, verdict


@pytest.mark.slow
def test_known_relations_of_tightness():
    """Rajan and Takriti's rows are the convex hull of the minimum times, and sums are weaker."""
    tight = dl.check("rajan-takriti", cases=10).tightness
    assert tight["aggregated"].relation == "stronger"
    loose = dl.check("aggregated", cases=10).tightness
    assert loose["rajan-takriti"].relation == loose["the hull"].relation == "weaker"
    assert loose["rajan-takriti"].weaker == tight["aggregated"].stronger
    assert dl.check("bigm", cases=1).tightness["hull"].relation == "weaker"
    assert dl.check("ptdf", cases=1).tightness["angle"].relation == "equal"


def test_a_wrong_companion_is_not_the_components_fault():
    slots = {"ramping": MISTAKES["start_within_a_ramp"].component}
    with pytest.raises(dl.InputError, match=r"a companion is at fault.*check start_within_a_ramp"):
        dl.check("aggregated", "min_times", slots=slots)


def test_a_status_that_the_schedule_does_not_imply_is_shown():
    def not_in_the_last_period(m, case):
        COMPONENTS["min_times"]["rajan-takriti"](m, case)
        for row in (*m.minimum_up_time.values(), *m.minimum_down_time.values()):
            if row.index()[1] == len(m.periods) > 1:
                row.deactivate()

    fault = dl.check(not_in_the_last_period, "min_times").fault
    shown = {row.name: row.expression for row in fault.rows}
    assert fault.kind == "lets_in"
    assert shown["start"] == shown["stop"] == "the model has 1, where the schedule has 0"
