"""The tables of stores and ties that vary, and schedules that shed or dump."""

import json
from math import inf

import pytest

import dispatchlab as dl
from dispatchlab.case import StoreProfile, TieProfile
from dispatchlab.readers.csv_text import csv_text
from dispatchlab.readers.schedules import read_schedule
from dispatchlab.results.report.tables import result_tables
from dispatchlab.verify import audit

BASE = {
    "units": "unit,area,p_min,p_max,c1|A,n,10,20,10",
    "demand": "period,n,s|1,4,0|2,15,9",
    "ties": "from,to,name,limit|n,s,L1,3|n,s,,2",
}
STORE = "unit,area,energy_min,energy_max,charge_max,discharge_max,charge_min|S,n,2,10,4,5,1"
PRICES = "shed_price = 100\nsurplus_price = 7"


@pytest.fixture
def load(tmp_path):
    def load(toml="", **tables):
        (folder := tmp_path / "case").mkdir()
        for name, text in {**BASE, **tables}.items():
            (folder / f"{name}.csv").write_text(text.replace("|", "\n"))
        (folder / "case.toml").write_text(toml)
        return dl.load(folder)

    return load


@pytest.fixture
def schedule(tmp_path):
    def schedule(case, text, name="schedule.csv"):
        (tmp_path / name).write_text(text.replace("|", "\n"))
        return read_schedule(case, tmp_path / name)

    return schedule


@pytest.mark.parametrize(
    "tables",
    [
        {"profiles": "unit,period,energy_max,simultaneous,inflow|S,,8,,|S,2,6,yes,3"},
        {
            "profiles-energy_max": "S|8|6",
            "profiles-simultaneous": "period,S|2,1",
            "profiles": "unit,period,inflow|S,2,3",
        },
    ],
)
def test_a_stores_profile(load, tables):
    store = load(storage=STORE, **tables).storage["S"]
    assert store.profile == StoreProfile(energy_max=(8, 6), simultaneous=(None, True))
    assert (store.inflow, store.charge_min) == ((0, 3), 1)


def test_ties_go_by_name_or_number(load):
    case = load(tie_profiles="tie,period,limit,efficiency (%)|L1,2,inf,|2,,,90")
    assert [tie.profile for tie in case.ties] == [
        TieProfile(limit=(None, inf)),
        TieProfile(efficiency=(0.9, 0.9)),
    ]


@pytest.mark.parametrize(
    ("table", "text", "fault"),
    [
        ("profiles", "unit,period,energy_min|S,2,11", "row 2, column energy_min: .*11 is above"),
        ("profiles", "unit,period,energy_max|S,1,5|S,2,1", "row 3, column energy_max: .*2 is abo"),
        ("profiles", "unit,period,charge_max|A,1,5", "row 2, column charge_max: 'A' is a thermal"),
        ("profiles-charge_max", "S|3|0.5", "row 3, column S: .*charge_min: 1 is above"),
        ("tie_profiles", "tie,period,limit|L2,1,5", "row 2, column tie: .*'L2'"),
        ("tie_profiles", "tie,period,limit|L1,1,-5", "row 2, column limit: "),
        ("tie_profiles", "tie,period,limit|L1,3,5", "row 2, column period: "),
        ("tie_profiles", "tie,period,forced_flow|2,2,3", "row 2, column forced_flow: .*beyond"),
        ("tie_profiles", "tie,period,limit,forced_flow|L1,,,2|L1,2,1,", "row 2, column forced_f"),
        (
            "tie_profiles",
            "tie,period,overload_price|L1,2,3",
            "row 2, column overload_price: varies",
        ),
        ("tie_profiles", "tie,period|L1,2", "states nothing"),
    ],
)
def test_a_fault_names_its_cell(load, table, text, fault):
    with pytest.raises(dl.InputError, match=rf"{table}\.csv\W+{fault}"):
        load(storage=STORE, **{table: text})


def test_a_result_that_sheds_and_dumps_verifies_again(load, schedule):
    case = load(PRICES)
    result = dl.solve(case)
    for text, name in (
        (csv_text(result_tables(result)["schedule"]), "schedule.csv"),
        (json.dumps(result.to_dict()), "result.json"),
        ("period,A,unserved:s,surplus:n|1,10,0,6|2,20,4,0", "wide.csv"),
    ):
        stated = schedule(case, text, name)
        found = audit(case, stated)
        assert list(stated.surplus.sum(axis=0)) == pytest.approx([6, 0])
        assert (found.violations, found.cost) == ((), pytest.approx(300 + 6 * 7 + 4 * 100))


def test_a_table_that_states_no_unserved_demand_sheds_none(load, schedule):
    case = load(PRICES)
    found = audit(case, schedule(case, "period,A|1,10|2,20"))
    assert {(v.rule, v.period) for v in found.violations} == {("balance", 2)}


def test_a_unit_keeps_its_name(load, schedule):
    case = load(PRICES, units="unit,area,p_max,c1|unserved:n,n,20,10")
    stated = schedule(case, "period,unserved:n|1,4|2,20")
    assert (stated.output.tolist(), stated.unserved) == ([[4, 20]], None)


@pytest.mark.parametrize(
    ("toml", "text", "fault"),
    [
        ("", "period,A,unserved:s|1,10,0|2,20,4", "has no shed price"),
        ("", "period,A,surplus:n|1,10,6|2,20,0", "has no surplus_price"),
        (PRICES, "unit,period,mw|A,1,9|A,2,9|unserved:x,1,1", "row 4, column unit"),
        (PRICES, "unit,period,mw,on|A,1,9,|A,2,9,|surplus:n,1,1,0|surplus:n,2,1,", "is no unit"),
    ],
)
def test_faults_of_a_schedule(load, schedule, toml, text, fault):
    with pytest.raises(dl.InputError, match=fault):
        schedule(load(toml), text)
