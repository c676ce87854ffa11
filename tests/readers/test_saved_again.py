"""Tables as people, Windows and spreadsheets save them give the case that the clean file does."""

import io
import re
import zipfile
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

import pytest
from openpyxl import Workbook

from dispatchlab.case import Case, Segment, Unit
from dispatchlab.errors import InputError
from dispatchlab.readers import load
from dispatchlab.readers.text import read_text

UNITS = (
    "unit,p_min,p_max,c2,c1,c0,must_run\n"
    "Süd 1,150,1600,0.001562,7.92,561,1\n"
    "007,-20,400,0.00194,-7.85,1310.5,0\n"
)
DEMAND = "period,demand\n1,850.5\n2,1200\n"
SETTINGS = 'format = 1\ntitle = "Süd"\nhours_per_period = 0.5\n'
EXPECTED = Case(
    units={
        "Süd 1": Unit((Segment(150, 1600, 0.001562, 7.92, 561),), must_run=True),
        "007": Unit((Segment(-20, 400, 0.00194, -7.85, 1310.5),)),
    },
    demand={"system": (850.5, 1200)},
    problem="commitment",
    title="Süd",
    hours_per_period=0.5,
)


def each_line(change: Callable[[str], str]) -> Callable[[str], str]:
    return lambda text: "".join(f"{change(line)}\n" for line in text.splitlines())


def header(change: Callable[[str], str]) -> Callable[[str], str]:
    return lambda text: change(text.partition("\n")[0]) + "\n" + text.partition("\n")[2]


def spelled(line: str) -> str:
    spellings = {"unit": "Generator", "p_min": "Pmin (MW)", "p_max": "P_max [MW]"}
    spellings |= {"c2": "c2 ($/MW²h)", "c1": "C1 (USD/MWh)", "period": "Hour", "demand": "Load"}
    return ",".join(spellings.get(heading, heading) for heading in line.split(","))


def european(text: str) -> str:
    return text.replace(",", ";").replace(".", ",")


LAYOUTS: dict[str, Callable[[str], str]] = {
    "tabs": lambda text: text.replace(",", "\t"),
    "semicolons": lambda text: text.replace(",", ";"),
    "decimal commas": european,
    "decimal commas and tabs": lambda text: european(text).replace(";", "\t"),
    "quoted decimal commas": lambda text: re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', text),
    "thousands commas": lambda text: re.sub(r",1([26]00)", r',"1,\1"', text),
    "thousands points": lambda text: re.sub(r";1([26]00)", r";1.\1", european(text)),
    "thousands spaces": lambda text: re.sub(r",1([26]00)", ",1\u202f\\1", text),
    "declared separator": lambda text: "sep=;\n" + european(text),
    "title": lambda text: "Table 3, plant data\n\n" + text,
    "title with padding": lambda text: "Demand;;;\n;;;\n" + european(text),
    "comment": lambda text: text + "# typed from page 12, twice\n",
    "empty rows": lambda text: text.replace("\n", "\n\n,,\n"),
    "empty columns": each_line(lambda line: "," + line.replace(",", ",,", 1) + ","),
    "stray spaces": each_line(lambda line: " " + line.replace(",", " ,\xa0") + " "),
    "all quoted": each_line(lambda line: '"' + line.replace(",", '","') + '"'),
    "column order": each_line(lambda line: ",".join(reversed(line.split(",")))),
    "note column": lambda text: text.replace("\n", ',"old, slow"\n').replace(
        '"old, slow"', "Note", 1
    ),
    "upper case": header(str.upper),
    "spellings": header(spelled),
    "row of units": lambda text: text.replace("run\n", "run\n,MW,MW,,$/MWh,$/h,-\n"),
    "unicode minus": lambda text: text.replace("-", "−"),
    "trailing minus": lambda text: text.replace("-7.85", "7.85-"),
    "accounting minus": lambda text: text.replace("-7.85", "(7.85)"),
    "exponent": lambda text: text.replace("0.00194", "1.94E-03"),
    "units in cells": lambda text: text.replace(",150,", ",150 MW,").replace("561", "$561"),
    "yes and no": lambda text: text.replace(",1\n", ",Yes\n").replace(",0\n", ",FALSE\n"),
    "decomposed accents": lambda text: text.replace("ü", "u\u0308"),
    "no last newline": str.rstrip,
}
ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


