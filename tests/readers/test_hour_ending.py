"""A date in one column and its hour in another."""

from datetime import date, datetime, time, timedelta

import pandas as pd
import pytest
from test_table_faults import faults, read

import dispatchlab as dl
from dispatchlab.readers import read_schedule

UNITS = "unit,p_max,c1|a,100,10"
DAYS = ("2030-01-15", "2030-01-16")
STARTS = tuple(datetime(2030, 1, 15) + timedelta(hours=hour) for hour in range(48))
ENDING, BEGINNING = range(1, 25), range(24)


def table(header, hours, days=DAYS, form="{day},{hour},50"):
    return "|".join([header, *(form.format(day=d, hour=h) for d in days for h in hours)])


@pytest.mark.parametrize(
    "demand",
    [
        table("Date,Hour,Load", ENDING),
        table("Date,Hour,Load", BEGINNING),
        table("Date,Hour,Load", ENDING[::-1]),
        table("Date,Period,Load", ENDING),
        table("Day,HE,Load", ENDING, ("1/15/2030", "1/16/2030")),
        table("OPR_DT,OPR_HR,Load", ENDING, ("20300115", "20300116")),
        table("Date,Hour Ending,Load", ENDING, form="{day},HE{hour:02},50"),
        table("Delivery Date,Hour Ending,Load", ENDING, form="{day},{hour:02}:00,50"),
        table("Date,Time,Load", ENDING, form="{day} 00:00:00,{hour:02}:00,50"),
        table("Time,Date,Load", BEGINNING, form="{hour:02}:00,{day},50"),
        table("Hour Ending,Load", ENDING, form="{day} {hour:02}:00,50"),
        table("Date,Interval,Load", [f"{h:02}:00-{h + 1:02}:00" for h in BEGINNING]),
    ],
    ids=lambda demand: demand[:44],
)
def test_two_days_of_hours(tmp_path, demand):
    case = read(tmp_path, units=UNITS, demand=demand)
    assert (case.timestamps, case.demand["system"]) == (STARTS, (50,) * 48)


def test_the_cost_of_two_days(tmp_path):
    case = read(tmp_path, units=UNITS, demand=table("Date,Hour,Load", ENDING))
    assert dl.solve(case).cost == pytest.approx(48 * 50 * 10)


def test_quarter_hours_by_their_ends(tmp_path):
    clocks = [f"{minute // 60:02}:{minute % 60:02}" for minute in range(15, 1441, 15)]
    case = read(tmp_path, units=UNITS, demand=table("Date,Time,Load", clocks, DAYS[:1]))
    assert (case.timestamps[0], case.hours_per_period) == (STARTS[0], 0.25)


def test_a_spreadsheets_own_dates_and_times():
    clocks = [*map(time, range(1, 24)), timedelta(days=1)]
    demand = pd.DataFrame({"Date": date(2030, 1, 15), "Hour": clocks, "Load": 50})
    case = dl.Case.from_frames(pd.DataFrame({"p_max": [100], "c1": [10]}), demand)
    assert case.timestamps == STARTS[:24]


@pytest.mark.parametrize(("hours", "period"), [(ENDING, 29), (BEGINNING, 30)])
def test_other_tables_count_as_the_demand_does(tmp_path, hours, period):
    tables = {
        "demand": table("Date,Hour,Load", hours),
        "renewables-p_max": table("Date,HE,Wind", ENDING, form="{day},{hour},{hour}"),
        "profiles": "unit,Date,Hour,p_max|a,2030-01-16,5,70|a,,,90",
    }
    case = read(tmp_path, units=UNITS, **tables)
    assert case.renewables["Wind"].p_max == (*ENDING, *ENDING)
    assert case.units["a"].profile.p_max == tuple(70 if t == period else 90 for t in case.periods)
    schedule = table("Date,Hour,a,Wind", ENDING[::-1], form="{day},{hour},{hour},0")
    (tmp_path / "schedule.csv").write_text(schedule.replace("|", "\n"))
    assert read_schedule(case, tmp_path / "schedule.csv").output.tolist() == [[*ENDING, *ENDING]]


@pytest.mark.parametrize(
    ("demand", "message"),
    [
        (table("Date,Hour,Load", range(1, 26)), "row 26, column Hour: '25' is no hour"),
        (table("Date,Hour,Load", [1, 2, "2X", 3]), "'2X' is no hour"),
        (table("Date,Hour,Load", [1, 2, *range(2, 25)], DAYS[:1]), "If the clocks changed"),
        (table("Date,Hour,Load", [1, 2, *range(4, 25)], DAYS[:1]), "If the clocks changed"),
        (table("Date,Period,Load", range(1, 49)), "the periods are shorter"),
        (table("Date,Hour,Load", range(25)), "both the starts and the ends"),
        (table("Date,Hour,Load", [*range(1, 24), 0]), "write 24 if it ends that day"),
        (table("Date,HE,Load", BEGINNING), "both the starts and the ends"),
        (table("Date,Hour,Load", [7, 8], DAYS[:1]), "head it 'Hour Ending' or 'Hour Beginning'"),
        ("Date,Hour,Load|2030-01-15,1,5|Total,,5", "'Total' is not a date"),
        ("Date,Hour,Load|2030-01-15,1,5|,2,5", "row 3, column Date: is empty"),
    ],
    ids=lambda text: text[:30],
)
def test_hours_that_are_in_doubt(tmp_path, demand, message):
    assert message in faults(tmp_path, units=UNITS, demand=demand)[0]
