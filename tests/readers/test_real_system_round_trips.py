"""Every new table is written, and reads back equal."""

from dataclasses import replace
from pathlib import Path

import pytest
from real_systems import real_system, varying_system

import dispatchlab as dl
from dispatchlab.case import Case, Offer, Product, Profile, Renewable, Segment, Store, Tie, Unit
from dispatchlab.case.features import (
    DETERMINISTIC,
    DEVICES,
    FORCED_FLOWS,
    TEXTBOOK,
    WEIGHTS,
    features,
)
from dispatchlab.devices.storage import STORAGE
from dispatchlab.readers import write_case
from dispatchlab.readers.json_case import case_of_tables, tables_document

WITH_FLOORS = dl.load("uc4").with_unit("1", startup_floor=60, shutdown_floor=70)
CASES = Path(__file__).parents[1] / "cases"
SEEDS = range(40)
UNIT = Unit((Segment(0, 9, c1=2),))
PLAIN = Case(units={"G": UNIT}, demand=[5])


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("system", [real_system, varying_system])
def test_round_trip(system, seed, tmp_path):
    case = system(seed)
    for name in ("folder", "book.xlsx")[: 1 if seed % 4 else 2]:
        write_case(case, tmp_path / name)
        assert dl.load(tmp_path / name) == case
    assert Case.from_frames(**case.to_frames()) == case
    assert case_of_tables(tables_document(case), "result", "case", []) == case


def test_the_seeds_use_every_feature():
    cases = [system(seed) for system in (real_system, varying_system) for seed in SEEDS]
    unused = ((DETERMINISTIC | STORAGE.features) - TEXTBOOK).difference(
        *map(features, [*cases, WITH_FLOORS])
    )
    assert unused == FORCED_FLOWS | WEIGHTS | DEVICES


@pytest.mark.parametrize("name", ["folder", "a.xlsx"])
def test_floors_are_written_and_read(name, tmp_path):
    write_case(WITH_FLOORS, tmp_path / name)
    assert dl.load(tmp_path / name) == WITH_FLOORS


@pytest.mark.parametrize("name", sorted({f.parent.name for f in CASES.glob("*/units.csv")}))
def test_tiny_cases_load(name):
    if name != "cannot-start":
        case = dl.load(CASES / name)
        assert Case.from_frames(**case.to_frames()) == case


@pytest.mark.parametrize(
    ("changes", "lost"),
    [
        ({"units": {"G": replace(UNIT, profile=Profile(p_max=(6,)))}}, "profiles"),
        ({"units": {"G": replace(UNIT, energy_max=7)}}, "energy budgets"),
        ({"units": {"G": Unit((Segment(0, 9, e1=1),))}}, "emissions"),
        ({"storage": {"S": Store(1, 1, 1)}}, "storage"),
        ({"storage": {"S": Store(1, 1, 1, charge_min=1)}}, "storage"),
        ({"surplus_price": 0}, "the surplus price"),
        ({"renewables": {"W": Renewable((0,), (1,), c1=(3,))}}, "the costs of renewables"),
        ({"reserves": {"fast": Product((1,))}}, "reserve products and offers"),
        (
            {"renewables": {"W": Renewable((0,), (1,), offers=(Offer("spinning"),))}},
            "reserve products and offers",
        ),
        (
            {"demand": {"system": [5], "b": [0]}, "ties": [Tie("system", "b", name="L")]},
            "areas and ties",
        ),
    ],
)
def test_what_is_new_is_no_pglib_uc(changes, lost, tmp_path):
    case = replace(PLAIN, **changes)
    with pytest.raises(dl.UnsupportedError, match=f"would lose {lost}$"):
        write_case(case, tmp_path / "day.json")
