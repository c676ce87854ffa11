import json
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import pytest

from dispatchlab.case import Case, Renewable, Schedule, Segment, Tie, Unit
from dispatchlab.errors import InputError
from dispatchlab.readers import read_schedule, schedule_from_document, schedule_from_frame
from dispatchlab.readers.csv_text import csv_text

UNIT = Unit((Segment(0, 9, fuel="oil"),), "n")
CASE = Case(
    units={"1": UNIT, "=B": UNIT},
    demand={"n": (5, 5), "s": (1, 1)},
    renewables={"W": Renewable((0, 0), (4, 4), "s")},
    ties=(Tie("n", "s"),),
    problem="commitment",
)
DISPATCH = {"W": [1, 2], "=B": [0, 4], "1": [5, 0]}
TABLE = "unit,period,mw\nW,2,2\nW,1,1\n=B,1,0\n=B,2,4\n1,1,5\n1,2,0\n"


def read(tmp_path: Path, text: str, case: Case = CASE, name: str = "s.csv") -> Schedule:
    (tmp_path / name).write_text(text)
    return read_schedule(case, tmp_path / name)


def test_every_form_gives_the_same_schedule(tmp_path: Path) -> None:
    wide = pd.DataFrame(DISPATCH, index=pd.Index([1, 2], name="period"))
    long = wide.melt(var_name="unit", value_name="mw", ignore_index=False)
    for schedule in (
        read(tmp_path, TABLE),
        read(tmp_path, TABLE.replace(",", ";").replace("period", "Hour").replace("5", "5,0")),
        read(tmp_path, csv_text(wide)),
        read(tmp_path, json.dumps({"format": 1, "dispatch": DISPATCH}), name="s.json"),
        schedule_from_frame(CASE, wide),
        schedule_from_frame(CASE, wide.rename_axis(None)[::-1]),
        schedule_from_frame(CASE, pd.DataFrame(DISPATCH)),
        schedule_from_frame(CASE, long),
    ):
        assert schedule.output.tolist() == [[5, 0], [0, 4]]
        assert schedule.series["renewable_output"].tolist() == [[1, 2]]
        assert schedule.on.tolist() == [[True, False], [False, True]]
        assert schedule.flows is None


def test_under_dispatch_units_are_on_unless_stated(tmp_path: Path) -> None:
    case = replace(CASE, problem="dispatch")
    assert read(tmp_path, TABLE, case).on.all()
    stated = TABLE.replace("mw", "mw,on").replace("1,2,0", "1,2,0,no")
    assert read(tmp_path, stated, case).on.tolist() == [[True, False], [True, True]]


def test_one_period_needs_no_period_column(tmp_path: Path) -> None:
    case = Case(units={"A": UNIT}, demand={"n": (3,)})
    assert read(tmp_path, "unit,mw,fuel\nA,3,oil", case).output.tolist() == [[3]]
    with pytest.raises(InputError, match="has no fuel 'gas'"):
        read(tmp_path, "unit,mw,fuel\nA,3,gas", case)


def test_document_with_everything() -> None:
    document = {
        "dispatch": DISPATCH,
        "commitment": {"1": [1, 1], "=B": [False, True]},
        "flows": [{"from_area": "n", "to_area": "s", "mw": [0, -1]}],
        "unserved": {"s": [0, 2], "n": [1, 0]},
    }
    schedule = schedule_from_document(replace(CASE, shed_price=9), document)
    assert schedule.on.tolist() == [[True, True], [False, True]]
    assert (schedule.flows.tolist(), schedule.unserved.tolist()) == ([[0, -1]], [[1, 0], [0, 2]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TABLE + "1,2,0", "row 8, column period: period 2 of '1' is already in row 7"),
        (TABLE + "1,3,0", "period 3 is beyond the case's last, 2"),
        (TABLE + "WW,1,0", "unknown unit 'WW': did you mean 'W'?"),
        (TABLE.replace("W,2,2\n", ""), "period 2 of 'W' is missing"),
        (TABLE.replace("W,2,2", "W,2,"), "row 2, column mw: is empty"),
        ("period,1,W\n1,5,1\n2,0,2", "has no output for unit '=B'"),
        ("unit,mw\n1,5", "the column period is missing"),
    ],
)
def test_faults_in_a_table(tmp_path: Path, text: str, message: str) -> None:
    with pytest.raises(InputError, match=re.escape(message)):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format": 2}, "format 2 is newer"),
        ({"dispatch": None}, "holds no schedule"),
        ({"dispatch": DISPATCH | {"W": [1]}}, "must be a list of 2 numbers"),
        ({"dispatch": DISPATCH | {"W": [1, float("nan")]}}, "period 2: is not a number"),
        ({"dispatch": DISPATCH | {"X": [1, 1]}}, "unknown unit 'X'"),
        ({"commitment": {"1": [1, 1]}}, "has nothing for unit '=B'"),
        ({"commitment": {"1": [1, 0.5], "=B": [1, 1]}}, "must be 0 or 1"),
        ({"flows": [{"from_area": "s", "to_area": "n", "mw": [0, 0]}]}, "must be from 'n' to 's'"),
        ({"unserved": {"n": [1, 0], "s": [0, 0]}}, "the case has no shed price"),
    ],
)
def test_faults_in_a_document(changes: dict[str, Any], message: str) -> None:
    with pytest.raises(InputError, match=re.escape(message)):
        schedule_from_document(CASE, {"dispatch": DISPATCH, **changes})
