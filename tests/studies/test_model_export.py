"""Exported models are solved by solvers that know nothing of Pyomo."""

import gzip
import json
import re
from dataclasses import replace
from importlib import import_module

import highspy
import pandas as pd
import pytest
from typer.testing import CliRunner

import dispatchlab as dl
from dispatchlab.cli.app import app
from dispatchlab.readers import write_case

UNWRITTEN = "gms bar json.gz zip nc mps.bz2 nl.gz GMS h5 7z parquet gz csv"


def export(*arguments):
    return CliRunner().invoke(app, ["export", *map(str, arguments)])


def solved_by_highs(path):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
def test_an_exact_model_gives_the_textbooks_cost_and_outputs_by_name(tmp_path, suffix):
    run = export("wood3", "--to", tmp_path / f"m{suffix}")
    assert run.exit_code == 0
    assert "approximation" not in run.stdout
    highs = solved_by_highs(tmp_path / f"m{suffix}")
    values = dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))
    assert highs.getObjectiveValue() == pytest.approx(8194.36, abs=0.01)
    assert values["output(1,1)"] == pytest.approx(393.2, abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize(
    ("case", "formulation"),
    [("multifuel10", "hull"), ("multifuel10", "bigm"), ("area4", "linearised"), ("uc4", "tight")],
)
def test_highs_alone_finds_the_models_objective(tmp_path, suffix, case, formulation):
    path = tmp_path / f"m{suffix}"
    run = export(case, "--to", path, "--formulation", formulation, "--segments", 3)
    assert run.exit_code == 0
    objective = dl.solve(case, formulation=formulation, segments=3, gap=0).objective
    assert solved_by_highs(path).getObjectiveValue() == pytest.approx(objective, rel=1e-7)
    for text in (run.stdout, path.read_text()[:1000]):
        assert "approximation: secants stand in for the quadratic costs" in text


@pytest.mark.needs("scip")
def test_scip_alone_solves_the_exact_valve_points_of_an_nl_file(tmp_path):
    scip = import_module("pyscipopt").Model()
    assert export("valve3", "--to", tmp_path / "m.nl", "--formulation", "exact").exit_code == 0
    scip.hideOutput()
    scip.readProblem(str(tmp_path / "m.nl"))
    scip.optimize()
    assert scip.getObjVal() == pytest.approx(8234.07, abs=0.01)
    assert "output['1',1]" in (tmp_path / "m.col").read_text()


@pytest.mark.needs("scip")
def test_an_nl_file_keeps_the_choice_of_fuels(tmp_path):
    scip = import_module("pyscipopt").Model()
    assert export("multifuel10", "--to", tmp_path / "m.nl", "--segments", 3).exit_code == 0
    scip.hideOutput()
    scip.readProblem(str(tmp_path / "m.nl"))
    scip.optimize()
    assert scip.getObjVal() == pytest.approx(dl.solve("multifuel10", segments=3, gap=0).objective)


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
def test_names_that_a_format_cannot_tell_apart_stay_apart(tmp_path, suffix):
    wood = dl.load("wood3")
    units = dict(zip(["a b", "a=b", "aéb"], wood.units.values(), strict=True))
    dl.write_model(dl.build(replace(wood, units=units, name="é *\\ x")), tmp_path / f"m{suffix}")
    cost = solved_by_highs(tmp_path / f"m{suffix}").getObjectiveValue()
    assert cost == pytest.approx(8194.36, abs=0.01)


@pytest.mark.parametrize("name", ["m.mps", "m.lp", "m.nl", "m.xlsx", "m.mps.gz", "M.LP.GZ"])
def test_only_its_own_files_are_replaced(tmp_path, name):
    path = tmp_path / name
    assert [export(case, "--to", path).exit_code for case in ("wood3", "area4")] == [0, 0]
    path.write_bytes(edited := path.read_bytes() + b"mine")
    assert export("wood3", "--to", path).exit_code == 2
    assert path.read_bytes() == edited


@pytest.mark.parametrize("name", ["m.mps", "m.lp"])
def test_a_compressed_model_is_the_same_model(tmp_path, name):
    assert export("uc4", "--to", tmp_path / f"{name}.gz").exit_code == 0
    dl.write_model(dl.build("uc4"), tmp_path / name)
    unstamped = re.sub(r".* dispatchlab \w{64}\n", "", (tmp_path / name).read_text())
    assert gzip.decompress((tmp_path / f"{name}.gz").read_bytes()).decode() == unstamped


@pytest.mark.parametrize("name", ["case.v2", "day-0.5", "uc4.winter", "run.2b", "made.old"])
def test_a_folders_name_may_hold_a_dot(tmp_path, name):
    (tmp_path / "made.old").mkdir()
    assert export("wood3", "--to", tmp_path / name).exit_code == 0
    assert dl.load(tmp_path / name) == dl.load("wood3")


def test_an_exported_case_reads_back_equal(tmp_path):
    run = export("fleet:12x6:3", "--to", tmp_path / "case", "--json")
    assert json.loads(run.stdout)["path"] == str(tmp_path / "case")
    assert dl.load(tmp_path / "case") == dl.fleet(12, 6, 3)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["valve3", "m.mps", "--formulation", "exact"], "write an .nl file"),
        (["valve3", "m.lp", "--formulation", "exact"], "write an .nl file"),
        (["wood3", "case.xlsx", "--segments", "4"], "segments cannot be given"),
        *(
            (["wood3", f"m.{ending}"], "a model as .mps, .lp, .nl, .mps.gz, .lp.gz")
            for ending in UNWRITTEN.split()
        ),
    ],
)
def test_what_a_file_cannot_hold_is_refused(tmp_path, arguments, cause):
    case, name, *options = arguments
    run = export(case, "--to", tmp_path / name, *options)
    assert (run.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert cause in run.stderr


def test_a_model_has_the_limits_after_an_outage_unless_a_lazy_slot_is_asked_for(tmp_path):
    """Either line alone carries 60 MW, so the dear unit gives 40 of the 100."""
    units = pd.DataFrame({"unit": ["A", "B"], "area": ["a", "b"], "p_max": 200, "c1": [10, 50]})
    line = {"from_area": "a", "to_area": "b", "limit": 60, "reactance": 0.1}
    ties = pd.DataFrame([line | {"name": "one"}, line | {"name": "two"}])
    write_case(dl.Case.from_frames(units, {"a": [0], "b": [100]}, ties=ties), tmp_path / "case")
    for options, cost in (((), 60 * 10 + 40 * 50), (("--slot", "security=lodf"), 100 * 10)):
        run = export(tmp_path / "case", "--contingencies=all", "--to", tmp_path / "m.lp", *options)
        assert ("approximation" in run.stdout) == bool(options)
        assert solved_by_highs(tmp_path / "m.lp").getObjectiveValue() == pytest.approx(cost)


def test_a_store_in_a_model_does_not_charge_and_discharge_at_once(tmp_path):
    """A full store could otherwise waste the output of a unit that is paid to run."""
    units = pd.DataFrame({"unit": ["A"], "p_max": 200, "c1": -10})
    store = {"unit": "S", "energy_max": 10, "initial_energy": 10, "charge_efficiency": 0.5}
    storage = pd.DataFrame([store | {"charge_max": 40, "discharge_max": 40}])
    write_case(dl.Case.from_frames(units, [100], storage=storage), tmp_path / "case")
    assert export(tmp_path / "case", "--to", tmp_path / "m.lp").exit_code == 0
    assert solved_by_highs(tmp_path / "m.lp").getObjectiveValue() == pytest.approx(-1000)
