"""Tables as people publish them: each is read, or its refusal ends in the options that cure it."""

import json
import re
import shlex
from math import inf
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import dispatchlab as dl
from dispatchlab.case import Renewable, Segment, Startup
from dispatchlab.cli.app import app

TEXTBOOK = (
    "Unit,Pmin,Pmax,a,b,c,e,f,UR,DR,P0|1,10,100,0.01,20,100,50,0.06,60,55,70"
    "|2,10,100,0.02,18,120,40,0.08,60,55,70"
)
KAZARLIS = "Unit,Pmax,Pmin,ai,bi,ci,MUT,MDT,HSC,CSC,CSH,Initial status (h)"
KAZARLIS += "|1,455,150,1000,16.19,0.00048,8,8,4500,9000,5,-8"


def write(folder: Path, files: dict[str, str]) -> Path:
    """A bar ends a line."""
    for name, text in files.items():
        (folder / name).write_text(text.replace("|", "\n") + "\n", encoding="utf-8")
    return folder


def lone(folder: Path, text: str, **options) -> dl.Case:
    return dl.load(write(folder, {"t.txt": text}) / "t.txt", **{"demand": 100, **options})


def refusal(folder: Path, text: str, **options) -> tuple[str, ...]:
    with pytest.raises(dl.InputError) as error:
        lone(folder, text, **options)
    return error.value.faults


def pasted(source: Path) -> tuple[list[str], dl.Case]:
    """The options that the refusal ends in, and the case that a command reads with them."""
    command = ["export", str(source), "--to", str(source.parent / "copy")]
    first = CliRunner().invoke(app, [*command, "--json"])
    errors = json.loads(first.stdout)["errors"]
    assert first.exit_code == 2 and len(errors) <= 5
    options = shlex.split(errors[-1].partition("add: ")[2])
    second = CliRunner().invoke(app, [*command, *options])
    assert second.exit_code == 0, second.output
    return options, dl.load(source.parent / "copy")


@pytest.mark.parametrize(
    ("files", "demand"),
    [
        (
            {"units.csv": "", "demand.csv": "time,load|2024-01-01 00:00,9|2024-01-01 01:00,8"},
            (9, 8),
        ),
        ({"units.csv": "", "demand.csv": "hour,load|0,100|1,120"}, (100, 120)),
        (
            {"units.csv": "", "load.csv": "time,load|1 Jan 2024 00:00,9|1 Jan 2024 01:00,8"},
            (9, 8),
        ),
        (
            {"units.csv": "", "load.csv": "time,load|2024-01-01 00:00,9E0|2024-01-01 01:00,8E0"},
            (9, 8),
        ),
        ({"generators.csv": "", "loads.csv": "demand|100"}, (100,)),
        ({"Gen_Data.txt": "", "load.csv": "Loads|Load (GW)|0.07"}, (70,)),
        ({"units.csv": "", "demand.txt": "hour load|1 5|2 6", "load.txt": "prose"}, (5, 6)),
        ({"units.csv": "", "demand.txt": "demand MW|1 200|1 300"}, (1200, 1300)),
    ],
)
def test_names_of_files_and_periods(tmp_path, files, demand):
    case = dl.load(write(tmp_path, {k: v or "unit,p_max,c1|A,200,10" for k, v in files.items()}))
    assert (case.demand["system"], case.units["A"].p_max) == (demand, 200)


@pytest.mark.parametrize(
    "text",
    [
        "p_min,p_max,c1|0,100,20|0,100,30",
        "Unit Pmin Pmax c1|1 0 100 20|2 0 100 30",
        "Two units|Unit Pmin (MW) Pmax (MW) c1|---- ---|  1 0 100 20,0|# a remark|2 0 100 30,0",
        "Unit no   Min power   Max power   Linear cost|1   0   100   20|2   0   100   30",
        "Unit\tPmin\t\tPmax\tc1|1\t0\t100\t20|2\t0\t100\t30",
        "S.No,Pimin,Pimax,Cost ($/MWh)|1,0,100,20|2,0,100,30",
        ",P_max_kW,cost_per_kWh|1,100000,0.02|2,100000,0.03",
        "Parameter,1,2|Pmax (MW),100,100|Pmin (MW),0,0|c1,20,30",
    ],
)
def test_layouts_and_headings(tmp_path, text):
    units = lone(tmp_path, text).units
    assert {name: unit.segments for name, unit in units.items()} == {
        "1": (Segment(0, 100, c1=20),),
        "2": (Segment(0, 100, c1=30),),
    }


