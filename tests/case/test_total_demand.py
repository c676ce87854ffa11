"""A total demand, shared among the areas."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import dispatchlab as dl
from dispatchlab.case import Case, Renewable, Segment, Tie, Unit
from dispatchlab.cli.app import app
from dispatchlab.readers.typed_demand import typed_demand

HOUR = Case(
    units={"A": Unit((Segment(0, 500, c1=10),), "a"), "B": Unit((Segment(0, 500, c1=30),), "b")},
    demand={"a": (25,), "b": (100,), "c": (-25,)},
    ties=(Tie("a", "b", 100), Tie("c", "a")),
)
DAY = replace(HOUR, demand={"a": (10, 30, 5), "b": (30, 10, 5), "c": (0, 0, 0)})
TWO = Case.from_scenarios({"low": HOUR, "high": replace(HOUR, demand={**HOUR.demand, "a": (125,)})})


@pytest.mark.parametrize("kind", [list, tuple, np.array, pd.Series])
def test_one_period_lends_its_shares_to_every_total(kind):
    assert HOUR.with_demand(200).demand == {"a": (50,), "b": (200,), "c": (-50,)}
    assert HOUR.with_demand(kind([200, 0])).demand == {"a": (50, 0), "b": (200, 0), "c": (-50, 0)}
    assert dl.load("wood3", demand=kind([600, 700])).demand == {"system": (600, 700)}


def test_each_period_keeps_its_own_shares():
    assert DAY.with_demand([80, 20, 10]).demand == {
        "a": (20, 15, 5),
        "b": (60, 5, 5),
        "c": (0,) * 3,
    }


def test_totals_are_for_the_kept_periods_or_for_all():
    assert dl.load(DAY, demand=20, periods="2:2").demand["a"] == (15,)
    assert dl.load(DAY, demand=[80, 20, 10], periods="2:3").demand["a"] == (15, 5)
    assert dl.load(HOUR, demand=[100, 200, 400], periods="2:3").demand["a"] == (50, 100)
    assert dl.load(TWO, demand=400, scenario="high").demand["a"] == (250,)


def test_a_budget_is_told_to_span_the_new_horizon():
    assert "all 2 together" in HOUR.with_unit("A", energy_max=50).with_demand([1, 2]).notes[-1]


@pytest.mark.parametrize(
    ("case", "demand", "message"),
    [
        (DAY, 50, "one figure cannot .* 3 periods: give a total for each"),
        (DAY, [1, 2, 3, 4], "4 figures cannot .* 3 periods"),
        (TWO, 50, "differs between its scenarios"),
        (replace(HOUR, demand={"a": (0.1,), "b": (0.2,), "c": (-0.3,)}), 5, "sums to 0 MW"),
        (replace(DAY, demand={**DAY.demand, "c": (0, -50, 0)}), [1, 2, 3], "-10 MW in period 2"),
        (replace(HOUR, reserve=(5,)), [1, 2], "its reserve for one period only"),
        (replace(HOUR, renewables={"W": Renewable((0,), (9,), "a")}), [1, 2], "'W' in renewables"),
        (HOUR, -5, "into sources"),
        (HOUR, [], "is empty"),
        (HOUR, [1, float("nan")], "period 2: is not a number"),
        (HOUR, [1, "x"], "item 2: 'x' is not a number"),
        (HOUR, {"a": 5}, "each area's own"),
        (HOUR, pd.Series({"a": 1, "b": 2, "c": 3}), "each area's own"),
        (HOUR, pd.Series([1, 2], pd.date_range("2024", periods=2, freq="15min")), "the index"),
    ],
)
def test_refusals(case, demand, message):
    with pytest.raises(dl.InputError, match=message):
        case.with_demand(demand)


@pytest.mark.parametrize(
    ("typed", "figures"),
    [
        ("850", 850),
        ("1.200", 1.2),
        ("850 MW", 850),
        ("3000,3500", (3000, 3500)),
        ("60,140,90.5", (60, 140, 90.5)),
        ("100,0,100", (100, 0, 100)),
        ("[500, 600]", (500, 600)),
        ("500 600", (500, 600)),
        ("500\r\n600\r\n", (500, 600)),
        ("850,5;900", (850.5, 900)),
    ],
)
def test_typed_figures(typed, figures):
    assert typed_demand(typed) == figures


@pytest.mark.parametrize(
    "typed",
    [
        "1,200",
        "850,5",
        "500,600",
        "1 200",
        "950,1,200",
        "12,500,13,200",
        "850,5,900,5",
        "1,200;1,300",
        "1.200;8,5",
    ],
)
def test_doubtful_figures(typed):
    with pytest.raises(dl.InputError, match="ambiguous"):
        typed_demand(typed)


def test_commands_share_totals_over_a_table_of_buses(tmp_path):
    (tmp_path / "units.csv").write_text("unit,bus,p_max,c1\nA,a,500,10\nB,b,500,30")
    (tmp_path / "buses.csv").write_text("bus,Pd\na,25\nb,75")
    (tmp_path / "lines.csv").write_text("from,to,limit\na,b,100")

    def run(command, *options):
        return CliRunner().invoke(app, [command, str(tmp_path), "--json", *options])

    # At 200 MW, b needs 150, of which the line brings 100.
    costs = [100 * 10, 150 * 10 + 50 * 30]
    assert json.loads(run("solve", "--demand", "100;200").stdout)["cost"] == pytest.approx(4000)
    rows = json.loads(run("sweep", "--vary", "demand", "--values", "100,200").stdout)
    assert [row["cost"] for row in rows] == pytest.approx(costs)
    refused = run("solve", "--demand", "1,200")
    assert refused.exit_code == 2 and "ambiguous" in refused.stderr
