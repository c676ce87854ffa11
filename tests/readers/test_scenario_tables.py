"""Scenarios and statuses as people write them, against costs worked out by hand."""

import pandas as pd
import pytest

import dispatchlab as dl

TABLES = {
    "units": "unit,p_min,p_max,c1,c0,min_up\nA,0,50,10,0,1\nB,20,60,20,600,1\nC,0,100,200,0,1",
    "demand": "period,scenario,demand\n1,low,40\n2,low,40\n1,high,100\n2,high,100",
    "scenarios": "scenario,probability\nlow,0.8\nhigh,0.2",
}
# With A and B on, an hour costs 1,200 at 40 MW and 2,100 at 100 MW.
BOTH_ON = 2 * (0.8 * 1200 + 0.2 * 2100)


@pytest.fixture
def load(tmp_path):
    def load(**tables):
        (folder := tmp_path / "case").mkdir(exist_ok=True)
        for name, rows in (TABLES | tables).items():
            (folder / f"{name.replace('__', '-')}.csv").write_text(rows)
        return dl.load(folder)

    return load


@pytest.mark.parametrize(
    ("table", "rows", "fault"),
    [
        ("scenarios", "scenario,probability\nlow,80\nhigh,20", "row 2.*write 80%"),
        ("scenarios", "scenario,probability\nlow,0.666\nhigh,0.333", "such as 1/3"),
        ("scenarios", "scenario,probability\nlow,1/0\nhigh,1", "'1/0' is not a fraction"),
        ("scenarios", "scenario,probability\nlow,.4\nmid,.4\nhigh,.2", "no rows in scenario 'mid'"),
        (
            "demand",
            "period,scenario,demand\n0,low,4\n1,low,4\n1,high,9\n2,high,9",
            r"period 0 is missing \(in scenario 'high'",
        ),
        (
            "demand",
            "period,scenario,demand\n1,low,4\n2,low,4\n1,high,9",
            "demand.csv: the number of periods is 1 in scenario 'high', and 2 in 'low'",
        ),
        (
            "demand",
            "period,scenario,demand\n2024-01-01 00:00,low,4\n2024-01-02 00:00,high,9",
            "demand.csv: the first period is 2024-01-02",
        ),
        ("scenarios", "scenario,probability\nlow,.8\nhigh,.2\nTotal,1", "row 4.*row of totals"),
        (
            "demand",
            "scenario,period,demand\nlow,1,4\n,2,4\nhigh,1,9\n,2,9",
            "row 5, column scenario: is empty, so this row and row 3 hold in all",
        ),
        ("demand", "period,low,high\n1,40,100", "a column for each scenario: give each"),
        ("units", "unit,scenario,p_max,c1\nA,low,9,1\nA,high,9,2", "same in all.*requirements$"),
        ("renewables", "unit,scenario,p_max\nW,low,9", "unit 'W' has no rows in scenario 'high'"),
    ],
)
def test_a_fault_has_its_place_and_cure(table, rows, fault, load):
    with pytest.raises(dl.InputError, match=fault):
        load(**{table: rows})


def test_a_probability_may_be_a_ratio(load):
    case = load(scenarios="scenario,probability\nlow,2/3\nhigh,1 / 3")
    assert [own.probability for own in case.scenarios.values()] == [2 / 3, 1 / 3]


def test_scenarios_that_nothing_tells_apart_are_noted(load):
    assert not load().notes
    assert "they are all the same" in load(demand="demand\n40\n50").notes[0]
    wind = "period,low,high\n1,5,6\n2,5,6"
    with pytest.raises(dl.InputError, match="has a column for each scenario"):
        load(renewables__p_max=wind)


def test_a_table_numbers_its_periods_once_for_all_scenarios(load):
    case = load(profiles="unit,period,scenario,p_max\nA,0,low,7\nA,1,low,8\nA,1,high,9")
    highs = [case.scenario(s).units["A"].profile.p_max for s in case.scenarios]
    assert highs == [(7, 8), (None, 9)]


def test_an_empty_cell_of_a_wide_table_is_that_of_all_scenarios(load):
    rows = "period,scenario,V,W\n1,,5,6\n2,,7,8\n2,high,1,"
    high = load(renewables__p_max=rows, renewables__c1=rows).scenario("high").renewables
    assert [(own.p_max, own.c1) for own in high.values()] == [((5, 1),) * 2, ((6, 8),) * 2]


@pytest.mark.parametrize(
    "rows",
    [
        "period,A,B,C\n1,True,True,False\n2,yes,on,off",
        "period,A,B,C\n1,1,1,0\n2,1,1,0",
        "unit,period,on\nA,1,1\nA,2,1\nB,1,1\nB,2,1\nC,1,0\nC,2,0",
    ],
)
def test_statuses_alone_are_tried_or_told_from_outputs(rows, load, tmp_path):
    (file := tmp_path / "on.csv").write_text(rows)
    case = load()
    assert dl.verify_schedule(case, file).cost == pytest.approx(BOTH_ON)
    try:
        said = dl.verify_schedule(case, file, scenario="low").notes[-1]
    except dl.InputError as error:
        said = str(error)
    assert "--redispatch" in said


def test_a_frame_of_booleans_holds_statuses(load):
    on = pd.DataFrame({"A": [True] * 2, "B": [True] * 2, "C": [False] * 2})
    assert dl.verify_schedule(load(), on).cost == pytest.approx(BOTH_ON)


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("unit,period,on\nA,1,1\nA,2,", "row 3, column on: is empty, and has no default$"),
        ("unit,period,on\nA,1,1\nA,2,0.5", r"row 3, column on: '0.5' must be 0 or 1 \(.*\)$"),
        ("period,A,B,C\n1,yes,yes,no\n2,yes,maybe,no", "row 3, column B: 'maybe' must be 0 or 1"),
        ("unit,1,2\nA,1,1\nB,1,1\nC,0,0", "give the columns unit, period and on"),
    ],
)
def test_a_fault_in_the_statuses_is_named(rows, fault, load, tmp_path):
    (file := tmp_path / "on.csv").write_text(rows)
    with pytest.raises(dl.InputError, match=fault):
        dl.verify_schedule(load(), file, redispatch=True)
