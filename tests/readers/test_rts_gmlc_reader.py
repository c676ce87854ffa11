"""RTS-GMLC's format, on a system of three buses and two days."""

import gzip
import random
import re
from contextlib import suppress
from datetime import datetime

import pytest

import dispatchlab as dl
from dispatchlab.readers import write_case

DAYS = [(day, hour) for day in (1, 2) for hour in range(1, 25)]
GEN = (
    "GEN UID,Bus ID,Unit Type,Category,PMax MW,PMin MW,Min Down Time Hr,Min Up Time Hr,"
    "Ramp Rate MW/Min,Start Time Cold Hr,Start Time Warm Hr,Start Time Hot Hr,"
    "Start Heat Cold MBTU,Start Heat Warm MBTU,Start Heat Hot MBTU,Non Fuel Start Cost $,"
    "Fuel Price $/MMBTU,Output_pct_0,Output_pct_1,Output_pct_2,HR_avg_0,HR_incr_1,HR_incr_2,VOM,"
    "Emissions CO2 Lbs/MMBTU,Pump Load MW,Storage Roundtrip Efficiency\n"
    "coal,1,STEAM,Coal,200,50,4,3,2,9,3,1,30,20,10,5,2,0.25,0.5,1,12000,8000,10000,1,200,0,0\n"
    "gas,3,CT,Gas CT,50,10,1,1,5,1,0,0,4,4,4,0,5,0.2,1,NA,15000,10000,NA,0,100,0,0\n"
) + "".join(
    f"{start},0,0,{ramp},{'0,' * 16}{end}\n"
    for start, ramp, end in [
        ("wind,2,WIND,Wind,40,0", 40, "0,0"),
        ("cell,2,STORAGE,Storage,10,0", 10, "8,80"),
        ("sun,3,CSP,CSP,20,5", 1, "0,0"),
    ]
)
FILES = {
    "bus": "Bus ID,MW Load,Area\n1,10,1\n2,30,1\n3,20,2\n",
    "branch": "UID,From Bus,To Bus,X,Cont Rating,STE Rating,Tr Ratio\n"
    "A,1,2,0.1,150,180,0\nB,2,3,0.2,90,95,1.5\n",
    "dc_branch": "UID,From Bus,To Bus,Control Mode,MW Load\nD,1,3,Power,15\n",
    "gen": GEN,
    "storage": "GEN UID,Storage,Max Volume GWh,Initial Volume GWh,position\n"
    "cell,top,0.04,0.02,head\ncell,low,0.03,0.015,tail\nsun,salt,0.1,0,head\n",
    "reserves": "Reserve Product,Timeframe (sec),Requirement (MW),Eligible Regions,"
    "Eligible Device Categories,Eligible Device SubCategories,Direction\n"
    'Spin_Up_R1,600,7,1,(Generator),"(Coal,Gas CT,Wind)",Up\n'
    'Reg_Down,300,9,"(1,2)",(Generator),"(Coal,CSP)",Down\n',
    "simulation_objects": "Simulation_Parameters,DAY_AHEAD\nPeriod_Resolution,3600\n"
    'Reserve_Products,"(Spin_Up, Reg_Down)"\n',
    "timeseries_pointers": "Simulation,Category,Object,Parameter,Data File\n"
    "DAY_AHEAD,Area,1,MW Load,../SERIES/hours.csv\n"
    "DAY_AHEAD,Generator,wind,PMax MW,../series/hours.csv\n"
    "DAY_AHEAD,Generator,salt,Natural_Inflow,../series/hours.csv\n"
    "DAY_AHEAD,Reserve,Reg_Down,Requirement,../series/days.csv\n"
    "REAL_TIME,Area,1,MW Load,../series/absent.csv\n",
    "../series/hours": "Year,Month,Day,Period,1,wind,sun\n"
    + "".join(f"2020,3,{d},{h},{100 * d + 4 * h},{h},{d}\n" for d, h in DAYS),
    "../series/days": f"Year,Month,Day,{','.join(map(str, range(1, 25)))}\n"
    + "".join(f"2020,3,{d},{','.join(str(d + h) for h in range(24))}\n" for d in (1, 2)),
}


