"""Networks as people tabulate them: junctions, and loads in the table of buses."""

import pandas as pd
import pytest
from openpyxl import Workbook
from test_table_faults import faults, read

import dispatchlab as dl

# The line carries 100 MW at 10, and the other 50 MW cost 50.
COST = 100 * 10 + 50 * 50
ENDS = {
    "units": "unit,area,p_max,c1|A,north,200,10|B,south,200,50",
    "demand": "area,demand|south,150",
}
GRID = {
    "generators": "gen_id,bus_id,Pmin_MW,Pmax_MW,c1|1,1,0,200,10|2,2,0,200,50",
    "branches": "branch_id,from_bus,to_bus,x_pu,rateA_MW|1,1,2,0.1,100",
    "buses": "bus_id,Pd_MW|1,0|2,150",
}


@pytest.fixture
def folder(tmp_path):
    def folder(**tables):
        for name, text in (GRID | tables).items():
            (tmp_path / f"{name}.csv").write_text(text.replace("|", "\n"))
        return tmp_path

    return folder


@pytest.mark.parametrize(
    "lines",
    [
        "north,middle,100,0.1|middle,south,100,0.1",
        "north,middle,100,0.1|south,middle,100,0.1",
        "north,nodeA,100,0.1|nodeA,nodeB,100,0.1|nodeB,south,100,0.1",
    ],
)
def test_a_bus_on_two_lines(tmp_path, lines):
    case = read(tmp_path, **ENDS, ties=f"from_area,to_area,limit,reactance|{lines}")
    assert dl.solve(case).cost == pytest.approx(COST)


@pytest.mark.parametrize(
    "lines",
    [
        "north,spur",
        "north,South|north,South",
        "north,suoth|suoth,north",
        "north,south|north,sout|north,sout",
        "1,2|1,2",
        "north,south|1,2|2,3|1,3",
        "north,south|south,1|1,2|2,south",
    ],
)
def test_a_typing_error_is_no_junction(tmp_path, lines):
    fault = faults(tmp_path, **ENDS, ties=f"from_area,to_area|{lines}")[0]
    assert "the demand has no area" in fault and "give it a demand of 0" in fault


def test_a_junction_does_not_stand_in_for_an_area_that_no_line_reaches(tmp_path):
    units = f"{ENDS['units']}|C,Bus2,200,1"
    ties, demand = "from,to|north,2|2,south", "area,demand|south,150|Bus2,0"
    assert "no area '2'" in faults(tmp_path, units=units, demand=demand, ties=ties)[0]


def test_an_unknown_area_is_told_with_all_the_others(tmp_path):
    tables = {**ENDS, "demand": "area,demand|north,0|south,150|4,0"}
    (fault,) = faults(tmp_path, **tables, ties="from,to|north,2|2,south")
    assert fault.endswith("unknown area '4': choose from north, south, 2")


@pytest.mark.parametrize(
    "tables",
    [
        {},
        {"buses": "Bus,Load (MW)|1,0|2,150"},
        {"buses": "name,Demand|2,150|1,0"},
        {"buses": "bus,Pd,import_limit|1,0,|2,150,100", "branches": "from,to|1,2"},
        {"buses": "bus|1|2|3", "loads": "bus,Pd|2,150"},
        {"buses": "bus,Pd|1,0|2,0", "loads": "bus,Pd|2,150"},
    ],
)
def test_the_load_is_in_the_table_of_buses(folder, tables):
    assert dl.solve(folder(**tables)).cost == pytest.approx(COST)


def test_buses_in_a_workbook_and_in_frames(folder):
    path, book = folder(), Workbook(write_only=True)
    case, frames = dl.load(path), {name: pd.read_csv(path / f"{name}.csv") for name in GRID}
    assert not case.exchange_limits
    units, ties, areas = frames.values()
    assert dl.Case.from_frames(units, ties=ties, areas=areas) == case
    for name, text in GRID.items():
        sheet = book.create_sheet(name.title())
        for row in text.split("|"):
            sheet.append(row.split(","))
    book.save(path / "grid.xlsx")
    assert dl.load(path / "grid.xlsx") == case


def test_another_column_of_buses_is_not_taken_for_the_load(folder):
    path = folder(buses="bus,kV|1,220|2,220", loads="bus,Pd|2,150")
    assert dl.solve(dl.load(path, ignore_unknown=True)).cost == pytest.approx(COST)


def test_a_rate_a_of_0_is_no_limit(folder):
    path = folder(branches="fbus,tbus,x,rateA|1,2,0.1,0")
    assert dl.solve(path).cost == pytest.approx(150 * 10)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"demand": "area,demand|2,90"}, "the demand is also given in"),
        ({"buses": "bus,Pd|1,0|2,150|2,5"}, "'2' is already in row 3"),
        ({"buses": "bus,Pd|1,20|2,150|Total,170"}, "'Total' is a row of totals"),
        ({"buses": "bus,Pd|1,|2,150"}, "row 2, column Pd: is empty: write 0"),
        ({"buses": "bus,Pd|1.0,0|2.0,150"}, "lacks the bus '1', which another table names"),
        ({"branches": "from,to|1,9|9,2"}, "lacks the bus '9'"),
        ({"buses": "bus|1", "loads": "bus,Pd|2,150"}, "lacks the bus '2'"),
        ({"buses": "bus,Pd,Gs|1,0,0|2,150,10"}, "a shunt conductance is a load"),
        ({"branches": "fbus,tbus,x,ratio|1,2,0.1,3"}, "multiplied by its ratio"),
        ({"buses": "bus|1|2"}, "has several areas and no demand"),
        ({"buses": "bus,area,Pd|1,1,0|2,1,150"}, "the one that the ties do not use"),
    ],
)
def test_faults_come_with_no_options_to_paste(folder, tables, message):
    with pytest.raises(dl.InputError, match=message) as error:
        dl.load(folder(**tables))
    assert "add: " not in str(error.value)
