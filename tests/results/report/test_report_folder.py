"""What `--out` writes, read back by independent parsers."""

import csv
from base64 import b64decode
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import pandas as pd
import pytest
from markdown_it import MarkdownIt
from typer.testing import CliRunner

import dispatchlab as dl
from dispatchlab.cli.app import app
from dispatchlab.results.report import markup
from dispatchlab.results.report.folder import names_of, write_result

NAMES = ["=1+1", "<b>", "$x$", "_hidden_", "[red]", "a|b & *c*", "火力"]


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts, self.links = set(), [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for key, value in attributes if key in ("src", "href")]

    def handle_data(self, text):
        self.texts.append(text)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    case = dl.load("uc7")
    units = dict(zip(NAMES, case.units.values(), strict=True))
    case = replace(case, units=units, title="<script>alert(1)</script>", currency="$")
    folder = tmp_path_factory.mktemp("out")
    write_result(dl.solve(case, gap=0.01), folder)
    return folder


def test_the_page_stands_alone_and_its_names_are_text(folder):
    page = Page((folder / "report.html").read_text(encoding="utf-8"))
    assert not page.tags & {"script", "b", "link"}
    assert set(NAMES) <= set(page.texts)
    images = {b64decode(link.removeprefix("data:image/svg+xml;base64,")) for link in page.links}
    assert images == {file.read_bytes() for file in folder.glob("*.svg")}


def test_names_are_text_in_plots_csv_and_markdown(folder):
    assert set(NAMES) <= set(ElementTree.parse(folder / "commitment.svg").getroot().itertext())
    with (folder / "settlement.csv").open(encoding="utf-8") as file:
        assert [row["unit"] for row in csv.DictReader(file)] == ["'=1+1", *NAMES[1:]]
    text = (folder / "settlement.md").read_text(encoding="utf-8")
    assert set(NAMES) <= set(Page(MarkdownIt().enable("table").render(text)).texts)


def test_every_file_is_one_that_is_checked_before_the_solve(folder):
    assert {file.name for file in folder.glob("[!.]*")} <= set(names_of("result"))


def test_latex_escapes_names_and_aligns_figures():
    frame = pd.DataFrame({"unit_name": ["[red]", r"$x$ 5% \a"], "mw": [1234.5, None]})
    assert markup.latex(markup.cells(frame)).splitlines()[1:] == [
        r"\begin{tabular}{lr}",
        r"\toprule",
        r"unit\_name & mw \\",
        r"\midrule",
        r"{[}red] & 1,234.5000 \\",
        r"\$x\$ 5\% \textbackslash{}a &  \\",
        r"\bottomrule",
        r"\end{tabular}",
    ]


@pytest.mark.parametrize(
    ("command", "status", "shown"),
    [
        ("solve wood3 --demand 1300", 1, "demand exceeds capacity by 100 MW"),
        ("compare wood3 --solver highs --formulation exact --method ccf", 0, "8,194.3561"),
        ("reproduce coal-quality", 0, "7,655.73"),
    ],
)
def test_each_command_writes_a_page_with_a_plot(tmp_path, command, status, shown):
    run = CliRunner().invoke(app, [*command.split(), "--out", str(tmp_path)])
    page = Page((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert (run.exit_code, len(page.links)) == (status, 1)
    assert shown in " ".join(page.texts)


def test_someone_elses_report_is_left_alone(tmp_path):
    (tmp_path / "report.html").write_text("mine")
    assert CliRunner().invoke(app, ["solve", "wood3", "--out", str(tmp_path)]).exit_code == 2
    assert (tmp_path / "report.html").read_text() == "mine"
