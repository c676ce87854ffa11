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
        table("Interval Ending,Load", ENDING, form="{day} {hour:02}:00,50"),
        table("Year,Month,Day,Hour,Load", ENDING, ("2030,1,15", "2030,1,16")),
        "Date,HE,Load|" + "|".join(f"{t + timedelta(hours=1):%F,%H:%M},50" for t in STARTS),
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
        (table("Date,HE,Load", ["0100", "0200"]), "'0100' is no hour"),
        (table("Date,Start,Load", ["00:00", "01:00"], DAYS[:1]), "head it 'Time'"),
        ("Date,Hour,Load|2030-01-15,1,5|2030-01-16,2,5", "only one hour of each day"),
        ("Date,Hour,Load|2030-01-15,1,5|Total,,5", "'Total' is not a date"),
        ("Date,Hour,Load|2030-01-15,1,5|,2,5", "row 3, column Date: is empty"),
    ],
    ids=lambda text: text[:30],
)
def test_hours_that_are_in_doubt(tmp_path, demand, message):
    assert message in faults(tmp_path, units=UNITS, demand=demand)[0]


@pytest.mark.parametrize(
    ("demand", "profile", "period"),
    [
        (table("Date,Hour,Load", [0, 1, 2], DAYS[:1]), "Hour|1", 2),
        (table("Date,Hour,Load", [0, 1, 2], DAYS[:1]), "period|1", 1),
        (table("Date,Hour,Load", [1, 2, 3], DAYS[:1]), "Hour|1", 1),
        (table("Date,HE,Load", [7, 8, 9], DAYS[:1]), "Hour|8", 2),
        (table("Date,HE,Load", [7, 8, 9], DAYS[:1]), "Hour Beginning|8", 3),
        ("Hour Ending,Load|1,5|2,5|3,5", "Hour Beginning|1", 2),
        ("Hour,Load|0,5|1,5|2,5", "Hour Ending|1", 1),
        ("Hour,Load|0,5|1,5|2,5", "Hour|1", 2),
        ("Hour Beginning,Load|1,5|2,5|3,5", "Hour Ending|2", 1),
        (
            table("time,Load", ["00:00", "00:30", "01:00"], DAYS[:1], "{day} {hour},5"),
            "Interval Ending|2030-01-15 01:00",
            2,
        ),
    ],
)
def test_a_profile_lands_in_its_own_hour(tmp_path, demand, profile, period):
    heading, hour = profile.split("|")
    case = read(tmp_path, units=UNITS, demand=demand, profiles=f"unit,{heading},p_max|a,{hour},70")
    assert case.units["a"].profile.p_max == tuple(70 if t == period else None for t in (1, 2, 3))


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"profiles": "unit,period,p_max|a,2030-01-15 01:00,70"}, "could be ends or starts"),
        (
            {"renewables-p_max": table("time,Wind", ENDING, form="{day} {hour:02}:00,5")},
            "could be ends or starts",
        ),
        ({"profiles": "unit,Hour,p_max|a,5,70"}, "are not the hours of one day"),
    ],
)
def test_a_table_that_does_not_show_which_hours_it_means(tmp_path, tables, message):
    demand = table("Hour Ending,Load", ENDING, form="{day} {hour:02}:00,50")
    (fault,) = faults(tmp_path, units=UNITS, demand=demand, **tables)
    assert message in fault


@pytest.mark.parametrize(
    ("demand", "message"),
    [
        (table("Date,Period,Load", range(1, 49), DAYS[:1]), "how long a period is"),
        ("Hour,Interval,Load|1,1,50|1,2,150", "how long a period is"),
        (table("SETTLEMENT_DATE,SETTLEMENT_PERIOD,Load", ENDING, DAYS[:1]), "the time of day"),
        (table("Year,Month,Day,Period,Load", range(1, 49), ["2030,1,15"]), "a date in parts"),
        ("period,demand,duration|1,50,3|2,150,1", "head it weight"),
        ("demand,weight (h)|50,3|150,1", "give a plain factor"),
        ("demand,weight|50,75%|150,25%", "give a plain factor"),
    ],
    ids=lambda text: text[:30],
)
def test_no_option_is_offered_that_would_lose_the_length_of_a_period(tmp_path, demand, message):
    with pytest.raises(dl.InputError, match=message) as refusal:
        read(tmp_path, units=UNITS, demand=demand)
    assert "add: " not in str(refusal.value)
