from dataclasses import replace

import pandas as pd
import pyomo.environ as pyo
import pytest

import dispatchlab as dl
from dispatchlab.course import check, four_towns, island, table, three_plants, windy_day
from dispatchlab.course.exercises import EXERCISES
from dispatchlab.course.figures import Number, NumberForEach
from dispatchlab.formulations.commitment.limits.separate import separate
from dispatchlab.formulations.commitment.min_times.aggregated import aggregated
from dispatchlab.formulations.commitment.min_times.carrion_arroyo import carrion_arroyo
from dispatchlab.formulations.commitment.min_times.rajan_takriti import rajan_takriti

FIGURES = [
    n for n, exercise in EXERCISES.items() if isinstance(exercise.judge, Number | NumberForEach)
]


@pytest.fixture
def verdict(capsys):
    def checked(number, answer):
        check(number, answer)
        return capsys.readouterr().out

    return checked


@pytest.mark.slow
@pytest.mark.parametrize("number", FIGURES)
def test_an_answer_one_percent_off_gets_a_hint_and_not_the_answer(number, verdict):
    judge, hint = EXERCISES[number]
    right = judge.reference()
    if isinstance(judge, NumberForEach):
        name = next(iter(right))
        said = verdict(number, {**right, name: 1.01 * right[name]})
        assert f"{len(right) - 1} of the {len(right)} right" in said
    else:
        said = verdict(number, 1.01 * right + judge.tolerance)
        assert f"{right:.10g}"[:4] not in said
    assert "not quite" in said and hint in said


def test_likely_mistakes_are_rejected(verdict):
    assert "not quite" in verdict("1.1", dl.solve("wood3").prices.iloc[0, 0])
    assert "not quite" in verdict("1.4", dl.solve("wood3").cost)
    assert "not quite" in verdict(
        "2.4", dl.solve("loss6", formulation="linearised", segments=4).cost
    )
    assert "not quite" in verdict("3.1", dl.solve("multifuel10").fuel.loc[1])
    assert "not quite" in verdict("3.3", dl.solve("multifuel10").cost)
    assert "not quite" in verdict("5.1", dl.solve("area4").prices.loc[1])
    assert "not quite" in verdict("5.3", dl.solve("area4").cost)


def test_likely_mistakes_about_storage_are_rejected(verdict):
    def cost(**changes):
        case = windy_day()
        battery = replace(case.storage["battery"], **changes)
        return dl.solve(replace(case, storage={"battery": battery})).cost

    for price in (45 + 6, 45 / 0.9 + 6, 45 / 0.81, (45 + 6) / 0.81, 45 * 0.81 + 6):
        assert "not quite" in verdict("8.1", price)
    larger, burning = cost(energy_max=100), cost(energy_max=100, simultaneous=True)
    for saving in (larger, larger - cost(), cost() - burning, cost(simultaneous=True) - burning):
        assert "not quite" in verdict("8.2", saving)


@pytest.mark.slow
def test_likely_mistakes_about_emission_are_rejected(verdict):
    free, loose, capped = (dl.solve(windy_day(), emission_cap=cap) for cap in (None, 1600, 1350))
    mean = (capped.cost - free.cost) / (free.emission - capped.emission)
    for price in (mean, loose.emission_shadow_price, -capped.emission_shadow_price):
        assert "not quite" in verdict("8.3", price)
    free, loose, capped = (dl.solve(three_plants(), emission_cap=cap) for cap in (None, 40, 33))
    assert "not quite" in verdict("8.4", capped.emission_shadow_price)
    for other in (free, loose):
        chord = (capped.cost - other.cost) / (other.emission - capped.emission)
        assert "not quite" in verdict("8.4", chord)


def test_likely_mistakes_about_security_are_rejected(verdict):
    for east, west in [(0.5, 0.5), (0.4, 0.6), (-0.6, -0.4), (0.3, 0.2)]:
        assert "not quite" in verdict("9.1", {"NE": east, "ES": east, "NW": west, "WS": west})
    case = four_towns()
    secure = dl.solve(case, contingencies="all")
    for result in (dl.solve(case), secure):
        assert "not quite" in verdict("9.2", result.prices.loc[1])
    # One line of twice the size fails whole, whereas two circuits fail one at a time.
    ties = [replace(t, limit=300, reactance=0.05) if t.name == "NW" else t for t in case.ties]
    merged = dl.solve(replace(case, ties=tuple(ties)), contingencies="all")
    assert "not quite" in verdict("9.3", secure.cost - merged.cost)
    soft = dl.solve(case, contingencies="all", overload_price=60)
    for cost in (secure.cost, soft.cost - soft.cost_breakdown["overload"]):
        assert "not quite" in verdict("9.4", cost)


@pytest.mark.parametrize("number", ["1.1", "1.2", "7.1", "13.1"])
@pytest.mark.parametrize("answer", ["nine", float("nan"), [1, 2], {"1": None}, pd.DataFrame()])
def test_an_answer_of_the_wrong_kind_is_explained(number, answer, verdict):
    said = verdict(number, answer)
    assert "The answer should be" in said or "Give a dict" in said


def test_units_may_be_named_by_numbers(verdict):
    outputs = dl.solve("wood3", demand=1150).dispatch.loc[1]
    assert "well done" in verdict("1.2", {int(g): round(mw, 1) for g, mw in outputs.items()})


def test_any_right_wording_of_minimum_times_passes(verdict):
    assert "well done" in verdict("7.1", aggregated)
    assert "well done" in verdict("7.2", carrion_arroyo)


def without_down_time(m, case):
    rajan_takriti(m, case)
    m.minimum_down_time.deactivate()


def with_one_start(m, case):
    rajan_takriti(m, case)
    m.one_start = pyo.Constraint(m.units, rule=lambda m, g: sum(m.start[g, :]) <= 1)


@pytest.mark.parametrize(
    ("number", "component", "objection"),
    [
        ("7.1", lambda m, case: None, "allow the illegal"),
        ("7.1", without_down_time, "allow the illegal"),
        ("7.1", with_one_start, "forbid the legal"),
        ("7.2", rajan_takriti, "With status=one-binary it fails"),
    ],
)
def test_wrong_minimum_times_are_rejected(number, component, objection, verdict):
    assert objection in verdict(number, component)


@pytest.mark.slow
def test_limits_must_be_right_and_tighter_than_separate_rows(verdict):
    assert "lets in" in verdict("13.2", lambda m, case: None)
    assert "never above that of separate" in verdict("13.2", lambda m, case: separate(m, case))


def test_unknown_names_are_refused():
    with pytest.raises(dl.InputError, match="no exercise"):
        check("9.9", 1)
    with pytest.raises(dl.InputError, match="no table 'ties'"):
        table(island(), "ties")
