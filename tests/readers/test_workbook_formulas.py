"""A formula is read by its stored value, if a spreadsheet program computed that."""

import io
import re
import zipfile

import pytest
from openpyxl import Workbook

import dispatchlab as dl

# As XlsxWriter writes them by default and for manual calculation, and as LibreOffice 7.4 does.
ON_LOAD = '<calcPr calcId="124519" fullCalcOnLoad="1"/>'
MANUAL = '<calcPr calcId="124519" calcMode="manual" calcOnSave="0"/>'
COMPUTED = '<calcPr iterateCount="100" refMode="A1" iterate="false" iterateDelta="0.0001"/>'
ZERO = '<c r="C3"><f>5*10</f><v>0</v></c>'


def workbook(path, cell, calculation, extra_sheet=None, respell=lambda xml: xml):
    """Two units, of which the second has `cell` for its cost."""
    book, data = Workbook(), io.BytesIO()
    book.active.title = "units"
    for row in (["unit", "p_max", "c1"], ["A", 100, 20], ["B", 100, 1]):
        book.active.append(row)
    if extra_sheet:
        book.create_sheet(extra_sheet).append(["=1+1"])
    book.save(data)
    with zipfile.ZipFile(data) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            xml = re.sub("<calcPr[^>]*>", calculation, old.read(name).decode())
            if name.endswith("sheet1.xml"):
                xml = respell(re.sub('<c r="C3".*?</c>', cell, xml))
            new.writestr(name, xml)
    return path


def prefixed(xml):
    return re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=")


def in_utf_16(xml):
    return xml.encode("utf-16")


@pytest.mark.parametrize("respell", [str, prefixed, in_utf_16])
@pytest.mark.parametrize(
    ("cell", "calculation"),
    [
        (ZERO, ON_LOAD),
        (ZERO, MANUAL),
        (ZERO, "<calcPr fullCalcOnLoad = 'true'></calcPr>"),
        (ZERO, '<calcPr calcId="1" calcCompleted="false"/>'),
        ('<c r="C3"><f>5*10</f><v>7</v></c>', ON_LOAD),
        ('<c r="C3" t="str"><f>5*10</f><v></v></c>', ON_LOAD),
        ("<c t='n' r='C3'>\n <f>5*10</f>\n <v />\n</c>", ""),
        ("<c><f>5*10</f></c>", COMPUTED),
        ('<c r="C3" t="str"><f>5*10</f></c>', COMPUTED),
        ('<c r="C3"><f t="shared" si="0"/></c>', COMPUTED),
    ],
)
def test_an_uncomputed_formula_is_refused(tmp_path, cell, calculation, respell):
    path = workbook(tmp_path / "a.xlsx", cell, calculation, respell=respell)
    with pytest.raises(dl.InputError, match=r"cell C3: the formula has no stored.*recalculate"):
        dl.load(path, demand=150, empty_cost=0)


@pytest.mark.parametrize(
    "calculation",
    [COMPUTED, "", "<calcPr/>", '<calcPr calcMode="manual"/>', '<calcPr fullCalcOnLoad="0"/>'],
)
@pytest.mark.parametrize(
    ("cell", "cost"),
    [
        ('<c r="C3" t="n"><f aca="false">5*10</f><v>50</v></c>', 50),
        ('<c r="C3"><f>5-5</f><v>0</v></c>', 0),
        ('<c r="C3" t="str"><f aca="false">""</f><v></v></c>', 3),
    ],
)
def test_a_computed_formula_gives_its_value(tmp_path, cell, cost, calculation):
    case = dl.load(workbook(tmp_path / "a.xlsx", cell, calculation), demand=150, empty_cost=3)
    assert case.units["B"].segments[0].c1 == cost


def test_only_the_sheets_that_are_read_need_values(tmp_path):
    path, cell = tmp_path / "a.xlsx", '<c r="C3"><v>50</v></c>'
    assert len(dl.load(workbook(path, cell, ON_LOAD, "notes"), demand=150).units) == 2
    with pytest.raises(dl.InputError, match="sheet storage, cell A1: the formula"):
        dl.load(workbook(path, cell, ON_LOAD, "storage"), demand=150)


def test_merged_cells_are_found_however_they_are_spelt(tmp_path):
    def merged(xml):
        ranges = "<mergeCells><mergeCell\n ref='C2:C3' /></mergeCells>"
        return xml.replace("</sheetData>", f"</sheetData>{ranges}")

    case = dl.load(workbook(tmp_path / "a.xlsx", "", "", respell=merged), demand=150)
    assert case.units["B"].segments[0].c1 == 20


def test_a_note_needs_no_value(tmp_path):
    book = Workbook()
    for row in (["unit", "p_max", "c1", "Notes"], ["A", 100, 20, '=HYPERLINK("a","b")']):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert dl.load(tmp_path / "a.xlsx", demand=50).units["A"].segments[0].c1 == 20
