"""Periods given as times, or numbered from 0, in every kind of table."""

import json
import re
from dataclasses import replace
from datetime import UTC, datetime, time, timedelta
from pathlib import Path
from typing import Any

import pandas as pd
import pytest
from openpyxl import Workbook
from test_table_faults import faults, read

import dispatchlab as dl
from dispatchlab.readers import write_case

UNITS = pd.DataFrame({"unit": ["A"], "p_max": [500], "c1": [10]})
QUARTERS = pd.date_range("2024-01-13", periods=4, freq="15min")
LATE = (datetime(2024, 1, 13, 23), datetime(2024, 1, 14))
AUTUMN = pd.date_range("2024-10-27", periods=6, freq="h", tz="Europe/Berlin")


def framed(demand: Any, **others: Any) -> dl.Case:
    return dl.Case.from_frames(UNITS, demand, **others)


@pytest.mark.parametrize(
    "demand",
    [
        pd.Series(100, QUARTERS),
        pd.Series(100, QUARTERS.rename("utc_timestamp")),
        pd.Series(100, QUARTERS.to_period("15min")),
        pd.Series(100, QUARTERS.tz_localize("Asia/Kolkata")),
        pd.Series(100, QUARTERS.astype(str)),
        pd.Series(100, QUARTERS - QUARTERS[0]),
        pd.Series(100, QUARTERS.time),
        pd.Series(100, pd.interval_range(QUARTERS[0], periods=4, freq="15min")),
        pd.Series(100, pd.MultiIndex.from_product([["system"], QUARTERS])),
        pd.Series(400, QUARTERS[:1]),
        pd.Series(400, QUARTERS[:1].to_period("15min")),
        {"system": pd.Series(100, QUARTERS)},
        pd.DataFrame({"load": 100}, QUARTERS),
        pd.DataFrame({"load": 100, "period": [1, 2, 3, 4]}, QUARTERS),
        pd.DataFrame({"load": 100, "area": "system"}, QUARTERS),
        pd.DataFrame({"snapshot": QUARTERS, "load": 100}),
    ],
)
def test_an_hour_of_100_mw_at_10_costs_1000(demand: Any) -> None:
    assert dl.solve(framed(demand)).cost == pytest.approx(1000)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("2024-01-13 23:00", "2024-01-14 00:00"),
        ("2024-01-13T23:00:00.000", "2024-01-14"),
        ("2024-01-13 23:00", "2024-01-13 24:00"),
        ("2024/1/13 23:00", "2024/1/14 0:00"),
        ("13.01.2024 23:00", "14.01.2024 00:00"),
        ("1/13/2024 11:00 PM", "1/14/2024 12:00 AM"),
        ("13-Jan-24 23:00", "14-Jan-24 00:00"),
        ('"Sat, January 13, 2024 11pm"', '"Sun, January 14, 2024 12am"'),
        ("20240113T2300", "20240114T0000"),
    ],
)
@pytest.mark.parametrize("heading", ["period", "time", "Timestamp", "hour", "snapshot", ""])
def test_times_are_read_and_sorted(tmp_path: Path, heading: str, first: str, second: str) -> None:
    case = read(tmp_path, demand=f"{heading},load|{second},120|{first},100")
    assert (case.timestamps, case.demand["system"]) == (LATE, (100, 120))


def test_one_day_above_12_settles_the_order(tmp_path: Path) -> None:
    case = read(tmp_path, demand="time,load|12/01/2024,1|13/01/2024,2")
    assert (case.timestamps[0], case.hours_per_period) == (datetime(2024, 1, 12), 24)