def written(root, **changed):
    for folder in ("SourceData", "series"):
        (root / folder).mkdir(exist_ok=True)
    for name, text in (FILES | changed).items():
        if text is not None:
            (root / "SourceData" / f"{name}.csv").write_text(text)
    return root


def test_longitude_and_latitude_place_a_bus(tmp_path):
    bus = "Bus ID,MW Load,Area,lat,lng\n1,10,1,33.4,-113.8\n2,30,1,NA,NA\n3,20,2,34,-115\n"
    assert dl.load(written(tmp_path, bus=bus)).positions == {"1": (-113.8, 33.4), "3": (-115, 34)}


def test_a_day_of_the_grid_and_its_series(tmp_path):
    case = dl.load(written(tmp_path), periods="2020-03-02")
    assert (case.timestamps[0], len(case.periods)) == (datetime(2020, 3, 2), 24)
    assert {bus: mw[0] for bus, mw in case.demand.items()} == {"1": 51, "2": 153, "3": 20}
    ties = [(t.name, t.limit, t.emergency_limit, t.reactance) for t in case.ties]
    assert ties == [("A", 150, 180, 0.1), ("B", 90, 95, 0.2 * 1.5), ("D", 15, None, None)]
    assert case.renewables["wind"].p_max[:2] == (1, 2)
    cell, sun = case.storage.values()
    assert (cell.energy_min, cell.energy_max, cell.final_energy) == (5, 35, 20)
    assert (cell.charge_max, cell.discharge_max, cell.charge_efficiency) == (8, 10, 0.8)
    assert (sun.inflow[0], sun.charge_max, sun.discharge_min) == (2, 0, 5)
    assert case == dl.load(tmp_path / "SourceData").window(25, 48)
    write_case(case, tmp_path / "out")
    assert dl.load(tmp_path / "out") == case


def test_a_thermal_unit(tmp_path):
    case = dl.load(written(tmp_path))
    coal, gas = case.units.values()
    # It burns 600, 1,000 and 2,000 MMBtu an hour. No stop is short enough for a hot start.
    assert coal.curve == ((50, 1250), (100, 2100), (200, 4200))
    assert [(s.hours_off, s.cost) for s in coal.startups] == [(0, 45), (9, 65)]
    assert (coal.ramp_up, coal.startup_limit, coal.initial_output) == (120, 50, 50)
    line, fit = gas.segments[0], coal.segments[0]
    assert (line.e2, line.e1, line.e0) == pytest.approx((0, 0.45359237, 2.26796185))
    fuel = {50: 600, 75: 800, 100: 1000, 150: 1500, 200: 2000}
    error = max(
        abs((fit.e2 * p * p + fit.e1 * p + fit.e0) / (heat * 0.090718474) - 1)
        for p, heat in fuel.items()
    )
    assert f"within {error:.2%} (at worst, on coal)" in " ".join(case.notes)


def test_reserves_with_and_without_their_table(tmp_path):
    case = dl.load(written(tmp_path))
    down, spin = case.reserves.values()
    assert (down.direction, down.minutes, down.areas, down.requirement[25]) == ("down", 5, (), 3)
    assert (spin.minutes, spin.areas, spin.requirement[0]) == (10, ("1", "2"), 7)
    assert [o.product for o in case.units["coal"].offers] == ["Reg_Down", "Spin_Up_R1"]
    assert not case.units["gas"].offers
    assert [(o.product, o.mw) for o in case.storage["sun"].offers] == [("Reg_Down", 5)]
    (tmp_path / "SourceData/reserves.csv").unlink()
    assert dl.load(tmp_path).reserves == {"Reg_Down": down}


def test_the_cost_of_an_hour(tmp_path):
    # Of 124 MW, wind gives 1. The battery must end as it began, and the sun cannot reach 5 MW.
    assert dl.solve(dl.load(written(tmp_path), periods="1")).cost == pytest.approx(2100 + 23 * 21)


