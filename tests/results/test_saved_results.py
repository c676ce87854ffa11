"""A result comes back from its file with its case, and only as far as the verifier agrees."""

import json
from pathlib import Path

import pandas as pd
import pytest
from mixed_cases import mixed_case

import dispatchlab as dl
from dispatchlab.results.report.folder import write_result

RELEASED = Path(__file__).parents[1] / "released"
UNITS = pd.DataFrame({"unit": ["A", "B"], "p_max": 100, "c1": [10, 20]})
CASE = dl.Case.from_frames(units=UNITS, demand=[150, 50])


@pytest.fixture
def saved(tmp_path):
    def save(result, **changes):
        (tmp_path / "r.json").write_text(json.dumps(result.to_dict() | changes, allow_nan=False))
        return tmp_path / "r.json"

    return save


@pytest.mark.seeds(12)
def test_a_result_comes_back_whole(seed, saved):
    result = dl.solve(mixed_case(seed), gap=0.01)
    back = dl.load_result(saved(result))
    assert (back.case, back.to_dict()) == (result.case, result.to_dict())


@pytest.mark.parametrize("options", [{"relax": True}, {"method": "ccf"}, {"demand": 9000}])
def test_every_kind_of_result_comes_back(options, saved):
    result = dl.solve("wood3", **options)
    assert dl.load_result(saved(result)).to_dict() == result.to_dict()


def test_a_folder_gives_a_result_that_plots(tmp_path):
    write_result(dl.solve(CASE), tmp_path)
    back = dl.load_result(tmp_path)
    assert (back.cost, back.prices["system"].tolist()) == (2500, [20, 10])
    assert back.plot().axes


def test_the_tolerance_of_a_verification_is_kept(saved):
    rounded = pd.DataFrame({"A": [100, 50.4], "B": [50, 0]})
    back = dl.load_result(saved(dl.verify_schedule(CASE, rounded, tolerance=0.5)))
    assert (back.status, back.cost) == ("feasible", 2504)


@pytest.mark.parametrize(
    ("a", "b", "status", "cost"), [(90, 60, "feasible", 2600), (100, 0, "violated", 1500)]
)
def test_an_edited_schedule_loses_its_proof(a, b, status, cost, saved):
    back = dl.load_result(saved(dl.solve(CASE), dispatch={"A": [a, 50], "B": [b, 0]}))
    assert (back.status, back.cost, back.bound, back.prices) == (status, cost, None, None)
    assert "does not agree with the verifier" in back.notes[-1]


def test_a_file_without_its_case_is_matched_by_name(saved):
    assert dl.load_result(saved(dl.solve("wood3"), case_tables=None)).status == "optimal"
    for case in (dl.load("wood3", demand=700), CASE):
        file = saved(dl.solve(case), case_tables=None)
        with pytest.raises(dl.InputError, match="give the case that was solved"):
            dl.load_result(file)
        assert dl.load_result(file, case=case).status == "optimal"


def test_a_released_result_opens_whole():
    stored = json.loads((RELEASED / "result" / "result.json").read_text())
    back = dl.load_result(RELEASED / "result", case=RELEASED / "day.json").to_dict()
    assert {key: back[key] for key in stored} == stored


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"status": "good"}, "is not a result"),
        ({"format": 99}, "format"),
        ({"trace": 5}, "is damaged"),
        ({"prices": {"system": [1]}}, "is damaged"),
        ({"bound": "low"}, "is damaged"),
        ({"case_tables": {"units": 1}}, "is damaged"),
    ],
)
def test_a_damaged_file_is_refused(changes, message, saved):
    with pytest.raises(dl.InputError, match=message):
        dl.load_result(saved(dl.solve(CASE), **changes))
