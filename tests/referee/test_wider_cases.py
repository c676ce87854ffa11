"""Mistakes that need twins, fractions, many segments or a long horizon, each on its first case."""

from dataclasses import replace
from random import Random

import pyomo.environ as pyo
import pytest
from planted_mistakes import _ramps, _startups, _times

import dispatchlab as dl
from dispatchlab.formulations.components import COMPONENTS
from dispatchlab.formulations.cost.terms import charge, lines
from dispatchlab.formulations.curves.segments import convex_curves
from dispatchlab.referee import checking
from dispatchlab.referee.entrant import enter
from dispatchlab.referee.shrinking import shrunk
from dispatchlab.referee.unit_search import unit_search


def first_fault(component, slot, number):
    """On that case of the default check, without the shrinking."""
    assert number < checking.UNIT_CASES
    case = checking._case(slot, 0, number)
    findings = unit_search(
        enter(component, slot, None, None, [case]), case, Random(f"0 {number}"), 1
    )
    return next((found for found in findings if found and not found.only_breaks_symmetry), None)


def times(**changed):
    return lambda m, case: _times(m, **changed)


def rounded_times(m, case):
    _times(m, up=lambda u: max(1, int(case.units["A"].min_up + 0.5)))


def rounded_to_even(m, case):
    _times(m, down=lambda u: max(1, round(case.units["A"].min_down)))


def few_starts(m, case):
    _times(m)
    m.few = pyo.Constraint(expr=sum(m.start["A", :]) <= 12)


def no_ramp_over_midnight(m, case):
    _ramps(m, [t for t in m.periods if t % 24 != 1])


def short_memory(m, case):
    unit = case.units["A"]
    steps = tuple(replace(step, hours_off=min(step.hours_off, 24)) for step in unit.startups)
    _startups(m, replace(case, units={"A": replace(unit, startups=steps)}), shift=0)


def seven_segments(m, case):
    curves = convex_curves(m)
    m.fuel, m.line = pyo.Var(list(curves), m.periods), pyo.ConstraintList()
    for (g, t), cost in m.fuel.items():
        for slope, intercept in lines(curves[g])[:7]:
            m.line.add(cost >= slope * m.output[g, t] + intercept * m.on[g, t])
        charge(m, g, t, cost)


def ordered_in_each_period(m, case):
    _times(m)
    m.order = pyo.Constraint(m.periods, rule=lambda m, t: m.on["A", t] >= m.on["B", t])


def ordered_by_hours(m, case):
    _times(m)
    if len(m.units) == 2 and m.fleet["A"] == m.fleet["B"]:
        m.order = pyo.Constraint(expr=sum(m.on["A", :]) >= sum(m.on["B", :]))


@pytest.mark.parametrize(
    ("component", "slot", "number", "kind"),
    [
        (rounded_times, "min_times", 22, "lets_in"),
        (rounded_to_even, "min_times", 23, "lets_in"),
        (ordered_in_each_period, "min_times", 24, "cuts_off"),
        # The twins are both on at first, but the second must stay on for longer.
        (ordered_by_hours, "min_times", 26, "cuts_off"),
        (few_starts, "min_times", 27, "cuts_off"),
        (no_ramp_over_midnight, "ramping", 28, "lets_in"),
        (times(up=lambda u: min(u.min_up, 24)), "min_times", 29, "lets_in"),
        (times(down=lambda u: min(u.min_down, 24)), "min_times", 30, "lets_in"),
        (short_memory, "startup", 30, "overcharges"),
        (seven_segments, "curves", 1, "undercharges"),
    ],
)
def test_a_mistake_is_caught(component, slot, number, kind):
    assert first_fault(component, slot, number).kind == kind


def only_case(monkeypatch, slot, number):
    case = checking._case(slot, 0, number)
    checking._samples(slot)
    monkeypatch.setattr(checking, "_case", lambda *_: case)


def test_a_row_that_only_breaks_symmetry_passes_with_a_note(monkeypatch):
    only_case(monkeypatch, "min_times", 24)
    verdict = dl.check(ordered_by_hours, "min_times", cases=1, tightness=False)
    assert verdict.passed and "It breaks symmetry" in str(verdict)


def test_the_report_says_who_refuses_a_case(monkeypatch):
    def without_factors(m, case):
        if len(m.periods) == 1:
            raise dl.UnsupportedError("it needs two periods")
        COMPONENTS["startup"]["matching"](m, case)
        m._context.has_start_factors = False

    cases = [checking._case("startup", 0, number) for number in (0, 1, 19)]
    checking._samples("startup")
    monkeypatch.setattr(checking, "_case", lambda slot, seed, number: cases[number])
    verdict = dl.check(without_factors, "startup", cases=3, tightness=False)
    assert verdict.passed and "but cannot be used on 2 of the cases" in str(verdict).splitlines()[0]
    own, ours = verdict.notes
    assert "the component refuses them (1): it needs two periods" in own
    assert "dispatchlab refuses" in ours and "start_factor" in ours


@pytest.mark.parametrize("number", [22, 26, 29, 30])
def test_shrinking_never_comes_back_to_a_case(number):
    """A fault that needs a long time invites rounding 19 up to 20, and lowering 20 to 19."""
    case = checking._case("min_times", 0, number)
    case = replace(case, units={g: replace(u, min_up=26) for g, u in case.units.items()})
    taken = [case]

    def will_do(simpler):
        if all(unit.min_up > 12 for unit in simpler.units.values()):
            assert simpler not in taken
            taken.append(simpler)
        return taken[-1] is simpler

    assert [unit.min_up for unit in shrunk(case, will_do).units.values()] == [13]


@pytest.mark.slow
def test_limits_on_starts_are_stronger_than_limits_on_the_status():
    """on[t] − on[t − 1] is start[t] − stop[t], so the row on start[t] alone implies the other."""
    assert dl.check("separate", cases=10).tightness["simple"].relation == "stronger"
