import json

import pytest
from pytest import approx
from typer.testing import CliRunner

import dispatchlab as dl
from dispatchlab.cli.app import app


def run(*arguments):
    return CliRunner().invoke(app, ["fit", *map(str, arguments)])


@pytest.fixture
def log(tmp_path):
    """A costs P² at a calorific value of 4000, and ends on coal half as good. B costs 10 P."""
    rows = [
        "A,1,1,4000",
        "A,2,4,4000",
        "A,3,9,4000",
        "A,4,32,2000",
        "B,1,10,",
        "B,2,20,",
        "B,9,90,",
    ]
    path = tmp_path / "log.csv"
    path.write_text("\n".join(["unit,mw,cost,gcv", *rows]))
    return path


def test_the_written_units_solve_at_the_latest_calorific_value(log, tmp_path):
    assert run(log, "--out", tmp_path / "fit").exit_code == 0
    assert (tmp_path / "fit" / "fit.png").read_bytes().startswith(b"\x89PNG")
    # 2 P² meets B's 10 a MWh at 2.5 MW.
    result = dl.solve(tmp_path / "fit" / "units.csv", demand=6, method="ccf")
    assert result.cost == approx(12.5 + 35)


def test_json_is_one_strict_document(log):
    document = json.loads(run(log, "--json").stdout, parse_constant=pytest.fail)
    assert [unit["gcv"] for unit in document["units"]] == [2000, None]
    assert not document["synthetic"]


def test_a_generated_log_is_labelled():
    assert "synthetic" in run("wood3", "--synthetic").stdout


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--method", "anm"], "did you mean 'ann'"),
        (["--method", "ann"], "gcv|scikit-learn"),
        (["--compare"], "needs --synthetic"),
        (["--seed", "1"], "no random numbers"),
    ],
)
def test_bad_usage_exits_with_2(log, options, message):
    outcome = run(log, *options)
    assert outcome.exit_code == 2
    assert any(part in outcome.stderr for part in message.split("|"))


def test_someone_elses_units_are_not_overwritten(log, tmp_path):
    (tmp_path / "units.csv").write_text("mine")
    assert run(log, "--out", tmp_path).exit_code == 2
    assert (tmp_path / "units.csv").read_text() == "mine"
