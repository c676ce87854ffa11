"""What the tables of a case may say, and how each fault is told."""

import re
import zipfile
from pathlib import Path

import pytest

from dispatchlab.case import Case, Renewable, Segment, Startup, Tie
from dispatchlab.errors import InputError
from dispatchlab.readers import load, read_measurements

TWO_AREAS = {"units": "unit,area,p_max|A,n,9|B,s,9", "demand": "area,demand|n,1|s,2"}
DISPATCH = 'problem = "dispatch"'


def read(folder: Path, **tables: str) -> Case:
    """A bar ends a line."""
    for name, text in {"units": "unit,p_max|A,100|B,50", "demand": "demand|80", **tables}.items():
        file = folder / ("case.toml" if name == "case" else f"{name}.csv")
        file.write_text(text.replace("|", "\n"))
    return load(folder)


def faults(folder: Path, **tables: str) -> list[str]:
    with pytest.raises(InputError) as error:
        read(folder, **tables)
    return [fault.removeprefix(str(folder))[1:] for fault in error.value.faults]


@pytest.mark.parametrize(
    ("columns", "cells", "message"),
    [
        ("p_min", "101", "p_min: unit 'A': 101 is above p_max 100"),
        ("c1", "NaN", "c1: 'NaN' is not a number"),
        ("c1", "1e999", "c1: must be finite"),
        ("ramp_up", "inf", "ramp_up: must be finite; an empty cell means no limit"),
        ("c1", "1e19", "c1: 1e+19 is outside the supported range"),
        ("c2", "1e30", "c2: 1e+30 is outside the supported range"),
        ("c0", "1e300", "c0: 1e+300 is outside the supported range"),
        ("p_min,c2", "-1e8,1e7", "c2: unit 'A': gives a cost beyond 1e+22"),
        ("ramp_down", "-1", "ramp_down: -1 must not be negative"),
        ("startup_cost", "-1", "startup_cost: -1 must not be negative"),
        ("shutdown_cost", "-1", "shutdown_cost: -1 must not be negative"),
        ("efficiency", "42", "efficiency: 42 is outside the supported range"),
        ("gcv", "4000", "gcv: unit 'A': needs gcv_ref"),
        ("cold_startup_cost", "5", "cold_startup_cost: needs cold_after"),
        ("cold_after", "5", "cold_after: has no effect without cold_startup_cost"),
        ("valve_e", "5", "valve_e: unit 'A': has no effect without valve_f"),
        ("valve_f", "5", "valve_f: unit 'A': has no effect without valve_e"),
        ("initial_hours", "0", "initial_hours: unit 'A': 0 is neither on nor off"),
        ("initial_hours,initial_output", "-2,30", "initial_output: unit 'A': 30 MW from a unit"),
        ("p_min,startup_limit", "50,30", "startup_limit: unit 'A': 30 is below p_min 50"),
        ("p_min,shutdown_limit", "50,30", "shutdown_limit: unit 'A': 30 is below p_min 50"),
        ("must_run", "2", "must_run: '2' must be 0 or 1"),
    ],
)
def test_fault_in_a_unit(tmp_path: Path, columns: str, cells: str, message: str) -> None:
    (fault,) = faults(tmp_path, units=f"unit,p_max,{columns}|A,100,{cells}")
    assert fault.startswith(f"units.csv, row 2, column {message}")


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"units": "unit,p_max,rmp_up|A,1,1"}, "unknown column 'rmp_up': did you mean 'ramp_up'?"),
        ({"units": "unit,p_max,Pmax|A,1,1"}, "column Pmax: repeats the column 'p_max'"),
        ({"units": "unit,c1|A,1"}, "units.csv: the column p_max is missing"),
        ({"units": "unit,p_max|A,1|A,2"}, "row 3, column unit: duplicate unit: 'A' is already in"),
        ({"units": "unit,fuel,p_min,p_max|A,x,5,9|A,y,0,6"}, "row 2, column p_min: unit 'A': the"),
        ({"units": "unit,fuel,p_min,p_max,ramp_up|A,x,0,5,1|A,y,5,9,2"}, "row 3, column ramp_up"),
        ({"units": "unit,p_max,min_up|A,1,2", "case": DISPATCH}, "min_up: unit 'A': has no effect"),
        ({"units": "unit,p_max,startup_cost|A,1,2", "case": DISPATCH}, "row 2, column startup_c"),
        ({"startups": "unit,hours_off,cost|A,1,2", "case": DISPATCH}, "startups.csv, row 2"),
        ({"startups": "unit,hours_off,cost|A,1,2|A,1,3"}, "startups.csv, row 3, column hours_off"),
        (
            {"units": "unit,p_max,startup_cost|A,1,2", "startups": "unit,hours_off,cost|A,1,2"},
            "column startup_cost: unit 'A' is also in the startups table",
        ),
        (
            {"units": "unit,c1|A,2", "curves": "unit,mw,cost|A,0,0|A,9,9"},
            "column c1: unit 'A': the unit also has a curve",
        ),
        (
            {"units": "unit,p_max|A,100", "curves": "unit,mw,cost|A,0,0|A,90,9"},
            "p_max: unit 'A': 100 is above the curve's last",
        ),
        (
            {"units": "unit,p_max|B,50", "curves": "unit,mw,cost|B,50,1|B,0,0|B,50,2"},
            "curves.csv, row 4, column mw",
        ),
        ({"zones": "unit,zone_min,zone_max|A,-1,60|A,50,101"}, "leave no allowed output"),
        ({"zones": "unit,zone_min,zone_max|A,9,8"}, "9 must be below zone_max 8"),
        ({"zones": "unit,zone_min,zone_max|AA,1,2"}, "unknown unit 'AA': did you mean 'A'?"),
        ({"zone": "unit"}, "unknown table 'zone.csv': did you mean 'zones.csv'?"),
        ({"demand": "period,demand|1,5|3,5"}, "demand.csv, column period: period 2 is missing"),
        ({"demand": "period,demand|1,5|1,5"}, "row 3, column period: period 1 is already in row 2"),
        ({"demand": "period,demand|1,5|1.5,5"}, "1.5 is not a period"),
        ({"demand": "period,demand|1,"}, "row 2, column demand: is empty"),
        ({"demand": "demand,reserve|5,-1"}, "column reserve: -1 must not be negative"),
        ({**TWO_AREAS, "demand": "demand|5"}, "must be given by area"),
        ({**TWO_AREAS, "demand": "area,demand|n,1|ss,2"}, "no area 's': did you mean 'ss'?"),
        ({**TWO_AREAS, "ties": "from,to|n,w"}, "ties.csv, row 2, column to_area: the demand has"),
        ({**TWO_AREAS, "ties": "from,to|n,n"}, "joins area 'n' to itself"),
        ({**TWO_AREAS, "ties": "from,to,cost|n,s,-1"}, "column cost: -1 must not be negative"),
        ({**TWO_AREAS, "ties": "from,to,phase_shift|n,s,5"}, "no effect without a reactance"),
        ({**TWO_AREAS, "areas": "area,import_limit|n,1|n,2"}, "'n' is already in row 2"),
        ({**TWO_AREAS, "case": "loss_b00 = 1"}, "case.toml, loss_b00: losses are for a case of"),
        ({"loss_b": "unit,A,B|A,1e-5,0"}, "must be 2 × 2, but has no row for unit B"),
        ({"loss_b": "unit,A,B|A,1e-5,|B,0,0"}, "loss_b.csv, row 2, column B: is empty"),
        ({"renewables": "unit,p_max|A,5"}, "a thermal unit has the same name"),
        ({"renewables": "unit,period,p_max|W,1,5|W,2,5"}, "period 2 is beyond the case's last"),
        ({"case": "format = 3|future = 1"}, "format 3 is newer"),
        ({"case": "titel = 'x'"}, "unknown setting 'titel': did you mean 'title'?"),
        ({"case": "hours_per_period = 0"}, "hours_per_period: 0 must be positive"),
        ({"case": "hours_per_period = nan"}, "hours_per_period: is not a number"),
        ({"case": "coefficients = 'c2,c1,c0'"}, "but none is a column"),
        ({"case": "title = x"}, "is not valid TOML"),
        ({"case": "title = " + "[" * 5000}, "nested deeper than the limit"),
    ],
)
def test_fault_in_the_tables(tmp_path: Path, tables: dict[str, str], message: str) -> None:
    (fault,) = faults(tmp_path, **tables)
    assert message in fault