def folder(path: Path, units: str, demand: str, encoding: str = "utf-8", end: str = "\n") -> Path:
    for name, text in (("units.csv", units), ("demand.csv", demand), ("case.toml", SETTINGS)):
        (path / name).write_bytes(text.replace("\n", end).encode(encoding))
    return path


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout(tmp_path: Path, layout: str) -> None:
    change = LAYOUTS[layout]
    assert (change(UNITS), change(DEMAND)) != (UNITS, DEMAND)
    assert load(folder(tmp_path, change(UNITS), change(DEMAND))) == EXPECTED


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_encoding_and_line_ending(tmp_path: Path, encoding: str, end: str) -> None:
    case = load(folder(tmp_path, UNITS, DEMAND, encoding, end))
    assert case == EXPECTED
    assert any("cp1252" in note for note in case.notes) == (encoding == "cp1252")


def test_cyrillic_code_page(tmp_path: Path) -> None:
    text = "unit,p_max\nКостромская станция,300\nПермская станция,800\n"
    (tmp_path / "u.csv").write_bytes(text.encode("cp1251"))
    assert "Пермская станция" in load(tmp_path / "u.csv", demand=1).units


@pytest.mark.parametrize("name", ["Süd", "é", "Peña²", "€1", "A−1", "Łaziska", "碧南", "A+AGE-"])
@pytest.mark.parametrize("padding", [0, 300_000])
def test_valid_utf8_is_never_misread(tmp_path: Path, name: str, padding: int) -> None:
    text = f"{'a' * padding}unit,p_max\n{name},1\n"
    (tmp_path / "u.csv").write_bytes(text.encode())
    notes: list[str] = []
    assert (read_text(tmp_path / "u.csv", notes), notes) == (text, [])


def test_utf8_with_a_stray_byte_is_read_with_a_note(tmp_path: Path) -> None:
    (tmp_path / "u.csv").write_bytes("unit,p_max,note\nSüd,1,\nÖst,2,".encode() + b"\xb5\n")
    case = load(tmp_path / "u.csv", demand=1)
    assert [unit.segments[0].p_max for unit in case.units.values()] == [1, 2]
    assert "is not valid UTF-8" in case.notes[0]


def test_file_names_and_clutter(tmp_path: Path) -> None:
    folder(tmp_path, UNITS.replace(",", "\t"), DEMAND)
    (tmp_path / "units.csv").rename(tmp_path / "Units.TSV")
    (tmp_path / "case.toml").rename(tmp_path / "case.toml.txt")
    for clutter in ("README.md", "._demand.csv", "~$units.xlsx", "published.csv"):
        (tmp_path / clutter).write_text("anything")
    assert load(tmp_path) == EXPECTED


def test_demand_with_a_column_for_each_area(tmp_path: Path) -> None:
    units = "unit,area,p_max\nA,North,5\nB,2,6\n"
    case = load(folder(tmp_path, units, "Hour,NORTH (MW),2,reserve\n2,3,4,1\n1,5,6,0\n"))
    assert (case.demand, case.reserve) == ({"North": (5, 3), "2": (6, 4)}, (0, 1))


@pytest.mark.parametrize(
    ("demand", "mw"), [("load\n7,5\n8\n", (7.5, 8)), ("load\n7.125\n", (7.125,))]
)
def test_demand_of_one_column(tmp_path: Path, demand: str, mw: tuple[float, ...]) -> None:
    assert load(folder(tmp_path, UNITS, demand)).demand["system"] == mw


def test_percentages(tmp_path: Path) -> None:
    for text in ("efficiency (%)\nA,1,42.39", "efficiency\nA,1,42.39%"):
        (tmp_path / "u.csv").write_text(f"unit,p_max,{text}")
        assert load(tmp_path / "u.csv", demand=1).units["A"].efficiency == 0.4239


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('unit,p_max\nA,"1,234"', "row 2, column p_max: '1,234' is ambiguous: write 1234"),
        ("unit;p_max\nA;1.234", "'1.234' is ambiguous"),
        ("unit,p_max,c1\nA,100,7,92", "row 2, column 4: '92' is in a column with no heading"),
        ("unit,p_max,c1,c0\nA,100,7,92,\nB,100,8,", "row 2: has more cells than the header"),
        ("unit,Pmax (MVA)\nA,100", "the unit 'MVA' is not understood: give it in MW"),
        ("unit,p_min,p_max\n,MW,pu\nA,0,1", "the unit 'pu' is not understood"),
        ("unit,p_max,ramp_up (%/min)\nA,100,2", "give it in MW per hour"),
        ("unit,p_max,gcv (kJ/kg),gcv_ref (kcal/kg)\nA,1,16000,4000", "the same unit as gcv_ref"),
        ("unit,p_max\nA,10²", "is not a number"),
        ("unit,p_max,p_min %\nA,100,40", "the unit '%' is not understood"),
        ("unit,p_max\nA,100*", "is not a number"),
        ("unit,p_max\nA,50-100", "is not a number"),
        ("unit,p_max\nA,1_000", "is not a number"),
        ("unit,p_max\nA,100\nB,50\nTotal,150", "row 4, column unit: 'Total' is a row of totals"),
        ("A,100\nunit,p_max\nB,50", "row 1: data above the header"),
        ('unit,p_max,note\nA,100,"open\nB,50,', "a quotation mark is never closed"),
        ("unit,p_max,a,b,c\nA,100,1,2,3", "--coefficients c2,c1,c0"),
    ],
)
def test_what_could_be_misread_is_refused(tmp_path: Path, text: str, message: str) -> None:
    (tmp_path / "u.csv").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=re.escape(message)):
        load(tmp_path / "u.csv", demand=1)


