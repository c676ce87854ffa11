"""Sweeps, against the papers' tables and figures worked by hand."""

import json
from dataclasses import replace

import pandas as pd
import pytest
from typer.testing import CliRunner

import dispatchlab as dl
from dispatchlab.case import Segment, Tie, Unit
from dispatchlab.cli.app import app

# Area a makes power at 10 and area b at 30, and b needs 80 MW.
TWO_AREAS = dl.Case(
    units={
        "cheap": Unit((Segment(0, 200, c1=10),), area="a", gcv_ref=4000),
        "dear": Unit((Segment(0, 100, c1=30),), area="b", gcv_ref=4000),
    },
    demand={"a": (20,), "b": (80,)},
    ties=(Tie("a", "b", 50),),
)


def sweep(*arguments):
    return CliRunner().invoke(app, ["sweep", *map(str, arguments)])


def test_one_command_gives_the_multi_area_papers_limit_study(tmp_path):
    values = "0,150:175:25,190"
    run = sweep("area4-exchange", "--vary", "exchange-limit", "--values", values, "--out", tmp_path)
    assert run.exit_code == 0
    table = pd.read_csv(tmp_path / "sweep.csv")
    assert list(table["exchange_limit"]) == [0, 150, 175, 190]
    assert list(table["cost"]) == pytest.approx(
        [8799.7354, 7404.00, 7338.2223, 7326.9235], abs=0.02
    )
    assert "Limit on net import and export (MW)" in (tmp_path / "sweep.svg").read_text()


def test_the_linear_programme_converges_within_the_secants_error():
    table = dl.sweep("wood3", "segments", [1, 4, 16, 64])
    widths = [(u.segments[0].c2, u.p_max - u.p_min) for u in dl.load("wood3").units.values()]
    for n, row in table.iterrows():
        error = sum(c2 * (width / n) ** 2 / 4 for c2, width in widths)
        assert row["objective"] - row["objective_excess"] == pytest.approx(8194.356, abs=1e-3)
        assert 0 <= row["cost_excess"] <= row["objective_excess"] <= error
    assert dl.plot_sweep(table).axes[0].get_yscale() == "log"


@pytest.mark.parametrize(
    ("vary", "values", "options", "costs"),
    [
        ("tie-limit", [0, 30, 100], {}, [2600, 2000, 1000]),
        ("tie-limit", [50], {"percent": True}, [2100]),
        ("exchange_limit", [10, 100], {}, [2400, 1600]),
        ("demand", [50, 150], {}, [500, 2900]),
        ("demand", [110], {"percent": True, "only": ["b"]}, [1840]),
        ("gcv", [2000], {"only": ["cheap"]}, [2300]),
        ("gcv", [80], {"percent": True}, [2000]),
    ],
)
def test_each_parameter_moves_the_cost_as_worked_by_hand(vary, values, options, costs):
    assert list(dl.sweep(TWO_AREAS, vary, values, **options)["cost"]) == pytest.approx(costs)


@pytest.mark.parametrize("percent", [False, True])
def test_a_value_with_no_schedule_is_a_row_with_its_cause(percent):
    case = replace(TWO_AREAS, demand={"a": (120,), "b": (80,)})
    table = dl.sweep(case, "reserve", [50, 51] if percent else [100, 102], percent=percent)
    assert list(table["status"]) == ["optimal", "infeasible"]
    assert "2 MW" in table.attrs["notes"][0]
    legend = dl.plot_sweep(table).axes[0].get_legend()
    assert "no valid schedule" in [text.get_text() for text in legend.get_texts()]


def test_a_lone_table_of_units_takes_its_demand_from_the_values(tmp_path):
    (tmp_path / "units.csv").write_text("unit,p_max,c1\nG,1,10\n")
    run = sweep(tmp_path / "units.csv", "--vary", "demand", "--values", "0.1:0.3:0.1", "--json")
    assert [row["cost"] for row in json.loads(run.stdout)] == pytest.approx([1, 2, 3])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("wood3 --vary load --values 1", "choose from demand"),
        ("wood3 --vary demand --values 1:2", "FROM:TO:STEP"),
        ("wood3 --vary demand --values nan", "FROM:TO:STEP"),
        ("wood3 --vary demand --values 5:1:1", "must reach its end"),
        ("wood3 --vary demand --values 1:5:0", "must reach its end"),
        ("wood3 --vary demand --values 400 --demand 500", "--demand cannot be given"),
        ("wood3 --vary tie-limit --values 1", "has no ties"),
        ("wood3 --vary gcv --values 3000", "has no gcv_ref"),
        ("wood3 --vary segments --values 2.5", "whole number"),
        ("wood3 --vary segments --values 2 --method ccf", "method cannot be given"),
        ("area4 --vary tie-limit --values -5", "must not be negative"),
        ("area4 --vary tie-limit --values 5 --only 9", "no area '9'"),
        ("area4 --vary exchange-limit --values 50 --percent", "no exchange limit"),
    ],
)
def test_a_sweep_that_could_change_nothing_or_is_malformed_is_refused(arguments, cause):
    run = sweep(*arguments.split())
    assert (run.exit_code, run.stdout) == (2, "")
    assert cause in run.stderr