def test_the_textbooks_letters(tmp_path):
    unit = lone(tmp_path, TEXTBOOK, coefficients="c2,c1,c0").units["1"]
    assert unit.segments == (Segment(10, 100, 0.01, 20, 100, None, 50, 0.06),)
    assert (unit.ramp_up, unit.ramp_down, unit.initial_output) == (60, 55, 70)


@pytest.mark.parametrize(
    ("heading", "cell", "field", "value"),
    [
        ("Min Up Time Hr", "3", "min_up", 3),
        ("min_down (minutes)", "90", "min_down", 1.5),
        ("Ramp Rate MW/Min", "2", "ramp_down", 120),
        ("Ramp (up)", "2", "ramp_up", 2),
        ("Minimum operating time", "3", "min_up", 3),
        ("cost_variable", "7", "c1", 7),
        ("ramp_up [kW/min]", "500", "ramp_up", 30),
        ("p_min (kW)", "500 kW", "p_min", 0.5),
        ("c2 ($/kW²h)", "3e-9", "c2", 0.003),
        ("c1 (ct/kWh)", "7", "c1", 70),
        ("p_min\uff08kW\uff09", "500", "p_min", 0.5),
        ("c0 (k$/h)", "1.5", "c0", 1500),
        ("initially_on", "yes", "initial_hours", inf),
        ("initially_on", "no", "initially_on", False),
    ],
)
def test_plain_units_are_converted(tmp_path, heading, cell, field, value):
    unit = lone(tmp_path, f"unit,p_max (MW),{heading}|A,100,{cell}").units["A"]
    assert getattr(unit if hasattr(unit, field) else unit.segments[0], field) == value


def test_a_conversion_is_noted(tmp_path):
    assert "converted p_max from kW to MW" in lone(tmp_path, "unit,Pmax (kW)|A,5").notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("unit,Pmax (kW)|A,150 MW", "'150 MW' is not a number in kW"),
        ("Unit Pmin Pmax c1|1 0 100 20|2 0 100 20|3 100 30", "row 4: has 3 cells"),
        ("1,10,100,20|2,10,100,30", "has no row that names its columns"),
        ("p_max,c1|100,20|50,30|150,", "'3' is a row of totals"),
        ("unit,p_max,start cost per MW|A,1,2", "unknown column 'start cost per MW'"),
        ("unit,p_max,d,e,f|A,1,0.004,0.3,0.1", "may be of emissions"),
        ("unit,p_max,ramp,ramp_up|A,1,2,3", "disagrees with ramp_up"),
        ("unit,p_max,xyz|A,1,2", "no column is known as a cost"),
        ("unit,p_max,heat_rate|A,1,2", "needs a fuel_price"),
        ("unit,p_max,fuel_price|A,1,2", "has no effect without heat_rate"),
        ("unit,p_max,heat_rate (Btu/kWh),fuel_price ($/t)|A,1,9000,2", "label both"),
        ("unit,p_max,heat_rate (Btu/kWh),fuel_price ($/MBtu)|A,1,9000,2", "label both"),
    ],
)
def test_nothing_is_guessed(tmp_path, text, message):
    assert message in "\n".join(refusal(tmp_path, text))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("unit,p_max,c1,owner,co2|A,100,20,X,0.9|B,100,30,Y,0.4", "--ignore-unknown --demand 100"),
        (
            "unit,p_nom,c1,hot_cost,status|A,100,20,50,4|B,100,30,70,-2",
            "--column p_nom=p_max --column status=initial_hours --demand 100",
        ),
        (TEXTBOOK, "--coefficients c2,c1,c0 --demand 110"),
        ("unit,p_max,cost_operating|A,100,20", "--column cost_operating=c1 --demand 50"),
        ("unit,p_max,C_i|A,100,20", "--column C_i=c1 --demand 50"),
        ("unit,p_max,a2,a1|A,100,0.1,20", "--column a2=c2 --column a1=c1 --demand 50"),
        (
            "unit,p_max,c1,hot_cost,cold_cost,cold_hrs|A,100,20,5,9,2",
            "--column cold_hrs=hot_beyond_min_down --demand 50",
        ),
        (
            "unit,p_max,Cost|A,100,5 + 2P",
            "--column Cost=cost_equation --demand 50",
        ),
        (
            "unit,p_max,Heat curve,Fuel cost|A,100,5 + 2P,3",
            "--column 'Heat curve=fuel_equation' --column 'Fuel cost=fuel_price' --demand 50",
        ),
        (
            "unit,p_max,c1,d,e|A,100,20,300,0.03",
            "--column d=valve_e --column e=valve_f --demand 50",
        ),
        ("unit,Bus No,p_max,c1|A,1,60,20|B,2,40,30", "--column 'Bus No=note' --demand 50"),
        (
            "unit,p_max,alpha,beta,gamma|A,100,500,5.3,0.004",
            "--column alpha=c0 --column beta=c1 --column gamma=c2 --demand 50",
        ),
        (
            "unit,p_max,heat_rate,Fuel Price $/MMBTU|A,100,9000,2",
            "--column 'heat_rate=heat_rate (Btu/kWh)' --demand 50",
        ),
        (
            "unit,p_max,Heat rate (Btu/kWh),Fuel price|A,100,9000,2",
            "--column 'Fuel price=fuel_price (per MMBtu)' --demand 50",
        ),
    ],
)
def test_a_refusal_ends_in_its_whole_cure(tmp_path, text, options):
    found, case = pasted(write(tmp_path, {"t.csv": text}) / "t.csv")
    assert found == shlex.split(options)
    assert "9000" not in text or case.units["A"].segments[0].c1 == 18


