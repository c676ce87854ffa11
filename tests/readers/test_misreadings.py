"""Input that would give a wrong cost without a word, and its look-alikes that are sound."""

import re
from dataclasses import dataclass, replace
from math import nan
from pathlib import Path
from typing import Any

import pandas as pd
import pytest
from openpyxl import Workbook
from test_table_faults import faults, read

import dispatchlab as dl
from dispatchlab.case import Case, Renewable, Segment, Startup, Tie, Unit
from dispatchlab.readers import load, read_measurements, read_schedule, write_case

PRICED = "unit,p_max,c1|G1,100,20|G2,200,30"
UNITS = pd.DataFrame({"unit": ["A"], "p_max": [200], "c1": [10]})


def workbook(path: Path, formats: dict[str, str], **sheets: list[list[Any]]) -> Path:
    book = Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for cell, number_format in formats.items():
        book["units"][cell].number_format = number_format
    book.save(path / "case.xlsx")
    return path / "case.xlsx"


@pytest.mark.parametrize(
    ("demand", "row"),
    [
        ('demand|40.0|""|80.0', 3),
        ("demand|40||80", 3),
        ('demand|""|40|80', 2),
        ('demand|40|80|""', 4),
        ("demand|40|###|80", 3),
        ("demand,reserve|40,1|,|80,1", 3),
        ("Loads||demand|40|50|  |80", 6),
    ],
)
def test_a_blank_period_is_refused(tmp_path: Path, demand: str, row: int) -> None:
    (fault,) = faults(tmp_path, demand=demand)
    assert fault.startswith(f"demand.csv, row {row}: is empty")


@pytest.mark.parametrize(
    "demand",
    [
        "demand|40|80|||",
        "demand||40||80|",
        "demand||40|80",
        "demand|40|# evening|80",
        "demand,reserve|40,0|80,0|,|,",
        "period,demand|1,40|,|2,80",
        "Date,2024-01-31|demand,|40,|80,",
    ],
)
def test_blank_rows_that_are_only_layout(tmp_path: Path, demand: str) -> None:
    assert read(tmp_path, demand=demand).demand == {"system": (40, 80)}


def test_a_blank_period_in_a_workbook_a_frame_or_a_schedule(tmp_path: Path) -> None:
    units = [["unit", "p_max"], ["A", 99]]
    with pytest.raises(dl.InputError, match="sheet demand, row 3: is empty"):
        load(workbook(tmp_path, {}, units=units, demand=[["demand"], [40], [], [80]]))
    frame = pd.DataFrame({"demand": [40, nan, 80], "reserve": [1, nan, 1]})
    with pytest.raises(dl.InputError, match="demand, row 1, column demand: is empty"):
        Case.from_frames(UNITS, frame)
    assert Case.from_frames(UNITS, frame[:2]).demand == {"system": (40,)}
    (tmp_path / "schedule.csv").write_text("A\n40\n\n80\n")
    with pytest.raises(dl.InputError, match="row 3: is empty"):
        read_schedule(Case.from_frames(UNITS, [40, 80]), tmp_path / "schedule.csv")


def test_a_blank_reserve_is_noted(tmp_path: Path) -> None:
    (note,) = read(tmp_path, demand="demand,reserve|40,5|80,").notes
    assert "row 3, column reserve is empty" in note


@pytest.mark.parametrize(
    ("units", "names"),
    [
        (f"{PRICED}|Total capacity,300,", ["Total capacity"]),
        (f"{PRICED}|TOTAL:,300,50", ["TOTAL:"]),
        (f"{PRICED}|Total,250,", ["Total"]),
        (f"{PRICED}|Summe,300,25", ["Summe"]),
        (f"{PRICED}|Portfolio,300,", ["Portfolio"]),
        (f"{PRICED}|Average,150,25", ["Average"]),
        (f"{PRICED}|Total,300,|Max,200,30", ["Total", "Max"]),
        (f"{PRICED}|Coal subtotal,300,25|T1,50,60|Subtotal,50,60", ["Coal subtotal", "Subtotal"]),
        (f"{PRICED}|Coal,300,|T1,50,60|T2,20,70|Gas,70,", ["Coal", "Gas"]),
        ("unit,p_max,c1|All units,300,|G1,100,20|G2,200,30", ["All units"]),
        ("unit,p_max,c1|Fleet,300,|G1,100,20|G2,200,30", ["Fleet"]),
        ("unit,p_min,p_max,c1|A,1,10,5|B,2,30,6|C,4,50,8|Station,7,90,19", ["Station"]),
    ],
)
def test_rows_of_totals_are_refused(tmp_path: Path, units: str, names: list[str]) -> None:
    found = faults(tmp_path, units=units)
    assert re.findall("'(.*)' is a row of totals", "\n".join(found)) == names


