"""A case as DataFrames, with a unit changed, and as a notebook shows it."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, timezone
from math import inf, nan
from random import Random

import pytest
import random_cases
from mixed_cases import mixed_case
from test_round_trips import random_case

import dispatchlab as dl
from dispatchlab.case import Case, Segment, Startup, Unit
from dispatchlab.case.unit_columns import COLUMNS
from dispatchlab.instances import folders
from dispatchlab.readers.tables.schema import UNITS

CATEGORIES = (Startup(1, 5), Startup(2, 6), Startup(3, 7))
CASE = Case(
    units={
        "G": Unit(
            (Segment(10, 90, 0.1, 20, 5),), ramp_up=7, startups=(Startup(0, 4), Startup(3, 9))
        ),
        "F": Unit((Segment(0, 5, c1=1, fuel="coal"), Segment(5, 9, c1=2, fuel="gas"))),
        "C": Unit((Segment(2, 8),), curve=((0, 0), (10, 50)), startups=CATEGORIES),
    },
    demand={"system": (50,)},
    problem="commitment",
)


def dated(random, case):
    zone = random.choice([None, UTC, timezone(timedelta(hours=5.5))])
    start, step = datetime(2024, 1, 2, tzinfo=zone), timedelta(hours=case.hours_per_period)
    return replace(case, timestamps=[start + (t - 1) * step for t in case.periods])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_frames_make_an_equal_case(seed):
    made = [random_cases.commitment_case(seed), random_cases.dispatch_case(seed)]
    for case in (random_case(Random(seed)), made[seed % 2]):
        for each in (case, dated(Random(seed), case)):
            assert Case.from_frames(**each.to_frames()) == each


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(64))
def test_frames_of_cases_that_mix_features(seed):
    case = mixed_case(seed)
    if case.ties:
        forced = replace(case.ties[0], limit=40, reverse_limit=None, forced_flow=(-1) ** seed * 5)
        case = replace(case, ties=(*case.ties, forced))
    assert Case.from_frames(**case.to_frames()) == case


@pytest.mark.parametrize("name", folders())
def test_frames_of_the_built_in_cases(name):
    case = dl.load(name)
    back = Case.from_frames(**case.to_frames())
    assert (back, back.name) == (case, name)


def test_frames_can_be_edited():
    frames = CASE.to_frames()
    assert frames["units"]["p_max"].tolist() == [90, 5, 9, 8]
    frames["units"].loc[0, "c1"] = 25.5
    assert Case.from_frames(**frames) == CASE.with_unit("G", c1=25.5)


def test_frames_refuse_what_they_would_lose():
    @dataclass(frozen=True)
    class Dirty(Unit):
        soot: float = 0.0

    with pytest.raises(dl.UnsupportedError, match=r"unit\.soot"):
        replace(CASE, units={"D": Dirty((Segment(0, 60),), soot=1)}).to_frames()
    with pytest.raises(dl.UnsupportedError, match="would lose the exact title"):
        replace(CASE, title="two  spaces").to_frames()


def test_with_unit_takes_every_column_of_units():
    assert {*COLUMNS, "note"} == set(UNITS.columns)


@pytest.mark.parametrize(
    ("name", "columns", "field", "value"),
    [
        ("G", {"c1": 25, "p_min": None}, "segments", (Segment(0, 90, 0.1, 25, 5),)),
        (
            "G",
            {"c1": 2, "heat_rate": 9, "fuel_price": 3},
            "segments",
            (Segment(10, 90, 0.1, 29, 5),),
        ),
        ("G", {"ramp_up": None}, "ramp_up", inf),
        ("G", {"ramp": 4}, "ramp_down", 4),
        ("G", {"must_run": 1}, "must_run", True),
        ("G", {"startup_cost": 1}, "startups", (Startup(0, 1), Startup(3, 9))),
        (
            "G",
            {"min_down": 2, "hot_beyond_min_down": 4},
            "startups",
            (Startup(0, 4), Startup(7, 9)),
        ),
        ("G", {"cold_startup_cost": None, "cold_after": None}, "startups", (Startup(0, 4),)),
        ("F", {"p_max": 12}, "p_max", 12),
        (
            "F",
            {"fuel": "coal", "c1": 3},
            "segments",
            (Segment(0, 5, c1=3, fuel="coal"), Segment(5, 9, c1=2, fuel="gas")),
        ),
        ("C", {"p_max": None}, "p_max", 10),
        ("C", {"min_up": 2}, "startups", CATEGORIES),
    ],
)
def test_with_unit(name, columns, field, value):
    changed = CASE.with_unit(name, **columns)
    assert getattr(changed.units[name], field) == value
    assert all(changed.units[other] == CASE.units[other] for other in CASE.units if other != name)


def test_a_renamed_unit_keeps_its_place():
    assert list(CASE.with_unit("F", unit="Z").units) == ["G", "Z", "C"]


@pytest.mark.parametrize(
    ("name", "columns", "message"),
    [
        ("GG", {"c1": 1}, "no unit 'GG': did you mean 'G'"),
        ("G", {"pmax": 1}, "did you mean 'p_max'"),
        ("G", {"c1": "dear"}, "c1: 'dear' is not a number"),
        ("G", {"c1": nan}, "c1: is not a number"),
        ("G", {"p_max": 5}, "10 is above p_max 5"),
        ("G", {"p_max": None}, "p_max has no default"),
        ("G", {"fuel_price": 3}, "together with heat_rate"),
        ("G", {"cold_after": None}, "go together"),
        ("G", {"unit": "F"}, "no other unit has"),
        ("F", {"c1": 3}, "fuels 'coal', 'gas': say which"),
        ("C", {"c1": 3}, "also has a curve"),
        ("C", {"startup_cost": 3}, "categories of the startups table"),
    ],
)
def test_with_unit_refuses(name, columns, message):
    with pytest.raises(dl.InputError, match=message):
        CASE.with_unit(name, **columns)


def test_html_is_escaped_and_bounded():
    page = replace(CASE.with_unit("G", unit="<b>&"), title="<script>")._repr_html_()
    assert "<td>&lt;b&gt;&amp;</td>" in page and "<script>" not in page
    large = dl.load("fleet:300x200:1")._repr_html_()
    assert "first 24 of 300 rows" in large and len(large) < 30_000