def test_cold_start_hours_add_to_the_minimum_down_time(tmp_path):
    """Kazarlis's first unit starts hot after up to 8 + 5 hours off."""
    options, case = pasted(write(tmp_path, {"t.csv": KAZARLIS}) / "t.csv")
    assert options[:4] == ["--column", "CSH=hot_beyond_min_down", "--coefficients", "c0,c1,c2"]
    unit = case.units["1"]
    assert (unit.startups, unit.initial_hours) == ((Startup(0, 4500), Startup(14, 9000)), -8)
    faults = refusal(tmp_path, KAZARLIS, ignore_unknown=True)
    assert faults[-1].endswith("--column CSH=hot_beyond_min_down --coefficients c0,c1,c2")


def test_no_cure_solves_for_nothing(tmp_path):
    assert refusal(tmp_path, "unit,p_max,c0,Kosten|A,100,5,20")[-1].endswith("--column Kosten=c1")
    text = "unit,p_max,c0,Kosten,Alter|A,100,5,20,9"
    for ignore_unknown in (False, True):
        told = " ".join(refusal(tmp_path, text, ignore_unknown=ignore_unknown))
        assert "--column THEIRS=c1, or give --empty-cost 0" in told and "add: " not in told
    free = lone(tmp_path, text, ignore_unknown=True, empty_cost=0)
    assert free.units["A"].segments == (Segment(0, 100, c0=5),)
    (fault,) = refusal(tmp_path, "unit,p_max,c|A,100,20", ignore_unknown=True)
    assert fault.endswith("add: --column c=c1")


@pytest.mark.parametrize(
    "demand", ["label,power|load,70|peak,80", "index,p|1,70|2,80", "Loads|index,p|1,70|2,80"]
)
def test_a_row_of_data_is_no_header(tmp_path, demand):
    (folder := tmp_path / "case").mkdir()
    _, case = pasted(write(folder, {"units.csv": "bus,p_max,c1|1,90,2", "load.csv": demand}))
    assert case.demand == {"1": (70, 80)}