@pytest.mark.parametrize(
    "row", ["G3,300,50", "G3,300,0", "Oil,300,70", "Hydro,300,0", "Total Energies 2,150,25"]
)
def test_a_unit_that_only_looks_like_a_total(tmp_path: Path, row: str) -> None:
    case = read(tmp_path, units=f"{PRICED}|{row}")
    assert (len(case.units), case.notes) == (3, ())


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"renewables": "unit,p_max|W,5|S,7|Total,12"}, "renewables.csv, row 4"),
        ({"demand": "area,demand|system,80|Total,80"}, "demand.csv, row 3"),
        ({"demand": "demand,note|40,|50,|90,Total"}, "demand.csv, row 4"),
        ({"demand": "demand|1|2|3|4|5|6|21"}, "demand.csv, row 8"),
    ],
)
def test_totals_in_other_tables(tmp_path: Path, tables: dict[str, str], message: str) -> None:
    (fault,) = faults(tmp_path, **tables)
    assert fault.startswith(message)
    assert "row of totals" in fault


def test_totals_in_a_plant_log(tmp_path: Path) -> None:
    (tmp_path / "log.csv").write_text("unit,mw,cost\nA,1,5\nA,2,9\nTotal,3,14\n")
    with pytest.raises(dl.InputError, match="row 4, column unit: 'Total' is a row of totals"):
        read_measurements(tmp_path / "log.csv")


@pytest.mark.parametrize(
    ("tables", "note"),
    [
        ({"units": f"{PRICED}|Portfolio,300,26.7"}, "'Portfolio' is read as one more unit"),
        (
            {"units": "unit,p_max,c1|A,9,$2", "case": "currency = 'credits'"},
            "taken to be one currency",
        ),
    ],
)
def test_a_doubt_is_noted(tmp_path: Path, tables: dict[str, str], note: str) -> None:
    (found,) = read(tmp_path, **tables).notes
    assert note in found


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"units": f"{PRICED}|Total,150,25"}, "'Total' is a row of totals"),
        ({"demand": "demand|10|20|30|60"}, "row 5: is the sum of the other rows"),
        ({"units": "unit,p_max,c1,Min power|A,400,3,0.4"}, "look like shares of p_max"),
        ({"units": "unit,p_max,heat_rate,fuel_price|A,90,9500,3"}, "look like Btu/kWh"),
        ({"units": "unit,p_max,efficiency,Fuel cost ($/MWh)|A,90,0.4,9"}, "per MWh of fuel"),
    ],
)
def test_a_doubt_that_would_change_the_cost(
    tmp_path: Path, tables: dict[str, str], message: str
) -> None:
    (fault,) = faults(tmp_path, **tables)
    assert message in fault


def test_two_equal_periods_among_zeros_are_no_total(tmp_path: Path) -> None:
    assert not read(tmp_path, demand="demand|50|0|0|0|50").notes


def test_a_free_unit_is_exported_as_free(tmp_path: Path) -> None:
    write_case(read(tmp_path, units=f"{PRICED}|Imports,300,0"), tmp_path / "export")
    assert load(tmp_path / "export").notes == ()
    # This is how it used to be written.
    units = "unit,p_min,p_max,c2,c1,c0|G1,0,100,,20,|G2,0,200,,30,|Imports,0,300,,,"
    assert read(tmp_path, units=units, case="format = 1") == load(tmp_path / "export")


@pytest.mark.parametrize(
    "tables",
    [
        {"units": "unit,p_max,c1|A,100,$20|B,100,€30"},
        {"units": "unit,p_max,c1|A,100,20 USD|B,100,30CAD"},
        {"units": "unit,p_max,c1 ($/MWh)|A,100,£20"},
        {"units": "unit,p_max,c1 ($/MWh),c0 (Rs./h)|A,100,20,5"},
        {"units": "unit,p_max,c1|A,100,$20", "startups": "unit,hours_off,cost (EUR)|A,0,5"},
        {"units": "unit,p_max,c1|A,100,$20", "case": "currency = 'Euros'"},
        {"units": "unit,p_max,c1|A,100,$20", "case": "currency = 'IDR'"},
        {"units": "unit,p_max,c1|A,100,$20", "case": "shed_price = '€1000'"},
    ],
)
def test_two_currencies_are_refused(tmp_path: Path, tables: dict[str, str]) -> None:
    (fault,) = faults(tmp_path, **tables)
    assert "Currencies are never converted" in fault


def test_one_currency_has_many_spellings(tmp_path: Path) -> None:
    units = "unit,p_max,c1 (currency/MWh)|A,100,$20|B,100,30 USD|C,100,US$4|D,1,5"
    assert read(tmp_path, units=units, case="currency = 'dollars'").notes == ()


def test_currencies_that_a_workbook_only_shows(tmp_path: Path) -> None:
    units = [["unit", "p_max", "c1"], ["A", 100, 20], ["B", 100, 30]]
    formats = {"C2": '"€"#,##0.00', "C3": "#,##0.00 [$€-407]"}
    assert load(workbook(tmp_path, formats, units=units), demand=1).notes == ()
    with pytest.raises(dl.InputError, match=r"cell C3: is in \$, and .* cell C2 is in €"):
        load(workbook(tmp_path, formats | {"C3": "[$$-409]#,##0"}, units=units), demand=1)


