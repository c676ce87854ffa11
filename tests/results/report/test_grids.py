"""The tables of a page, of a notebook and of the terminal, as a reader sees them."""

import io
import os
import re
import shutil
import subprocess
from dataclasses import replace
from datetime import datetime
from html import unescape

import numpy as np
import pytest
from rich.console import Console

import dispatchlab as dl
from dispatchlab.case import Schedule, Segment, Unit
from dispatchlab.results.report.folder import write_report, write_result
from dispatchlab.results.report.frames import show_narrowed
from dispatchlab.results.report.result_view import show_result
from dispatchlab.studies.bench.findings import Findings, results_table
from dispatchlab.studies.bench.run import Run

# The cheap unit gives its 100 MW first, and the dear one starts for period 2.
DAY = dl.Case(
    problem="commitment",
    units={"<b>": Unit((Segment(10, 80, c1=30),)), "cheap": Unit((Segment(10, 100, c1=10),))},
    demand={"system": (50, 120)},
    notes=("A <i>remark</i>.",),
)
TIMES = [datetime(2024, 5, 1, 23), datetime(2024, 5, 2, 0)]
GRID = [["period", "<b>", "cheap"], ["1", "·", "50.0"], ["2", "20.0", "100.0"]]


def tables(html):
    def cells(row):
        return [unescape(cell) for cell in re.findall(r"<t[hd]\b[^>]*>(.*?)</t[hd]>", row)]

    found = re.findall(r"<table>(.*?)</table>", html, re.DOTALL)
    return [[cells(row) for row in re.findall(r"<tr>(.*?)</tr>", table)] for table in found]


def page_of(result, folder):
    write_result(result, folder)
    return (folder / "report.html").read_text(encoding="utf-8")


def printed(parts, width=100):
    console = Console(file=io.StringIO(), width=width)
    for part in parts:
        console.print(part)
    return [line.split() for line in console.file.getvalue().splitlines()]


def at_minimum(case):
    output = np.array([[unit.p_min] * len(case.periods) for unit in case.units.values()])
    return dl.verify_schedule(case, Schedule(output, output > 0))


def test_the_page_has_a_grid_and_notes_under_a_heading_and_the_file_stays_a_list(tmp_path):
    page = page_of(dl.solve(DAY), tmp_path)
    assert tables(page)[0] == GRID
    assert re.search(r"<h2>Notes</h2>\s*<p[^>]*>A &lt;i&gt;remark", page)
    lines = (tmp_path / "schedule.csv").read_text().splitlines()
    assert (lines[0], len(lines)) == ("unit,period,mw,on", 5)


def test_tables_of_periods_show_timestamps(tmp_path):
    result = dl.solve(replace(DAY, timestamps=TIMES))
    schedule, periods, prices, _ = tables(page_of(result, tmp_path))
    assert schedule[2] == ["2024-05-02 00:00", "20.0", "100.0"]
    assert periods[2][:3] == ["2", "2024-05-02 00:00", "120"]
    assert prices[2] == ["2", "2024-05-02 00:00", "30"]
    lines = printed(show_result(result))
    assert ["05-02", "00:00", "20.0", "100.0"] in lines
    assert lines[lines.index(["Notes"]) + 1] == ["A", "<i>remark</i>."]


def test_many_units_are_rows_and_a_fuel_is_beside_its_output(tmp_path):
    units = {f"G{k}": Unit((Segment(0.01 * k, 1, c1=1, fuel="gas"),)) for k in range(1, 14)}
    times = [datetime(2024, 5, 1, 22), *TIMES]
    case = dl.Case(units=units, demand={"system": (1, 1, 1)}, timestamps=times)
    grid = tables(page_of(at_minimum(case), tmp_path))[0]
    assert grid[0] == ["unit", "2024-05-01 22:00", "23:00", "2024-05-02 00:00"]
    assert (len(grid), grid[13]) == (14, ["G13", *["0.1300 (gas)"] * 3])


def test_a_result_shows_as_tables_in_jupyter_with_names_as_text():
    html = dl.solve(replace(DAY, title="<script>", currency="<u>"))._repr_html_()
    facts, schedule, *_ = tables(html)
    assert dict(facts)["True cost"] == "2,100.0000 <u>" and schedule == GRID
    assert not re.search("<script>|<u>|<i>|<th[^>]*><b>", html)


def test_a_result_in_jupyter_is_small_for_a_large_case_and_needs_no_schedule():
    html = at_minimum(dl.fleet(500, 168))._repr_html_()
    assert len(html) < 50_000 and "result.dispatch has the rest" in html
    assert max(len(table) for table in tables(html)) == 25
    html = dl.solve("wood3", demand=1300)._repr_html_()
    assert len(tables(html)) == 1 and "demand exceeds capacity by 100 MW" in html


@pytest.fixture
def wide():
    """Long names, costs in the billions, a long message and eight columns of the user's."""
    runs, outcomes = [], {}
    for k in range(40):
        names = {"case": f"pglib-uc:ferc/2015-01-{k // 2}_hw" * 3, "contender": "Wx"[k % 2] * 90}
        options = {"gap": 0.01, "time_limit": 3600.0, "seed": 2147483647}
        runs.append(run := Run(**names, case_hash=str(k // 2), options=options, kill_after=1))
        outcomes[run.key] = {"status": "feasible", "cost": 8.5e9 + k, "bound": 8.4e9, "gap": 0.0118}
        outcomes[run.key] |= {"total_seconds": 3000.5, "trace": [], "message": "word " * 60}
    own = {f"{'Emission' * k}_in_tonnes_{k}": 1234567.25 for k in range(8)}
    return Findings(results_table(runs, outcomes).assign(**own), [], 0, own_columns=tuple(own))


def test_a_narrowed_table_loses_no_column_and_breaks_no_figure(wide, tmp_path):
    write_report(tmp_path, wide.report("wide"), "bench", {}, kind="bench")
    found = tables((tmp_path / "report.html").read_text(encoding="utf-8"))
    for label in ("contender", "case"):
        assert sum(t[1].count("1,234,567.25") for t in found if t[0][0] == label) == 8
    lines = printed(show_narrowed(wide.summary, 80), 80)
    assert sum(line.count("1,234,567.25") for line in lines) == 2 * 8


@pytest.mark.skipif(not shutil.which("chromium"), reason="measures the page in Chromium")
def test_the_bench_page_fits_1200_pixels(wide, tmp_path):
    write_report(tmp_path, wide.report("wide"), "bench", {}, kind="bench")
    measure = """<script>document.title = "beyond " + Math.max(...[document.documentElement,
        ...document.querySelectorAll(".table")].map(e => e.scrollWidth - e.clientWidth))</script>"""
    page = tmp_path / "measured.html"
    page.write_bytes((tmp_path / "report.html").read_bytes() + measure.encode())
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking "
    flags += "disable-component-update disable-sync window-size=1200,900 dump-dom"
    flags += " no-sandbox" if hasattr(os, "geteuid") and os.geteuid() == 0 else ""
    command = ["chromium", *(f"--{flag}" for flag in flags.split())]
    command += [f"--user-data-dir={tmp_path / 'profile'}", page.as_uri()]
    shown = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120).stdout
    assert re.findall("<title>(.*?)</title>", shown)[0] == "beyond 0"
