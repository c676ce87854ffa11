"""A cost that is left empty is refused, unless the user says what it stands for."""

import json

import pandas as pd
import pytest
from command_line import run
from test_table_faults import faults, read

import dispatchlab as dl
from dispatchlab.readers import write_case
from dispatchlab.readers.json_case import case_of_tables

FORGOTTEN = "unit,p_max,c1|G1,100,20|G2,200,30|G3,120,"
FORMAT_1 = 'format = 1\nproblem = "dispatch"'


def prices(case):
    return [segment.c1 for unit in case.units.values() for segment in unit.segments]


def test_the_option_cures_the_refusal(tmp_path):
    (tmp_path / "u.csv").write_text(FORGOTTEN.replace("|", "\n"))
    with pytest.raises(dl.InputError, match=r"row 4, column c1: .*'G3'.*add: --empty-cost 0"):
        dl.load(tmp_path / "u.csv", demand=150)
    for price, cost in (("0", 30 * 20), ("25", 100 * 20 + 50 * 25)):
        done = run("solve", tmp_path / "u.csv", "--demand", 150, "--empty-cost", price, "--json")
        assert json.loads(done.stdout)["cost"] == pytest.approx(cost)


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"units": FORGOTTEN}, [20, 30, 7]),
        ({"units": "unit,p_max,c1|A,100,|B,100,"}, [7, 7]),
        ({"units": "unit,p_max,c1|A,100,5|B,10"}, [5, 7]),
        ({"units": "unit,p_max,c1,c0|A,100,20,5|B,90,,5"}, [20, 7]),
        ({"units": "unit,p_max,c1,c0|A,100,,5|B,90,,6"}, [7, 7]),
        ({"units": "unit,p_max,c2,c1|A,100,0.1,20|B,90,0.1,"}, [20, 7]),
        ({"units": "unit,p_max,c2|A,100,0.1|B,90,"}, [0, 7]),
        ({"units": "unit,fuel,p_min,p_max,c1|A,coal,0,50,20|A,oil,50,90,"}, [20, 7]),
        ({"units": "unit,p_max,heat_rate,fuel_price|A,100,9,2|B,90,,2"}, [18, 7]),
        ({"units": "unit,p_max,heat_rate,fuel_price|A,100,9,2|B,90,,"}, [18, 7]),
        ({"units": "unit,p_max,cost_equation|A,100,5 + 3P|B,90,"}, [3, 7]),
        ({"units": "unit,p_max|A,100|B,90", "curves": "unit,mw,cost|A,0,0|A,100,9"}, [0, 7]),
    ],
)
def test_each_way_to_leave_a_cost_empty(tmp_path, tables, expected):
    (fault,) = faults(tmp_path, **tables)
    assert "no cost per MWh" in fault and fault.endswith("add: --empty-cost 0")
    assert prices(read(tmp_path, **tables, case="empty_cost = 7")) == expected


@pytest.mark.parametrize(
    ("units", "expected"),
    [
        ("unit,p_max,c2,c1,c0|A,100,0.1,20,5|B,90,,0,", [20, 0]),
        ("unit,p_max,c1,heat_rate,fuel_price|A,100,,9,2|B,90,3,,", [18, 3]),
        ("unit,p_max,heat_rate,fuel_price|A,100,9,2|B,90,0,", [18, 0]),
        ("unit,p_max,e1|A,100,1|B,90,2", [0, 0]),
    ],
)
def test_costs_that_are_not_in_doubt(tmp_path, units, expected):
    assert prices(read(tmp_path, units=units)) == expected


@pytest.mark.parametrize(
    "tables",
    [
        {"renewables": "unit,period,p_max,c1|Import,1,9,40|Import,2,9,|Sun,1,5,|Sun,2,5,"},
        {
            "renewables": "unit,p_max|Import,9|Sun,5",
            "renewables-c1": "period,Import,Sun|1,40,|2,,",
        },
    ],
)
def test_a_gap_among_the_prices_of_a_renewable(tmp_path, tables):
    tables = {**tables, "demand": "demand|5|6"}
    (fault,) = faults(tmp_path, **tables)
    assert "row 3" in fault and "for unit 'Import':" in fault
    plants = read(tmp_path, **tables, case="empty_cost = 7").renewables
    assert (plants["Import"].c1, plants["Sun"].c1) == ((40, 7), ())


@pytest.mark.parametrize(("heading", "upkeep"), [("VOM", 0), ("c1", 2)])
def test_empty_fuel_beside_a_cost_that_comes_on_top_of_it(tmp_path, heading, upkeep):
    units = f"unit,p_max,{heading},heat_rate,fuel_price|A,100,{upkeep},4,2|B,100,2,"
    assert "row 3, column heat_rate: is empty" in faults(tmp_path, units=f"{units},")[0]
    assert prices(read(tmp_path, units=f"{units}0,")) == [8 + upkeep, 2]


@pytest.mark.parametrize(
    ("name", "whole"),
    [
        ("profiles", "unit,period,c1_extra|B,1,30|B,2,30"),
        ("profiles", "unit,period,c1_extra|B,1,30|B,,30"),
        ("profiles-c1_extra", "period,B|1,30|2,30"),
    ],
)
def test_a_profile_may_price_every_period(tmp_path, name, whole):
    tables = {"units": "unit,p_max,c1|A,100,10|B,100,", "demand": "demand|50|150"}
    case = read(tmp_path, **tables, **{name: whole})
    assert dl.solve(case).cost == pytest.approx(150 * 10 + 50 * 30)
    assert "no cost per MWh" in faults(tmp_path, **tables, **{name: whole.rpartition("|")[0]})[0]


def test_a_missing_value_in_a_frame():
    units = pd.DataFrame({"p_max": [100, 90], "c1": [20, float("nan")]})
    with pytest.raises(dl.InputError, match=r"add: empty_cost=0$"):
        dl.Case.from_frames(units, 50)
    assert prices(dl.Case.from_frames(units, 50, empty_cost=0)) == [20, 0]
    with pytest.raises(dl.InputError, match="empty_cost"):
        dl.Case.from_frames(units, 50, empty_cost=float("nan"))


def test_an_export_of_format_1_leaves_its_zeros_empty(tmp_path):
    units = "unit,p_min,p_max,c2,c1,c0|A,0,100,,20,|B,0,90,,,|C,0,80,0.1,,5"
    assert prices(read(tmp_path, units=units, case=FORMAT_1)) == [20, 0, 0]
    rows = [[cell or None for cell in row.split(",")] for row in units.split("|")]
    tables = {"settings": {"format": 1}, "units": rows, "demand": [["demand"], [5]]}
    assert prices(case_of_tables(tables, "result", "saved", [])) == [20, 0, 0]
    for typed in (FORGOTTEN, f"{units}|D,0,70,,0,"):
        assert "no cost per MWh" in faults(tmp_path, units=typed, case=FORMAT_1)[0]


def test_a_unit_that_is_added_to_an_export_needs_its_cost(tmp_path):
    write_case(dl.load("wood3"), tmp_path / "export")
    with (tmp_path / "export/units.csv").open("a") as units:
        units.write("new,0,55,,,\n")
    with pytest.raises(dl.InputError, match="no cost per MWh is given for unit 'new'"):
        dl.load(tmp_path / "export")