def test_periods_from_0(tmp_path: Path) -> None:
    renewables = "unit,hour,p_max|W,1,6|W,0,5"
    case = read(tmp_path, demand="hour,load|1,120|0,100", renewables=renewables)
    assert (case.demand["system"], case.renewables["W"].p_max) == ((100, 120), (5, 6))
    assert framed(pd.Series([120, 100], [1, 0])).demand == case.demand
    assert framed(pd.Series([100, 120], [24, 25])).demand == case.demand
    wind = pd.DataFrame({"unit": "W", "p_max": [6, 5]}, [2, 1])
    assert framed([100, 120], renewables=wind).renewables == case.renewables


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ("D 10:00|D 11:00|D 13:00", "so 2024-01-13 12:00 is missing"),
        ("D 10:00|D 11:00|D 12:00|D 12:20", "12:20 is not evenly spaced"),
        ("D 10:00|D 11:00|D 11:00", "row 4, column period: period 2024-01-13 11:00 is already"),
        ("D 01:00|D 02:00|D 02:00", "If the clocks changed then"),
        ("D 00:00|D 01:00|D 03:00", "If the clocks changed then"),
        ("D 10:00Z|D 11:00", "write them all alike"),
        ("D 10:00|2", "'2' is not a date and time"),
        ("D 10:00|", "row 3, column period: is empty"),
        ("2023-02-28|2023-02-29", "'2023-02-29' is not a date and time"),
        ("01/02/2024 00:00|01/02/2024 01:00", "day and month could be swapped"),
        ("01.02.2024|02.02.2024", "day and month could be swapped"),
        ("13/01/2024|01/14/2024", "has its day first"),
        ("13/01/24|14/01/24", "which part is its year"),
        ("23:00|00:00", "put the times in order, or give their dates"),
        ("45304.5|45305", "format the column as dates"),
        ("0|2", "period 1 is missing"),
    ],
)
def test_times_that_are_refused(tmp_path: Path, times: str, message: str) -> None:
    rows = "".join(f"|{cell},5" for cell in times.replace("D", "2024-01-13").split("|"))
    (fault,) = faults(tmp_path, demand=f"time,load{rows}")
    assert message in fault


@pytest.mark.parametrize(
    ("demand", "message"),
    [
        (pd.Series(1, QUARTERS.delete(2)), "00:30 is missing"),
        (pd.Series(1, QUARTERS.to_period("15min")[::2]), "0.5 h apart, and 0.25 h long"),
        (pd.Series(1, QUARTERS.insert(1, pd.NaT)), "column period: is empty"),
        (pd.Series(1, [0, 1, 3]), "the index goes from 1 to 3"),
        (pd.Series(1, [0, 0.25, 0.5]), "the index goes from 0 to 0.25"),
        (pd.Series(1, [0, 1, 0, 1]), "the index repeats 0"),
        (pd.DataFrame({"load": 1, "period": [4, 3, 2, 1]}, QUARTERS), "disagrees with the times"),
    ],
)
def test_an_index_that_is_refused(demand: Any, message: str) -> None:
    with pytest.raises(dl.InputError, match=re.escape(message)):
        framed(demand)


def test_a_setting_must_agree() -> None:
    with pytest.raises(dl.InputError, match="hours_per_period: 1 disagrees with the timestamps"):
        framed(pd.Series(1, QUARTERS), hours_per_period=1)
    index = pd.date_range("2024-01-13", periods=3, freq="5min")
    assert framed(pd.Series(1, index), hours_per_period=0.0833).hours_per_period == 1 / 12


@pytest.mark.parametrize("day", ["2024-03-31", "2024-10-27"])
def test_spacing_is_in_utc(day: str) -> None:
    index = pd.date_range(day, periods=6, freq="h", tz="Europe/Berlin")
    case = framed(pd.Series(range(6), index)[::-1])
    assert (case.hours_per_period, case.demand["system"]) == (1, tuple(range(6)))
    assert [stamp.isoformat() for stamp in case.timestamps] == [t.isoformat() for t in index]


def test_a_heading_may_say_utc(tmp_path: Path) -> None:
    case = read(tmp_path, demand="Time (UTC),load|2024-01-13 23:00,1")
    assert case.timestamps == (LATE[0].replace(tzinfo=UTC),)


