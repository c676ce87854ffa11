"""Stores, reserves, fuels and held units in a schedule."""

from dataclasses import replace

import pandas as pd
import pytest

from dispatchlab.case import Case, Product, Profile, Segment, Store, Unit
from dispatchlab.errors import InputError
from dispatchlab.readers import read_schedule, schedule_from_document, schedule_from_frame

FUELS = (Segment(0, 4, c1=3, fuel="gas"), Segment(4, 6, fuel="oil"), Segment(6, 9, fuel="gas"))
CASE = Case(
    units={"G": Unit(FUELS)},
    storage={"S": Store(10, 5, 5)},
    demand=[5, 5],
    reserves={"fast up": Product((1, 1)), "slow": Product((2, 2))},
)
TABLE = """unit,period,mw,fuel,charge,discharge,energy (MWh),reserve_fast up,reserve_slow
G,1,8,gas,,,,1,
G,2,3,,,,,0,2
S,2,2,,1,3,1,1,
S,1,-3,,3,0,3,,
"""
DOCUMENT = {
    "dispatch": {"G": [8, 3], "S": [-3, 2]},
    "fuel": {"G": ["gas", None]},
    "storage": {"S": {"charge": [3, 1], "discharge": [0, 3], "energy": [3, 1]}},
    "reserves": {"fast up": {"G": [1, 0], "S": [0, 1]}, "slow": {"G": [0, 2]}},
}


def read(tmp_path, text, case=CASE):
    (tmp_path / "s.csv").write_text(text)
    return read_schedule(case, tmp_path / "s.csv")


def test_a_table_and_a_result_state_the_same(tmp_path):
    for schedule in (read(tmp_path, TABLE), schedule_from_document(CASE, DOCUMENT)):
        assert schedule.series["storage_output"].tolist() == [[-3, 2]]
        assert (schedule.series["charge"].tolist(), schedule.series["energy"].tolist()) == (
            [[3, 1]],
            [[3, 1]],
        )
        assert schedule.segment.tolist() == [[2, -1]]
        held = {product: mw.tolist() for product, mw in schedule.reserves.items()}
        assert held == {"fast up": [[1, 0], [0, 1]], "slow": [[0, 2], [0, 0]]}


def test_what_is_not_stated_is_none(tmp_path):
    bare = {"dispatch": DOCUMENT["dispatch"], "storage": None, "reserves": {}, "fuel": None}
    for s in (read(tmp_path, "G,S\n8,-3\n3,2\n"), schedule_from_document(CASE, bare)):
        assert (list(s.series), s.reserves, s.segment) == (["storage_output"], None, None)


def test_a_discharge_alone_gives_the_charge():
    document = DOCUMENT | {"storage": {"S": {"discharge": [0, 3]}}}
    assert schedule_from_document(CASE, document).series["charge"].tolist() == [[3, 1]]


def test_the_plain_reserve_is_left_to_the_verifier():
    case = replace(CASE, reserves={}, reserve=[1, 1])
    document = DOCUMENT | {"reserves": {"spinning": {"G": [1, 1]}}}
    assert schedule_from_document(case, document).reserves is None


def test_where_two_segments_of_a_fuel_meet_the_cheaper_applies():
    unit = Unit((Segment(0, 4, c1=3, fuel="gas"), Segment(4, 9, c1=2, fuel="gas")))
    case = Case(units={"G": unit}, demand=[4, 3])
    document = {"dispatch": {"G": [4, 3]}, "fuel": {"G": ["gas", "gas"]}}
    assert schedule_from_document(case, document).segment.tolist() == [[1, 0]]


@pytest.mark.parametrize("problem", ["dispatch", "commitment"])
def test_a_profile_holds_a_unit_where_on_is_not_stated(problem):
    profile = Profile(p_max=(None, None, -1, None), status=(True, False, None, None))
    case = Case(units={"energy": Unit(FUELS, profile=profile)}, demand=[0] * 4, problem=problem)
    schedule = schedule_from_frame(case, pd.DataFrame({"energy": [0] * 4}))
    assert schedule.on.tolist() == [[True, False, False, problem == "dispatch"]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("S,2,2,,1,3", "S,2,2,,1,4", "row 4, column discharge: 4 is not the charge, 1, plus"),
        ("S,2,2,,1,3,1", "S,2,2,,1,3,", "row 4, column energy: is not stated for 'S'"),
        ("G,2,3,,", "G,2,3,,7", "row 3, column charge: 'G' is no store"),
        ("S,1,-3,", "S,1,-3,gas", "row 5, column fuel: unit 'S' has no fuel 'gas'"),
        ("reserve_slow", "reserve_slwo", "did you mean 'reserve_slow'"),
    ],
)
def test_faults_of_a_table(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, TABLE.replace(old, new))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"storage": {"S": {"charge": [3, 1], "discharge": [0, 9]}}}, "discharge of 'S', period 2"),
        ({"storage": {"G": {}}}, "unknown store 'G'"),
        ({"storage": {"S": {"level": [1, 1]}}}, "unknown key 'level'"),
        ({"storage": [1]}, "must be an object"),
        ({"reserves": {"slw": {}}}, "did you mean 'slow'"),
        ({"reserves": {"slow": {"G": [1]}}}, "reserve 'slow' of 'G': must be a list of 2"),
        ({"fuel": {"G": ["gas", "peat"]}}, "period 2: unit 'G' has no fuel 'peat'"),
        ({"fuel": {"G": "gas"}}, "must be a list of 2"),
    ],
)
def test_faults_of_a_result(changes, message):
    with pytest.raises(InputError, match=message):
        schedule_from_document(CASE, DOCUMENT | changes)
