"""Times, currencies and units that could be misread by a factor, or told of misleadingly."""

import re
from datetime import datetime, timedelta, timezone

import pandas as pd
import pytest

import dispatchlab as dl

UNITS = "unit,p_max,c1\nA,100,10\nB,200,20\n"


@pytest.fixture
def load(tmp_path):
    def load(toml="", options=None, **tables):
        for name, text in {"units": UNITS, "demand": "demand\n150\n", **tables}.items():
            (tmp_path / f"{name.replace('_', '-')}.csv").write_text(text)
        (tmp_path / "case.toml").write_text(toml)
        return dl.load(tmp_path, **(options or {}))

    return load


def timed(times, heading="time"):
    return f"{heading},demand\n" + "".join(f"{time},{150 + at}\n" for at, time in enumerate(times))


def on_a_day(*clocks):
    return [f"2024-01-31 {clock}" for clock in clocks]


@pytest.mark.parametrize(
    ("times", "hours", "first_hour"),
    [
        (on_a_day("00:00-00:15", "00:15-00:30", "00:30-00:45"), 0.25, 0),
        (on_a_day("00:00-00:15"), 0.25, 0),
        (on_a_day("06:00-07:00", "07:00-08:00"), 1, 6),
        (on_a_day("02:00-02:30", "02:30-03:00"), 0.5, 2),
        (on_a_day("00:00-06:00", "06:00-12:00"), 6, 0),
        (on_a_day(*(f"{h:02}:00-{(h + 1) % 24:02}:00" for h in range(24))), 1, 0),
        (on_a_day("22:00–23:00", "23:00–24:00"), 1, 22),
        (["31.01.2024 00:00 - 01:00", "31.01.2024 01:00 - 02:00"], 1, 0),
        (["31.01.2024 23:00 - 01.02.2024 00:00", "01.02.2024 00:00 - 01.02.2024 01:00"], 1, 23),
    ],
)
def test_intervals_are_no_offsets(load, times, hours, first_hour):
    case = load(demand=timed(times))
    assert (case.hours_per_period, case.timestamps[0]) == (hours, datetime(2024, 1, 31, first_hour))


def test_intervals_with_no_date_and_in_a_sparse_table(load):
    assert load(demand=timed(["00:00-00:30", "00:30-01:00"])).hours_per_period == 0.5
    times = on_a_day("05:00-06:00", "06:00-07:00", "07:00-08:00")
    case = load(demand=timed(times), profiles=f"unit,time,p_max\nA,{times[1]},7\n")
    assert case.units["A"].profile.p_max == (None, 7, None)
    with pytest.raises(dl.InputError, match="row 2, column period: these periods are 2 h long"):
        load(demand=timed(times), profiles="unit,time,p_max\nA,2024-01-31 05:00-07:00,7\n")


@pytest.mark.parametrize(
    ("times", "behind"),
    [
        (on_a_day("04:00-05:00", "05:00-05:00"), 5),
        (["2024-11-03 00:00-04:00", "2024-11-03 01:00-04:00", "2024-11-03 01:00-05:00"], 4),
        (["2024-03-10 01:00-05:00", "2024-03-10 03:00-04:00"], 5),
        (on_a_day("00:00 GMT+1", "01:00 GMT+1"), -1),
    ],
)
def test_offsets_are_no_intervals(load, times, behind):
    case = load(demand=timed(times))
    assert case.hours_per_period == 1
    assert case.timestamps[0].tzinfo == timezone(timedelta(hours=-behind))


def test_a_lone_time_that_could_be_either_has_a_note(load):
    assert "read as an offset" in load(demand=timed(on_a_day("06:45-07:00"))).notes[0]


@pytest.mark.parametrize(
    ("times", "message"),
    [
        (on_a_day("00:00-00:15", "00:15-00:45"), "row 3, column period: the interval .* 0.5 h"),
        (on_a_day("00:00-00:15", "01:00-01:15"), "1 h apart, and 0.25 h long"),
        (["01:00 EDT", "02:00 EDT"], "row 2, column period: '01:00 EDT' names its zone"),
        (on_a_day("01:00 CET", "02:00 CET"), "write the date and the offset"),
        (["20241301", "20241302"], "'20241301' is not a date and time"),
        (["1706659200", "1706662800"], "'1706659200' is not a date and time"),
        (["Jan 1", "Jan 2"], "'Jan 1' is not a date and time"),
    ],
)
def test_times_that_cannot_be_read_say_so(load, times, message):
    with pytest.raises(dl.InputError, match=message):
        load(demand=timed(times))