@pytest.mark.parametrize("hours", ["0.083333", "0.0833", "0.083", "0.08333333333"])
def test_five_minutes(tmp_path: Path, hours: str) -> None:
    """B runs at 20 MW for three periods: (60 × 40 + 510 × 10) / 12."""
    units = "unit,p_min,p_max,c1,min_up,initial_hours|A,0,100,10,,5|B,20,50,40,0.25,-5"
    case = read(
        tmp_path, units=units, demand="demand|120" + "|50" * 9, case=f"hours_per_period={hours}"
    )
    assert case.notes == (f"Rounded hours are taken as exact fractions: {hours} as 1/12.",)
    assert dl.solve(case).cost == pytest.approx(625)


@pytest.mark.parametrize(
    ("period", "stated", "exact_period", "exact"),
    [
        (1 / 12, 0.166667, 1 / 12, 1 / 6),
        (1 / 12, 0.17, 1 / 12, 1 / 6),
        (0.1666, 0.6666, 1 / 6, 2 / 3),
        (0.1667, 0.5001, 1 / 6, 0.5),
        (0.00833, 0.0417, 1 / 120, 1 / 24),
        (0.142857, 1, 1 / 7, 1),
        (1 / 12, 0.18, 1 / 12, 0.18),
        (0.25, 0.251, 0.25, 0.251),
        (0.123, 0.3, 0.123, 0.3),
    ],
)
def test_rounded_hours(period: float, stated: float, exact_period: float, exact: float) -> None:
    def unit(hours: float) -> dict[str, Unit]:
        times = {"min_up": hours, "min_down": hours, "initial_hours": -hours}
        return {"A": Unit((Segment(0, 9),), startups=(Startup(hours, 1),), **times)}

    case = Case(units=unit(1), demand={"system": (1,)}, problem="commitment")
    case = replace(case, units=unit(stated), hours_per_period=period)
    assert (case.hours_per_period, case.units) == (exact_period, unit(exact))
    assert len(replace(case).notes) == ((period, stated) != (exact_period, exact))


def test_two_decimals_are_too_few_to_be_sure() -> None:
    case = Case.from_frames(UNITS, 1, hours_per_period=0.33)
    assert case.hours_per_period == 0.33
    assert "For 20 minutes, write 0.333333" in case.notes[0]


def test_a_closed_line_is_noted_with_its_cure(tmp_path: Path) -> None:
    """Closed, it leaves the south to B at 50. Taken out, A serves it at 10."""
    case = read(
        tmp_path,
        units="unit,area,p_max,c1|A,n,300,10|B,s,300,50",
        demand="area,demand|n,0|s,150",
        ties="from_area,to_area,limit,reactance|n,s,200,0.1|n,s,0,0.1",
    )
    result = dl.solve(case)
    assert result.cost == pytest.approx(7500)
    assert "(tie 2, n to s) ties the angles" in result.notes[0]
    for ties in (case.ties[:1], (case.ties[0], Tie("n", "s", 0))):
        mended = replace(case, ties=ties)
        assert (mended.notes, dl.solve(mended).cost) == ((), pytest.approx(1500))


@pytest.mark.parametrize(
    ("limits", "cost"),
    [("-30 0", 5000), ("-360 0", 5000), ("0 0", 1000), ("0 30", 1000), ("-360 360", 1000)],
)
def test_an_angle_limit_of_0_in_matpower(tmp_path: Path, limits: str, cost: float) -> None:
    """With no angle to drive a flow, the dear unit serves the 100 MW at its own bus."""
    (tmp_path / "two.m").write_text(
        "mpc.version = '2'; mpc.baseMVA = 100; mpc.bus = [1 3 0 0 0; 2 1 100 0 0];\n"
        "mpc.gen = [1 0 0 0 0 1 100 1 300 0; 2 0 0 0 0 1 100 1 300 0];\n"
        f"mpc.branch = [1 2 0 0.1 0 0 0 0 0 0 1 {limits}];\n"
        "mpc.gencost = [2 0 0 2 10 0; 2 0 0 2 50 0];\n"
    )
    assert dl.solve(tmp_path / "two.m").cost == pytest.approx(cost)


@dataclass(frozen=True)
class Emitter(Unit):
    emission: float = 0.0


@dataclass(frozen=True)
class Priced(Renewable):
    subsidy: float = 0.0


@pytest.mark.parametrize("target", ["folder", "a.xlsx", "a.json"])
def test_an_export_refuses_a_field_that_it_does_not_know(tmp_path: Path, target: str) -> None:
    case = Case.from_frames(UNITS, 1)
    for feature, changes in {
        "unit.emission": {"units": {"A": Emitter(case.units["A"].segments, emission=2)}},
        "renewable.subsidy": {"renewables": {"W": Priced((0,), (1,), subsidy=2)}},
    }.items():
        with pytest.raises(dl.UnsupportedError, match=feature):
            write_case(replace(case, **changes), tmp_path / target)
    assert not list(tmp_path.iterdir())