@pytest.mark.parametrize(
    ("cell", "costs"),
    [
        ("510+7.2P+0.00142P^2", (0.00142, 7.2, 510)),
        ("C(P) = 1.5e-3*Pg**2 − 2 Pg", (0.0015, -2, 0)),
        ("P² + .5·P_i + 3", (1, 0.5, 3)),
        ("12", (0, 0, 12)),
    ],
)
def test_equations(tmp_path, cell, costs):
    (own,) = lone(tmp_path, f"unit,p_max,Cost function ($/h)|A,100,{cell}").units["A"].segments
    assert (own.c2, own.c1, own.c0) == costs
    (burnt,) = lone(tmp_path, f"p_max,fuel_equation,fuel_price|100,{cell},2").units["1"].segments
    assert (burnt.c2, burnt.c1, burnt.c0) == tuple(2 * cost for cost in costs)


@pytest.mark.parametrize(
    "cell", ["2P2", "1+P^3", "2P+3P", "2P 5", "2P+", "7,2P", "2(P+1)", "1e999P", "+", "2*", "C="]
)
def test_an_equation_that_is_not_plain(tmp_path, cell):
    assert "is not a quadratic" in refusal(tmp_path, f'p_max,cost_equation|100,"{cell}"')[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p_max (kW),cost_equation|100,2P", "P may be in MW or in kW"),
        ("p_max,cost_equation ($/MWh)|100,2P", "the unit '$/MWh' is not understood"),
        ("p_max,c1,cost_equation|100,3,2P", "disagrees with c1"),
        ("p_max,fuel_equation|100,2P", "needs a fuel_price"),
    ],
)
def test_an_equation_is_not_guessed_at(tmp_path, text, message):
    assert message in refusal(tmp_path, text)[0]


@pytest.mark.parametrize(
    "text",
    [
        "unit,p_max,c1,Hour,Load|A,90,2,1,70|B,50,3,2,80|,,,3,60",
        "unit,p_max,c1,Hour,Load,Remarks|A,90,2,1,70,x|B,50,3,2,80,x|,,,3,60,x",
        "A title|Load (kW),Hour,,unit,p_max (MW),c1|70000,1,,A,90,2|80000,2,,B,50,3|60000,3,,,,",
    ],
)
def test_a_demand_beside_the_units(tmp_path, text):
    case = lone(tmp_path, text, demand=None)
    assert (list(case.units), case.demand["system"]) == (["A", "B"], (70, 80, 60))
    assert "read as the demand table" in case.notes[0]


def test_a_load_with_no_periods_is_not_the_demand(tmp_path):
    assert "unknown column 'Load'" in refusal(tmp_path, "unit,p_max,c1,Load|A,90,2,70")[0]


def test_a_table_below_the_units(tmp_path):
    units = "unit,p_max,c1|A,90,2||B,50,3||"
    options, case = pasted(write(tmp_path, {"t.csv": units + "Bids|Hour,Bid|1,70"}) / "t.csv")
    assert (options, list(case.units)) == (["--ignore-unknown", "--demand", "70"], ["A", "B"])
    (fault,) = refusal(tmp_path, units + "unit,p_max,c1|C,10,1", ignore_unknown=True)
    assert "row 6: a second table starts here: put all the units under one header" in fault


def test_a_likeness_is_no_hint(tmp_path):
    files = {"units.csv": "unit,p_max,c1,co2,q_min,c3|A,9,1,1,1,1", "lots.csv": "x"}
    with pytest.raises(dl.InputError) as error:
        dl.load(write(tmp_path, {**files, "case.toml": "problems_x = 1"}), demand=1)
    assert "did you mean" not in str(error.value)


def test_columns_from_the_options_the_settings_and_frames(tmp_path):
    settings = 'ignore_unknown = true|[columns]|Big = "p_max"|Toll = "c0"'
    files = {"units.csv": "unit,Big (kW),Toll ($/MWh),owner|A,5000,3,X", "case.toml": settings}
    case = dl.load(write(tmp_path, {**files, "other.csv": "x"}), demand=1, columns={"Toll": "c1"})
    assert case.units["A"].segments == (Segment(0, 5, c1=3),)
    assert all(word in " ".join(case.notes) for word in ("'owner'", "other.csv"))
    frame = pd.read_csv(tmp_path / "units.csv")
    columns = {"Big (kW)": "p_max", "Toll": "c1"}
    assert dl.Case.from_frames(frame, 1, columns=columns, ignore_unknown=True) == case
    with pytest.raises(dl.InputError, match=r"add: ignore_unknown=True$"):
        dl.Case.from_frames(frame, 1, columns=columns)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("wood3", {"columns": {"Cap": "p_max"}}, "has the heading 'Cap'"),
        ("wood3", {"columns": {"c0": "zzz"}}, "'zzz' is no column of ours"),
        ("wood3", {"columns": ["c0"]}, "must map each of your headings"),
        ("copies:wood3:2", {"columns": {"Cap": "p_max"}}, "has the heading 'Cap'"),
        ("fleet:3x2", {"ignore_unknown": True}, "there is no table to read"),
        ("case.json", {"columns": {"a": "c1"}}, "columns cannot be given"),
    ],
)
def test_a_mapping_for_nothing_is_refused(tmp_path, monkeypatch, source, options, message):
    monkeypatch.chdir(write(tmp_path, {"case.json": "{}"}))
    with pytest.raises(dl.InputError, match=message):
        dl.load(source, **options)