def test_an_initial_state_and_an_unknown_column(tmp_path):
    bus = "Bus ID,MW Load,Area,Owner\n1,10,1,a\n2,30,1,b\n3,20,2,c\n"
    case = dl.load(written(tmp_path, bus=bus, initial_status="coal,gas\n2,-6\n80,0\n"))
    assert [(u.initial_hours, u.initial_output) for u in case.units.values()] == [
        (2, 80),
        (-6, None),
    ]
    assert any(note.endswith("unknown columns are not read: Owner.") for note in case.notes)


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("gen", "STEAM", "FUSION", "row 2, Unit Type: 'FUSION' is unknown"),
        ("gen", "12000", "much", "row 2, HR_avg_0: 'much' is not a number"),
        ("gen", "gas,3", "gas,4", "no bus '4'"),
        ("gen", "gas,3", "coal,3", "'coal' is given twice"),
        ("branch", ",95,1.5\n", "", "row 3: has fewer cells"),
        ("reserves", "Coal,CSP", "Peat", "no generator may hold Reg_Down"),
        ("timeseries_pointers", "wind,PMax MW", "wind,VOM", "no VOM of Generator 'wind'"),
        ("timeseries_pointers", "../SERIES", "../..", "must lie within RTS_Data"),
        ("../series/hours", "2020,3,1,2,108,2,1\n", "", "no row for 2020-03-01 01:00"),
        ("../series/days", "2020,3,2", "2020,2,30", "is no date"),
    ],
)
def test_refusals(tmp_path, name, old, new, words):
    with pytest.raises(dl.InputError, match=words):
        dl.load(written(tmp_path, **{name: FILES[name].replace(old, new)}))


@pytest.mark.seeds(3)
def test_damage_is_read_or_refused(tmp_path, seed):
    rng = random.Random(seed)
    odd = ["", "\n", "-1", "0", "0.5", "NA", "9e11", "1e-320", "9" * 400, "x", '"', "\0", "9999"]
    for _ in range(25):
        parts = re.split(r"([,\n])", FILES[name := rng.choice(list(FILES))])
        for _ in range(rng.randint(1, 2)):
            parts[rng.randrange(len(parts))] = rng.choice([*odd, rng.choice(parts)])
        with suppress(dl.InputError):
            dl.load(written(tmp_path, **{name: "".join(parts)}))


@pytest.mark.needs("rts-gmlc")
def test_the_packaged_copy():
    with pytest.raises(dl.InputError, match=r"8,784 periods .* --periods 2020-01-01"):
        dl.load("rts-gmlc")
    case = dl.load("rts-gmlc", periods="2020-01-01")
    assert [len(x) for x in (case.units, case.areas, case.ties, case.reserves)] == [73, 73, 121, 7]
    # The first row of NREL's regional loads.
    assert sum(mw[0] for mw in case.demand.values()) == pytest.approx(3337.331884)


@pytest.mark.parametrize("name", ["dc_branch", "reserves", "gen", "../series/hours"])
def test_packing_a_table_changes_nothing(tmp_path, name):
    case, plain = dl.load(written(tmp_path)), tmp_path / "SourceData" / f"{name}.csv"
    plain.with_suffix(".gz").write_bytes(gzip.compress(plain.read_bytes()))
    plain.unlink()
    assert dl.load(tmp_path) == case


@pytest.mark.parametrize(
    "name", ["dc_branch.xlsx", "dc-branches.csv", "dc_brnach.csv.gz", "initial_status.parquet"]
)
def test_what_looks_like_a_lacking_table_is_refused(tmp_path, name):
    (written(tmp_path, dc_branch=None) / "SourceData" / name).write_text(FILES["dc_branch"])
    with pytest.raises(dl.InputError, match=f"{name}: looks like a table of the system"):
        dl.load(tmp_path)


def test_a_misspelt_optional_column_is_refused(tmp_path):
    with pytest.raises(dl.InputError, match="write 'Non Fuel Start Cost"):
        dl.load(written(tmp_path, gen=GEN.replace("Non Fuel Start Cost", "Non Fuel Strat Cost")))
