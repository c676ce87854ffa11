"""The shipped schedules and bounds, the page that lists them, and how they are kept."""

import json
import runpy
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from typer.testing import CliRunner

import dispatchlab as dl
from dispatchlab.case import Case, Segment, Unit
from dispatchlab.cli.app import app
from dispatchlab.instances import folders
from dispatchlab.readers.best import best_file
from dispatchlab.studies.reproduce.catalogue import System
from dispatchlab.studies.reproduce.printed import Figure

ROOT = Path(__file__).parents[3]
sys.path.append(str(ROOT / "benchmarks"))

from recording.entries import entries, legend  # noqa: E402
from recording.keeping import Record, RecordError, keep, read  # noqa: E402
from recording.page import page  # noqa: E402
from recording.verdict import verdict  # noqa: E402

OPTIMA = runpy.run_path(str(ROOT / "tests/models/test_reference_costs.py"))["OPTIMA"]
# Of 100 MW, each that B gives adds 1 to the optimum of 100.
TWO_UNITS = Case(
    units={"A": Unit((Segment(0, 100, c1=1),)), "B": Unit((Segment(0, 100, c1=2),))},
    demand={"system": (100,)},
)


def found(cost, bound, status="feasible"):
    return {"status": status, "bound": bound, "dispatch": {"A": [200 - cost], "B": [cost - 100]}}


@pytest.mark.slow
def test_the_page_is_what_the_script_writes():
    assert (ROOT / "docs/records.md").read_text("utf-8") == page(), "run benchmarks/records.py page"


@pytest.mark.slow
@pytest.mark.parametrize("name", folders())
def test_every_shipped_schedule_is_verified_and_costs_no_less_than_its_bound(name):
    listed = entries(name)
    assert {best_file(entry.case) for entry in listed} == set(folders()[name].glob("*.json"))
    assert best_file(dl.load(name)).exists()
    for entry in listed:
        checked = dl.verify_schedule(entry.case, "best")
        assert checked.verified
        assert json.loads(best_file(entry.case).read_text())["bound"] <= checked.cost * (1 + 1e-12)
        for claim in entry.claims:
            assert set(claim.marks) <= legend()["marks"].keys()
            assert claim.source in (*legend()["sources"], entry.system.paper)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "demand"), [(n, d) for n in OPTIMA for d in OPTIMA[n]])
def test_records_enclose_the_independent_optima(name, demand):
    case, optimum = dl.load(name, demand=demand), OPTIMA[name][demand]
    record = read(case, best_file(case))
    half_digit = 10.0 ** -len(str(optimum).partition(".")[2]) / 2
    assert record.bound <= optimum + half_digit
    assert record.cost == pytest.approx(optimum, rel=1e-6)


@pytest.mark.parametrize(
    ("printed", "bound", "expected"),
    [
        ("89.9", 90.06, "below-optimum"),
        ("90.1", 90.06, "open"),
        ("95", 90.06, "open"),
        ("100.1", 90.06, "open"),
        ("100.2", 90.06, "suboptimal"),
        ("1", None, "open"),
        ("100.2", None, "suboptimal"),
        ("100.04", 100.06, "below-optimum"),
        ("100.1", 100.06, "reproduced"),
    ],
)
def test_a_verdict_claims_no_more_than_the_bound_proves(printed, bound, expected):
    figure = Figure(System("example", "", "demand", headline=()), "", "", "", printed, {})
    assert verdict(figure, TWO_UNITS, Record({}, 100.06, bound)) == expected


@pytest.mark.parametrize(
    ("new", "kept"),
    [
        (found(105, 80), (105, 90)),
        (found(120, 95), (110, 95)),
        (found(120, None), (110, 90)),
        (found(50, 95, "violated"), (110, 95)),
        ({"status": "no_solution", "bound": None}, (110, 90)),
    ],
)
def test_a_record_only_gets_better(new, kept, tmp_path):
    file = tmp_path / "best.json"
    keep(TWO_UNITS, found(110, 90), file)
    keep(TWO_UNITS, new, file)
    assert (dl.verify_schedule(TWO_UNITS, file).cost, read(TWO_UNITS, file).bound) == kept


@pytest.mark.parametrize(
    ("new", "cause"),
    [
        (found(101, 100), "bound of 105 is above the verified cost of 101"),
        (found(120, 115), "bound of 115 is above the verified cost of 110"),
        (found(50, 40), "breaks a rule"),
    ],
)
def test_a_contradiction_leaves_the_record_as_it_was(new, cause, tmp_path):
    file = tmp_path / "best.json"
    keep(TWO_UNITS, found(110, 105), file)
    before = file.read_text()
    with pytest.raises(RecordError, match=cause):
        keep(TWO_UNITS, new, file)
    assert file.read_text() == before


def test_best_follows_the_demand_and_serves_as_a_start():
    ran = CliRunner().invoke(app, ["verify", "valve13", "best", "--demand", "1800", "--json"])
    assert json.loads(ran.stdout)["cost"] == pytest.approx(OPTIMA["valve13"][1800])
    assert dl.solve("wood3", start="best").cost == pytest.approx(OPTIMA["wood3"][None])


def test_a_file_named_best_comes_first(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("best").write_text("unit,mw\nA,90\nB,10\n")
    assert dl.verify_schedule(replace(TWO_UNITS, name="wood3"), "best").cost == 110


def test_best_says_where_there_is_none():
    with pytest.raises(dl.InputError, match="only for a demand of 1800, 2520 MW"):
        dl.verify_schedule(dl.load("valve13", demand=2000), "best")
    with pytest.raises(dl.InputError, match="no built-in case"):
        dl.verify_schedule(TWO_UNITS, "best")