def test_all_faults_come_at_once(tmp_path: Path) -> None:
    found = faults(
        tmp_path,
        units="unit,p_min,p_max,c1|A,9,5,1|B,0,5,x|B,0,5,1",
        demand="period,demand|1,5|3,5",
        zones="unit,zone_min,zone_max|C,1,2",
        case="problem = 'unit'",
    )
    assert sorted(fault.partition(":")[0] for fault in found) == [
        "case.toml, problem",
        "demand.csv, column period",
        "units.csv, row 2, column p_min",
        "units.csv, row 3, column c1",
        "units.csv, row 4, column unit",
        "zones.csv, row 2, column unit",
    ]


def test_a_flood_of_faults_is_cut_short(tmp_path: Path) -> None:
    found = faults(tmp_path, case="".join(f"setting{n} = 1|" for n in range(150)))
    assert len(found) == 101


def test_one_fault_over_a_year_of_rows_is_told_once(tmp_path: Path) -> None:
    demand = "hour,load,reserve" + "".join(f"|{n},n/a,-{n + 1}" for n in range(8760))
    assert faults(tmp_path, demand=demand) == [
        "demand.csv, row 2, column demand: 'n/a' is not a number (the first of 8,760 like it)",
        "demand.csv, row 2, column reserve: -1 must not be negative (the first of 8,760 like it)",
    ]