def test_renewables_are_matched_by_time() -> None:
    wind = pd.DataFrame({"unit": "W", "p_max": range(6)}, AUTUMN.tz_convert("UTC"))[::-1]
    demand = pd.Series(9, AUTUMN)
    assert framed(demand, renewables=wind).renewables["W"].p_max == tuple(range(6))
    assert framed([9] * 6, renewables=wind).timestamps == framed(demand).timestamps
    with pytest.raises(dl.InputError, match="starts none of the case's periods"):
        framed(demand, renewables=wind.shift(freq="h"))
    with pytest.raises(dl.InputError, match="write them alike"):
        framed(demand, renewables=wind.tz_localize(None))
    with pytest.raises(dl.InputError, match="has 6 times, but the case has 5 periods"):
        framed([9] * 5, renewables=wind)


def test_cells_of_a_workbook(tmp_path: Path) -> None:
    drift = timedelta(milliseconds=5)
    for cells, timestamps in (([LATE[0], LATE[1] - drift], LATE), ([time(0), time(1)], ())):
        book = Workbook()
        sheets = {
            "units": [["unit", "p_max"], ["A", 9]],
            "demand": [["time", "load"], *zip(cells, (1, 2), strict=True)],
        }
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "case.xlsx")
        case = dl.load(tmp_path / "case.xlsx")
        assert (case.timestamps, case.hours_per_period) == (timestamps, 1)


def test_a_schedule_is_matched_by_time(tmp_path: Path) -> None:
    demand = pd.Series([10, 20, 30, 40], QUARTERS)
    case, wide = framed(demand), demand.to_frame("A")[::-1]
    long = pd.DataFrame({"unit": "A", "mw": demand})
    long.to_csv(tmp_path / "long.csv")
    numbered = wide[::-1].reset_index(drop=True).rename_axis("hour")
    for schedule in (wide, long, numbered, tmp_path / "long.csv"):
        for stated in (case, replace(case, timestamps=())):
            result = dl.verify_schedule(stated, schedule)
            assert (result.status, result.cost) == ("feasible", pytest.approx(250))
    with pytest.raises(dl.InputError, match="starts none of the case's periods"):
        dl.verify_schedule(case, wide.shift(freq="D"))
    with pytest.raises(dl.InputError, match=r"0\.25 h apart, and the case's periods 1 h"):
        dl.verify_schedule(framed([10, 20, 30, 40]), wide)


def test_a_result_of_other_times_or_a_newer_format_is_refused() -> None:
    case = framed(pd.Series(1, QUARTERS))
    document = {"dispatch": {"A": [1, 1]}, "timestamps": [t.isoformat() for t in QUARTERS[:2]]}
    assert dl.verify_schedule(case.window(1, 2), document).status == "feasible"
    with pytest.raises(dl.InputError, match="timestamps: are not the case's"):
        dl.verify_schedule(case.window(3, 4), document)
    with pytest.raises(dl.InputError, match="format 2 is newer"):
        dl.verify_schedule(case.window(1, 2), document | {"format": 2})


@pytest.mark.parametrize("target", ["folder", "a.xlsx", "a.json"])
@pytest.mark.parametrize("index", [AUTUMN, AUTUMN[:1], AUTUMN.tz_convert(None)])
def test_round_trip(tmp_path: Path, target: str, index: pd.DatetimeIndex) -> None:
    case = framed(pd.Series(9, index), renewables=pd.DataFrame({"unit": "W", "p_max": 2}, index))
    write_case(case, tmp_path / target)
    back = dl.load(tmp_path / target)
    assert (back, list(map(str, back.timestamps))) == (case, list(map(str, index)))


def test_an_export_states_its_format(tmp_path: Path) -> None:
    case = framed(pd.Series(9, AUTUMN))
    for stated in (case, replace(case, timestamps=())):
        write_case(stated, tmp_path / "folder")
        write_case(stated, tmp_path / "a.json")
        assert "format = 2\n" in (tmp_path / "folder/case.toml").read_text()
        assert json.loads((tmp_path / "a.json").read_text())["format"] == 2
