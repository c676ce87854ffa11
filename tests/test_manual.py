"""The README and the pages: their examples run, their links lead somewhere, their names exist."""

import re
import shlex
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunct
from random_cases import ANY_COST, CUT_BY_A_ZONE, commitment_case, dispatch_case
from real_cases import varying_case
from typer.testing import CliRunner

import dispatchlab as dl
from dispatchlab.cli.app import app
from dispatchlab.formulations.components import COMPONENTS
from dispatchlab.formulations.presets import PRESETS
from dispatchlab.formulations.selection import slots_needed

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}


def read(page):
    return PAGES[page].read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", read(page), re.DOTALL | re.MULTILINE)


@pytest.mark.slow
@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python") or blocks(p, "console")])
def test_examples_run(page, tmp_path, monkeypatch):
    """They share this process, as starting one takes longer than most of them."""
    monkeypatch.chdir(tmp_path)
    for plan in blocks(page, "toml"):
        (tmp_path / "plan.toml").write_text(plan)
    for code in blocks(page, "python"):
        if file := re.match(r"# (\w+\.py)\n", code):
            (tmp_path / file[1]).write_text(code)
    for line in "".join(blocks(page, "console")).splitlines():
        program, *words = shlex.split(line)
        ran = CliRunner().invoke(app, words, catch_exceptions=False)
        assert (program, ran.exit_code) == ("dispatchlab", 0), (line, ran.output)
    exec(compile("\n".join(blocks(page, "python")), page, "exec"), {"__name__": "__main__"})


@pytest.mark.slow
def test_the_readme_shows_real_output():
    command = [sys.executable, "-m", "dispatchlab", "demo"]
    printed = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    rows = [line.split() for line in printed.splitlines()]
    assert all(line.split() in rows for line in blocks("README.md", "text")[0].splitlines())


@pytest.mark.parametrize("page", PAGES)
def test_links(page):
    for target, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", read(page)):
        path = PAGES[page].parent / target if target else PAGES[page]
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_documented_names_exist_and_every_constraint_is_documented():
    models = [
        *(dl.build(commitment_case(seed, ANY_COST)) for seed in range(8)),
        *(dl.build(replace(dispatch_case(seed), shed_price=9)) for seed in range(8)),
        dl.build(dispatch_case(0, CUT_BY_A_ZONE)),
        dl.build("loss3", "exact"),
        dl.build("wood3", "linearised"),
        *(dl.build("pglib-opf:case5_pjm", network) for network in ("angle", "ptdf")),
        dl.build(dl.load("uc4").with_unit("1", startup_floor=99, shutdown_floor=99)),
    ]
    parts = [p for m in models for p in m.component_objects(descend_into=(pyo.Block, Disjunct))]
    existing = {re.sub(r"\[.*?\]", "", part.name): part for part in parts}
    first_cells = re.findall(r"^\| (`.*?) \|", read("models.md"), re.MULTILINE)
    documented = {name for cell in first_cells for name in re.findall(r"`(.*?)`", cell)}
    assert documented <= existing.keys()
    rows = {re.sub(r"\[.*?\]", "", p.name) for p in parts if p.ctype is pyo.Constraint and len(p)}
    assert rows <= documented


def test_every_constraint_of_a_real_system_is_documented():
    rows = set()
    for seed in range(24):
        case = varying_case(seed)
        slots = {"storage": "hull", "security": ("full", "lodf")[seed % 2]}
        m = dl.build(case, slots={k: v for k, v in slots.items() if k in slots_needed(case)})
        parts = m.component_objects(pyo.Constraint, descend_into=(pyo.Block, Disjunct))
        rows |= {re.sub(r"\[.*?\]", "", part.name) for part in parts if len(part)}
    pages = read("models.md") + read("system-models.md")
    of_approximations = ("concave_model.", "loss_model.", "curve_line")
    assert "energy_balance" in rows
    assert [r for r in rows if f"`{r}`" not in pages and not r.startswith(of_approximations)] == []


def test_every_formulation_and_result_key_is_documented():
    names = [*PRESETS, *COMPONENTS, *(name for slot in COMPONENTS.values() for name in slot)]
    pages = read("formulations.md") + read("commitment-formulations.md")
    assert [name for name in names if f"`{name}`" not in pages] == []
    assert [
        key for key in dl.solve("wood3").to_dict() if f"`{key}`" not in read("commands.md")
    ] == []