def test_fuel_rows_may_have_gaps_repeats_and_any_order(tmp_path: Path) -> None:
    units = "unit,fuel,p_min,p_max,c2,ramp_up|A,oil,60,90,-0.1,|A,oil,-5,40,0.2,7"
    unit = read(tmp_path, units=units).units["A"]
    assert unit.segments == (Segment(-5, 40, 0.2, fuel="oil"), Segment(60, 90, -0.1, fuel="oil"))
    assert unit.ramp_up == 7


def test_startup_columns(tmp_path: Path) -> None:
    units = "unit,p_max,startup_cost,cold_startup_cost,cold_after|A,1,9,4,3|B,1,5,8,0|C,1,0,,"
    case = read(tmp_path, units=units)
    expected = [(Startup(0, 9), Startup(3, 4)), (Startup(0, 8),), ()]
    assert [unit.startups for unit in case.units.values()] == expected
    assert case.problem == "commitment"


def test_dispatch_takes_defaults_reserve_and_any_initial_output(tmp_path: Path) -> None:
    units = "unit,p_max,min_up,must_run,initial_output,gcv_ref|A,10,0,no,25,4000"
    case = read(tmp_path, units=units, demand="demand,reserve|-3,2", case=DISPATCH)
    assert (case.problem, case.reserve, case.units["A"].initial_output) == ("dispatch", (2,), 25)


def test_limits_default_to_the_ends_of_the_curve(tmp_path: Path) -> None:
    unit = read(tmp_path, units="unit|A", curves="unit,mw,cost|A,90,7|A,20,5").units["A"]
    assert (unit.p_min, unit.p_max, unit.curve) == (20, 90, ((20, 5), (90, 7)))


def test_loss_matrix_is_matched_by_name(tmp_path: Path) -> None:
    assert read(tmp_path, loss_b=",B,A|B,4,3|A,2,-1").loss_b == ((-1, 2), (3, 4))


def test_network(tmp_path: Path) -> None:
    case = read(
        tmp_path,
        units="unit,area,p_max|A,plant,9",
        demand="area,demand,reserve|town,5,1|village,1,2",
        ties="from,to,limit,reactance|plant,town,0,-0.1|plant,town,,0|town,village,3,",
        renewables="unit,area,p_max|wind,village,4",
    )
    assert (case.demand, case.reserve) == ({"town": (5,), "village": (1,), "plant": (0,)}, (3,))
    assert case.ties == (
        Tie("plant", "town", 0, reactance=-0.1),
        Tie("plant", "town", reactance=0),
        Tie("town", "village", 3),
    )
    assert case.renewables == {"wind": Renewable((0,), (4,), "village")}


def test_plant_log_is_noted_and_read_apart(tmp_path: Path) -> None:
    case = read(tmp_path, measurements="Unit;MW;cost;gcv|01;10;7,5;|01;20;9;4000")
    assert "plant log" in case.notes[0]
    for path in (tmp_path, tmp_path / "measurements.csv"):
        log = read_measurements(path).fillna(-1).to_dict("list")
        assert log == {"unit": ["01", "01"], "mw": [10, 20], "cost": [7.5, 9], "gcv": [-1, 4000]}


def test_lone_table_needs_demand_and_says_what_it_left(tmp_path: Path) -> None:
    read(tmp_path)
    with pytest.raises(InputError, match="--demand"):
        load(tmp_path / "units.csv")
    case = load(tmp_path / "units.csv", demand=7)
    assert case.demand == load(tmp_path, demand=7).demand == {"system": (7,)}
    assert "Give its folder to use demand.csv" in case.notes[0]


@pytest.mark.parametrize(
    ("source", "message"),
    [("wod3", "did you mean 'wood3'?"), ("no/such.csv", "no such file"), ("x" * 5000, "xxx")],
    ids=["name", "path", "too long"],
)
def test_unknown_case(source: str, message: str) -> None:
    with pytest.raises(InputError, match=re.escape(message)):
        load(source)


def test_limit_on_units_and_periods(tmp_path: Path) -> None:
    units = "unit,p_max" + "".join(f"|{n},1" for n in range(2001))
    (fault,) = faults(tmp_path, units=units, demand="demand" + "|1" * 2500)
    assert "beyond the limit of 5,000,000" in fault


def test_limit_on_file_size(tmp_path: Path) -> None:
    with (tmp_path / "big.json").open("wb") as file:
        file.truncate(129 * 2**20)
    with pytest.raises(InputError, match="larger than the limit of 128 MiB"):
        load(tmp_path / "big.json")


def test_limit_on_unpacked_size(tmp_path: Path) -> None:
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w") as archive:
        archive.writestr("sheet.xml", "")
        archive.infolist()[0].file_size = 257 * 2**20
    with pytest.raises(InputError, match="unpacks to more than the limit of 256 MiB"):
        load(tmp_path / "big.xlsx")