def test_dates_of_digits_alone(load):
    assert load(demand=timed(["20240101", "20240102"])).hours_per_period == 24
    demand = pd.DataFrame({"time": [202401010000, 202401010015], "demand": [1, 2]})
    case = dl.Case.from_frames(units=pd.DataFrame({"p_max": [5], "c1": [1]}), demand=demand)
    assert case.timestamps == (datetime(2024, 1, 1), datetime(2024, 1, 1, 0, 15))


@pytest.mark.parametrize(
    ("currency", "label"),
    [
        ("k$", "k$/MWh"),
        ("k$", "$/MWh"),
        ("kEUR", "EUR/MWh"),
        ("$ million", "$/MWh"),
        ("cents", "cents/kWh"),
    ],
)
def test_a_scaled_currency_beside_a_labelled_heading_is_refused(load, currency, label):
    with pytest.raises(dl.InputError, match="converts nothing") as refusal:
        load(f'currency = "{currency}"', units=UNITS.replace("c1", f"c1 ({label})"))
    assert len(refusal.value.faults) == 1
    assert load(f'currency = "{currency}"').units["A"].segments[0].c1 == 10


@pytest.mark.parametrize(
    ("toml", "cost", "has_note"),
    [
        ("", "R$20", True),
        ('currency = "BRL"', "20", True),
        ('currency = "CAD"', "20", True),
        ('currency = "MXN"', "20", True),
        ('currency = "USD"', "20", False),
    ],
)
def test_a_bare_dollar_beside_another_has_a_note(load, toml, cost, has_note):
    case = load(toml, units=f"unit,p_max,c1\nA,100,$10\nB,200,{cost}\n")
    assert any("The bare $" in note for note in case.notes) == has_note


@pytest.mark.parametrize(
    ("units", "demand", "cure"),
    [
        ("unit,Pmax (kW),p_min,c1\nA,9000,5,1", "demand (MW)\n5", "p_min (MW)"),
        ("unit,Pmax (kW),p_min,c1,ramp_up\nA,9000,0,1,50", "demand (MW)\n5", "ramp_up (MW/h)"),
        ("unit,Pmax (kW),c1\nA,9000,1", "demand\n5", "demand (MW)"),
        ("unit,Pmax,c1\nA,9,1", "demand (kW)\n5", "Pmax (MW)"),
        ("unit,Pmax (kW),Var cost\nA,9000,1", "demand (MW)\n5", "Var cost ($/MWh)"),
        ("unit,p_max,c1 (k$/MWh),c0\nA,9,2,3", "demand\n5", "c0 ($/h)"),
        ("unit,p_max,c1 ($/kWh),c2\nA,9,2,3", "demand\n5", "c2 ($/MW²/h)"),
    ],
)
def test_a_column_with_no_unit_beside_a_converted_one(load, units, demand, cure):
    with pytest.raises(dl.InputError, match=re.escape(f"add its unit, as in '{cure}'")):
        load(units=units, demand=demand)
    bare = re.compile(rf"\b{cure.partition(' (')[0]}(?=[,\n])")
    assert load(units=bare.sub(cure, units), demand=bare.sub(cure, demand)).units


def test_our_own_heading_in_another_table_has_our_unit(load):
    case = load(units="unit,p_max,c1\nA,200,10", demand="demand (GW)\n0.15")
    assert (case.units["A"].p_max, case.demand["system"]) == (200, (150,))
    assert re.search(r"'p_max' of \S+ in MW", case.notes[-1])


@pytest.mark.parametrize("heading", ["Interval Start", "SETTLEMENTDATE"])
@pytest.mark.parametrize("ignore_unknown", [False, True])
def test_times_under_an_unknown_heading_are_never_passed_over(load, heading, ignore_unknown):
    demand = timed(on_a_day("00:15", "00:30"), heading)
    with pytest.raises(dl.InputError, match=f"add: --column '?{heading}=period'?\n"):
        load(demand=demand, options={"ignore_unknown": ignore_unknown})
    assert load(demand=demand, options={"columns": {heading: "period"}}).hours_per_period == 0.25


def test_times_beside_numbered_periods_are_told_of(load):
    demand = "period,Start,demand\n1,2024-01-31 00:00,5\n2,2024-01-31 00:15,6\n"
    case = load(demand=demand, options={"ignore_unknown": True})
    assert "its times set the length of a period only if" in case.notes[0]


def test_times_are_no_plant(load):
    with pytest.raises(dl.InputError, match="Start=period"):
        load(renewables_p_max="Start,wind\n2024-01-31 00:00,5\n")
