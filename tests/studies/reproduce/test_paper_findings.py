"""The findings, against the papers' own tables and optima that were proven separately."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx
from typer.testing import CliRunner

from dispatchlab.cli.app import app
from dispatchlab.cli.output import print_all
from dispatchlab.studies.reproduce.terminal import show_findings

LOSS_OPTIMA = {
    "loss3": [18564.4840, 20812.2936, 23112.3635, 25465.4691, 27872.4051, 30333.9858],
    "loss6": [32094.6783, 34482.5029, 36912.1444, 39383.9443, 41896.6286, 44450.2057],
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    out = tmp_path_factory.mktemp("findings")
    outcome = CliRunner().invoke(app, ["reproduce", "--json", "--out", str(out)])
    assert outcome.exit_code == 0
    return outcome, out


@pytest.fixture(scope="module")
def rows(run):
    return json.loads(run[0].stdout, parse_constant=pytest.fail)


def find(rows, instance, method, case=""):
    key = (instance, method, case)
    return next(row for row in rows if (row["instance"], row["method"], row["case"]) == key)


@pytest.mark.slow
def test_every_output_holds_the_same_rows(run, rows):
    outcome, out = run
    assert "100%" in outcome.stderr
    assert json.loads((out / "findings.json").read_text()) == rows
    assert pd.read_csv(out / "findings.csv")["verdict"].tolist() == [r["verdict"] for r in rows]
    assert len({row["paper"] for row in rows}) == 5


def test_multi_fuel(rows):
    right, misprint, short = (
        find(rows, "multifuel10", "CCF", mw) for mw in ("2400", "2500", "2600")
    )
    assert right["verdict"] == "reproduced"
    assert (misprint["verdict"], misprint["schedule_cost"]) == ("below-optimum", approx(526.2387))
    assert (short["verdict"], short["schedule_cost"]) == ("infeasible", approx(574.0105))
    assert short["violations"] == ["supply falls short of demand by 0.7424 MW"]
    assert {row["verdict"] for row in rows if row["method"] == "HGA"} == {"reproduced"}


def test_commitment(rows):
    row = find(rows, "uc7", "CCF")
    assert (row["verdict"], row["optimum"]) == ("infeasible", approx(1540676.646))
    assert ["unit 5" in v and "164 MW against 150" in v for v in row["violations"]] == [True, True]
    assert "recalled" in row["finding"] and row["data"] == "assumed"
    assert find(rows, "uc10", "CCF")["verdict"] == "suboptimal"


@pytest.mark.parametrize(("instance", "table"), [("loss3", "I"), ("loss6", "III")])
def test_the_lp_costs_are_below_the_optimum_at_every_load(rows, instance, table):
    own = [row for row in rows if (row["instance"], row["table"]) == (instance, table)]
    assert [row["optimum"] for row in own] == approx(LOSS_OPTIMA[instance])
    for row in own:
        assert row["verdict"] == "below-optimum"
        assert row["published"] == approx(100 * float(row["printed"]))
        assert row["published"] < row["optimum"] <= row["our_cost"]


def test_the_multi_area_figures_hold_under_different_caps(rows):
    exchange = [row for row in rows if row["table"] == "VIII" and row["method"] == "proposed"]
    assert [(r["instance"], r["verdict"]) for r in exchange] == [("area4-exchange", "reproduced")]
    assert "each tie line" in exchange[0]["finding"]
    lines = find(rows, "area4", "INFP")
    assert lines["optimum"] == approx(7337.014) and lines["agrees_with_optimum"]
    assert find(rows, "area4-exchange", "proposed", "225")["verdict"] == "suboptimal"
    assert find(rows, "area4-exchange", "proposed", "100")["verdict"] == "not-reproducible"


def test_coal_quality(rows):
    swarm = [row for row in rows if (row["instance"], row["method"]) == ("coal8", "PSO")]
    assert [row["optimum"] for row in swarm] == approx([7655.7337, 8719.0453])
    assert [row["below_optimum"] for row in swarm] == [True, True]
    other_coal = find(rows, "coal8", "ANN GCV 3550", "800")
    assert (other_coal["verdict"], other_coal["optimum"]) == ("not-reproducible", None)


def test_the_tables_fit_100_columns(rows, capsys):
    print_all(show_findings(rows))
    shown = capsys.readouterr().out
    assert "0.7424 MW" in " ".join(shown.split())
    assert max(map(len, shown.splitlines())) <= 100


@pytest.mark.slow
def test_the_demo_gives_no_cost_for_a_violated_schedule():
    lines = CliRunner().invoke(app, ["demo"]).stdout.splitlines()
    cells = {line.split()[0]: line.split()[1:] for line in lines[2:12]}
    assert cells["uc4"] == [
        "assumed",
        "26,545.31",
        "violated",
        "26,547.00",
        "above",
        "optimum",
        "*",
    ]
    assert cells["multifuel10"][-3:] == ["623.8092", "optimal", "*"]
    assert cells["coal8"][-2:] == ["below", "optimum"]
    assert cells["coal8"][1:3] == ["7,655.7337", "7,655.7337"]
    assert max(map(len, lines)) <= 100


def test_an_unknown_paper_exits_with_2():
    outcome = CliRunner().invoke(app, ["reproduce", "multifuel"])
    assert outcome.exit_code == 2
    assert outcome.stderr == "error: unknown paper 'multifuel': did you mean 'multi-fuel'?\n"


def test_the_records_give_the_same_verdicts(rows):
    page = (Path(__file__).parents[3] / "docs/records.md").read_text("utf-8")
    shown = re.findall(r"\| \[`(.*?)`\].* \| ([\d,.]+)(?: × 100)? \| `(.*?)`.*papers\.md", page)
    judged = {(row["instance"], row["printed"], row["verdict"]) for row in rows}
    assert {name for name, _, _ in shown} == {row["instance"] for row in rows}
    assert {(name, cost.replace(",", ""), verdict) for name, cost, verdict in shown} <= judged