@pytest.mark.parametrize(
    ("headings", "cells", "costs"),
    [
        ("c1,c0,heat_rate,no_load_fuel,fuel_price", "2,5,10,100,3", (32, 305)),
        ("Heat rate (Btu/kWh),Fuel cost ($/MMBtu)", "9500,2", (19, 0)),
        ("Heat_rate_MMBTU_per_MWh,fuel_price", "9.5,2", (19, 0)),
        ("heat_rate (kJ/kWh),fuel_price (€/MWh)", "7200,30", (60, 0)),
        ("heat_rate (kg/kWh),no_load_fuel (t/h),fuel_price ($/t)", "0.5,2,80", (40, 160)),
    ],
)
def test_fuel_times_its_price(tmp_path, headings, cells, costs):
    (segment,) = lone(tmp_path, f"unit,p_max,{headings}|A,100,{cells}").units["A"].segments
    assert (segment.c1, segment.c0) == pytest.approx(costs, rel=1e-12)


WIDE = {
    "units.csv": "unit,area,p_max|A,n,9",
    "demand.csv": "hour,n|1,5|2,6",
    "renewables-p_max.csv": "hour,Wind (North),Sun (kW)|2,4 MW,500|1,3 MW,0",
}


def test_wide_tables(tmp_path):
    more = {"renewables-p_min.csv": "Wind (North)|1|2", "renewables.csv": "unit,area|Sun,n"}
    case = dl.load(write(tmp_path, WIDE | more))
    wind, sun = Renewable((1, 2), (3, 4), "n"), Renewable((0, 0), (0, 0.5), "n")
    assert case.renewables == {"Wind (North)": wind, "Sun": sun}
    units, wide = pd.read_csv(tmp_path / "units.csv"), pd.DataFrame({"Sun": [0, 0.5]})
    assert dl.Case.from_frames(units, [5, 6], renewables_p_max=wide).renewables == {"Sun": sun}


def test_a_unit_in_full_width_brackets(tmp_path):
    wide = {"renewables-p_max.csv": "hour,Sun\uff08kW\uff09|1,0|2,500"}
    assert dl.load(write(tmp_path, WIDE | wide)).renewables["Sun"].p_max == (0, 0.5)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"renewables.csv": "unit,p_max|Sun,3"}, "'Sun' is also in"),
        ({"renewables.csv": "unit,area|Tide,n"}, "nor has 'Tide' a column"),
        ({"renewables-p_min.csv": "hour,Tide|1,0|2,0"}, "column Tide: has no p_max"),
        ({"renewables-p_min.csv": "hour,Sun|1,0|2,1"}, "Sun, period 2: 1 is above p_max 0.5"),
        ({"renewables-p_max.csv": "hour,Sun|1,0"}, "period 2 is missing"),
        ({"renewables-p_max.csv": "hour,Sun (pu)|1,0|2,1"}, "the unit 'pu' is not understood"),
        ({"renewables-p_max.csv": "Year,Sun|2020,0|2020,1"}, "unknown column 'Year'"),
        ({"renewables-p_max.csv": "W,Sun,Total|1,0,1|1,1,2"}, "is a column of totals"),
    ],
)
def test_faults_in_wide_tables(tmp_path, files, message):
    with pytest.raises(dl.InputError, match=re.escape(message)):
        dl.load(write(tmp_path, WIDE | files))
