"""The areas' places on a map, from every source and through every change."""

import pickle
from dataclasses import replace
from math import nan

import pytest

import dispatchlab as dl
from dispatchlab.case import Case, ExchangeLimits, Segment, Tie, Unit
from dispatchlab.readers.writing import write_case
from dispatchlab.studies.bench.fingerprint import case_hash

PLACES = {"a": (8.5, 47.25), "b": (-3, 0)}
CASE = Case(
    units={"A": Unit((Segment(0, 100, c1=10),), "a")},
    demand={"a": (1, 2), "b": (3, 4), "c": (5, 6)},
    ties=(Tie("a", "b"), Tie("b", "c")),
    positions=PLACES,
)


def read(folder, areas):
    tables = {"units": "unit,area,p_max,c1|A,a,100,10", "ties": "from,to|a,b|b,c"}
    tables |= {"demand": "area,demand|a,1|b,3|c,5", "areas": areas}
    for name, rows in tables.items():
        (folder / f"{name}.csv").write_text(rows.replace("|", "\n"), encoding="utf-8")
    return dl.load(folder)


@pytest.mark.parametrize(
    "areas",
    [
        "area,x,y|a,8.5,47.25|b,-3,0",
        "area,x,y|a,8.5,47.25|b,-3,0|c,,",
        "Bus;Latitude (°);Longitude (°)|a;47,25;8,5|b;0;-3",
    ],
)
def test_a_table_may_place_some_areas(tmp_path, areas):
    case = read(tmp_path, areas)
    assert (case.positions, case.exchange_limits) == (PLACES, {})


@pytest.mark.parametrize(
    ("areas", "message"),
    [
        ("area,x,y|a,1,", "row 2, column x: area 'a' has x and no y"),
        ("area,lat|a,1", "row 2, column lat: area 'a' has y and no x"),
        ("area,x,y|a,1,north", "row 2, column y: 'north' is not a number"),
        ("area,x,y|a,inf,1", "row 2, column x: must be finite"),
        ("area,x,y|aa,1,1", "row 2, column area: .*no area 'aa'"),
    ],
)
def test_faults_in_a_table(tmp_path, areas, message):
    with pytest.raises(dl.InputError, match=message) as error:
        read(tmp_path, areas)
    assert len(error.value.faults) == 1


@pytest.mark.parametrize(
    ("positions", "message"),
    [({"d": (1, 1)}, "no area 'd'"), ({"a": (1,)}, "2 values"), ({"a": (1, nan)}, "not a number")],
)
def test_faults_in_python(positions, message):
    with pytest.raises(dl.InputError, match=message):
        replace(CASE, positions=positions)


@pytest.mark.parametrize("limits", [{}, {"a": ExchangeLimits(), "c": ExchangeLimits(9)}])
@pytest.mark.parametrize("target", ["folder", "case.xlsx"])
def test_round_trips(tmp_path, limits, target):
    case = replace(CASE, exchange_limits=limits)
    write_case(case, tmp_path / target)
    assert dl.load(tmp_path / target) == Case.from_frames(**case.to_frames()) == case


def test_json_keeps_the_position_of_its_one_area(tmp_path):
    case = replace(CASE, demand={"a": (1, 2)}, ties=(), problem="commitment")
    write_case(case, tmp_path / "case.json")
    assert dl.load(tmp_path / "case.json").positions == {"a": PLACES["a"]}


def test_derived_cases_keep_them():
    two = Case.from_scenarios({"low": CASE, "high": CASE.with_demand([20, 30])})
    derived = [CASE.window(2, 2), dl.copies(CASE, 2), two.scenario("high")]
    derived += [Case.from_frames(**two.to_frames()), pickle.loads(pickle.dumps(CASE))]
    assert [case.positions for case in derived] == [PLACES] * 5


def test_they_are_no_part_of_a_benchmarks_key():
    assert case_hash(CASE) == case_hash(replace(CASE, positions={}))


@pytest.mark.parametrize(
    ("buses", "positions"),
    [("a,8.5,47.25\nb,-3,", PLACES), ("a,0,0\nb,0,0", {})],
)
def test_pypsa(tmp_path, buses, positions):
    (tmp_path / "network.csv").write_text("name,pypsa_version\nn,1.0.0")
    (tmp_path / "buses.csv").write_text(f"name,x,y\n{buses}")
    (tmp_path / "generators.csv").write_text("name,bus,p_nom,marginal_cost\nA,a,100,10")
    assert dl.load(tmp_path).positions == positions