def test_a_row_cut_short_is_noted(tmp_path: Path) -> None:
    (tmp_path / "u.csv").write_text("unit,p_max,c1,c0\nA,100,5,1\nB,10,6")
    assert "from row 3, are shorter" in load(tmp_path / "u.csv", demand=1).notes[0]


@pytest.mark.parametrize(("order", "costs"), [("c2,c1,c0", (1, 2, 3)), ("c0, c1, c2", (3, 2, 1))])
def test_stated_order_of_coefficients(tmp_path: Path, order: str, costs: tuple[int, ...]) -> None:
    folder(tmp_path, "unit,p_max,a,B,c\nA,100,1,2,3", DEMAND)
    by_argument = load(tmp_path, coefficients=order)
    (tmp_path / "case.toml").write_text(f'coefficients = "{order}"')
    for case in (by_argument, load(tmp_path)):
        assert case.units["A"].segments == (Segment(0, 100, *costs),)


def book(**sheets: list[list[object]]) -> Workbook:
    workbook = Workbook()  # Its first sheet stays empty, as it often does.
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return workbook


def test_typed_workbook(tmp_path: Path) -> None:
    book(
        Units=[
            ["Plant data"],
            [],
            [None, "Unit", "Pmin (MW)", "Pmax\n(MW)", "c2", "c1", "c0", "Must run"],
            [None, "Süd 1", 150, "1600", "0,001562", 7.92, 561, True],
            [],
            [None, "007", -20, 400, 0.00194, "−7,85", 1310.5, "no"],
        ],
        Demand=[["Hour", "Load"], [1.0, 850.5], [2, 1200]],
        Case=[["Value", "Setting", "Note"], ["Süd", "Title"], [0.5, "hours per period", "half"]],
        Notes=[["Typed from page 12"]],
    ).save(tmp_path / "b.xlsx")
    assert load(tmp_path / "b.xlsx") == EXPECTED


def test_merged_cells_hold_for_each_row(tmp_path: Path) -> None:
    workbook = book(Sheet1=[["unit", "p_max", "c1"], [1, 10, 7], [2, 20]])
    workbook["Sheet1"].merge_cells("C2:C3")
    workbook.save(tmp_path / "b.xlsx")
    assert load(tmp_path / "b.xlsx", demand=1).units["2"].segments == (Segment(0, 20, c1=7),)


def test_formula_gives_its_stored_value_or_an_error(tmp_path: Path) -> None:
    path = tmp_path / "b.xlsx"
    book(units=[["unit", "p_max", "c1"], ["A", 10, "=3+4"]]).save(path)
    with pytest.raises(InputError, match="cell C2: the formula has no stored value"):
        load(path, demand=1)
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            # A program that computes the formulas also withdraws the request to compute them.
            xml = old.read(name).replace(b'fullCalcOnLoad="1"', b"")
            new.writestr(name, re.sub(rb"</f><v ?/>|</f><v></v>", b"</f><v>7</v>", xml))
    assert load(path, demand=1).units["A"].segments[0].c1 == 7


def test_number_that_became_a_date(tmp_path: Path) -> None:
    book(units=[["unit", "p_max"], ["A", datetime(2024, 5, 1)]]).save(tmp_path / "b.xlsx")
    with pytest.raises(InputError, match=r"sheet units, row 2, column p_max: .* not a number"):
        load(tmp_path / "b.xlsx", demand=1)


def test_row_behind_a_hash_sign_is_refused(tmp_path: Path) -> None:
    (tmp_path / "u.csv").write_text("unit,p_max\nA,100\n# B,50\n")
    with pytest.raises(InputError, match="row 3, column unit: # does not disable a row"):
        load(tmp_path / "u.csv", demand=1)
